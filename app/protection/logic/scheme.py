"""The relay's equations: those of its elements, the trip, and the targets."""

from collections.abc import Iterable, Sequence

from app.protection.logic.terms import (
    ANY_OPERATED,
    OPERATED_SUFFIX,
    TARGET_RESET,
    TRIP,
    TRIP_CONDITION,
    TRIP_SUFFIX,
    Equation,
    Latch,
    Not,
    Term,
    all_of,
    any_of,
)

_CLEAR_TARGETS = "CLEAR_TARGETS"


def scheme(declared: Iterable[Equation], tripping: Sequence[str]) -> list[Equation]:
    """The declared equations in order, and then the trip condition, the targets and the trip.

    Unless they say otherwise, whatever in `tripping` operates trips, until the targets are reset.
    A new trip clears the targets of the last. Of two equations for one name, the later stands.
    CLOSE and SEND are low unless declared.
    """
    terms: dict[str, Term] = {}
    operated = Equation(ANY_OPERATED, any_of(*(name + OPERATED_SUFFIX for name in tripping)))
    for equation in (operated, *declared):
        # ANY_OP follows the last equation that can ask for a trip.
        for each in (equation, operated) if equation.name.endswith(OPERATED_SUFFIX) else [equation]:
            terms.pop(each.name, None)
            terms[each.name] = each.term
    terms[TRIP_CONDITION] = terms.pop(TRIP_CONDITION, ANY_OPERATED)
    # TRIP is solved last, so here it is that of the sample before.
    terms[_CLEAR_TARGETS] = any_of(TARGET_RESET, all_of(TRIP_CONDITION, Not(TRIP)))
    for name in tripping:
        tripped = all_of(name + OPERATED_SUFFIX, TRIP_CONDITION)
        terms[name + TRIP_SUFFIX] = Latch(tripped, _CLEAR_TARGETS)
    terms[TRIP] = terms.pop(TRIP, Latch(TRIP_CONDITION, TARGET_RESET))
    return [Equation(name, term) for name, term in terms.items()]
