"""The whole analysis of one record."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from app.analysis import wording
from app.analysis.basis import STRANGER, Basis, Origin, choose_basis, expected_ratings, wave_basis
from app.analysis.channels.assignment import Assignment
from app.analysis.channels.guess import guess_channels
from app.analysis.fault import Direction, EventKind, Fault
from app.analysis.happened import what_happened
from app.analysis.location.one_ended import locate
from app.analysis.location.result import Location
from app.analysis.location.wording import where as located
from app.analysis.misfit import Shown, shown_by
from app.analysis.modelled import modelled
from app.analysis.recorded import comparing
from app.analysis.recorded.account import Recorded
from app.analysis.recorded.reading import read_recorded
from app.analysis.replay import Replay, replay_waves
from app.analysis.sampling import STATED_WITHIN_HZ, nominal_frequency
from app.analysis.sequence import Step
from app.analysis.travelling.alone import NEEDS_BOTH_ENDS, NO_PHASORS, describe_waves
from app.analysis.travelling.channels import holds_only_waves
from app.analysis.waves import Waves, find_waves
from app.dsp.fault_type import loop_of
from app.dsp.impedance import MeasuringLoops
from app.dsp.signals import LOOPS
from app.formats import dsp56807
from app.model.line import Line
from app.model.record import Record
from app.model.settings import RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import with_derived_settings
from app.protocol.dsp56807 import K0 as DSP56807_K0

_FARTHEST_PU = 5  # past this, infeed and load leave nothing of a location
_NEAREST_PU = -0.1  # a close fault may read a little behind the relay
_USELESS_SPREAD_PU = 1
_DISTORTED = 0.1  # of the fundamental; a line's own transients stay under it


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
    left_out: tuple[str, ...] = ()  # how the replay differs from another maker's settings
    warnings: tuple[str, ...] = ()
    is_acb: bool = False  # the record's phase rotation
    built_in_k0: complex | None = None  # of a relay that has no setting for it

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
        """As the replay measured, or else as the line's data or the relay's own k0 allows."""
        if self.settings:
            return self.settings.loops
        line = self.basis.line
        model = line.model(self.frequency_hz) if line and self.frequency_hz else None
        return MeasuringLoops(model, None if model else self.built_in_k0)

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
    if holds_only_waves(record):
        return _of_waves_alone(record, wave_basis(given, origin), origin)
    ratings = expected_ratings(record, given, origin)
    assignment = assignment or guess_channels(record, ratings)
    warnings = [*record.warnings, *origin.warnings, *assignment.notes, *assignment.doubts]
    frequency_hz = nominal_frequency(record, ratings.frequency_hz)
    stated_hz = record.frequency_hz
    if frequency_hz and stated_hz and abs(stated_hz - frequency_hz) > STATED_WITHIN_HZ:
        warnings.append(f"It states {stated_hz:g} Hz, but is of {frequency_hz} Hz.")
    with np.errstate(all="ignore"):
        if assignment.voltages is None and assignment.currents is None:
            found = _unanalysed(record, assignment, wording.NO_CHANNELS)
        elif frequency_hz and (waves := find_waves(record, assignment, ratings, frequency_hz)):
            shown = shown_by(waves)
            basis = choose_basis(record, shown, given, origin, default)
            found = _analyze_waves(replace(waves, ratings=basis.ratings), basis, shown)
        else:
            found = _unanalysed(record, assignment, wording.NO_WAVEFORMS)
    warnings += found.warnings
    if record.device == dsp56807.DEVICE:
        found = replace(found, built_in_k0=DSP56807_K0)
    return replace(
        found, assignment=assignment, frequency_hz=frequency_hz, warnings=tuple(warnings)
    )


def _unanalysed(record: Record, assignment: Assignment, why: str) -> Analysis:
    recorded, steps = read_recorded(record)
    return Analysis(assignment, why, sequence=tuple(steps), recorded=recorded)


def _of_waves_alone(record: Record, basis: Basis, origin: Origin) -> Analysis:
    sentences = describe_waves(record), NEEDS_BOTH_ENDS, NO_PHASORS
    warnings = (*record.warnings, *origin.warnings)
    return Analysis(Assignment(None, None), *sentences, basis=basis, warnings=warnings)


def _analyze_waves(waves: Waves, basis: Basis, shown: Shown) -> Analysis:
    can_replay = waves.is_primary and not waves.assignment.has_residual
    settings, remarks = modelled(basis, shown) if can_replay else (None, [])
    replay = replay_waves(waves, settings) if settings else None
    left_out, unmodelled = (remarks, []) if settings else ([], remarks)
    happened = what_happened(waves, basis, replay)
    warnings = [*filter(None, [basis.misfit]), *basis.warnings, *unmodelled, *waves.warnings()]
    warnings += [*(replay.warnings if replay else ()), *happened.doubts]
    fault, disagreements = happened.first_in_abc, list(happened.disagreements)
    location, where = None, wording.NOTHING_TO_LOCATE
    if fault:
        location, where = (
            (None, wording.INJECTED) if happened.is_injected else _locate(waves, fault, basis)
        )
    if fault and location:
        warnings += _doubts(fault, location)
        disagreements += comparing.with_location(happened.recorded, location.pu, location.km)
    return Analysis(
        waves.assignment,
        happened.what,
        where,
        _verdict(waves, basis, replay, fault),
        basis=basis,
        settings=settings,
        event=happened.event,
        faults=happened.faults,
        sequence=happened.sequence,
        recorded=happened.recorded,
        disagreements=tuple(disagreements),
        location=location,
        on_line=location.on_line if location else False if where == wording.BEHIND else None,
        replay=replay,
        left_out=tuple(left_out),
        warnings=tuple(warnings),
        is_acb=waves.exchanged,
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


def _doubts(fault: Fault, location: Location) -> Iterator[str]:
    if fault.distortion > _DISTORTED and not fault.saturated:
        yield "The current is distorted. If a CT saturated, the fault is nearer than it seems."
    yield from location.warnings


def _locate(waves: Waves, fault: Fault, basis: Basis) -> tuple[Location | None, str]:
    line = basis.line
    if line is None or line.z1 is None:
        return None, wording.refused(
            "No location", basis.misfit
        ) if basis.misfit else wording.NO_LINE
    voltages, currents = waves.assignment.voltages, waves.assignment.currents
    if voltages is None or currents is None or waves.assignment.has_residual:
        return None, wording.NOT_MEASURED
    if not fault.phasors[:3].any():  # its VT had failed
        return None, wording.NOT_MEASURED
    if voltages.line_to_line and _is_ground_loop(fault.type):
        return None, wording.NOT_MEASURED
    if not waves.is_primary:
        return None, wording.NO_RATIOS
    if fault.direction != "forward":
        return None, wording.BEHIND if fault.direction == "reverse" else wording.NO_DIRECTION
    if line.z0 is None and fault.type.endswith("G"):
        return None, wording.NO_Z0
    location = locate(waves, fault, line)
    if location is None or not _NEAREST_PU < location.pu < _FARTHEST_PU:
        return None, wording.TOO_FAR
    if location.spread_pu > _USELESS_SPREAD_PU:
        return None, wording.DISAGREE
    return location, located(location)


def _is_ground_loop(fault_type: str) -> bool:
    return LOOPS[loop_of(fault_type)].endswith("G")
