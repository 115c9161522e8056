"""The points of the native relay.

Masters rely on these indexes for ever. Add a point at the end of its block, and never remove or
reorder one. The elements declare the points of their own bits and traces. A row's name is its
role in a point map.
"""

from dataclasses import dataclass, replace

from app.device.quantities import FREQUENCY, MAGNITUDES
from app.dsp.signals import CHANNELS, LOOPS
from app.protection.metering import quantities
from app.protection.registry import ELEMENTS
from app.protection.status import BITS
from app.protocol.dnp3.objects import Kind

ANGLES = tuple(f"{channel} angle" for channel in CHANNELS)
RESISTANCES = tuple(f"{loop} resistance" for loop in LOOPS)
REACTANCES = tuple(f"{loop} reactance" for loop in LOOPS)
FAULT_LOCATION = "fault location"
BREAKER_POSITION = "breaker position"
TRIP_COUNT = "trips"
BREAKER = "breaker"
RESET_TARGETS = "reset targets"
RESET_METER = "reset meter"
# The counters that repeat the energy registers, in whole kilowatt-hours and kilovar-hours.
ENERGY_COUNTS = {
    f"k{quantities.QUANTITIES[name].unit} {name.split()[-1]}": name
    for name in quantities.ACTIVE_ENERGIES + quantities.REACTIVE_ENERGIES
}


@dataclass(frozen=True)
class Row:
    name: str
    unit: str
    description: str
    event_class: int | None = None  # None makes no events
    deadband: float = 0.0
    deadband_pu: float = 0.0  # of the value last reported; the larger deadband applies
    in_class_0: bool = True  # leave out what is bulky and slow, to keep the live poll quick
    kind: Kind = Kind.ANALOG
    index: int = 0


def _block(kind: Kind, first: int, *rows: Row) -> list[Row]:
    return [replace(row, kind=kind, index=index) for index, row in enumerate(rows, first)]


def _phasors() -> list[Row]:
    rows = []
    for channel, magnitude, angle in zip(CHANNELS, MAGNITUDES, ANGLES, strict=True):
        unit = "V" if channel.startswith("V") else "A"
        rows.append(Row(magnitude, unit, "RMS of the fundamental", 2, deadband=1, deadband_pu=0.02))
        rows.append(Row(angle, "°", "Ahead of VA", 2, deadband=2))
    return rows


def _impedances() -> list[Row]:
    return [
        Row(name, "Ω", "Offline with too little current")
        for pair in zip(RESISTANCES, REACTANCES, strict=True)
        for name in pair
    ]


_TRIPS = Row(TRIP_COUNT, "", "Trips since the relay started", event_class=3)

# These change once a metering window, and the native driver reads them apart from the rest.
METERING_ROWS = (
    *_block(Kind.ANALOG, 200, *(Row(*each) for each in quantities.VALUES)),
    *_block(Kind.ANALOG, 300, *(Row(*each, in_class_0=False) for each in quantities.SPECTRA)),
    *_block(
        Kind.COUNTER, 10, *(Row(name, name.split()[0], "Rolls over") for name in ENERGY_COUNTS)
    ),
)

_MEASUREMENTS = _block(
    Kind.ANALOG,
    0,
    *_phasors(),
    Row(FREQUENCY, "Hz", "Offline while it cannot be measured", 2, deadband=0.02),
    *_impedances(),
    Row(FAULT_LOCATION, "pu", "Of the line, for the latched trip", 2, deadband=0.001),
)
_DECLARED = (
    *(Row(bit.name, "", bit.description, 1, kind=Kind.BINARY, index=bit.point) for bit in BITS),
    *(
        Row(trace.name, trace.unit, trace.description, index=trace.point)
        for element in ELEMENTS
        for trace in element.traces
    ),
)
_FAMILY = 50  # related points share a run of this many indexes, and are listed together

PROTECTION_ROWS: tuple[Row, ...] = (
    *sorted(
        (*_MEASUREMENTS, *_DECLARED),
        key=lambda row: (row.index // _FAMILY, row.kind is Kind.ANALOG, row.index),
    ),
    *_block(Kind.DOUBLE_BIT, 0, Row(BREAKER_POSITION, "", "1 open, 2 closed", event_class=1)),
    *_block(Kind.COUNTER, 0, _TRIPS),
    *_block(
        Kind.BINARY_OUTPUT,
        0,
        Row(BREAKER, "", "Trip or latch off opens it; close or latch on closes it"),
        Row(RESET_TARGETS, "", "Pulse on or latch on"),
        Row(RESET_METER, "", "Pulse on or latch on starts demand and energy again"),
    ),
)
ROWS = PROTECTION_ROWS + METERING_ROWS
METER_OUTPUT = next(row.index for row in ROWS if row.name == RESET_METER)
