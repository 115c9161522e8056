"""Fault records, cut from the relay's output."""

from collections import deque
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from app.dsp.signals import CHANNELS, Bools
from app.model.record import AnalogChannel, Record, StatusChannel
from app.protection.output import RelayOutput, Trip, join
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.status import STATUS
from app.protection.timers import Since

MAX_RECORD_S = 10.0


def to_record(
    output: RelayOutput,
    settings: Settings,
    start: datetime | None = None,
    span: slice = slice(None),
) -> Record:
    """The columns in `span` as a record that begins at `start`, triggered at its first pickup."""
    system = settings.system
    samples = output.samples[:, span]
    volts = ("V", system.vt_ratio, 1.0)
    amperes = ("A", system.nominal_a, float(system.ct_secondary_a))
    analog = []
    for name, values in zip(CHANNELS, samples, strict=True):
        unit, primary, secondary = volts if name[0] == "V" else amperes
        analog.append(
            AnalogChannel(name, unit, values.copy(), name[1], "", primary, secondary, False)
        )
    active = np.flatnonzero(_active(output)[span])
    return Record(
        time_s=np.arange(samples.shape[1]) / settings.sample_rate_hz,
        analog=tuple(analog),
        status=tuple(StatusChannel(n, bits[span].copy()) for n, bits in output.status.items()),
        frequency_hz=system.frequency_hz,
        start=start,
        trigger_s=float(active[0]) / settings.sample_rate_hz if len(active) else None,
        station=system.name,
        device="Mhoscope",
        relay_settings=describe(settings),
        prefiltered=True,
    )


def _active(output: RelayOutput) -> Bools:
    """Where a bit that starts a record is raised, or the relay trips."""
    active = np.zeros(output.count, bool)
    for name, bits in output.status.items():
        if STATUS[name].starts_record:
            active |= bits
    for event in output.events:
        if event.name == "TRIP" and event.state:
            active[event.sample - output.first_sample] = True
    return active


@dataclass(frozen=True, eq=False)
class FaultRecord:
    record: Record
    first_sample: int
    trigger_sample: int
    trip: Trip | None  # the last, if the relay tripped during it


class Recorder:
    """Records from before a pickup until after the last dropout, for at most MAX_RECORD_S."""

    def __init__(self, settings: Settings, epoch: datetime | None = None) -> None:
        self.settings = settings  # replace it when the relay's change; a record keeps its own
        self.epoch = epoch  # the time of the relay's sample 0
        self._blocks: deque[RelayOutput] = deque()
        self._quiet_for = Since()
        self._was_quiet = True
        self._open: tuple[int, Settings] | None = None  # its trigger, and the settings then

    def process(self, output: RelayOutput) -> list[FaultRecord]:
        """Take the next block, and return the records that it completes."""
        if not output.count:
            return []
        self._blocks.append(output)
        per_cycle = self.settings.measurement.samples_per_cycle
        after = round(self.settings.recording.postfault_cycles * per_cycle)
        quiet = self._quiet_for(_active(output)) > after
        changes = np.flatnonzero(quiet != np.concatenate([[self._was_quiet], quiet[:-1]]))
        self._was_quiet = bool(quiet[-1])
        # A trip after a record has run out of room starts another.
        marks = {output.first_sample + int(k): not quiet[k] for k in changes}
        marks |= {e.sample: True for e in output.events if e.name == "TRIP" and e.state}
        done = []
        for sample, starts in sorted(marks.items()):
            done += self._close(sample, ended=not starts)
            if starts and self._open is None:
                self._open = (sample, self.settings)
        end = output.first_sample + output.count
        done += self._close(end, ended=False)
        keep_from = _first_sample(*(self._open or (end, self.settings)))
        while len(self._blocks) > 1 and self._blocks[1].first_sample <= keep_from:
            self._blocks.popleft()
        return done

    def _close(self, now: int, ended: bool) -> list[FaultRecord]:
        """The open record, if the disturbance has ended or the record is full."""
        if self._open is None:
            return []
        trigger, settings = self._open
        first = max(_first_sample(trigger, settings), self._blocks[0].first_sample)
        end = min(now, first + round(MAX_RECORD_S * settings.sample_rate_hz))
        if end == now and not ended:
            return []
        self._open = None
        whole = join(self._blocks)
        offset = timedelta(seconds=first / settings.sample_rate_hz)
        span = slice(first - whole.first_sample, end - whole.first_sample)
        record = to_record(whole, settings, self.epoch and self.epoch + offset, span)
        trips = [trip for b in self._blocks for trip in b.trips if trigger <= trip.sample < end]
        return [FaultRecord(record, first, trigger, trips[-1] if trips else None)]


def _first_sample(trigger: int, settings: Settings) -> int:
    before = settings.recording.prefault_cycles * settings.measurement.samples_per_cycle
    return trigger - round(before)
