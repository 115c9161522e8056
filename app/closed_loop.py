"""The relay wired to the test set: waveforms go one way, and trip and close come back."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache

import numpy as np

from app.dsp.signals import CHANNELS, OVERSAMPLING, Floats
from app.grid.scenario import Scenario
from app.grid.setup import PlannedFault, Setup
from app.grid.system import FAR, NEAR, Waveforms
from app.grid.testset import TestSet
from app.model.record import AnalogChannel, Record
from app.progress import Progress
from app.protection.logic.terms import CLOSE, TRIP
from app.protection.output import RelayOutput, Trip, join
from app.protection.pair import RelayPair
from app.protection.recorder import to_record
from app.protection.relay import Inputs, Relay, front_end
from app.protection.settings.group import Settings

_SHOT_BLOCK_CYCLES = 15
_REFINING_CYCLES = 2  # after a trip, the relay goes on refining the fault's type and location
_UNITS = {"deg": "deg", "hz": "Hz", "pu": "pu", "s": "s", "v": "V", "a": "A", "ohm": "Ohm"}


class Terminals:
    """A relay with its analog inputs."""

    def __init__(self, relay: Relay, test_set: TestSet) -> None:
        self.relay = relay
        self._connect(test_set)

    def apply(self, settings: Settings, test_set: TestSet) -> None:
        before = _input_ranges(self.relay.settings)
        self.relay.apply(settings)
        if _input_ranges(settings) != before:
            self._connect(test_set)

    def sample(self, waveforms: Waveforms) -> Inputs:
        remote, sync = waveforms.remote_v, waveforms.sync_v if self.relay.can_close else None
        return Inputs(
            self._local.process(waveforms.local),
            None if remote is None else self._remote.process(remote),
            waveforms.breaker_closed[::OVERSAMPLING],
            None if sync is None else self._sync.process(sync),
        )

    def _connect(self, test_set: TestSet) -> None:
        """Make the analog inputs, and run a cycle through them so that they start settled."""
        settings = self.relay.settings
        self._local, self._remote = front_end(settings), front_end(settings, voltages=3)
        self._sync = front_end(settings, voltages=1)
        steps = settings.measurement.samples_per_cycle * OVERSAMPLING
        steady = replace(test_set.setup, fault=PlannedFault(), duration_s=1)
        cycle = _first_steps(steady, test_set.rate_hz, steps)
        self._local.process(cycle.local)
        if cycle.remote_v is not None:
            self._remote.process(cycle.remote_v)


class ClosedLoop:
    """No block is long enough to make a breaker late, so results do not depend on their size.

    The far end's relay is the one that has been given as `far`. With none, a scenario may ask for
    a twin of this one.
    """

    def __init__(self, test_set: TestSet, *, diagnosing: bool = True) -> None:
        self.test_set = test_set
        self.relay = Relay(test_set.settings, diagnosing=diagnosing)
        self.terminals = Terminals(self.relay, test_set)
        self.far: Terminals | None = None
        # Of the latest block, at the relay's samples: the far bus, and the system's own traces.
        self.remote_v: Floats | None = None
        self.system_traces: Mapping[str, Floats] = {}
        self.far_output: RelayOutput | None = None
        self._twin: Terminals | None = None
        self._wired: tuple[Terminals, RelayPair] | None = None

    def apply(self, settings: Settings) -> None:
        """Give the relay new settings, and the simulated system whatever it takes from them."""
        self.test_set.follow(settings)
        self.terminals.apply(settings, self.test_set)
        if self._twin is not None:
            self._twin.apply(following(settings), self.test_set)

    def advance(self, samples: int) -> Iterator[RelayOutput]:
        """Run for this many of the relay's samples, yielding each block's output."""
        test_set = self.test_set
        while samples > 0:
            relays = self.wire()
            for end, relay in enumerate(relays):
                if test_set.take_reset(end):
                    relay.reset_targets()
            steps = test_set.free_steps
            if any(relay.can_close for relay in relays):
                steps = min(steps, test_set.breaker_steps)
            count = min(samples, max(steps // OVERSAMPLING, 1))
            start_s = test_set.time_s
            output = self.measure(count)
            self._operate_breaker(NEAR, output, start_s)
            if self.far_output is not None:
                self._operate_breaker(FAR, self.far_output, start_s)
            samples -= count
            yield output

    def measure(self, samples: int) -> RelayOutput:
        """One block of any length, with the trips not wired to the breakers."""
        self.wire()
        waveforms = self.test_set.advance(samples * OVERSAMPLING)
        inputs = self.terminals.sample(waveforms)
        self.remote_v = inputs.remote_v
        self.system_traces = {n: trace[::OVERSAMPLING] for n, trace in waveforms.traces.items()}
        if self._wired is None:
            self.far_output = None
            output = self.relay.process(
                inputs.samples, inputs.remote_v, inputs.breaker_closed, sync_v=inputs.sync_v
            )
        else:
            (far, pair), ends = self._wired, self.test_set.ends
            # The end of another kind of system may begin the block, and has no far end.
            dead = Waveforms(0 * waveforms.local, waveforms.breaker_closed)
            failed = ends is None or not ends.channel
            output, self.far_output = pair.process(
                inputs, far.sample(waveforms.far or dead), failed
            )
        return replace(output, traces={**output.traces, **self.system_traces})

    def wire(self) -> tuple[Relay, ...]:
        """Connect the far end as `far` and the scenario now ask. Returns the relay of each end."""
        ends = self.test_set.ends
        far = None if ends is None else self.far
        if ends is None or far is not None or not ends.far_relay:
            self._twin = None
        else:
            far = self._twin = self._twin or self._make_twin()
        if far is not (self._wired[0] if self._wired else None):
            self._wired = None if far is None else (far, RelayPair(self.relay, far.relay))
            self.test_set.wire_far_relay(far is not None)
        return self._wired[1].relays if self._wired else (self.relay,)

    def _make_twin(self) -> Terminals:
        return Terminals(Relay(following(self.relay.settings), diagnosing=False), self.test_set)

    def _operate_breaker(self, end: int, output: RelayOutput, start_s: float) -> None:
        rate_hz = self.relay.settings.sample_rate_hz
        if (trip := output.status[TRIP]).any():
            self.test_set.trip(start_s + int(trip.argmax()) / rate_hz, end)
        for event in output.events:
            if event.name == CLOSE and event.state:
                self.test_set.reclose(start_s + (event.sample - output.first_sample) / rate_hz, end)


def following(settings: Settings) -> Settings:
    """The same for the far end, which recloses only once the near end has charged the line."""
    if not settings.values()["reclosing.enabled"]:
        return settings
    return settings.edited({"reclosing.check": "synchronism", "reclosing.vt_side": "bus"})


@lru_cache(maxsize=8)
def _first_steps(setup: Setup, rate_hz: float, steps: int) -> Waveforms:
    """Cached, because a test plan puts many faults on one system."""
    return setup.build(rate_hz).advance(steps)


def _input_ranges(settings: Settings) -> tuple[float, ...]:
    system = settings.system
    return settings.sample_rate_hz, system.frequency_hz, system.nominal_v, system.nominal_a


@dataclass(frozen=True, eq=False)
class Shot:
    output: RelayOutput
    inception_s: float | None
    trip: Trip | None  # the first
    rate_hz: float

    @property
    def trip_s(self) -> float | None:
        return None if self.trip is None else self.trip.sample / self.rate_hz

    @property
    def operating_time_s(self) -> float | None:
        """From inception to the trip. It is negative if the relay tripped first."""
        if self.trip_s is None or self.inception_s is None:
            return None
        return self.trip_s - self.inception_s


@dataclass(frozen=True, eq=False)
class Simulation(Shot):
    record: Record


def shoot(scenario: Scenario, settings: Settings, *, diagnosing: bool = True) -> Shot:
    """Run until just after the trip. The breaker stays closed, which allows long, quick blocks."""
    loop = ClosedLoop(TestSet(scenario, settings), diagnosing=diagnosing)
    per_cycle = settings.measurement.samples_per_cycle
    end = _length(loop)
    outputs = []
    while loop.relay.sample < end:
        outputs.append(loop.measure(min(end - loop.relay.sample, _SHOT_BLOCK_CYCLES * per_cycle)))
        if trip := outputs[-1].trip:
            end = min(end, trip.sample + diagnosing * _REFINING_CYCLES * per_cycle + 1)
    inception_s = loop.test_set.state.inception_s
    return Shot(join(outputs), inception_s, outputs[-1].trip, settings.sample_rate_hz)


def run_scenario(
    scenario: Scenario, settings: Settings, progress: Progress | None = None
) -> Simulation:
    """Run the whole scenario in closed loop."""
    loop = ClosedLoop(TestSet(scenario, settings))
    end = _length(loop)
    outputs, remote = [], []
    trip, inception_s = None, None
    for block in loop.advance(end):
        outputs.append(block)
        if loop.remote_v is not None:
            remote.append(loop.remote_v)
        if trip is None:
            inception_s = loop.test_set.state.inception_s
        trip = next((t for t in block.trips if trip is None or t.sample == trip.sample), trip)
        if progress is not None:
            progress.report(loop.relay.sample, end)
    output = join(outputs)
    record = to_record(output, settings, datetime.now())
    extras = _remote_channels(remote, record.analog[0]) + tuple(
        AnalogChannel(name, _UNITS.get(name.rpartition("_")[2].lower(), ""), output.traces[name])
        for name in loop.system_traces
    )
    notes = f"Simulated: {scenario.title}. {scenario.watch}".strip()
    record = replace(record, analog=record.analog + extras, notes=notes)
    return Simulation(output, inception_s, trip, settings.sample_rate_hz, record)


def simulate(scenario: Scenario, settings: Settings, progress: Progress | None = None) -> Record:
    """The relay's record of the whole scenario, with the far bus's voltages where there is one."""
    return run_scenario(scenario, settings, progress).record


def _length(loop: ClosedLoop) -> int:
    return math.ceil(round(loop.test_set.setup.duration_s * loop.relay.settings.sample_rate_hz, 6))


def _remote_channels(blocks: Sequence[Floats], like: AnalogChannel) -> tuple[AnalogChannel, ...]:
    if not blocks:
        return ()
    return tuple(
        replace(like, name=f"{name}_REMOTE", values=values, phase=name[1], circuit="Remote bus")
        for name, values in zip(CHANNELS[:3], np.hstack(blocks), strict=True)
    )
