"""A session with any device, and the test set that is wired to it if it is a simulated one."""

from pathlib import Path

from app.device.session import Session
from app.device.state import SIMULATED_PORT, Connection
from app.grid.testset import TestSet
from app.simulator.device import SimulatedPort, make_test_set, simulate


class WiredSession(Session):
    def __init__(
        self, connection: Connection, memory: Path | None = None, *, apart: bool = True
    ) -> None:
        self.test_set: TestSet | None = None
        port = None
        if connection.port == SIMULATED_PORT:
            self.test_set = make_test_set()
            port = SimulatedPort(simulate(connection.profile, self.test_set, allow_writes=True))
        super().__init__(connection, port)
