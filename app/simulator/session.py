"""A session with any device, and the test set that is wired to it if it is a simulated one."""

from contextlib import suppress
from pathlib import Path

from app.device.errors import PortError
from app.device.port import Port
from app.device.profiles import profile_named
from app.device.session import Session
from app.device.state import SIMULATED_PORT, Connection
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from app.simulator.controls import RemoteTestSet, TestSetControls
from app.simulator.device import SimulatedPort, check_simulated, make_test_set, simulate
from app.simulator.messages import LineEnd
from app.simulator.remote_port import RemotePort


class WiredSession(Session):
    def __init__(
        self,
        connection: Connection,
        memory: Path | None = None,
        *,
        apart: bool = True,
        place: LineEnd | None = None,
    ) -> None:
        """A simulated relay keeps its settings in the file `memory`, and runs in a process `apart`.

        There, it shares a system with any relay whose `place` is the other end of its line.

        A command is over too soon to gain by a process. Its device runs on the session's thread,
        and reads the memory but does not write it.
        """
        self.test_set: TestSetControls | None = None
        self._port: Port | None = None
        if connection.port == SIMULATED_PORT:
            whole = profile_named(connection.profile).complete(connection)
            check_simulated(whole.profile)
            self.test_set, self._port = (
                _apart(whole, memory, place) if apart else _here(whole, memory)
            )
        super().__init__(connection, self._port)

    def switch_on(self) -> None:
        """Have a simulated device made, without speaking to it yet."""
        if isinstance(self._port, RemotePort):
            with suppress(PortError):  # the worker tries again, and reports it
                self._port.switch_on()

    def start(self) -> None:
        self.switch_on()
        super().start()

    def take_problem(self) -> str:
        """What has gone wrong in the simulator's process since this was last asked, if anything."""
        return self.test_set.take_problem() if isinstance(self.test_set, RemoteTestSet) else ""


def _apart(
    connection: Connection, memory: Path | None, place: LineEnd | None
) -> tuple[TestSetControls, Port]:
    scenario = load_scenario()
    test_set = RemoteTestSet(scenario, load_settings(scenario.preset))
    return test_set, RemotePort(connection, test_set, memory, place)


def _here(connection: Connection, memory: Path | None) -> tuple[TestSetControls, Port]:
    test_set = make_test_set()
    device = simulate(connection.profile, test_set, allow_writes=True)
    device.configure(connection.options)
    if memory is not None:
        device.recall(memory)
    return test_set, SimulatedPort(device)
