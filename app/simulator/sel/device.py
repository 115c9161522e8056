"""The simulated SEL relay's port: echo, flow control, Fast Meter, Ymodem and unasked reports."""

from collections.abc import Mapping

import numpy as np

from app.device.state import OptionValue
from app.grid.testset import TestSet
from app.protocol.sel import fast_meter
from app.protocol.sel.commands import CAN, CR, XOFF, XON
from app.protocol.sel.replies import frame
from app.simulator.device import SimulatedDevice
from app.simulator.native.unit import RelayUnit
from app.simulator.sel import tables
from app.simulator.sel.console import Console
from app.simulator.sel.dialect import DIALECTS
from app.simulator.sel.relay import SelRelay

TIMEOUT_S = 300.0  # of an idle port, after which it falls to level 0
TRANSFER_TIMEOUT_S = 30.0
MAX_LINE = 200
MAX_WAITING = 2**21  # bytes of replies; past this, commands are not answered

_BURST = 2048  # at a time, so that XOFF and CAN can act on a long reply
_BINARY, _BACKSPACE = b"\xa5", b"\x08"
_CHANNELS = ("IA", "IB", "IC", "IP", "VA", "VB", "VC", "VS", "FREQ", "VBAT")


class SimulatedSel(SimulatedDevice):
    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        self.relay = SelRelay(test_set, DIALECTS[300])
        self.console = Console(self.relay, allow_writes=allow_writes)
        self._line, self._waiting = bytearray(), bytearray()
        self._is_held = self._is_binary = False
        self._time_s = self._used_s = 0.0
        self._group = self.relay.unit.group

    @property
    def relay_unit(self) -> RelayUnit:
        return self.relay.unit

    def configure(self, options: Mapping[str, OptionValue]) -> None:
        self.relay.dialect = DIALECTS[int(options.get("series", 300))]
        self.console.asks_password = bool(options.get("login", True))

    def set_serial_number(self, text: str) -> None:
        self.relay.unit.serial_number = text

    def skip(self, seconds: float) -> None:
        self.relay.unit.shift_clock(seconds)

    def hang_up(self) -> None:
        self._abort()
        self.console.level, self._is_held, self._is_binary = 0, False, False

    def run_until(self, time_s: float) -> bytes:
        self._time_s, relay, console = time_s, self.relay, self.console
        reports = [tables.summary(relay, event) for event in relay.run_until(time_s)]
        if self._group != relay.unit.group:
            self._group = relay.unit.group
            reports.append(f"{tables.header(relay)}Active Group = {self._group}\r\n")
        if not (console.sender or console.wanted_level) and len(self._waiting) < MAX_WAITING:
            self._waiting += b"".join(frame(report) + console.prompt for report in reports)
        if console.sender and time_s - self._used_s > TRANSFER_TIMEOUT_S:
            self._abort()
        if time_s - self._used_s > TIMEOUT_S:
            console.level = console.wanted_level = 0
        return self._next_burst()

    def receive(self, data: bytes) -> bytes:
        for byte in (bytes([value]) for value in data):
            if len(self._waiting) < MAX_WAITING or byte in (CAN, XON):
                answer = self._take(byte)
                self._waiting += answer
        return self._next_burst()

    def _take(self, byte: bytes) -> bytes:
        console = self.console
        if console.sender is not None:
            self._used_s, sent = self._time_s, console.sender.feed(byte)
            if console.sender.is_done:
                console.sender = None
                return sent + console.prompt
            return sent
        if self._is_binary or byte == _BINARY:
            self._is_binary = not self._is_binary
            return b"" if self._is_binary else self._fast_meter(_BINARY + byte)
        if byte in (XON, XOFF):
            self._is_held = byte == XOFF
        elif byte == CAN:
            self._abort()
        elif byte == CR:
            line, self._used_s = self._line.decode("ascii"), self._time_s
            self._line.clear()
            return b"\r\n" + console.answer(line, self._time_s)
        elif byte == _BACKSPACE and self._line:
            self._line.pop()
            return b"\x08 \x08"
        elif b" " <= byte <= b"~" and len(self._line) < MAX_LINE:
            self._line += byte
            return b"*" if console.wanted_level else byte
        return b""

    def _abort(self) -> None:
        self._line.clear()
        self._waiting.clear()
        self.console.wanted_level, self.console.sender = 0, None

    def _next_burst(self) -> bytes:
        burst = b"" if self._is_held else bytes(self._waiting[:_BURST])
        del self._waiting[: len(burst)]
        return burst

    def _fast_meter(self, request: bytes) -> bytes:
        relay, rows = self.relay, self.relay.dialect.rows
        if request == fast_meter.DEFINITION:
            return fast_meter.encode_definition()
        if request == fast_meter.CONFIGURATION:
            return fast_meter.encode_layout(_CHANNELS, len(rows))
        if request != fast_meter.DATA:
            return b""
        values = relay.phasors | {"FREQ": relay.frequency_hz, "VBAT": tables.BATTERY_V}
        word, (month, day, year, *clock) = relay.word, tables.time_cells(relay.now)
        banks = np.packbits([[word[name] for name in row] for row in rows]).tobytes()
        analogs = [complex(values.get(name, 0)) for name in _CHANNELS]
        return fast_meter.encode_data(analogs, (month, day, year % 100, *clock), banks)


DEVICE = SimulatedSel
