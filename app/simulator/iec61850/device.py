"""The simulated IEC 61850 relay's port."""

from collections.abc import Mapping
from pathlib import Path

from app.device.iec61850.profile import SIMULATED_PASSWORD
from app.device.state import OptionValue
from app.grid.testset import TestSet
from app.protocol.mms.server import Server
from app.simulator.device import SimulatedDevice
from app.simulator.iec61850.relay import ServedRelay
from app.simulator.native.kept import KeptGroups
from app.simulator.native.unit import RelayUnit


class SimulatedIec61850(SimulatedDevice):
    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        self.relay = ServedRelay(test_set, allow_writes=allow_writes)
        self._server, self._kept = Server(self.relay), KeptGroups(self.relay.unit)

    @property
    def relay_unit(self) -> RelayUnit:
        return self.relay.unit

    def configure(self, options: Mapping[str, OptionValue]) -> None:
        self.relay.password = SIMULATED_PASSWORD if options.get("login") else None

    def set_serial_number(self, text: str) -> None:
        self.relay.unit.serial_number = text

    def recall(self, memory: Path) -> None:
        self._kept.recall(memory)

    def keep(self, memory: Path) -> None:
        self._kept.keep(memory)

    def skip(self, seconds: float) -> None:
        self.relay.unit.shift_clock(seconds)

    def hang_up(self) -> None:
        self._server.hang_up()

    def run_until(self, time_s: float) -> bytes:
        self.relay.run_until(time_s)
        return b""

    def receive(self, data: bytes) -> bytes:
        return self._server.receive(data)


DEVICE = SimulatedIec61850
