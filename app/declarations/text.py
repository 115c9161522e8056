"""A setting's value as text, for people."""

from app.declarations.declaration import Declaration, Kind, Value


def quantity(number: str, unit: str) -> str:
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


def describe(declaration: Declaration, value: Value) -> str:
    """The value with its unit, as a person reads it."""
    if declaration.kind is Kind.CHOICE:
        return declaration.options[value]
    if isinstance(value, bool):
        return "On" if value else "Off"
    if isinstance(value, tuple):
        return ", ".join(f"{level:g} {declaration.unit} at {t:g} s" for t, level in value)
    return value if isinstance(value, str) else quantity(f"{value:.6g}", declaration.unit)
