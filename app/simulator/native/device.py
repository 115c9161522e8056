"""The simulated native relay: the outstation, with typed commands on the same line."""

from pathlib import Path

from app.errors import MhoscopeError
from app.grid.testset import TestSet
from app.protocol.native.lines import MAX_REQUEST
from app.protocol.native.reader import LineReader
from app.simulator.dnp3.device import SimulatedOutstation
from app.simulator.native.console import Console
from app.simulator.native.kept import keep_groups, recall_groups


class SimulatedRelay(SimulatedOutstation):
    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        super().__init__(test_set, allow_writes=allow_writes)
        self._console = Console(self.unit, allow_writes=allow_writes)
        self._lines = LineReader(MAX_REQUEST)
        self._kept = self._held()
        self._unread = False  # a memory that could not be read is never written over

    def set_serial_number(self, text: str) -> None:
        self.unit.serial_number = text

    def recall(self, memory: Path) -> None:
        try:
            if memory.exists():
                self.unit.restore(*recall_groups(memory))
        except (MhoscopeError, OSError) as error:
            self._unread = True
            raise MhoscopeError(
                "The simulated relay has its default settings, and will not keep new ones. "
                f"{error} Mend or delete the file, then connect again."
            ) from error
        self._kept = self._held()

    def keep(self, memory: Path) -> None:
        if (held := self._held()) != self._kept and not self._unread:
            self._kept = held
            keep_groups(memory, self.unit.groups, self.unit.group)

    def hang_up(self) -> None:
        super().hang_up()
        self._lines.reset()
        self._console.hang_up()

    def _held(self) -> tuple[int, ...]:
        return self.unit.group, *self.unit.revisions.values()

    def _receive_text(self, data: bytes) -> bytes:
        return b"".join(map(self._console.answer, self._lines.feed(data, self._time_s)))


DEVICE = SimulatedRelay
