"""A connection to one device, kept up by a worker thread. No method here blocks its caller."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

from app.device.driver import READ_ONLY, WRITES, Driver, Keeper, PortDriver
from app.device.errors import LinkError, LoginError, PortError
from app.device.passwords import KeptPassword
from app.device.port import Port
from app.device.profiles import profile_named
from app.device.state import (
    Capability,
    Connection,
    DeviceState,
    LinkStatus,
    RecordEntry,
)
from app.errors import CancelledError, MhoscopeError
from app.model.record import Record
from app.model.settings import RelaySettings
from app.progress import Progress
from app.waiting import InterruptibleFuture

T = TypeVar("T")

RETRY_S = 0.5
_LISTEN_S = 0.25  # between looks at a quiet line
_CLOSED = "The link was closed."

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Request:
    work: Callable[[Any], Any]
    future: Future[Any]


class Session:
    """Each request returns a future, which fails with a `MhoscopeError` that says what to do."""

    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        """A `port` takes the place of the one that is named, for a driver that uses a port."""
        self.profile = profile_named(connection.profile)
        self.connection = self.profile.complete(connection)
        driver = self.profile.driver_class
        on_port = port is not None and issubclass(driver, PortDriver)
        self._driver: Driver = (
            cast(type[PortDriver], driver)(self.connection, port)
            if on_port
            else driver(self.connection)
        )
        self.traffic, self.zone = self._driver.traffic, self._driver.zone
        self._requests: deque[_Request] = deque()
        self._lock = threading.Lock()  # no request may be queued once the last has been failed
        self._wake = threading.Event()
        self._final_state: DeviceState | None = None
        self._thread = threading.Thread(target=self._run, name="link", daemon=True)

    def start(self) -> None:
        self._driver.update(link=LinkStatus.CONNECTING)
        self._thread.start()

    def close(self, wait_s: float = 0.08) -> None:
        """Stop. If the worker is held up for longer than `wait_s`, it closes the port later."""
        with self._lock:
            self._final_state = replace(self.state, link=LinkStatus.DISCONNECTED, problem="")
        self._driver.interrupted.set()
        self._wake.set()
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

    def keep_events(self, keeper: Keeper, *, take: bool = True) -> None:
        """Until this is called with `take`, events are left in a device that would drop them.

        The keeper gets each event before it is confirmed, on the worker thread.
        """
        self._driver.keeper, self._driver.takes_events = keeper, take

    def set_watched(self, watched: bool) -> None:
        """Say whether live values are on the screen. If not, the device is polled less often."""
        self._driver.watched = watched
        self._wake.set()

    def give_password(self, password: str, *, keep: bool = False) -> None:
        """It is held in memory, sent only when the device asks, and forgotten if it is refused.

        With `keep` it goes into the system's keyring, once the device has accepted it.
        """
        with self._lock:
            self._driver.kept_password.is_wanted = keep
            self._driver.password = password
            if self.state.password_wanted:
                self._driver.update(link=LinkStatus.CONNECTING, problem="", password_wanted=False)
        self._wake.set()

    @property
    def kept_password(self) -> KeptPassword:
        return self._driver.kept_password

    def why_not(self, capability: Capability) -> str:
        """Why the device cannot do this, or nothing if it can."""
        return self.profile.lacks.get(capability) or self._driver.why_not(capability)

    def connected(self) -> Future[DeviceState]:
        """The state once the device has been polled, or why the attempt to connect failed."""
        return self.submit(lambda driver: driver.state)

    def send_settings(
        self, settings: RelaySettings, group: int | None = None
    ) -> Future[RelaySettings]:
        """Set a group, by default the active one. The result is what the device then holds."""
        return self._ask(Capability.SEND_SETTINGS, lambda d: d.send_settings(settings, group))

    def read_settings(self, group: int | None = None) -> Future[RelaySettings]:
        return self._ask(Capability.READ_SETTINGS, lambda d: d.read_settings(group))

    def select_group(self, group: int) -> Future[None]:
        return self._ask(Capability.SETTING_GROUPS, lambda d: d.select_group(group), writes=True)

    def list_records(self) -> Future[tuple[RecordEntry, ...]]:
        return self._ask(Capability.RECORDS, lambda d: d.list_records())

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
                kind = LoginError if self.state.password_wanted else LinkError
                return _failed(kind(self.state.problem))
            request = _Request(work, InterruptibleFuture())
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
        while not self._driver.interrupted.is_set():
            try:
                self._keep_link()
            except CancelledError:
                break
            except LoginError as error:
                self._await_password(error)
            except MhoscopeError as error:
                self._recover(error, RETRY_S)
            except Exception as error:
                logger.exception("The link's worker failed")
                self._recover(MhoscopeError(f"The link met an unexpected error: {error!r}."), 5.0)
        self._driver.close()

    def _keep_link(self) -> None:
        driver, clock = self._driver, self._driver.clock
        driver.open()
        driver.connect()
        driver.kept_password.accepted(driver.password)
        polled_s = clock.now()
        driver.poll()
        driver.update(link=LinkStatus.CONNECTED, problem="")
        while not driver.interrupted.is_set():
            self._wake.clear()
            self._serve_request()
            due_s = polled_s + driver.poll_interval_s
            if not self._requests and (wait_s := due_s - clock.now()) > 0:
                clock.wait(min(wait_s, _LISTEN_S), self._wake)
            now_s = clock.now()
            driver.idle()
            if now_s >= due_s:
                # Keep to the beat after a short delay, but never hurry to make up a long one.
                polled_s = due_s if now_s - due_s < driver.poll_interval_s / 2 else now_s
                driver.poll()

    def _await_password(self, error: LoginError) -> None:
        """Relays lock an account after a few wrong tries, so none is ever repeated."""
        driver = self._driver
        driver.close()
        driver.kept_password.refused()
        with self._lock:
            driver.password = None
            driver.update(link=LinkStatus.RECOVERING, problem=str(error), password_wanted=True)
            waiting, self._requests = self._requests, deque()
        for request in waiting:
            if request.future.set_running_or_notify_cancel():
                request.future.set_exception(error)
        while driver.password is None and not driver.interrupted.is_set():
            self._wake.wait(_LISTEN_S)
            self._wake.clear()

    def _serve_request(self) -> None:
        request = self._next_request()
        if request is None:
            return
        try:
            request.future.set_result(request.work(self._driver))
        except Exception as error:  # whatever it is, the caller must hear of it
            request.future.set_exception(error)
            if isinstance(error, LinkError | LoginError):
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
            self._driver.close()
        self._driver.clock.wait(pause_s, self._driver.interrupted)

    def _fail_requests(self, error: MhoscopeError) -> None:
        while request := self._next_request():
            request.future.set_exception(error)


def _failed(error: MhoscopeError) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future
