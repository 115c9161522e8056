"""The simulated relay behind its protocols: the engine, setting groups, a clock and a memory."""

import secrets
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from app.closed_loop import ClosedLoop
from app.device.state import DeviceEvent, Targets
from app.dsp.signals import CHANNELS, Bools, Floats
from app.grid.system import FAR, NEAR
from app.grid.testset import TestSet
from app.protection.metering.meter import Meter
from app.protection.output import RelayOutput, Trip
from app.protection.recorder import FaultRecord, Recorder
from app.protection.settings.group import GROUPS, Settings
from app.simulator.native.memory import Memory

MAX_SNAPSHOT_CYCLES = 8

_LAST_S = 32e9  # in the year 2984; DNP3 can set a time that no calendar holds
_BLOCK_CYCLES = 2  # only whole blocks are run, as a short one costs nearly as much
_WARM_UP_S = 0.21  # run at once, so that the first reading is a valid one
_SAME_CLOCK_S = 2  # two clocks that are closer than this were not set apart on purpose


class RelayUnit:
    """Its clock is the count of samples, so it cannot drift against the waveforms."""

    def __init__(self, test_set: TestSet) -> None:
        self.boot = secrets.token_hex(4)
        self.serial_number = "SIM-0001"
        self.group = 1
        self.groups: dict[int, Settings] = dict.fromkeys(range(1, GROUPS + 1), test_set.settings)
        self.revisions = dict.fromkeys(self.groups, 1)
        self.memory = Memory()
        self.meter = Meter(self.settings)
        self._test_set = test_set
        self._loop = ClosedLoop(test_set)
        self._recorder = Recorder(self.settings)
        self._latest: RelayOutput | None = None
        self._recent: Floats = np.zeros((len(CHANNELS), 0))
        self._sample = 0  # the next one
        self._anchor = (0, -_WARM_UP_S)  # a sample at the present rate, and its time
        self._epoch_s = time.time()  # UTC at time 0
        self._lag_s = 0.0  # the part of a block that has passed, but has not yet been run
        self._far: RelayUnit | None = None  # whose relay runs in this one's loop
        self._line: TestSet | None = None  # the near end's, while this is such a far end
        self._handed: list[RelayOutput] = []  # by the near end, and not yet taken

    @property
    def settings(self) -> Settings:
        return self.groups[self.group]

    @property
    def targets(self) -> Targets | None:
        latest = self._latest
        return _targets(latest.trip, latest.status) if latest and latest.trip else None

    def run_until(self, time_s: float) -> Iterator[RelayOutput]:
        for output in self._outputs_until(time_s):
            self._take(output)
            yield output
        self._lag_s = time_s - self._time_s(self._sample)

    def snapshot(self, cycles: int) -> Floats:
        """The latest samples. Just after a change of sample rate, zeros fill the front."""
        count = cycles * self.settings.measurement.samples_per_cycle
        missing = count - self._recent.shape[1]
        return (
            np.pad(self._recent, ((0, 0), (missing, 0)))
            if missing > 0
            else self._recent[:, -count:]
        )

    def restore(self, groups: Mapping[int, Settings], active: int) -> None:
        """Take the groups that were kept while it was off. That is no event."""
        self._apply(groups[active])
        self.groups, self.group = dict(groups), active

    def store(self, group: int, settings: Settings) -> None:
        if group == self.group:
            self._apply(settings)
        self.groups[group] = settings
        self.revisions[group] += 1
        self.memory.log(DeviceEvent(self.now(), f"SETTINGS{group}", True))

    def select_group(self, group: int) -> None:
        if group != self.group:
            self._apply(self.groups[group])
            self.group = group
            self.memory.log(DeviceEvent(self.now(), f"GROUP{group}", True))

    def reset_targets(self) -> None:
        self._loop.relay.reset_targets()

    def reset_meter(self) -> None:
        self.meter.reset()

    def operate_breaker(self, close: bool) -> None:
        """Only its own, if the other end has a relay."""
        test_set, end = (self._line, FAR) if self._line else (self._test_set, NEAR)
        if close:
            test_set.close_breaker(end, alone=test_set.state.other is not None)
        else:
            test_set.open_breaker(end)

    def share_line(self, far: "RelayUnit | None") -> None:
        """Put another relay at the far end of this one's line, or take it away.

        Their clocks are then made to agree, as by satellite.
        """
        if self._far is not None:
            self._far._line = None
        self._far, self._loop.far = far, far._loop.terminals if far else None
        self._loop.wire()
        if far is not None:
            far._line = self._test_set
            if abs(ahead_s := (self.now() - far.now()).total_seconds()) < _SAME_CLOCK_S:
                far.shift_clock(ahead_s)

    def now(self) -> datetime:
        return self._time_of_day(self._sample)

    def time_ms(self) -> int:
        return round(1000 * (self._epoch_s + self._time_s(self._sample)))

    def set_time(self, time_ms: int) -> None:
        self._epoch_s = time_ms / 1000 - self._time_s(self._sample) - self._lag_s

    def shift_clock(self, seconds: float) -> None:
        self._epoch_s += seconds

    def _outputs_until(self, time_s: float) -> Iterator[RelayOutput]:
        handed, self._handed = self._handed, []
        yield from handed
        block = _BLOCK_CYCLES * self.settings.measurement.samples_per_cycle
        due = int((time_s - self._time_s(self._sample)) * self.settings.sample_rate_hz)
        if self._line is None and due >= block:
            for output in self._loop.advance(due - due % block):
                if self._far is not None and self._loop.far_output is not None:
                    self._far._handed.append(self._loop.far_output)
                yield output

    def _time_s(self, sample: int) -> float:
        anchor, anchor_s = self._anchor
        return anchor_s + (sample - anchor) / self.settings.sample_rate_hz

    def _time_of_day(self, sample: int) -> datetime:
        return datetime.fromtimestamp(min(self._epoch_s + self._time_s(sample), _LAST_S), UTC)

    def _apply(self, settings: Settings) -> None:
        self._loop.apply(settings)
        self.meter.apply(settings)
        if settings.sample_rate_hz == self.settings.sample_rate_hz:
            self._recorder.settings = settings
        else:
            self._anchor = (self._sample, self._time_s(self._sample))
            self._recorder = Recorder(settings)
            self._recent = self._recent[:, :0]

    def _take(self, output: RelayOutput) -> None:
        self._latest = output
        self._sample = output.first_sample + output.count
        kept = MAX_SNAPSHOT_CYCLES * self.settings.measurement.samples_per_cycle
        self._recent = np.concatenate([self._recent, output.samples], axis=1)[:, -kept:]
        self.meter.process(output.samples)
        for event in output.events:
            self.memory.log(DeviceEvent(self._time_of_day(event.sample), event.name, event.state))
        for fault in self._recorder.process(output):
            self._keep(fault)

    def _keep(self, fault: FaultRecord) -> None:
        record = replace(fault.record, start=self._time_of_day(fault.first_sample))
        status = {channel.name: channel.values for channel in record.status}
        targets = _targets(fault.trip, status) if fault.trip else None
        self.memory.keep(record, self._time_of_day(fault.trigger_sample), targets)


def _targets(trip: Trip, status: Mapping[str, Bools]) -> Targets:
    """The element that tripped first, then any others that have."""
    others = (
        name.removesuffix("_TRIP")
        for name, bits in status.items()
        if name.endswith("_TRIP") and bits[-1]
    )
    elements = tuple(dict.fromkeys([trip.by, *others]))
    phasors = None if trip.phasors is None else np.array(trip.phasors)
    return Targets(elements, trip.fault_type, trip.location_pu, phasors)
