"""Building declared dataclasses from flat values such as `{"zone1.reach_ohm": 30.3}`, and back.

A section may define `problems()`, which yields `(key, reason)` for values that are each in range
but cannot stand together. Keys keep the order declared, except that a class may name fields in
`LISTED_LAST`, which then follow those of the classes that extend it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from functools import cache
from operator import attrgetter
from typing import Any, TypeVar

from app.declarations.declaration import Declaration, Lookup, Section, Value
from app.errors import MhoscopeError
from app.storage.toml import suggestion

T = TypeVar("T")


class SettingError(MhoscopeError):
    """A value that its declaration does not allow."""

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(key, reason)
        self.key = key
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.key} {self.reason}"


@cache
def _schema(cls: type) -> tuple[dict[str, Section], dict[str, Declaration]]:
    tables: dict[str, Section] = {}
    declared: dict[str, Declaration] = {}
    last = getattr(cls, "LISTED_LAST", ())
    for item in sorted(fields(cls), key=lambda item: item.name in last):
        if "declaration" in item.metadata:
            declared[item.name] = item.metadata["declaration"]
        elif "section" in item.metadata:
            table = tables[item.name] = item.metadata["section"]
            for name, inner in declarations(table.cls).items():
                default = table.defaults.get(name, inner.default)
                declared[f"{item.name}.{name}"] = replace(inner, default=default)
    return tables, declared


def sections(cls: type) -> Mapping[str, Section]:
    return _schema(cls)[0]


def declarations(cls: type) -> Mapping[str, Declaration]:
    """Every declaration by its key, in the order declared."""
    return _schema(cls)[1]


def declaration_of(cls: type, key: str) -> Declaration:
    declared = declarations(cls)
    if key not in declared:
        raise SettingError(repr(key[:80]), f"is an unknown key.{suggestion(key, declared)}")
    return declared[key]


def flatten(instance: object) -> dict[str, Value]:
    return {key: attrgetter(key)(instance) for key in declarations(type(instance))}


def flatten_tables(tables: Mapping[str, Any]) -> dict[str, object]:
    """Turn a file's `{"zone1": {"reach_ohm": 30.3}}` into flat values."""
    values: dict[str, object] = {}
    for name, content in tables.items():
        if isinstance(content, dict):
            values.update({f"{name}.{key}": value for key, value in content.items()})
        else:
            values[name] = content
    return values


def lookup_from(key: str, value_of: Callable[[str], Any]) -> Lookup:
    """The `at` function for one setting: a name with no dot is in that setting's section."""
    table, dot, _ = key.rpartition(".")
    return lambda other: value_of(other if "." in other else f"{table}{dot}{other}")


def default_of(cls: type, key: str, value_of: Callable[[str], Any]) -> Value:
    declared = declarations(cls)[key]
    if not callable(declared.default):
        return declared.default
    derived = declared.default(lookup_from(key, value_of))
    if not isinstance(derived, float):
        return derived
    # 0.8 × 37.88 should be saved as 30.304, not 30.304000000000002. And nobody typed this value,
    # so it is brought into range where a typed one would be refused.
    return float(min(max(float(f"{derived:.10g}"), declared.low), declared.high))


class _Resolved(dict[str, Value]):
    """Checked values. One that was not given is worked out when it is first asked for."""

    def __init__(self, cls: type, given: Mapping[str, object]) -> None:
        super().__init__({key: _checked(cls, key, value) for key, value in given.items()})
        self._cls = cls

    def __missing__(self, key: str) -> Value:
        self[key] = _checked(self._cls, key, default_of(self._cls, key, self.__getitem__))
        return self[key]


def build(cls: type[T], values: Mapping[str, object]) -> T:
    """Check the values, fill in the defaults, and raise `SettingError` for the first fault."""
    instance = _assemble(cls, "", _Resolved(cls, values).__getitem__)
    for key, reason in _problems(instance, ""):
        raise SettingError(key, reason)
    return instance


def edit(instance: T, changes: Mapping[str, object]) -> T:
    """Change some values. Those that stood at a derived default follow what they derive from."""
    cls = type(instance)
    values = flatten(instance)
    chosen = {k: v for k, v in values.items() if v != default_of(cls, k, values.__getitem__)}
    return build(cls, {**chosen, **changes})


def _checked(cls: type, key: str, value: object) -> Value:
    try:
        return declaration_of(cls, key).check(value)
    except ValueError as error:
        raise SettingError(key, str(error)) from None


def _assemble(cls: type[T], prefix: str, value_of: Callable[[str], Value]) -> T:
    own = {key: value_of(prefix + key) for key in declarations(cls) if "." not in key}
    tables: dict[str, object] = {
        name: _assemble(table.cls, f"{prefix}{name}.", value_of)
        for name, table in sections(cls).items()
    }
    return cls(**own, **tables)


def _problems(instance: object, prefix: str) -> Iterator[tuple[str, str]]:
    for name in sections(type(instance)):
        yield from _problems(getattr(instance, name), f"{prefix}{name}.")
    if hasattr(instance, "problems"):
        yield from ((prefix + key, reason) for key, reason in instance.problems())
