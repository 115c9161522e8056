"""What happened: the waveforms' findings, the real relay's account and our model's, together."""

from dataclasses import dataclass, replace

from app.analysis import story, wording
from app.analysis.basis import Basis
from app.analysis.event.disturbances import Disturbance
from app.analysis.event.finding import cleared_before_swing, find_events
from app.analysis.event.findings import Findings
from app.analysis.fault import EventKind, Fault
from app.analysis.recorded import comparing
from app.analysis.recorded.account import Recorded
from app.analysis.recorded.reading import read_recorded
from app.analysis.replay import Replay
from app.analysis.sequence import Step
from app.analysis.waves import Waves

_SEEN_AHEAD = (
    "It looks to be behind the relay, but a forward zone picks up in the replay, so its direction "
    "is unknown."
)
_CAPACITOR = (
    "It looks to be behind the relay, but so can a fault beyond the line's series capacitor, so "
    "its direction is unknown."
)
_ONE_OPERATION_S = 0.1  # from a fault's clearing, in which the poles that it trips have opened


@dataclass(frozen=True, eq=False)
class Happened:
    event: EventKind
    what: str
    faults: tuple[Fault, ...]
    first_in_abc: Fault | None  # with its phases as `Waves` has them, for locating
    is_injected: bool
    sequence: tuple[Step, ...]
    recorded: Recorded
    disagreements: tuple[str, ...]
    doubts: tuple[str, ...]


def what_happened(waves: Waves, basis: Basis, replay: Replay | None) -> Happened:
    recorded, steps = read_recorded(waves.record)
    found, is_injected = _found(waves, basis, replay, recorded)
    named = found.with_b_and_c_exchanged() if waves.exchanged else found
    if named.faults:
        first = named.faults[0]
        recorded, _ = read_recorded(waves.record, first.inception_s, _opened(named, first))
    disagreements = list(comparing.with_waveforms(recorded, named.faults))
    disagreements += comparing.with_model(recorded, replay) if replay else ()
    found, named = (_checked(each, basis, replay, recorded) for each in (found, named))
    is_unexplained = named.event == "none" and (recorded.fault_type or recorded.trip_s is not None)
    return Happened(
        "unknown" if is_unexplained else named.event,
        _what(waves, named, replay),
        named.faults,
        found.faults[0] if found.faults else None,
        is_injected,
        tuple(sorted([*story.steps(named), *steps], key=lambda step: step.time_s)),
        recorded,
        tuple(disagreements),
        tuple(story.doubts(named)),
    )


def _found(
    waves: Waves, basis: Basis, replay: Replay | None, recorded: Recorded
) -> tuple[Findings, bool]:
    """With whether it is an injection test: a change that is a fault only in that it trips."""
    line = basis.line if waves.is_primary else None
    found = find_events(waves, line, recorded.trip_s is not None)
    swing_s = replay.raised_s("PSB") if replay else None
    if swing_s is not None and found.faults and found.faults[0].inception_s is not None:
        first = cleared_before_swing(waves, found.faults[0], swing_s)
        found = replace(found, faults=(first, *found.faults[1:]))
    if swing_s is not None and all(each.kind != "swing" for each in found.disturbances):
        swing = Disturbance("swing", swing_s, "A power swing")
        found = replace(found, disturbances=(*found.disturbances, swing))
    trip = next(iter(replay.output.trips), None) if replay else None
    if trip and trip.fault_type and found.event not in ("fault", "inrush", "motor-start", "swing"):
        injected = find_events(waves, line, is_injected=True)
        if injected.faults:
            return injected, True
    return found, False


def _checked(found: Findings, basis: Basis, replay: Replay | None, recorded: Recorded) -> Findings:
    """The first fault's direction is unknown if anything beyond the waveforms contradicts it."""
    if not found.faults or (first := found.faults[0]).direction == "unknown":
        return found
    doubts: tuple[str, ...]
    if recorded.direction and recorded.direction != first.direction:
        doubts = ()  # it is among the disagreements
    elif first.direction == "forward" or recorded.direction:
        return found
    elif replay and _seen_ahead(replay, basis):
        doubts = (_SEEN_AHEAD,)
    elif basis.line and basis.line.series_capacitor:
        doubts = (_CAPACITOR,)
    else:
        return found
    first = replace(first, direction="unknown", doubts=(*first.doubts, *doubts))
    return replace(found, faults=(first, *found.faults[1:]))


def _seen_ahead(replay: Replay, basis: Basis) -> bool:
    zones = basis.settings.zones if basis.settings else ()
    ahead = (zone for zone in zones if zone.direction == "forward" and zone.shape == "mho")
    return any(replay.raised_s(f"Z{zone.number}") is not None for zone in ahead)


def _opened(found: Findings, fault: Fault) -> str:
    """The phases whose currents stopped as it was cleared; all three if the waveforms show none."""
    cleared_s = fault.cleared_s or 0
    stops = (p for p in found.poles if not p.flows and abs(p.time_s - cleared_s) < _ONE_OPERATION_S)
    return "".join(pole.phase for pole in stops) or "ABC"


def _what(waves: Waves, found: Findings, replay: Replay | None) -> str:
    if waves.is_snapshot and not found.faults:
        return story.NO_FAULT_IN_SNAPSHOT
    currents = waves.assignment.currents
    what = story.what(found, currents is None or currents.is_primary(waves.ratings))
    if replay and (swing := wording.swing(replay)):
        return f"{what} {swing}" if found.faults else swing
    return what
