"""The whole analysis of one record."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.analysis import wording
from app.analysis.basis import DEFAULT, HEADER, Basis, choose_basis
from app.analysis.channels.assignment import Assignment
from app.analysis.channels.guess import guess_channels
from app.analysis.fault import Fault, find_fault
from app.analysis.location import Location, is_behind, locate
from app.analysis.replay import Replay, replay_waves
from app.analysis.sampling import nominal_frequency
from app.analysis.waves import Waves, find_waves
from app.dsp.fault_type import loop_of
from app.dsp.signals import FAULT_TYPES
from app.model.record import Record
from app.protection.settings.group import Settings
from app.protection.settings.neutral import own_settings

_FARTHEST_PU = 5
_NEAREST_PU = -0.1
_WIDE_SPREAD_PU = 0.1
_DISTORTED = 0.1


@dataclass(frozen=True, eq=False)
class Analysis:
    assignment: Assignment
    what: str
    where: str = wording.NOTHING_TO_LOCATE
    verdict: str = wording.NOT_REPLAYED
    frequency_hz: int | None = None  # nominal
    settings: Settings | None = None  # those used
    source: str | None = None  # of those: "given", "record", "header" or "default"
    fault: Fault | None = None
    location: Location | None = None
    replay: Replay | None = None
    warnings: tuple[str, ...] = ()
    misfit: str = ""  # the one of those that says the settings seem to be for another line

    @property
    def current_a(self) -> float | None:
        """The fault current, if it is known in primary amperes."""
        currents = self.assignment.currents
        known = currents and currents.is_primary(self.settings.system if self.settings else None)
        return self.fault.current_a if self.fault and known else None


def analyze(
    record: Record,
    settings: Settings | None = None,
    assignment: Assignment | None = None,
    default: Settings | None = None,
) -> Analysis:
    """Without `settings`, the record's own are used. With none, nothing is located.

    Nor is anything replayed then, unless `default` is for the record's voltage and frequency.
    """
    known = settings or own_settings(record.relay_settings)
    system = known.system if known else None
    assignment = assignment or guess_channels(record, system)
    warnings = [*record.warnings, *assignment.notes]
    frequency_hz = nominal_frequency(record, system.frequency_hz if system else None)
    if frequency_hz and abs((record.frequency_hz or frequency_hz) - frequency_hz) > 4:
        warnings.append(f"It states {record.frequency_hz:g} Hz, but is of {frequency_hz} Hz.")
    with np.errstate(all="ignore"):
        if assignment.voltages is None and assignment.currents is None:
            found = Analysis(assignment, wording.NO_CHANNELS)
        elif frequency_hz and (waves := find_waves(record, assignment, system, frequency_hz)):
            found = _analyze_waves(waves, choose_basis(record, waves, settings, default))
        else:
            found = Analysis(assignment, wording.NO_WAVEFORMS)
    warnings += found.warnings
    return replace(
        found, assignment=assignment, frequency_hz=frequency_hz, warnings=tuple(warnings)
    )


def _analyze_waves(waves: Waves, basis: Basis) -> Analysis:
    settings, currents = basis.settings, waves.assignment.currents
    waves = replace(waves, system=settings.system if settings else None)
    replay = replay_waves(waves, settings) if settings else None
    warnings = [*basis.warnings(), *waves.warnings(), *(replay.warnings if replay else ())]
    what = wording.NO_FAULT_IN_SNAPSHOT if waves.is_snapshot else wording.NO_FAULT
    location, where = None, wording.NOTHING_TO_LOCATE
    if fault := find_fault(waves, settings, swing_s=replay.raised_s("PSB") if replay else None):
        location, where = _locate(waves, fault, basis)
        warnings += _doubts(fault, location)
    elif replay and replay.output.trip and replay.output.trip.fault_type:
        fault = find_fault(waves, settings, tripped=True)
        where = wording.INJECTED if fault else where
    if fault:
        fault = _with_b_and_c_exchanged(fault) if waves.exchanged else fault
        what = wording.what(fault, currents is None or currents.is_primary(waves.system))
    if replay and (swing := wording.swing(replay)):
        what = f"{what} {swing}" if fault else swing
    verdict = wording.NO_SETTINGS
    if replay and basis.source:
        verdict = wording.verdict(replay, basis.source, fault.inception_s if fault else None)
        verdict += "" if waves.assignment.is_complete else f" {wording.INCOMPLETE}"
    return Analysis(
        waves.assignment,
        what,
        where,
        verdict,
        settings=settings,
        source=basis.source,
        fault=fault,
        location=location,
        replay=replay,
        warnings=tuple(warnings),
        misfit=basis.misfit,
    )


def _doubts(fault: Fault, location: Location | None) -> Iterator[str]:
    residual_a, residual_v = abs(fault.phasors[3:].sum()), abs(fault.phasors[:3].sum())
    earthed = residual_a > 0.05 * fault.current_a or residual_v > 0.1 * abs(fault.phasors[:3]).max()
    if loop_of(fault.type) < 3 and not earthed:
        yield "No residual current flows, so the fault may be beyond a delta-wye transformer."
    if location and fault.distortion > _DISTORTED:
        yield "The current is distorted. If a CT saturated, the fault is nearer than it seems."
    if location and location.spread_pu > _WIDE_SPREAD_PU:
        yield "The location methods disagree, as they do with fault resistance or transients."


def _locate(waves: Waves, fault: Fault, basis: Basis) -> tuple[Location | None, str]:
    if basis.settings is None or basis.source == DEFAULT:
        return None, wording.NO_LINE
    voltages, currents = waves.assignment.voltages, waves.assignment.currents
    if voltages is None or currents is None:
        return None, wording.NOT_MEASURED
    if voltages.line_to_line and loop_of(fault.type) < 3:
        return None, wording.NOT_MEASURED
    if is_behind(fault, basis.settings.line):
        return None, wording.BEHIND
    # An SEL relay's line length has no unit.
    location = locate(waves, fault, basis.settings.line, has_length=basis.source != HEADER)
    if location is None or not _NEAREST_PU < location.pu < _FARTHEST_PU:
        return None, wording.TOO_FAR
    return location, wording.where(location)


def _with_b_and_c_exchanged(fault: Fault) -> Fault:
    rows = [0, 2, 1, 3, 5, 4]
    letters = set(fault.type.translate(str.maketrans("BC", "CB")))
    return replace(
        fault,
        type=next(name for name in FAULT_TYPES if set(name) == letters),
        prefault=None if fault.prefault is None else fault.prefault[rows],
        phasors=fault.phasors[rows],
    )
