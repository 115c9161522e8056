"""A connection to one device, kept up by a worker thread. No method here blocks its caller."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from app.device.driver import READ_ONLY, WRITES, Driver
from app.device.errors import LinkError, PortError
from app.device.port import Port
from app.device.profiles import profile_named
from app.device.serial_port import SerialPort
from app.device.simulation import SimulatedPort, make_test_set
from app.device.state import (
    SIMULATED_PORT,
    Capability,
    Connection,
    DeviceState,
    LinkStatus,
    RecordEntry,
)
from app.errors import CancelledError, MhoscopeError
from app.grid.testset import TestSet
from app.model.record import Record
from app.progress import Progress
from app.protection.settings.group import Settings

T = TypeVar("T")

RETRY_S = 0.5
_LISTEN_S = 0.25  # between looks at a quiet line
_LATE_S = 0.012  # the window has been busy for longer than a frame takes
_GIVE_WAY_S = 0.15
_CLOSED = "The link was closed."

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Request:
    work: Callable[[Any], Any]
    future: Future[Any]


class Session:
    """Each request returns a future, which fails with a `MhoscopeError` that says what to do."""

    def __init__(
        self, connection: Connection, test_set: TestSet | None = None, port: Port | None = None
    ) -> None:
        """A `test_set` feeds the simulated device. A `port` replaces the one that is named."""
        self.profile = profile_named(connection.profile)
        if connection.port == SIMULATED_PORT:  # the embedded device has the profile's addresses
            connection = Connection(profile=connection.profile, point_map=connection.point_map)
        self.connection = self.profile.complete(connection)
        self.test_set = (test_set or make_test_set()) if connection.port == SIMULATED_PORT else None
        self._port = port or self._make_port()
        self.traffic = self._port.traffic
        self._driver = self.profile.make_driver(self._port, connection)
        self._requests: deque[_Request] = deque()
        self._lock = threading.Lock()  # no request may be queued once the last has been failed
        self._wake, self._looked = threading.Event(), threading.Event()
        self._looked_s = math.inf
        self._final_state: DeviceState | None = None
        self._thread = threading.Thread(target=self._run, name="link", daemon=True)

    def _make_port(self) -> Port:
        if self.test_set is not None:
            return SimulatedPort(self.profile.simulate(self.test_set, allow_writes=True))
        to = self.connection
        return SerialPort(to.port, to.baud or 0, dtr=to.dtr, rts=to.rts)

    def start(self) -> None:
        self._driver.update(link=LinkStatus.CONNECTING)
        self._thread.start()

    def close(self, wait_s: float = 0.08) -> None:
        """Stop. If the worker is held up for longer than `wait_s`, it closes the port later."""
        with self._lock:
            self._final_state = replace(self.state, link=LinkStatus.DISCONNECTED, problem="")
        self._port.interrupted.set()
        self._wake.set()
        self._looked.set()
        self._fail_requests(CancelledError(_CLOSED))
        if self._thread.is_alive():
            self._thread.join(wait_s)

    @property
    def state(self) -> DeviceState:
        return self._final_state or self._driver.state

    @property
    def control_allowed(self) -> bool:
        return self._driver.control_allowed

    def allow_control(self, allowed: bool) -> None:
        """Until this is called, nothing is written to any device but the embedded one."""
        self._driver.control_allowed = allowed

    def set_watched(self, watched: bool) -> None:
        """Say whether live values are on the screen. If not, the device is polled less often."""
        self._driver.watched = watched
        self._wake.set()

    def look(self) -> DeviceState:
        """`state`, for a window that looks every few milliseconds while it is watching.

        The embedded device shares the interpreter with it, and gives way when it is late.
        """
        self._looked_s = time.monotonic()
        self._looked.set()
        return self.state

    def why_not(self, capability: Capability) -> str:
        """Why the device cannot do this, or nothing if it can."""
        return self.profile.lacks.get(capability) or self._driver.why_not(capability)

    def connected(self) -> Future[DeviceState]:
        """The state once the device has been polled, or why the attempt to connect failed."""
        return self.submit(lambda driver: driver.state)

    def send_settings(self, settings: Settings, group: int | None = None) -> Future[Settings]:
        """Set a group, by default the active one. The result is what the device then holds."""
        return self._ask(Capability.SEND_SETTINGS, lambda d: d.send_settings(settings, group))

    def read_settings(self, group: int | None = None) -> Future[Settings]:
        return self._ask(Capability.READ_SETTINGS, lambda d: d.read_settings(group))

    def select_group(self, group: int) -> Future[None]:
        return self._ask(Capability.SETTING_GROUPS, lambda d: d.select_group(group), writes=True)

    def download(self, entry: RecordEntry, progress: Progress | None = None) -> Future[Record]:
        """A download that was cut off or cancelled resumes when it is asked for again."""
        return self._ask(Capability.RECORDS, lambda d: d.download(entry, progress or Progress()))

    def reset_targets(self) -> Future[None]:
        return self._ask(Capability.RESET_TARGETS, lambda d: d.reset_targets())

    def reset_meter(self) -> Future[None]:
        return self._ask(Capability.RESET_METER, lambda d: d.reset_meter())

    def operate_breaker(self, close: bool) -> Future[None]:
        return self._ask(Capability.BREAKER_CONTROL, lambda d: d.operate_breaker(close))

    def set_clock(self) -> Future[None]:
        return self._ask(Capability.SET_CLOCK, lambda d: d.set_clock())

    def capture(self) -> Future[Record]:
        return self._ask(Capability.CAPTURE, lambda d: d.capture())

    def capture_continuously(self, on: bool) -> None:
        """Capture with every poll. This can be turned off even while the link is lost."""
        self._driver.capturing = on
        self._wake.set()

    def type_command(self, line: str) -> Future[str]:
        return self._ask(Capability.COMMANDS, lambda d: d.type_command(line))

    def submit(self, work: Callable[[Any], T], *, writes: bool = False) -> Future[T]:
        """Run `work(driver)` on the worker thread, between polls."""
        if writes and not self.control_allowed:
            return _failed(MhoscopeError(READ_ONLY))
        with self._lock:
            if self._final_state is not None:
                return _failed(CancelledError(_CLOSED))
            if self.state.link is LinkStatus.RECOVERING:
                return _failed(LinkError(self.state.problem))
            request = _Request(work, Future())
            self._requests.append(request)
        self._wake.set()
        return request.future

    def _ask(
        self, capability: Capability, work: Callable[[Driver], T], *, writes: bool = False
    ) -> Future[T]:
        if reason := self.why_not(capability):
            return _failed(MhoscopeError(reason))
        return self.submit(work, writes=writes or capability in WRITES)

    def _run(self) -> None:
        while not self._port.interrupted.is_set():
            try:
                self._keep_link()
            except CancelledError:
                break
            except MhoscopeError as error:
                self._recover(error, RETRY_S)
            except Exception as error:
                logger.exception("The link's worker failed")
                self._recover(MhoscopeError(f"The link met an unexpected error: {error!r}."), 5.0)
        self._port.close()

    def _keep_link(self) -> None:
        port, driver = self._port, self._driver
        port.open()
        driver.connect()
        polled_s = port.now()
        driver.poll()
        driver.update(link=LinkStatus.CONNECTED, problem="")
        while not port.interrupted.is_set():
            self._wake.clear()
            self._serve_request()
            due_s = polled_s + driver.poll_interval_s
            if not self._requests and (wait_s := due_s - port.now()) > 0:
                port.clock.wait(min(wait_s, _LISTEN_S), self._wake)
            self._give_way()
            now_s = port.now()
            driver.listen(port.read(0))
            if now_s >= due_s:
                # Keep to the beat after a short delay, but never hurry to make up a long one.
                polled_s = due_s if now_s - due_s < driver.poll_interval_s / 2 else now_s
                driver.poll()

    def _give_way(self) -> None:
        self._looked.clear()
        late = time.monotonic() - self._looked_s > _LATE_S
        if late and self._driver.watched and self.test_set is not None:
            self._looked.wait(_GIVE_WAY_S)

    def _serve_request(self) -> None:
        request = self._next_request()
        if request is None:
            return
        try:
            request.future.set_result(request.work(self._driver))
        except Exception as error:  # whatever it is, the caller must hear of it
            request.future.set_exception(error)
            if isinstance(error, LinkError):
                raise

    def _next_request(self) -> _Request | None:
        with self._lock:
            while self._requests:
                request = self._requests.popleft()
                if request.future.set_running_or_notify_cancel():
                    return request
        return None

    def _recover(self, error: MhoscopeError, pause_s: float) -> None:
        with self._lock:
            self._driver.update(link=LinkStatus.RECOVERING, problem=str(error))
        # A request is never kept for later: a control must not act long after it was asked for.
        self._fail_requests(error)
        if isinstance(error, PortError):
            self._port.close()
        self._port.clock.wait(pause_s, self._port.interrupted)

    def _fail_requests(self, error: MhoscopeError) -> None:
        while request := self._next_request():
            request.future.set_exception(error)


def _failed(error: MhoscopeError) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future
