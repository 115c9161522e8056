"""The whole analysis of one record."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from app.analysis import wording
from app.analysis.basis import STRANGER, Basis, Origin, choose_basis, expected_ratings
from app.analysis.channels.assignment import Assignment
from app.analysis.channels.guess import guess_channels
from app.analysis.event.finding import find_fault
from app.analysis.fault import Direction, EventKind, Fault
from app.analysis.location import Location, is_behind, locate
from app.analysis.location.wording import where as located
from app.analysis.misfit import Shown, shown_by
from app.analysis.modelled import modelled
from app.analysis.recorded.account import Recorded
from app.analysis.replay import Replay, replay_waves
from app.analysis.sampling import STATED_WITHIN_HZ, nominal_frequency
from app.analysis.sequence import Step
from app.analysis.waves import Waves, find_waves
from app.dsp.fault_type import loop_of
from app.dsp.impedance import MeasuringLoops
from app.dsp.signals import FAULT_TYPES, LOOPS
from app.model.line import Line
from app.model.record import Record
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import with_derived_settings

_FARTHEST_PU = 5  # past this, infeed and load leave nothing of a location
_NEAREST_PU = -0.1  # a close fault may read a little behind the relay
_USELESS_SPREAD_PU = 1
_DISTORTED = 0.1  # of the fundamental; a line's own transients stay under it
_RESIDUAL_CURRENT, _RESIDUAL_VOLTAGE = 0.05, 0.1  # more than mismatched CTs and VTs give


@dataclass(frozen=True, eq=False)
class Analysis:
    assignment: Assignment
    what: str
    where: str = wording.NOTHING_TO_LOCATE
    verdict: str = wording.NOT_REPLAYED
    frequency_hz: int | None = None  # nominal
    basis: Basis = field(default_factory=Basis)
    settings: Settings | None = None  # with which our relay replayed it
    event: EventKind = "unknown"
    faults: tuple[Fault, ...] = ()  # in order
    sequence: tuple[Step, ...] = ()
    recorded: Recorded = field(default_factory=Recorded)
    disagreements: tuple[str, ...] = ()  # between what was recorded and what we make of it
    location: Location | None = None
    on_line: bool | None = None
    replay: Replay | None = None
    warnings: tuple[str, ...] = ()

    @property
    def fault(self) -> Fault | None:
        """The first, which is the one that is located."""
        return self.faults[0] if self.faults else None

    @property
    def direction(self) -> Direction | None:
        return self.fault.direction if self.fault else None

    @property
    def source(self) -> str | None:
        return self.basis.source

    @property
    def loops(self) -> MeasuringLoops:
        """As the replay measured, or else as the line's data allows."""
        if self.settings:
            return self.settings.loops
        line = self.basis.line
        return MeasuringLoops(line.model(self.frequency_hz) if line and self.frequency_hz else None)

    @property
    def current_a(self) -> float | None:
        """The fault current, if it is known in primary amperes."""
        currents = self.assignment.currents
        known = currents and currents.is_primary(self.basis.ratings)
        return self.fault.current_a if self.fault and known else None


def analyze(
    record: Record,
    given: Settings | RelaySettings | None = None,
    assignment: Assignment | None = None,
    default: Settings | None = None,
    origin: Origin = STRANGER,
) -> Analysis:
    """`basis.py` says which of `given`, `origin` and the record's own header count.

    With no line, nothing is located. With no settings nothing is replayed, unless `default` is for
    the record's voltage and frequency.
    """
    if record.relay_settings and record.relay_settings.line == Line():
        record = with_derived_settings(record)  # as it is read, it holds only their values
    given = describe(given) if isinstance(given, Settings) else given
    ratings = expected_ratings(record, given, origin)
    assignment = assignment or guess_channels(record, ratings)
    warnings = [*record.warnings, *origin.warnings, *assignment.notes, *assignment.doubts]
    frequency_hz = nominal_frequency(record, ratings.frequency_hz)
    stated_hz = record.frequency_hz
    if frequency_hz and stated_hz and abs(stated_hz - frequency_hz) > STATED_WITHIN_HZ:
        warnings.append(f"It states {stated_hz:g} Hz, but is of {frequency_hz} Hz.")
    with np.errstate(all="ignore"):
        if assignment.voltages is None and assignment.currents is None:
            found = Analysis(assignment, wording.NO_CHANNELS)
        elif frequency_hz and (waves := find_waves(record, assignment, ratings, frequency_hz)):
            shown = shown_by(waves)
            basis = choose_basis(record, shown, given, origin, default)
            found = _analyze_waves(replace(waves, ratings=basis.ratings), basis, shown)
        else:
            found = Analysis(assignment, wording.NO_WAVEFORMS)
    warnings += found.warnings
    return replace(
        found, assignment=assignment, frequency_hz=frequency_hz, warnings=tuple(warnings)
    )


