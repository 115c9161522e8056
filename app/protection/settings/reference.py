"""The reference page of the settings, made from their declarations."""

from collections.abc import Sequence
from typing import NamedTuple

from app.declarations.declaration import MAX_CURVE_POINTS, Declaration, Kind, Value
from app.declarations.schema import declarations, sections
from app.declarations.text import quantity
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.storage.toml import literal

_INTRODUCTION = """\
# Settings reference

<!-- Made from the declarations of the settings by `python -m scripts.reference`. -->

Each table is a `[section]` of a settings file (see [Files](files.md)). Ohms, volts and amperes are
primary. A default marked † is derived from other settings, and is shown here for `line-230kv`.
"""


class _Row(NamedTuple):
    key: str
    setting: str
    range: str
    default: str
    meaning: str


def settings_reference() -> str:
    """A section that differs from an earlier one only in its defaults lists only those."""
    values, declared = load_settings().values(), declarations(Settings)
    first: dict[tuple[_Row, ...], tuple[str, list[_Row]]] = {}
    parts = [_INTRODUCTION]
    for name, section in sections(Settings).items():
        keys = {key: f"{name}.{key}" for key in declarations(section.cls)}
        rows = [_row(key, declared[full], values[full]) for key, full in keys.items()]
        form = tuple(row._replace(default="") for row in rows)
        model, its_rows = first.setdefault(form, (name, rows))
        parts.append(f"## {section.label}: `[{name}]`\n")
        if model == name:
            parts.append(_table([field.capitalize() for field in _Row._fields], rows))
        else:
            parts.append(f"It has the keys of `[{model}]`. These defaults differ:\n")
            own = [(row.key, row.default) for row in rows if row not in its_rows]
            parts.append(_table(("Key", "Default"), own))
    return "\n".join(parts)


def _row(key: str, item: Declaration, value: Value) -> _Row:
    default = f"{value:.5g}" if isinstance(value, float) else literal(value)
    mark = " †" * callable(item.default)
    return _Row(f"`{key}`", item.label, _range(item), f"`{default}`{mark}", item.help)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |\n" for line in lines
    )


def _range(item: Declaration) -> str:
    span = quantity(f"{item.low:.10g} to {item.high:.10g}", item.unit)
    return {
        Kind.NUMBER: span,
        Kind.FLAG: "`true`, `false`",
        Kind.CHOICE: ", ".join(f"`{literal(option)}`" for option in item.options),
        Kind.TEXT: f"up to {item.longest} characters",
        Kind.CURVE: f"2 to {MAX_CURVE_POINTS} points of [seconds, {span}]",
    }[item.kind]
