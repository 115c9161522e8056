"""A record through the relay engine, by way of the relay's own causal anti-alias filter."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.channels.assignment import Assignment, Circuit
from app.analysis.ratings import Ratings
from app.analysis.swing import swing_verdict
from app.analysis.waves import Waves, find_waves
from app.dsp.signals import OVERSAMPLING, Bools, Floats
from app.errors import MhoscopeError
from app.model.record import Record
from app.protection.logic.terms import BREAKER_CLOSED, CHANNEL_FAIL, RECEIVE
from app.protection.output import RelayOutput
from app.protection.registry import FUNCTIONS
from app.protection.relay import Inputs, Relay, front_end
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe, own_settings
from app.protection.status import STATUS

# The first cycle is repeated this often beforehand, so that filters and memories have settled.
LEAD_CYCLES = 8
ALONE = "The pilot scheme needs the far end's record. Without it, its channel is taken as failed."

_BLOCK_SAMPLES = 2**12
_REMOTE_NAMES = ("VA_REMOTE", "VB_REMOTE", "VC_REMOTE")


@dataclass(frozen=True)
class ReplayEvent:
    time_s: float
    name: str
    state: bool


@dataclass(frozen=True)
class ReplayTrip:
    time_s: float | None  # None for a snapshot, which shows a state but not when it began
    by: str


@dataclass(frozen=True, eq=False)
class Replay:
    time_s: Floats
    output: RelayOutput
    events: tuple[ReplayEvent, ...]
    trip: ReplayTrip | None
    warnings: tuple[str, ...]
    swing: str = ""  # the verdict on a power swing, if there was one

    def raised_s(self, name: str) -> float | None:
        """When a status bit first rose."""
        return next((e.time_s for e in self.events if e.state and e.name == name), None)


def replay(record: Record, settings: Settings, assignment: Assignment) -> Replay:
    return replay_waves(_waves(record, settings, assignment), settings)


def analog_input(record: Record, settings: Settings, assignment: Assignment) -> Floats:
    """The record as the test set plays it: at OVERSAMPLING times the relay's sample rate."""
    waves = _waves(record, settings, assignment)
    rate_hz = OVERSAMPLING * settings.sample_rate_hz
    steps = (
        round(rate_hz / waves.frequency_hz) if waves.is_snapshot else sample_count(waves, rate_hz)
    )
    return np.nan_to_num(waves.at(waves.from_s + np.arange(steps) / rate_hz))


@dataclass(frozen=True, eq=False)
class Playing:
    """A record as a relay's inputs, at these times. Before it begins, its first cycle repeats."""

    waves: Waves
    settings: Settings
    time_s: Floats
    inputs: Inputs
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, waves: Waves, settings: Settings, time_s: Floats) -> "Playing":
        if settings.system.rotation != "abc":  # as waves always are
            settings = settings.edited({"system.rotation": "abc"})
        settings, warnings = _for_channels(settings, waves.assignment)
        if waves.record.cosine_filtered:
            warnings.append("A filtered report lags the fault, so times are up to a cycle late.")
        closed = recorded_bit(waves.record, BREAKER_CLOSED, time_s)
        inputs = Inputs(_samples(waves, settings, time_s), _far_bus(waves, time_s), closed)
        return cls(waves, settings, time_s, inputs, tuple(warnings))

    def result(self, before: RelayOutput, output: RelayOutput, first: int) -> Replay:
        """`output` begins at the column `first`, and `before` is that of the lead-in."""
        time_s = self.time_s[first : first + output.count]
        raised = [name for name, on in before.status.items() if on[-1] and name != BREAKER_CLOSED]
        events = [ReplayEvent(self.waves.from_s, name, True) for name in raised]
        events += [
            ReplayEvent(float(time_s[event.sample - output.first_sample]), event.name, event.state)
            for event in output.events
        ]
        trip = None
        if output.trips:
            at = max(output.trips[0].sample - output.first_sample, 0)
            at_s = None if self.waves.is_snapshot else float(time_s[at])
            trip = ReplayTrip(at_s, output.trips[0].by)
        edges = [(event.time_s, event.name, event.state) for event in events]
        scv_pu = output.traces.get("scv_pu")
        swing = "" if scv_pu is None else swing_verdict(edges, time_s, scv_pu, self.settings)
        return Replay(time_s, output, tuple(events), trip, self.warnings, swing)


