"""The simulated native relay: the outstation, with typed commands on the same line."""

from pathlib import Path

from app.grid.testset import TestSet
from app.protocol.native.lines import MAX_REQUEST
from app.protocol.native.reader import LineReader
from app.simulator.dnp3.device import SimulatedOutstation
from app.simulator.native.console import Console
from app.simulator.native.kept import KeptGroups


class SimulatedRelay(SimulatedOutstation):
    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        super().__init__(test_set, allow_writes=allow_writes)
        self._console = Console(self.unit, allow_writes=allow_writes)
        self._lines = LineReader(MAX_REQUEST)
        self._kept = KeptGroups(self.unit)

    def set_serial_number(self, text: str) -> None:
        self.unit.serial_number = text

    def recall(self, memory: Path) -> None:
        self._kept.recall(memory)

    def keep(self, memory: Path) -> None:
        self._kept.keep(memory)

    def hang_up(self) -> None:
        super().hang_up()
        self._lines.reset()
        self._console.hang_up()

    def _receive_text(self, data: bytes) -> bytes:
        return b"".join(map(self._console.answer, self._lines.feed(data, self._time_s)))


DEVICE = SimulatedRelay
