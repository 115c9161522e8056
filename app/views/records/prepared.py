"""A record made ready to draw. This is the slow part, so it is done off the window's thread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.analysis.analyze import Analysis
from app.analysis.channels.assignment import Assignment, Circuit, primary_waveforms
from app.analysis.channels.guess import circuits
from app.analysis.probe import Probe, sliding_rms
from app.analysis.ratings import Ratings
from app.analysis.recorded.roles import roles_of
from app.analysis.replay import Replay
from app.analysis.sampling import nominal_frequency
from app.dsp.envelope import Envelope
from app.dsp.signals import CHANNELS, Floats
from app.model.record import Record
from app.views import theme
from app.views.records.traces.lanes import AnalogLane, StatusLane, Trace
from app.views.units import Units

_SHORT_S = 0.35  # in a longer span, the cycles crowd


@dataclass(frozen=True, eq=False)
class Prepared:
    record: Record
    assignment: Assignment
    probe: Probe
    ratings: Ratings
    ratios: tuple[float | None, float | None]  # of the VT and the CT, where they are known
    phases: dict[str, Trace]  # by their names in CHANNELS, in primary V and A
    others: Sequence[AnalogLane]
    status: Sequence[StatusLane]
    main_bits: frozenset[str]  # for each known meaning, the bit that first shows it

    def units(self, secondary: bool) -> Units:
        """The switch between primary and secondary works only where the ratios are known."""
        assigned = (self.assignment.voltages, self.assignment.currents)
        for circuit, ratio in zip(assigned, self.ratios, strict=True):
            if circuit is not None and ratio is None:
                secondary = circuit.is_secondary
        vt_ratio, ct_ratio = (ratio or 1.0 for ratio in self.ratios)
        return Units(secondary, ct_ratio, vt_ratio)

    def with_ratios_of(self, ratings: Ratings) -> "Prepared":
        if _ratios(self.assignment, ratings) == self.ratios:
            return self
        return prepare(self.record, self.assignment, ratings)

    @cached_property
    def circuits(self) -> tuple[Sequence[Circuit], Sequence[Circuit]]:
        """All the record's three-phase voltages, and its currents."""
        return circuits(self.record)

    @cached_property
    def rms(self) -> "Prepared":
        def convert(trace: Trace) -> Trace:
            values = sliding_rms(trace.time_s, trace.values, self.probe.frequency_hz)
            return replace(trace, values=values, envelope=Envelope(values))

        others = [replace(lane, traces=[convert(t) for t in lane.traces]) for lane in self.others]
        return replace(self, phases={n: convert(t) for n, t in self.phases.items()}, others=others)


def prepare(record: Record, assignment: Assignment, ratings: Ratings) -> Prepared:
    """`ratings` lend their ratios to a record that has none of its own."""
    time_s = record.time_s
    waveforms = primary_waveforms(record, assignment, ratings)
    known = [  # two line-to-line voltages give all three phases
        circuit is not None
        and not circuit.is_residual
        and (circuit.is_complete or circuit.indexes[phase] is not None)
        for circuit in (assignment.voltages, assignment.currents)
        for phase in range(3)
    ]
    waveforms[np.logical_not(known)] = np.nan
    phases = {
        name: _trace(name, theme.phase_role(name), time_s, values)
        for name, values, is_known in zip(CHANNELS, waveforms, known, strict=True)
        if is_known
    }
    others = [
        AnalogLane([_trace(channel.name, "accent", time_s, channel.values)], channel.unit)
        for index, channel in enumerate(record.analog)
        if index not in assignment.indexes
    ]
    currents = [trace for name, trace in phases.items() if name.startswith("I")]
    peak_a = max(map(abs, AnalogLane(currents, "A").span()))
    probe = Probe(time_s, waveforms, nominal_frequency(record) or 60, peak_a)
    ratios = _ratios(assignment, ratings)
    status = _status_lanes(record)
    main = _main_bits(record, status)
    return Prepared(record, assignment, probe, ratings, ratios, phases, others, status, main)


def _main_bits(record: Record, lanes: Sequence[StatusLane]) -> frozenset[str]:
    """A relay has several bits for one thing, and its targets only repeat them."""
    roles = {bit.name: role for bit, role in zip(record.status, roles_of(record), strict=True)}
    first = {roles[lane.name]: lane.name for lane in reversed(lanes)}
    return frozenset(name for role, name in first.items() if role and role.role != "target")


def _ratios(assignment: Assignment, ratings: Ratings) -> tuple[float | None, float | None]:
    voltages, currents = assignment.voltages, assignment.currents
    return (
        (voltages.ratio if voltages else None) or ratings.vt_ratio,
        (currents.ratio if currents else None) or ratings.ct_ratio,
    )


def _trace(name: str, role: str, time_s: Floats, values: Floats) -> Trace:
    return Trace(name, role, time_s, values, Envelope(values))


def _status_lanes(record: Record) -> list[StatusLane]:
    """Those that change come first, in the order in which they do."""
    lanes = [StatusLane.of(bit.name, record.time_s, bit.values) for bit in record.status]
    return sorted(lanes, key=lambda lane: lane.first_change_s(record.duration_s))


def replayed_lanes(replay: Replay | None) -> list[StatusLane]:
    """The replay's bits that change, and its TRIP even if it does not."""
    if replay is None:
        return []
    end_s = float(replay.time_s[-1])
    lanes = [
        StatusLane.of(name, replay.time_s, values, replayed=True)
        for name, values in replay.output.status.items()
        if name == "TRIP" or values.any() != values.all()
    ]
    return sorted(lanes, key=lambda lane: lane.first_change_s(end_s))


def span_of_interest(record: Record, analysis: Analysis) -> tuple[float, float]:
    """All of a short record. Of a long one, the fault and a little either side."""
    fault = analysis.fault
    if fault is None or record.duration_s < _SHORT_S:
        return 0.0, record.duration_s
    start_s, end_s = fault.inception_s or 0.0, fault.cleared_s or record.duration_s
    if analysis.replay and analysis.replay.trip and analysis.replay.trip.time_s:
        end_s = max(end_s, analysis.replay.trip.time_s)
    margin_s = max(0.06, 0.2 * (end_s - start_s))
    return max(0.0, start_s - margin_s), min(record.duration_s, end_s + 2 * margin_s)