def _analyze_waves(waves: Waves, basis: Basis, shown: Shown) -> Analysis:
    currents = waves.assignment.currents
    line = basis.line if waves.is_primary else None
    fault = find_fault(waves, line)
    settings, left_out = modelled(basis, shown) if waves.is_primary else (None, [])
    replay = replay_waves(waves, settings) if settings else None
    warnings = [*filter(None, [basis.misfit]), *basis.warnings, *left_out, *waves.warnings()]
    warnings += replay.warnings if replay else ()
    what = wording.NO_FAULT_IN_SNAPSHOT if waves.is_snapshot else wording.NO_FAULT
    location, where = None, wording.NOTHING_TO_LOCATE
    if fault and replay and (swing_s := replay.raised_s("PSB")) is not None:
        fault = find_fault(waves, line, swing_s=swing_s)
    if fault:
        location, where = _locate(waves, fault, basis)
        if where == wording.BEHIND and replay and _seen_ahead(replay, basis):
            where = wording.CONFLICT
        warnings += _doubts(fault, location, basis)
    elif replay and replay.output.trip and replay.output.trip.fault_type:
        fault = find_fault(waves, line, tripped=True)
        where = wording.INJECTED if fault else where
    if fault:
        fault = _with_b_and_c_exchanged(fault) if waves.exchanged else fault
        what = wording.what(fault, currents is None or currents.is_primary(waves.ratings))
    if replay and (swing := wording.swing(replay)):
        what = f"{what} {swing}" if fault else swing
    return Analysis(
        waves.assignment,
        what,
        where,
        _verdict(waves, basis, replay, fault),
        basis=basis,
        settings=settings,
        event="fault" if fault else "none",
        faults=(fault,) if fault else (),
        location=location,
        on_line=location.on_line if location else False if where == wording.BEHIND else None,
        replay=replay,
        warnings=tuple(warnings),
    )


def _verdict(waves: Waves, basis: Basis, replay: Replay | None, fault: Fault | None) -> str:
    if basis.source is None:
        return (
            wording.refused("Not replayed", basis.misfit) if basis.misfit else wording.NO_SETTINGS
        )
    if replay is None:
        return wording.NOT_MODELLED
    verdict = wording.verdict(replay, basis.source, fault.inception_s if fault else None)
    return verdict if waves.assignment.is_complete else f"{verdict} {wording.INCOMPLETE}"


def _doubts(fault: Fault, location: Location | None, basis: Basis) -> Iterator[str]:
    volts, amperes = fault.phasors[:3], fault.phasors[3:]
    earthed = (
        abs(amperes.sum()) > _RESIDUAL_CURRENT * fault.current_a
        or abs(volts.sum()) > _RESIDUAL_VOLTAGE * abs(volts).max()
    )
    if _is_ground_loop(fault.type) and not earthed:
        yield "No residual current flows, so the fault may be beyond a delta-wye transformer."
    if location is None or basis.line is None:
        return
    if fault.distortion > _DISTORTED:
        yield "The current is distorted. If a CT saturated, the fault is nearer than it seems."
    yield from location.warnings


def _locate(waves: Waves, fault: Fault, basis: Basis) -> tuple[Location | None, str]:
    line = basis.line
    if line is None or line.z1 is None:
        return None, wording.refused(
            "No location", basis.misfit
        ) if basis.misfit else wording.NO_LINE
    voltages, currents = waves.assignment.voltages, waves.assignment.currents
    if voltages is None or currents is None:
        return None, wording.NOT_MEASURED
    if voltages.line_to_line and _is_ground_loop(fault.type):
        return None, wording.NOT_MEASURED
    if not waves.is_primary:
        return None, wording.NO_RATIOS
    if is_behind(fault, line.z1):
        return None, wording.CAPACITOR if line.series_capacitor else wording.BEHIND
    if line.z0 is None and fault.type.endswith("G"):
        return None, wording.NO_Z0
    location = locate(waves, fault, line)
    if location is None or not _NEAREST_PU < location.pu < _FARTHEST_PU:
        return None, wording.TOO_FAR
    if location.spread_pu > _USELESS_SPREAD_PU:
        return None, wording.DISAGREE
    return location, located(location)


def _seen_ahead(replay: Replay, basis: Basis) -> bool:
    zones = basis.settings.zones if basis.settings else ()
    ahead = (zone for zone in zones if zone.direction == "forward" and zone.shape == "mho")
    return any(replay.raised_s(f"Z{zone.number}") is not None for zone in ahead)


def _is_ground_loop(fault_type: str) -> bool:
    return LOOPS[loop_of(fault_type)].endswith("G")


def _with_b_and_c_exchanged(fault: Fault) -> Fault:
    rows = [0, 2, 1, 3, 5, 4]
    letters = set(fault.type.translate(str.maketrans("BC", "CB")))
    return replace(
        fault,
        type=next(name for name in FAULT_TYPES if set(name) == letters),
        prefault=None if fault.prefault is None else fault.prefault[rows],
        phasors=fault.phasors[rows],
    )
