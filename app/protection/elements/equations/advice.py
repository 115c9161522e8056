"""Equations that are valid but unwise."""

from collections.abc import Iterator

from app.protection.declaration import Advice
from app.protection.elements.equations.settings import OUTPUTS, VARIABLES, Logic, LogicSettings
from app.protection.logic.reading import names_in, value_of
from app.protection.logic.terms import ANY_OPERATED, BREAKER_CLOSED, OPERATED_SUFFIX


def advice(settings: LogicSettings) -> Iterator[Advice]:
    from app.protection import status  # it is made from the elements, this one included

    logic, off = settings.logic, status.always_low(settings)
    for key in OUTPUTS:
        idle = [name for name in names_in(logic.term(key)) if name in off]
        if idle and getattr(logic, key) != getattr(Logic(), key):
            text = f"These stay low while their elements are off: {', '.join(idle)}."
            yield Advice(f"logic.{key}", text)
    read = _read_by(logic, "trip")
    unread = [
        name
        for name in status.TRIPPING
        if not (name in off or {ANY_OPERATED, name, name + OPERATED_SUFFIX} & read)
    ]
    healthy = dict.fromkeys(status.READABLE, False) | dict.fromkeys((BREAKER_CLOSED, "50BF"), True)
    if value_of(logic.term("trip"), {n: on for n, on in healthy.items() if n not in VARIABLES}):
        yield Advice("logic.trip", "The trip equation is true on a healthy line.")
    elif unread:
        yield Advice("logic.trip", f"These are on, but cannot trip: {', '.join(unread)}.")


def _read_by(logic: Logic, key: str) -> set[str]:
    """Directly, or through the variables."""
    read = set(names_in(logic.term(key)))
    for _ in VARIABLES:
        read |= {n for name in read & set(VARIABLES) for n in names_in(logic.term(name.lower()))}
    return read
