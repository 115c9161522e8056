"""The test set, wired to a simulated device's terminals."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from app.declarations.system import Installation
from app.dsp.signals import OVERSAMPLING, Floats
from app.errors import MhoscopeError
from app.grid.playback import Playback
from app.grid.run import Bay, Run
from app.grid.scenario import Scenario
from app.grid.setup import Breaker, Ends, Setup
from app.grid.system import FAR, NEAR, Waveforms, joined

# A new run is a jump in the waveforms. The relay's trip is ignored for this long, and then reset.
_JUMP_S = 0.2
# By this time the relay has also forgotten that the breaker was open.
_SETTLED_S = 0.75
_TRIPPED_BLOCK_S = 0.5  # a relay that has tripped has nothing more to tell the breaker


@dataclass(frozen=True)
class TestSetState:
    __test__ = False  # whatever pytest makes of its name

    time_s: float = 0  # since the scenario last started; likewise the other times
    breaker_closed: bool = True
    faulted: bool = False
    fault_pending: bool = False
    inception_s: float | None = None
    trip_s: float | None = None
    playback_s: float | None = None  # what is left of the record, if one is being played
    traces: Mapping[str, float] = field(default_factory=dict)  # the system's own, as of now
    # Of each trip since the fault was applied, through any reclosing. None if it had no fault.
    operating_times_s: tuple[float | None, ...] = ()
    end: int = NEAR  # of the line, which this describes
    other: "TestSetState | None" = None  # the other end, if it has a relay
    apart: str = ""  # "scenario" or "settings", if that keeps the other end's relay off this system

    @property
    def operating_time_s(self) -> float | None:
        """From inception, or from the start of the sequence or the record, to the trip."""
        if self.trip_s is None or self.inception_s is None or self.trip_s < self.inception_s:
            return None
        return self.trip_s - self.inception_s


class TestSet:
    """Holds a scenario and runs it. The device calls `advance`; any thread may call the rest.

    Its clock, `time_s`, counts the steps that it has given, and runs on through every restart.
    """

    __test__ = False

    def __init__(self, scenario: Scenario, settings: Installation) -> None:
        self._lock = threading.RLock()
        self._scenario, self._settings = scenario, settings
        self._setup = scenario.setup(settings)
        self._run = _new_run(self._setup, settings, self._setup.fault.at_s)
        self._origin_s = 0.0  # when the run began
        self._next_run: Run | None = None
        self._played: tuple[Run, float] | None = None  # a playback, and the time of its end
        self._traces: dict[str, float] = {}
        self._has_far_relay = False

    @property
    def scenario(self) -> Scenario:
        return self._scenario

    @property
    def settings(self) -> Any:
        """The relay's settings just as given. Only their `Installation` is read here."""
        return self._settings

    @property
    def setup(self) -> Setup:
        return self._setup

    @property
    def rate_hz(self) -> int:
        return self._settings.sample_rate_hz * OVERSAMPLING

    @property
    def time_s(self) -> float:
        with self._lock:
            return self._origin_s + self._run.time_s

    @property
    def free_steps(self) -> int:
        """How far a device may advance without being late to trip the breaker, or to reset."""
        with self._lock:
            run = self._run
            bays = self._bays(run)
            free_s = (
                _TRIPPED_BLOCK_S if all(bay.trip_s is not None for bay in bays) else run.opening_s
            )
            resets = (step - run.step for bay in bays for step in bay.resets)
            return min([int(free_s * self.rate_hz), *resets])

    @property
    def breaker_steps(self) -> int:
        """How long the breaker takes to obey a trip or a close."""
        with self._lock:
            return int(self._run.opening_s * self.rate_hz)

    @property
    def ends(self) -> Ends | None:
        """What the scenario says of the far end. None while there is no such place."""
        with self._lock:
            is_playing = self._played and self._played[0] is (self._next_run or self._run)
            return None if is_playing else self._setup.both_ends

    @property
    def state(self) -> TestSetState:
        return self.state_at(NEAR)

    def state_at(self, end: int) -> TestSetState:
        with self._lock:
            run = self._next_run or self._run
            state = self._state_of(run, end)
            if self._has_far_relay and self.ends is not None:
                return replace(state, other=self._state_of(run, 1 - end))
            return state

    # The device's side.

    def wire_far_relay(self, is_wired: bool) -> None:
        """A relay that comes to a running line sees a jump, as at a restart."""
        with self._lock:
            run = self._run
            self._has_far_relay = run.has_far_relay = is_wired
            run.bays[FAR].trip_s, run.bays[FAR].operating_times_s = None, ()
            if is_wired and run.step:
                run.ignore_trips(run.time_s + _JUMP_S, (FAR,))

    def advance(self, steps: int) -> Waveforms:
        """The next `steps` steps at `rate_hz`: one or more."""
        blocks: list[Waveforms] = []
        with self._lock:
            while steps:
                # Runs change over on a whole cycle, so that the voltage keeps its phase.
                to_cycle = -self._run.step % self._cycle_steps
                if self._next_run and not to_cycle:
                    self._change_over(self._next_run)
                blocks.append(self._run.advance(min(steps, to_cycle) if self._next_run else steps))
                steps -= len(blocks[-1].breaker_closed)
            self._traces = {name: float(trace[-1]) for name, trace in blocks[-1].traces.items()}
        return joined(blocks)

    def trip(self, at_s: float, end: int = NEAR) -> None:
        """The relay's trip contact was closed at this time. Repeating the call does no harm."""
        with self._lock:
            self._run.trip(at_s - self._origin_s, end)

    def reclose(self, at_s: float, end: int = NEAR) -> None:
        """The relay's close contact was closed at this time. Its targets are left as they are."""
        with self._lock:
            self._run.reclose(at_s - self._origin_s, end)

    def take_reset(self, end: int = NEAR) -> bool:
        """Whether to reset the relay's trip now, before its next block. Ask before each block."""
        with self._lock:
            bay = self._run.bays[end]
            resets, bay.resets = bay.resets, [k for k in bay.resets if k > self._run.step]
            return len(bay.resets) < len(resets)

    def follow(self, settings: Installation) -> None:
        """Take the relay's new settings. The system restarts only if they describe another."""
        with self._lock:
            setup = self._scenario.setup(settings)
            if _timing(settings) != _timing(self._settings):
                self._change_over(_new_run(setup, settings, 0))
            elif setup != self._setup or settings.system.rotation != self._settings.system.rotation:
                self._next_run = _new_run(setup, settings, 0)
            self._settings, self._setup = settings, setup

    # The engineer's side.

    def load(self, scenario: Scenario) -> None:
        """Run a scenario from its start, with all that it plans."""
        with self._lock:
            setup = scenario.setup(self._settings)
            self._next_run = _new_run(setup, self._settings, setup.fault.at_s)
            self._scenario, self._setup = scenario, setup

    def restart(self) -> None:
        self.load(self._scenario)

    def adjust(self, scenario: Scenario) -> None:
        """Take an edited scenario, but apply no fault. Only a change of system restarts it."""
        with self._lock:
            setup, old = scenario.setup(self._settings), self._setup
            if not setup.has_system_of(old):
                self._next_run = _new_run(setup, self._settings, 0)
            self._scenario, self._setup = scenario, setup

    def apply_fault(self) -> None:
        """Apply the scenario's fault, first restoring the system and the relay if need be."""
        with self._lock:
            state, setup = self.state, self._setup
            bays = self._bays(self._next_run or self._run)
            # A permanent fault may be put on a dead line, to be closed on to. One end that was
            # opened by hand stays so, to try the other.
            ready = any(bay.breaker_closed for bay in bays) or setup.fault.permanent
            if (
                state.faulted
                or any(bay.operating_times_s for bay in bays)
                or (setup.fault_opens_others and state.inception_s is not None)
                or state.playback_s is not None
                or not ready
            ):
                # A planned closing keeps its place before or after the fault.
                planned_s = setup.fault.at_s if setup.breaker.close_at_s else 0
                self._next_run = _new_run(setup, self._settings, planned_s or _SETTLED_S)
            else:
                (self._next_run or self._run).plan_fault(setup, max(state.time_s, _SETTLED_S))

    def clear_fault(self) -> None:
        with self._lock:
            run = self._next_run or self._run
            run.clear_fault(run.time_s)

    def open_breaker(self, end: int = NEAR) -> None:
        with self._lock:
            run = self._ordered_run()
            run.open_breaker(run.time_s, end)

    def close_breaker(self, end: int = NEAR, alone: bool = False) -> None:
        """Close it, and reset the relay's trip, which would otherwise open it again.

        Unless it closes `alone`, the same is done at the other end.
        """
        with self._lock:
            run = self._ordered_run()
            run.ignore_trips(run.time_s, (end,) if alone else (NEAR, FAR))
            run.close_breaker(end, alone)

    def start_afresh(self) -> None:
        """Go back to the steady state, with no fault planned."""
        with self._lock:
            self._next_run = _new_run(self._setup, self._settings, 0)

    def play(self, samples: Floats) -> None:
        """Play six channels, sampled at `rate_hz`, in place of the scenario."""
        if not samples.size:
            raise MhoscopeError("The record has no samples to play.")
        with self._lock:
            lead_in = round(_SETTLED_S * self.rate_hz)
            playback = Playback(samples, self.rate_hz, self._cycle_steps, lead_in)
            run = Run(playback, self._settings.system.frequency_hz, Breaker().opening_cycles)
            run.inception_s = _SETTLED_S
            self._next_run = run
            self._played = run, _SETTLED_S + samples.shape[1] / self.rate_hz

    def _ordered_run(self) -> Run:
        run = self._next_run or self._run
        run.has_far_relay = self._has_far_relay and self.ends is not None
        return run

    def _bays(self, run: Run) -> Sequence[Bay]:
        """Those that have a relay."""
        return run.bays if self._has_far_relay else run.bays[:1]

    def _state_of(self, run: Run, end: int) -> TestSetState:
        played, end_s = self._played or (None, 0.0)
        bay = run.bays[end]
        return TestSetState(
            run.time_s,
            bay.breaker_closed,
            run.faulted,
            run.fault_pending,
            run.inception_s,
            bay.trip_s,
            max(end_s - run.time_s, 0) if played is run else None,
            self._traces,
            bay.operating_times_s,
            end,
        )

    @property
    def _cycle_steps(self) -> int:
        return self._settings.measurement.samples_per_cycle * OVERSAMPLING

    def _change_over(self, run: Run) -> None:
        self._origin_s = self.time_s
        self._run, self._next_run = run, None
        run.has_far_relay = self._has_far_relay and self.ends is not None
        run.ignore_trips(_JUMP_S)


def _timing(settings: Installation) -> tuple[int, int]:
    return settings.system.frequency_hz, settings.sample_rate_hz


def _new_run(setup: Setup, settings: Installation, fault_at_s: float) -> Run:
    exchanged = setup.IS_MODEL and settings.system.rotation == "acb"
    system = (setup.exchanged() if exchanged else setup).build(
        settings.sample_rate_hz * OVERSAMPLING
    )
    run = Run(system, settings.system.frequency_hz, setup.breaker.opening_cycles, exchanged)
    run.plan_breaker(setup)
    if fault_at_s:
        run.plan_fault(setup, fault_at_s)
    return run
