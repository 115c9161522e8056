"""The reference page of the settings, made from their declarations."""

from app.declarations.declaration import MAX_CURVE_POINTS, Declaration, Kind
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


def settings_reference() -> str:
    values, declared = load_settings().values(), declarations(Settings)
    lines = [_INTRODUCTION]
    for name, section in sections(Settings).items():
        lines += [f"## {section.label}: `[{name}]`", ""]
        lines += ["| Key | Setting | Range | Default | Meaning |", "|---|---|---|---|---|"]
        for key in declarations(section.cls):
            item, value = declared[f"{name}.{key}"], values[f"{name}.{key}"]
            default = f"{value:.5g}" if isinstance(value, float) else literal(value)
            mark = " †" * callable(item.default)
            cells = (f"`{key}`", item.label, _range(item), f"`{default}`{mark}", item.help)
            lines.append(f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |")
        lines.append("")
    return "\n".join(lines)


def _range(item: Declaration) -> str:
    span = quantity(f"{item.low:.10g} to {item.high:.10g}", item.unit)
    return {
        Kind.NUMBER: span,
        Kind.FLAG: "`true`, `false`",
        Kind.CHOICE: ", ".join(f"`{literal(option)}`" for option in item.options),
        Kind.TEXT: f"up to {item.longest} characters",
        Kind.CURVE: f"2 to {MAX_CURVE_POINTS} points of [seconds, {span}]",
    }[item.kind]
