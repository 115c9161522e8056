"""The relay's present values: phasors by MET or Fast Meter, and bits by TAR."""

import cmath
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from app.device.quantities import FREQUENCY, MAGNITUDES
from app.device.sel.conversation import Conversation, UnavailableError
from app.device.state import Reading
from app.dsp.impedance import ratio, to_loops
from app.dsp.signals import CHANNELS
from app.model.settings import RelaySettings
from app.protocol.sel import fast_meter
from app.protocol.sel.fast_meter import Layout, LayoutError
from app.protocol.sel.meter import (
    CURRENTS,
    LINE_VOLTAGES,
    VOLTAGES,
    Meter,
    read_meter,
    read_targets,
)

_AGREEMENT = 0.03  # the vector error allowed between Fast Meter and MET, which are read apart
_LEAST_A, _LEAST_V = 1.0, 100.0  # below these, an angle is noise and agreement proves nothing
_MAX_MISSES = 3  # in a row, after which Fast Meter is given up

# Each row by the commands that may draw it. Rows move between versions, so most go by name.
_LAMP_ROWS = {300: (("TAR 0", "TAR"), ("TAR 1",)), 400: (("TAR 0", "TAR"),)}
_BIT_ROWS = {
    300: (("TAR M1P", "TAR Z1P"), ("TAR Z1G",), ("TAR 52A",), ("TAR LOP",)),
    400: (("TAR M1P", "TAR Z1P"), ("TAR Z1G",), ("TAR 52AA1", "TAR 52A"), ("TAR LOP",)),
}
# The names that our pages know, with SEL's.
_OURS = {
    "TRIP": ("TRIP", "TRIPLED"),
    "52A": ("52A", "52AA1"),
    **{f"Z{n}": (f"M{n}P", f"Z{n}P", f"Z{n}G") for n in range(1, 6)},
}


@dataclass(frozen=True)
class _Convention:
    """One way to read Fast Meter. Neither its unit of voltage nor its order of parts is certain."""

    layout: Layout
    volts: float
    is_real_first: bool

    def meter(self, frame: bytes) -> Meter:
        analogs = fast_meter.read_analogs(frame, self.layout)
        names = [channel.name for channel in self.layout.channels]
        phasors = {}
        for name, index in zip(CURRENTS + VOLTAGES, self.layout.phases, strict=True):
            real, imaginary = analogs[index][:: 1 if self.is_real_first else -1]
            phasors[name] = complex(real, imaginary) * (self.volts if name[0] == "V" else 1)
        hz = math.hypot(*analogs[names.index("FREQ")]) if "FREQ" in names else None
        meter = Meter(_referred(phasors), hz or None)
        return replace(meter, power=meter.calculated_power)


class Phasors:
    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation
        self._fast: _Convention | None = None
        self._misses = 0
        self.notice = ""

    @property
    def is_fast(self) -> bool:
        return self._fast is not None

    def choose(self) -> Meter:
        """Take to Fast Meter only if it agrees with MET, which is returned."""
        meter = self._by_met()
        sizes = [abs(meter.phasors.get(name, 0)) for name in CURRENTS + VOLTAGES]
        if min(sizes[:3]) < _LEAST_A or min(sizes[3:]) < _LEAST_V:
            return meter
        with suppress(LayoutError):
            configuration = self._binary(fast_meter.CONFIGURATION)
            if configuration is None or (frame := self._binary(fast_meter.DATA)) is None:
                return meter
            layout = fast_meter.read_layout(configuration)
            if layout.samples == 2 and max(layout.phases, default=255) < len(layout.channels):
                ways = (_Convention(layout, *way) for way in product((1.0, 1e3), (False, True)))
                self._fast = next((way for way in ways if _agree(way.meter(frame), meter)), None)
        if self._fast is None:
            self.notice = "Fast Meter does not agree with MET, so the values are MET's."
        return meter

    def read(self) -> Meter:
        if self._fast is not None:
            with suppress(LayoutError):
                if frame := self._binary(fast_meter.DATA):
                    meter, self._misses = self._fast.meter(frame), 0
                    return meter
            self._misses += 1
            self._fast = None if self._misses >= _MAX_MISSES else self._fast
        return self._by_met()

    def _binary(self, request: bytes) -> bytes | None:
        self._conversation.log_in()
        if (frame := self._conversation.line.ask_binary(request)) is None:
            self._conversation.lose_place()  # the request may be on its command line
        return frame

    def _by_met(self) -> Meter:
        self._conversation.try_again("MET")  # nothing can stand in for it
        meter = self._conversation.ask("MET", read_meter)
        return meter if meter.is_consistent else self._conversation.ask("MET", read_meter)


def read_bits(
    conversation: Conversation, series: int, settings: RelaySettings | None
) -> dict[str, bool]:
    """The front panel's targets, and the rows of the zones and the breaker."""
    bits: dict[str, bool] = {}
    zone_rows = (
        (f"TAR Z{n}G",) if zone.loops == "ground" else (f"TAR M{n}P", f"TAR Z{n}P")
        for zone in (settings.zones if settings else ())
        if (n := zone.number) is not None
    )
    for commands in dict.fromkeys((*_LAMP_ROWS[series], *_BIT_ROWS[series], *zone_rows)):
        if not any(command[4:] in bits for command in commands):
            with suppress(UnavailableError):
                row = conversation.first(commands, read_targets)
                bits |= {name: on or bits.get(name, False) for name, on in row.items()}
    known = {ours: [bits[name] for name in names if name in bits] for ours, names in _OURS.items()}
    return bits | {ours: any(states) for ours, states in known.items() if states}


def reading_of(
    meter: Meter, bits: Mapping[str, bool], settings: RelaySettings | None, received_s: float
) -> Reading:
    """With delta VTs there are no phase voltages, but the phase loops are still known."""
    unknown = complex(math.nan, math.nan)
    phasors = np.array([meter.phasors.get(name, unknown) for name in CHANNELS])
    voltages = to_loops(phasors[:3])
    if np.isnan(voltages).any():
        voltages[3:] = [meter.phasors.get(name, unknown) for name in LINE_VOLTAGES]
    k0 = settings.k0 if settings else None
    impedances = ratio(voltages, to_loops(phasors[3:], k0 or 0), _LEAST_A)
    if k0 is None:
        impedances[:3] = unknown
    quantities = {
        **dict(zip(MAGNITUDES, np.abs(phasors).tolist(), strict=True)),
        **{f"{name} rms": abs(v) for name, v in zip(LINE_VOLTAGES, voltages[3:], strict=True)},
        **({FREQUENCY: meter.frequency_hz} if meter.frequency_hz else {}),
        **({} if meter.power is None else {"P": meter.power.real, "Q": meter.power.imag}),
    }
    known = {name: float(value) for name, value in quantities.items() if math.isfinite(value)}
    return Reading(received_s, phasors, impedances, meter.frequency_hz, bits, known)


def _referred(phasors: Mapping[str, complex]) -> dict[str, complex]:
    turn = cmath.rect(1, -cmath.phase(phasors["VA"]))
    return {name: value * turn for name, value in phasors.items()}


def _agree(fast: Meter, slow: Meter) -> bool:
    printed = _referred(slow.phasors)
    return all(
        abs(value - printed[name]) <= _AGREEMENT * abs(printed[name])
        for name, value in fast.phasors.items()
    )
