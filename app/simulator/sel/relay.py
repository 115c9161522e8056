"""Our engine as an SEL relay keeps it: a Relay Word, latched targets, a history and an SER."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from app.device.state import Targets
from app.dsp.signals import CHANNELS, Bools
from app.grid.testset import TestSet
from app.model.record import Record
from app.protection.output import RelayOutput
from app.protection.settings.group import Settings
from app.protocol.native.payloads import decode_record
from app.protocol.sel.logs import FIRST_SERIAL
from app.simulator.native.unit import RelayUnit
from app.simulator.sel.dialect import Dialect

MAX_EVENTS, MAX_SEQUENCE = 20, 512

_LOGGED = ("TRIP", "52A", "LOP", "Z1", "Z2", "Z3")


@dataclass(frozen=True, eq=False)
class HeldEvent:
    serial: int
    time: datetime  # of its trigger, to the millisecond
    record: Record
    targets: Targets | None
    group: int
    settings: Settings

    @property
    def kind(self) -> str:
        return f"{self.targets.fault_type or 'TRIP'} T" if self.targets else "ER"

    @property
    def location(self) -> str:
        if self.targets is None or self.targets.location_pu is None:
            return "$$$$$$$"
        return f"{self.targets.location_pu * self.settings.line.length_km:.2f}"

    @property
    def current_a(self) -> int:
        """The largest RMS current of a phase, over any cycle."""
        count = self.settings.measurement.samples_per_cycle
        window = np.ones(count) / count
        squares = (np.convolve(c.values**2, window).max() for c in self.record.analog[3:6])
        return round(math.sqrt(max(squares)))


class SelRelay:
    def __init__(self, test_set: TestSet, dialect: Dialect) -> None:
        self.unit, self.dialect = RelayUnit(test_set), dialect
        self.events: deque[HeldEvent] = deque(maxlen=MAX_EVENTS)  # newest first
        self.sequence: deque[tuple[datetime, str, str]] = deque(maxlen=MAX_SEQUENCE)
        self.lamps: Targets | None = None
        self._latest: RelayOutput | None = None
        self._records = 0
        self.run_until(0)

    @property
    def now(self) -> datetime:
        return _local(self.unit.now())

    @property
    def frequency_hz(self) -> float:
        assert self._latest is not None
        measured = float(self._latest.frequency_hz[-1])
        return measured if np.isfinite(measured) else self.unit.settings.system.frequency_hz

    @property
    def phasors(self) -> dict[str, complex]:
        """With VA at 0°."""
        assert self._latest is not None
        phasors = np.nan_to_num(self._latest.phasors[:, -1])
        turned = phasors * np.exp(-1j * np.angle(phasors[0]))
        return dict(zip(CHANNELS, turned.tolist(), strict=True))

    @property
    def word(self) -> dict[str, bool]:
        assert self._latest is not None
        bits = {name: bool(values[-1]) for name, values in self.bits(self._latest.status).items()}
        lit = {"EN", *self.lamp_names(self.lamps, 300)}
        lit |= {"TRIP", "TRIPLED"} if self.lamps else set()
        names = (name for row in self.dialect.rows for name in row)
        return {name: bits.get(name, False) or name in lit for name in names}

    def run_until(self, time_s: float) -> list[HeldEvent]:
        """Returns the events that it has recorded meanwhile."""
        for output in self.unit.run_until(time_s):
            self._latest = output
            self._log(output)
        self.lamps = self.unit.targets or self.lamps
        held = self.unit.memory.records
        new = [self._hold(number) for number in held if number > self._records]
        self._records = self.unit.memory.latest_record
        if new:
            self.unit.reset_targets()  # SEL's TRIP drops out by itself, and only its lamps stay
        return new

    def bits(self, status: Mapping[str, Bools]) -> dict[str, Bools]:
        """Our status bits under SEL's names."""
        low = np.zeros_like(status["TRIP"])
        ground = status.get("GROUND", low)
        same = {"TRIP": "TRIP", self.dialect.breaker_bit: "52A", "LOP": "LOP", "ZLOAD": "LOAD"}
        bits = {theirs: status.get(ours, low) for theirs, ours in same.items()}
        bits["SOTFT"] = status.get("SOTF_TRIP", low)
        for n in (1, 2, 3):
            picked, tripped = status.get(f"Z{n}", low), status.get(f"Z{n}_TRIP", low)
            for name, loops in ((self.dialect.phase_bit.format(n), ~ground), (f"Z{n}G", ground)):
                bits[name], bits[f"{name}T"] = picked & loops, picked & tripped & loops
        return bits

    @staticmethod
    def lamp_names(targets: Targets | None, series: int) -> list[str]:
        if targets is None:
            return []
        zone, phase, ground = (
            ("ZONE", "{}", "G") if series == 300 else ("ZONE_", "{}_PHASE", "GROUND")
        )
        elements = [zone + name[1] if name[0] == "Z" else name for name in targets.elements]
        letters = targets.fault_type or ""
        return elements + [ground if each == "G" else phase.format(each) for each in letters]

    def _log(self, output: RelayOutput) -> None:
        rate_hz, end = self.unit.settings.sample_rate_hz, output.first_sample + output.count
        for event in (event for event in output.events if event.name in _LOGGED):
            seconds = self.unit.now().timestamp() - (end - event.sample) / rate_hz
            name = self._logged_name(event.name, event.state, output, event.sample)
            state = "Asserted" if event.state else "Deasserted"
            self.sequence.append((_local(datetime.fromtimestamp(seconds)), name, state))
            if event.name == "52A" and event.state:
                self.lamps = None  # so that the next fault can be rehearsed with no TAR R

    def _logged_name(self, name: str, state: bool, output: RelayOutput, sample: int) -> str:
        if name[0] != "Z":
            return self.dialect.breaker_bit if name == "52A" else name
        names = (self.dialect.phase_bit.format(name[1]), f"{name}G")
        if state:
            return names[bool(output.status["GROUND"][sample - output.first_sample :].any())]
        return next((row[1] for row in reversed(self.sequence) if row[1] in names), names[0])

    def _hold(self, number: int) -> HeldEvent:
        unit, held = self.unit, self.unit.memory.records[number]
        entry = held.listing.entry
        serial, time, record = (
            FIRST_SERIAL + number - 1,
            _local(entry.time),
            decode_record(held.blob),
        )
        event = HeldEvent(serial, time, record, entry.targets, unit.group, unit.settings)
        self.events.appendleft(event)
        return event


def _local(time: datetime) -> datetime:
    """A relay's clock has no zone, and is set to this computer's."""
    return time.astimezone().replace(tzinfo=None, microsecond=time.microsecond // 1000 * 1000)
