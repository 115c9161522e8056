"""A setting's value as text: for files and the wire, and for people."""

import json

from app.declarations.declaration import Declaration, Kind, Value


def encode(value: Value) -> str:
    """The exact value on one line, valid both as TOML and as JSON."""
    return json.dumps(value, ensure_ascii=False)


def parse(declaration: Declaration, text: str) -> Value:
    """Read what `encode` wrote, or a word typed without its quotes. Raises `ValueError`."""
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        value = text if declaration.kind is Kind.TEXT else text.lower()
        value = {"true": True, "false": False}.get(value, value)
    if declaration.kind is Kind.TEXT and not isinstance(value, str):
        value = text
    return declaration.check(value)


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
