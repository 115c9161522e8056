"""A setting's value as text, for people."""

from decimal import Decimal

from app.declarations.declaration import Declaration, Kind, Value

_LEAST_RATIO = 10  # below it, a number with no unit is a factor such as k0


def quantity(number: str, unit: str) -> str:
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"


def format_setting(value: float, unit: str, digits: int = 4) -> str:
    """The number alone, with no trailing zeros. A frequency or a ratio needs more digits."""
    is_fine = unit == "Hz" or (not unit and abs(value) >= _LEAST_RATIO)
    digits = max(digits, 6 if is_fine else 0, len(f"{abs(value):.0f}"))
    return f"{Decimal(f'{value:.{digits}g}'):f}"  # never with an exponent


def describe(declaration: Declaration, value: Value, digits: int = 4) -> str:
    """The value with its unit, as a person reads it."""
    if declaration.kind is Kind.CHOICE:
        return declaration.options[value]
    if isinstance(value, bool):
        return "On" if value else "Off"
    if isinstance(value, tuple):
        return ", ".join(f"{level:g} {declaration.unit} at {t:g} s" for t, level in value)
    if isinstance(value, str):
        return value
    return quantity(format_setting(value, declaration.unit, digits), declaration.unit)
