"""The relay's equations: those of its elements, and the trip."""

from collections.abc import Iterable, Sequence

from app.protection.logic.terms import (
    OPERATED_SUFFIX,
    TARGET_RESET,
    TRIP,
    TRIP_CONDITION,
    Equation,
    Latch,
    Or,
)


def scheme(declared: Iterable[Equation], tripping: Sequence[str]) -> list[Equation]:
    """The declared equations in order, and then the trip.

    Unless they say otherwise, whatever in `tripping` operates trips, until the targets are reset.
    Of two equations for one name, the later stands. CLOSE and SEND are low unless declared.
    """
    terms = {equation.name: equation.term for equation in declared}
    operated = Or(tuple(name + OPERATED_SUFFIX for name in tripping))
    terms[TRIP_CONDITION] = terms.pop(TRIP_CONDITION, operated)
    terms[TRIP] = terms.pop(TRIP, Latch(TRIP_CONDITION, TARGET_RESET))
    return [Equation(name, term) for name, term in terms.items()]
