"""The DNP3 side of the simulated relay: its values as points, and its outputs as controls."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from app.device.dnp3 import native_table as table
from app.device.dnp3.native_table import ROWS
from app.device.dnp3.options import ADDRESS, MASTER_ADDRESS
from app.device.quantities import FREQUENCY, MAGNITUDES
from app.dsp.sequence import prevailing
from app.dsp.signals import Complexes, Floats
from app.protection.output import RelayOutput
from app.protocol.dnp3.database import Database, Definition
from app.protocol.dnp3.objects import Code, Command, Crob, Kind, Status
from app.protocol.dnp3.outstation import Outstation

_BITS = {row.name: row.index for row in ROWS if row.kind is Kind.BINARY}
_OUTPUTS = {row.index: row.name for row in ROWS if row.kind is Kind.BINARY_OUTPUT}
_CLOSES = (Code.CLOSE, Code.LATCH_ON)
_CODES = {
    table.BREAKER: (Code.TRIP, Code.LATCH_OFF, *_CLOSES),
    table.RESET_TARGETS: (Code.PULSE_ON, Code.LATCH_ON),
    table.RESET_METER: (Code.PULSE_ON, Code.LATCH_ON),
}
_TAIL = ("mho_tail_r_ohm", "mho_tail_x_ohm")
_WEAK_PU = 0.02  # of the largest voltage


class Unit(Protocol):
    def time_ms(self) -> int: ...
    def set_time(self, time_ms: int, /) -> None: ...
    def operate_breaker(self, close: bool, /) -> None: ...
    def reset_targets(self) -> None: ...
    def reset_meter(self) -> None: ...


class _Host:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit

    def time_ms(self) -> int:
        return self._unit.time_ms()

    def set_time(self, time_ms: int) -> None:
        self._unit.set_time(time_ms)

    def check(self, command: Command) -> Status:
        codes = _CODES.get(_OUTPUTS.get(command.index, ""), ())
        known = isinstance(command, Crob) and command.code in codes and command.count <= 1
        return Status.SUCCESS if known else Status.NOT_SUPPORTED

    def operate(self, command: Command) -> None:
        if not isinstance(command, Crob) or command.count == 0:  # which asks for no operation
            return
        if _OUTPUTS[command.index] == table.BREAKER:
            self._unit.operate_breaker(command.code in _CLOSES)
        elif _OUTPUTS[command.index] == table.RESET_METER:
            self._unit.reset_meter()
        else:
            self._unit.reset_targets()


def definitions() -> list[Definition]:
    """Each counter has a frozen counter of the same index, which is read by its group."""
    return [
        Definition(
            row.kind, row.index, row.event_class, row.deadband, row.deadband_pu, row.in_class_0
        )
        for row in ROWS
    ] + [
        Definition(Kind.FROZEN_COUNTER, row.index, in_class_0=False)
        for row in ROWS
        if row.kind is Kind.COUNTER
    ]


class RelayOutstation(Outstation):
    def __init__(self, unit: Unit, *, allow_writes: bool) -> None:
        database = Database(definitions())
        super().__init__(database, _Host(unit), ADDRESS, MASTER_ADDRESS, allow_writes=allow_writes)
        self._trips = 0
        self._tail: dict[str, float] = {}  # of the expanded mho, at the latched trip
        self._values: dict[str, float] | None = None  # as last published
        self._metered: Mapping[str, float] | None = None  # likewise

    def publish(self, output: RelayOutput, rate_hz: float) -> None:
        """Take a block that ends at the unit's present time."""
        if not output.count:
            return
        end_ms, end = self._host.time_ms(), output.first_sample + output.count
        for event in output.events:
            if event.name in _BITS:
                time_ms = end_ms - round(1000 * (end - event.sample) / rate_hz)
                self.database.update(Kind.BINARY, _BITS[event.name], int(event.state), time_ms)
            self._trips += event.name == "TRIP" and event.state
        values = _measurements(output) | {table.TRIP_COUNT: self._trips, table.RESET_TARGETS: 0}
        values[table.RESET_METER] = 0
        self._tail = (self._tail or _tail_at_trip(output)) if output.trip else {}
        values |= self._tail
        values |= {name: int(states[-1]) for name, states in output.status.items()}
        if "52A" in values:
            values |= {table.BREAKER: values["52A"], table.BREAKER_POSITION: 1 + values["52A"]}
        last, self._values = self._values, values
        for row in table.PROTECTION_ROWS:
            value = values.get(row.name)
            if last is None or output.events or value != last.get(row.name):
                self.database.update(row.kind, row.index, value, end_ms)

    def publish_metering(self, metered: Mapping[str, float]) -> None:
        """Take the meter's values, unless they are the very ones that came last time."""
        if metered is self._metered:
            return
        self._metered, time_ms = metered, self._host.time_ms()
        counts = {
            count: int(metered[name] / 1000) % 2**32
            for count, name in table.ENERGY_COUNTS.items()
            if name in metered
        }
        for row in table.METERING_ROWS:
            value = metered.get(row.name, counts.get(row.name))
            self.database.update(row.kind, row.index, value, time_ms)


def _measurements(output: RelayOutput) -> dict[str, float]:
    phasors, impedances = output.phasors[:, -1], output.impedances[:, -1]
    values = {name: float(trace[-1]) for name, trace in output.traces.items()}
    for names, numbers in (
        (MAGNITUDES, np.abs(phasors)),
        (table.ANGLES, _angles_deg(phasors)),
        (table.RESISTANCES, impedances.real),
        (table.REACTANCES, np.where(np.isnan(impedances), np.nan, impedances.imag)),
    ):
        values.update(zip(names, numbers.tolist(), strict=True))
    values[FREQUENCY] = float(output.frequency_hz[-1])
    if output.trip and output.trip.location_pu is not None:
        values[table.FAULT_LOCATION] = output.trip.location_pu
    return values


def _tail_at_trip(output: RelayOutput) -> dict[str, float]:
    """A fault is over sooner than a master polls, so this is held with the targets."""
    if output.trip is None or _TAIL[0] not in output.traces:
        return {}
    first = max(output.trip.sample - output.first_sample, 0)
    known = first + np.flatnonzero(np.isfinite(output.traces[_TAIL[0]][first:]))
    return {name: float(output.traces[name][known[0]]) for name in _TAIL} if known.size else {}


def _angles_deg(phasors: Complexes) -> Floats:
    """Against VA. If that has collapsed, against where the other phases say it would be."""
    voltages = phasors[:3]
    reference = voltages[0]
    if abs(reference) <= _WEAK_PU * np.abs(voltages).max():
        reference = prevailing(voltages) or phasors[3] or 1
    angles = (np.degrees(np.angle(phasors) - np.angle(reference)) + 180) % 360 - 180
    return np.where(phasors == 0, 0.0, angles)
