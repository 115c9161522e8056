"""Scenarios: what the simulated power system is, and what happens to it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, cast

from app.declarations import schema
from app.declarations.declaration import Value
from app.declarations.schema import SettingError
from app.declarations.system import DEFAULT_PRESET, Installation
from app.errors import FileError
from app.formats.own_settings import SETTINGS_FORMAT
from app.grid.setup import Setup
from app.storage.atomic import write_text
from app.storage.folders import locate, shipped
from app.storage.toml import check_keys, literal, read_toml, suggestion

KINDS = {  # each is imported when it is first wanted, as most runs need only one
    "line": "app.grid.line.setup:LineSetup",
    "injection": "app.grid.injection:InjectionSetup",
    "slip": "app.grid.machines.slip:SlipSetup",
    "machines": "app.grid.machines.setup:MachineSetup",
    "network": "app.grid.network.setup:NetworkSetup",
    "wind": "app.grid.wind.setup:WindSetup",
}

DEFAULT_SCENARIO = "steady"
SCENARIO_FORMAT = 2
MAX_ROWS = 100
MAX_DESCRIPTION = 400

# A scenario with none of these tables and one of these presets is saved so that 1.0 reads it.
_FORMAT_2_TABLES = ("ends", "parallel", "inverter")
_FORMAT_1_PRESETS = ("line-230kv", "intertie-690v", "nine-bus-230kv", "two-machine-500kv")

Row = Mapping[str, Value]


@dataclass(frozen=True)
class Scenario:
    """Only what was stated. The rest follows the relay's settings, or takes its default."""

    values: Mapping[str, Value] = field(default_factory=dict)  # such as {"fault.type": "AG"}
    kind: str = "line"
    rows: Mapping[str, Sequence[Row]] = field(default_factory=dict)  # arrays of tables
    title: str = ""
    watch: str = ""  # what to watch for
    preset: str = DEFAULT_PRESET  # the shipped settings that it is meant for

    def edited(self, changes: Mapping[str, Value]) -> "Scenario":
        return replace(self, values={**self.values, **changes})

    def setup(self, settings: Installation) -> Setup:
        """Fill in every value, for a relay with these settings. Raises `SettingError`."""
        cls = setup_class(self.kind)
        setup = schema.build(cls, {**cls.inherited(settings), **self.values})
        tables: dict[str, Any] = {name: self._built_rows(name, setup) for name in self.rows}
        return replace(setup, **tables)

    def _built_rows(self, name: str, setup: Setup) -> tuple[object, ...]:
        if len(self.rows[name]) > MAX_ROWS:
            raise SettingError(name, f"has more than the limit of {MAX_ROWS} tables.")
        defaults = setup.row_defaults(name, schema.flatten(setup))
        built: list[object] = []
        for number, row in enumerate(self.rows[name], start=1):
            try:
                built.append(schema.build(setup.ROWS[name][1], {**defaults, **row}))
            except SettingError as error:
                raise SettingError(f"{name} {number}: {error.key}", error.reason) from None
        return tuple(built)


def setup_class(kind: str) -> type[Setup]:
    return cast(type[Setup], resolve_name(KINDS[kind]))


@cache
def shipped_titles() -> Mapping[str, Mapping[str, str]]:
    """The titles of the shipped scenarios by their names, in a group for each kind of system."""
    groups: dict[str, dict[str, str]] = {kind: {} for kind in KINDS}
    for name, path in shipped("scenarios").items():
        tables = read_toml(path, SCENARIO_FORMAT)
        groups.setdefault(tables.get("kind", "line"), {})[name] = tables.get("title", name)
    return {
        kind: dict(sorted(group.items(), key=lambda item: (item[0] != DEFAULT_SCENARIO, item[1])))
        for kind, group in groups.items()
        if group
    }


def load_scenario(name_or_path: str | Path = DEFAULT_SCENARIO) -> Scenario:
    """Read a scenario file, or a shipped scenario by its name."""
    path = locate("scenarios", name_or_path)
    tables = read_toml(path, SCENARIO_FORMAT)
    kind = _name(tables, "kind", "line", KINDS, path)
    preset = _name(tables, "settings", DEFAULT_PRESET, shipped("presets"), path)
    cls = setup_class(kind)
    own = (key for key in schema.declarations(cls) if "." not in key)
    known = ["kind", "settings", "title", "watch", *own, *schema.sections(cls), *cls.ROWS]
    check_keys(tables, known, path)
    title, watch = _text(tables, "title", "", path) or path.stem, _text(tables, "watch", "", path)
    rows = {name: tables.pop(name) for name in cls.ROWS if name in tables}
    for name, content in rows.items():
        if not isinstance(content, list) or not all(isinstance(row, dict) for row in content):
            raise FileError(path, f"{name} must be a list of tables. Head each with [[{name}]].")
    for name in schema.sections(cls):
        if not isinstance(tables.get(name, {}), dict):
            raise FileError(path, f"{name} must be one table, headed [{name}].")
    values: dict[str, Any] = schema.flatten_tables(tables)
    scenario = Scenario(values, kind, rows, title, watch, preset)
    try:
        scenario.setup(_installation(preset))
    except SettingError as error:
        raise FileError(path, str(error)) from error
    return scenario


def save_scenario(scenario: Scenario, path: str | Path) -> None:
    """Only what was stated is written, so that the rest goes on following the relay's settings."""
    heading = {"kind": scenario.kind, "title": scenario.title, "watch": scenario.watch}
    if scenario.preset != DEFAULT_PRESET:
        heading["settings"] = scenario.preset
    tables: dict[str, dict[str, Value]] = {"": {k: v for k, v in heading.items() if v}}
    for key in schema.declarations(setup_class(scenario.kind)):
        if key in scenario.values:
            table, _, name = key.rpartition(".")
            tables.setdefault(table, {})[name] = scenario.values[key]
    is_new = scenario.preset not in _FORMAT_1_PRESETS or (
        scenario.kind == "line" and any(name in tables for name in _FORMAT_2_TABLES)
    )
    version = SCENARIO_FORMAT if is_new else 1
    blocks: list[tuple[str, Row]] = [(f"format = {version}  # Mhoscope scenario", tables.pop(""))]
    blocks += [(f"\n[{name}]", table) for name, table in tables.items()]
    blocks += [(f"\n[[{name}]]", row) for name, rows in scenario.rows.items() for row in rows]
    lines = []
    for head, values in blocks:
        lines += [head, *(f"{key} = {literal(value)}" for key, value in values.items())]
    write_text(Path(path), "\n".join(lines) + "\n")


def _installation(preset: str) -> Installation:
    tables = read_toml(shipped("presets")[preset], SETTINGS_FORMAT)
    own = {name: tables.get(name, {}) for name in schema.sections(Installation)}
    return schema.build(Installation, schema.flatten_tables(own))


def _text(tables: dict[str, Any], key: str, default: str, path: Path) -> str:
    value = tables.pop(key, default)
    if not isinstance(value, str) or len(value) > MAX_DESCRIPTION:
        raise FileError(path, f"{key} must be text of at most {MAX_DESCRIPTION} characters.")
    return " ".join("".join(c if c.isprintable() else " " for c in value).split())


def _name(
    tables: dict[str, Any], key: str, default: str, known: Collection[str], path: Path
) -> str:
    name = _text(tables, key, default, path)
    if name not in known:
        hint = suggestion(name, known)
        raise FileError(path, f"{key} must be one of {', '.join(known)}, not {name[:40]!r}.{hint}")
    return name
