"""The reclosing cycle, as equations.

    ready ─ trip ─▶ 79_WAIT ─ dead time, check ─▶ 79_CLOSE ─ closed ─▶ reclaiming ─▶ ready
                       ▲                                                   │
                       └─────────────── trip, with a shot left ────────────┘

Whatever else opens the breaker, or keeps it from opening or closing, leads to 79_LOCKOUT. A reset
of the targets abandons the cycle. These equations read TRIP and the targets of the sample before.
"""

from collections.abc import Iterator

from app.protection.elements.reclosing.settings import Reclosing, ReclosingSettings
from app.protection.logic.terms import (
    CLOSE,
    TARGET_RESET,
    TRIP,
    TRIP_CONDITION,
    Delay,
    Equation,
    Latch,
    Not,
    Term,
    all_of,
    any_of,
    held,
)

_OPEN, _WAIT, _CLOSE, _LOCKOUT = "79_OPEN", "79_WAIT", "79_CLOSE", "79_LOCKOUT"
_FAST = any_of("Z1_TRIP", "PILOT_TRIP", "50_TRIP", "50N_TRIP")
# Closing again would not help after these, and could do harm.
_NEVER = any_of(*(f"{name}_TRIP" for name in ("BF", "OST", "27", "59", "81O", "81U", "81R")))
_CHECKS: dict[str, Term] = {
    "none": all_of(),
    "dead-line": any_of("25_DEAD"),
    "synchronism": any_of("25"),
    "either": any_of("25_DEAD", "25"),
}
_IN_SERVICE = Not(any_of(_OPEN, TRIP))

_UNLATCH_S = 0.05  # with the breaker open and nothing operated, so that one fault is one trip
_EDGE_S = 0.005  # for which a change of the breaker counts as new
_CLOSED_S = 0.1  # after which a fault that was closed on to has shown itself
_BREAKER_S = 1.0  # a breaker that has not obeyed by then is stuck


def shot_bit(shot: int) -> str:
    return f"79_SHOT{shot}"


def equations(settings: ReclosingSettings) -> Iterator[Equation]:
    table = settings.reclosing
    abandoned = any_of(_LOCKOUT, TARGET_RESET)
    yield Equation(_LOCKOUT, _lockout(table))
    yield Equation(_WAIT, held(TRIP, any_of(_CLOSE, abandoned)))
    yield Equation("79_DUE", any_of(*_dead_times(table)))
    allowed = all_of("79_DUE", _CHECKS[table.check])
    yield Equation(_CLOSE, held(allowed, any_of(Not(_OPEN), TRIP, abandoned)))
    yield Equation(CLOSE, _CLOSE)
    # The wait and the close overlap for one sample. Counting downwards, that moves one shot on.
    reclaimed = Delay(_IN_SERVICE, table.reclaim_s)
    for shot in range(table.shots, 0, -1):
        counted = all_of(_WAIT, _CLOSE, *_after(shot - 1))
        yield Equation(shot_bit(shot), held(counted, any_of(reclaimed, abandoned)))
    cleared = Delay(all_of(_OPEN, Not(TRIP_CONDITION)), _UNLATCH_S)
    yield Equation(TRIP, Latch(TRIP_CONDITION, any_of(cleared, TARGET_RESET)))


def _after(shot: int) -> list[Term]:
    return [shot_bit(shot)] if shot else []


def _dead_times(table: Reclosing) -> Iterator[Term]:
    for shot, dead_s in enumerate(table.dead_times_s, 1):
        yield all_of(Delay(all_of(_WAIT, _OPEN), dead_s), *_after(shot - 1), Not(shot_bit(shot)))


def _lockout(table: Reclosing) -> Term:
    recloses = any_of(_FAST, shot_bit(1)) if table.after == "fast" else all_of()
    causes = any_of(
        all_of(TRIP, any_of(Not(recloses), _NEVER, shot_bit(table.shots))),
        all_of(_OPEN, Not(any_of(TRIP, _WAIT, _CLOSE))),  # opened by hand
        Delay("79_DUE", table.wait_s),
        Delay(all_of(_WAIT, Not(_OPEN)), _BREAKER_S),
        Delay(_CLOSE, _BREAKER_S),
        all_of(Not(_OPEN), Delay(_OPEN, 0, _EDGE_S), Not(Delay(_CLOSE, 0, 2 * _EDGE_S))),  # by hand
    )
    # A close by hand resets the targets too, and must not make a fault on the line reclose.
    by_reset = all_of(TARGET_RESET, Delay(Not(_OPEN), _CLOSED_S))
    return held(causes, any_of(Delay(_IN_SERVICE, table.lockout_reset_s), by_reset))
