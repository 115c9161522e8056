"""The pilot schemes, as equations over what `element` sees and what the channel brings.

All three share the current-reversal guard. When one end of a parallel circuit opens, the current
in this line may reverse, and for a moment both ends see a fault ahead. So an end that has seen a
fault behind goes on acting as if it did, until the other end has had time to drop out.
"""

from collections.abc import Iterator

from app.protection.elements.pilot.settings import PilotSettings
from app.protection.logic.terms import (
    CHANNEL_FAIL,
    RECEIVE,
    SEND,
    Delay,
    Equation,
    Not,
    Term,
    all_of,
    any_of,
    held,
)

_GUARD_AFTER_CYCLES = 1  # a shorter pickup behind is a transient, and must not delay a trip
_STRETCH_CYCLES = 2  # of zone 1's signal, for a far end that picks up late
_GAP_CYCLES = 1 / 2  # in a blocking signal, that is bridged
_ECHO_CYCLES = 4
_ECHO_BLOCK_CYCLES = 10  # after a fault ahead, whose signal may outlast it
_ECHO_REST_S = 0.3  # longer than any round trip, so that two ends cannot echo each other for ever

_AHEAD = all_of("PILOT_FWD", Not("PILOT_BLOCK"))
_PERMITTED = all_of(RECEIVE, Not(CHANNEL_FAIL))


def equations(settings: PilotSettings) -> Iterator[Equation]:
    pilot, cycle_s = settings.pilot, 1 / settings.system.frequency_hz
    guard = Delay("PILOT_REV", _GUARD_AFTER_CYCLES * cycle_s, pilot.reversal_guard_s)
    yield Equation("PILOT_BLOCK", any_of("PILOT_REV", guard))
    key: Term
    trip: Term
    if pilot.scheme == "pott":
        yield from _echo(settings, cycle_s)
        key, trip = any_of(_AHEAD, "ECHO"), any_of(all_of(_AHEAD, _PERMITTED), "WEAK_INFEED")
    elif pilot.scheme == "putt":
        key, trip = Delay("PILOT_Z1", 0, _STRETCH_CYCLES * cycle_s), all_of(_AHEAD, _PERMITTED)
    else:
        key = any_of("PILOT_BLOCK", "PILOT_LOP")  # with which a fault behind would go unseen
        blocked = Delay(any_of(RECEIVE, CHANNEL_FAIL), 0, _GAP_CYCLES * cycle_s)
        trip = all_of(Delay(_AHEAD, pilot.coordination_s), Not(blocked))
    yield Equation("KEY", key)
    yield Equation(SEND, "KEY")
    yield Equation("PILOT", trip)
    yield Equation("PILOT_OP", "PILOT")


def _echo(settings: PilotSettings, cycle_s: float) -> Iterator[Equation]:
    pilot = settings.pilot
    if not pilot.echo:
        return
    lately_ahead = Delay("PILOT_FWD", 0, _ECHO_BLOCK_CYCLES * cycle_s)
    unseen = all_of(_PERMITTED, Not(any_of(lately_ahead, "PILOT_BLOCK", "PILOT_LOP")))
    spent = Delay("ECHO", _ECHO_CYCLES * cycle_s, _ECHO_REST_S)
    yield Equation("ECHO", held(Delay(unseen, pilot.echo_delay_s), any_of(spent, "PILOT_BLOCK")))
    if pilot.weak_infeed:
        yield Equation("WEAK_INFEED", all_of("ECHO", unseen, "PILOT_27"))