def replay_waves(waves: Waves, settings: Settings) -> Replay:
    rate_hz = settings.sample_rate_hz
    lead = LEAD_CYCLES * settings.measurement.samples_per_cycle
    time_s = waves.from_s + np.arange(-lead, sample_count(waves, rate_hz)) / rate_hz
    playing = Playing.of(waves, settings, time_s)
    recorded = (
        (name, recorded_bit(waves.record, name, time_s)) for name in (RECEIVE, CHANNEL_FAIL)
    )
    channel = {name: bits for name, bits in recorded if bits is not None and settings.pilot.enabled}
    warnings = [ALONE] * (settings.pilot.enabled and RECEIVE not in channel)

    def run(relay: Relay, span: slice) -> RelayOutput:
        part, contacts = playing.inputs.part(span), {n: on[span] for n, on in channel.items()}
        return relay.process(part.samples, part.remote_v, part.breaker_closed, contacts)

    relay = Relay(playing.settings)
    before = run(relay, slice(lead))
    if picks_up(before) and not waves.is_snapshot:
        relay, before = Relay(playing.settings), replace(before, status={})
        warnings.append("Elements pick up at once, so the relay's times run from the first sample.")
    result = playing.result(before, run(relay, slice(lead, None)), lead)
    return replace(result, warnings=(*result.warnings, *warnings))


def picks_up(output: RelayOutput) -> bool:
    return any(STATUS[event.name].starts_record for event in output.events)


def _waves(record: Record, settings: Settings, assignment: Assignment) -> Waves:
    waves = find_waves(
        record, assignment, Ratings.of(describe(settings)), settings.system.frequency_hz
    )
    if waves is None or not any(n is not None for n in assignment.indexes):
        raise MhoscopeError("The record has no whole cycle of phase voltages or currents to play.")
    return waves


def sample_count(waves: Waves, rate_hz: float) -> int:
    return int((waves.to_s - waves.from_s) * rate_hz + 1e-6) + 1


def _for_channels(settings: Settings, assignment: Assignment) -> tuple[Settings, list[str]]:
    """An element that would take an absent voltage for a collapsed one is turned off."""
    voltages = assignment.voltages
    if voltages is not None and voltages.is_complete:
        warning = "The voltages are line to line, so the ground loops cannot be trusted."
        return settings, [warning] * (voltages.line_to_line and settings.distance.enabled)
    under = [each for each in FUNCTIONS.values() if each.under and each.quantity.unit == "pu"]
    off = {f"{each.section}.enabled": False for each in under}
    names = [each.name for each in under]
    if not voltages:
        off |= {
            f"{n}.enabled": False
            for n in ("distance", "directional_ground", "directional_negative")
        }
        names.insert(0, "the zones")
    what = " and ".join(names) + (" are" if len(names) > 1 else " is")
    return settings.edited(off), [f"Without all three voltages, {what} left out of the replay."]


def _samples(waves: Waves, settings: Settings, time_s: Floats) -> Floats:
    if waves.record.prefiltered:
        return waves.repeated_at(time_s)
    analog = front_end(settings)
    steps_s = np.arange(OVERSAMPLING) / (OVERSAMPLING * settings.sample_rate_hz)
    blocks = []
    # A cycle more, at the start, lets the filter itself settle.
    settling = settings.measurement.samples_per_cycle
    times = np.r_[time_s[:settling] - 1 / settings.system.frequency_hz, time_s]
    for first in range(0, len(times), _BLOCK_SAMPLES):
        at_s = np.add.outer(times[first : first + _BLOCK_SAMPLES], steps_s).ravel()
        blocks.append(analog.process(waves.repeated_at(at_s)))
    return np.hstack(blocks)[:, settling:]


def _far_bus(waves: Waves, time_s: Floats) -> Floats | None:
    """Its voltages, in a record made by our own relay."""
    numbers = {channel.name: n for n, channel in enumerate(waves.record.analog)}
    a, b, c = (numbers.get(name) for name in _REMOTE_NAMES)
    if None in (a, b, c) or own_settings(waves.record.relay_settings) is None:
        return None
    far_bus = Assignment(Circuit("", (a, b, c), "V"), None)
    return replace(waves, assignment=far_bus).repeated_at(time_s)[:3]


def recorded_bit(record: Record, name: str, time_s: Floats) -> Bools | None:
    """In a record made by our own relay."""
    contact = next((channel for channel in record.status if channel.name == name), None)
    if contact is None or own_settings(record.relay_settings) is None:
        return None
    bits: Bools = contact.values[(np.searchsorted(record.time_s, time_s + 1e-7) - 1).clip(0)]
    return bits
