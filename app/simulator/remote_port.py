"""The line to a device in the simulator's process. The device lasts while the port is open."""

import logging
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue

from app.device.errors import PortError
from app.device.port import Port
from app.device.state import SIMULATED_PORT, Connection
from app.simulator.controls import RemoteTestSet
from app.simulator.messages import Create, LineEnd, Reply, Report, Stopped
from app.simulator.process import SimulatorProcess, simulator_process

_LOOK_S = 0.03  # between looks at the interrupt

logger = logging.getLogger(__name__)


class RemotePort(Port):
    def __init__(
        self,
        connection: Connection,
        test_set: RemoteTestSet,
        memory: Path | None,
        place: LineEnd | None,
    ) -> None:
        super().__init__(SIMULATED_PORT, None)
        self._connection, self._test_set, self._memory = connection, test_set, memory
        self._place = place
        self._device: tuple[SimulatorProcess, int] | None = None
        self._arrived: SimpleQueue[bytes] = SimpleQueue()
        self._heard = threading.Event()
        self._stopped: Stopped | None = None

    def switch_on(self) -> None:
        """Have the device made, without waiting for it. Its test set takes orders from now on."""
        if self._device is not None:
            return
        self._arrived, self._stopped = SimpleQueue(), None
        self._heard.clear()
        try:
            process = simulator_process()
        except OSError as error:
            raise PortError(
                f"The simulator cannot be started ({error}). Close some programs."
            ) from error
        to, test_set = self._connection, self._test_set
        wanted = Create(
            to.profile, test_set.scenario, test_set.settings, self._memory, to.options, self._place
        )
        number = process.create(wanted, self._take)
        self._device = process, number
        self._test_set.wire(partial(process.send, number))

    def open(self) -> None:
        self.switch_on()
        while not self._heard.wait(_LOOK_S):
            self._check_interrupt()

    def close(self) -> None:
        device, self._device = self._device, None
        if device is not None:
            self._test_set.wire(None)
            process, number = device
            process.remove(number)

    def _take(self, reply: Reply) -> None:
        if isinstance(reply, Report):
            self._test_set.take_report(reply)
        elif isinstance(reply, Stopped):
            self._stopped = reply
        else:
            self._arrived.put(reply)
        self._heard.set()

    def _write(self, data: bytes) -> None:
        process, number = self._running()
        process.send(number, data)

    def _read(self, timeout_s: float) -> bytes:
        self._running()
        with suppress(Empty):
            return self._arrived.get(timeout=timeout_s)
        return b""

    def _running(self) -> tuple[SimulatorProcess, int]:
        if self._stopped is not None:
            logger.error("A simulated device stopped. %s", self._stopped.reason)
        if self._stopped is not None or self._device is None:
            raise PortError("The simulated device stopped, and is being started again.")
        return self._device
