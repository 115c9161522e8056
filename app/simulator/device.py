"""What every simulated device is, and the port that leads to one inside this process."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Protocol, cast

from app.device.clock import Clock
from app.device.port import Port
from app.device.state import SIMULATED_PORT, OptionValue
from app.errors import MhoscopeError
from app.grid.scenario import DEFAULT_SCENARIO, load_scenario
from app.grid.testset import TestSet
from app.protection.settings.files import load_settings

if TYPE_CHECKING:
    from app.simulator.native.unit import RelayUnit

MIN_STEP_S = 0.02  # a step costs much the same whatever its length, so short ones are saved up
MAX_STEP_S = 1 / 3
MAX_LAG_S = 1.5
IDLE_S = 0.06  # between steps while the line is quiet
_BUDGET_S = 0.05  # of real time, after which no further step is begun


def make_test_set(scenario_name: str = DEFAULT_SCENARIO) -> TestSet:
    """A test set that runs a scenario, for a device with the settings that the scenario names."""
    scenario = load_scenario(scenario_name)
    return TestSet(scenario, load_settings(scenario.preset))


class SimulatedDevice(ABC):
    """Bytes in and bytes out, with no port, thread or clock of its own.

    `simulate` builds one as `cls(test_set, allow_writes=...)`.
    """

    @property
    def relay_unit(self) -> "RelayUnit | None":
        """Our relay, if the device is built on it. Only such a device can share a line."""
        return None

    @abstractmethod
    def run_until(self, time_s: float) -> bytes:
        """Run up to this time since the start, and return what the device sent meanwhile."""

    @abstractmethod
    def receive(self, data: bytes) -> bytes:
        """Take bytes from the host, and return what the device answers at once."""

    def hang_up(self) -> None:  # noqa: B027 (optional)
        """A TCP client has gone, and half a message from it means nothing to the next."""

    def skip(self, seconds: float) -> None:  # noqa: B027 (optional)
        """So much real time passed that is not simulated. A time-of-day clock should jump."""

    def configure(self, options: Mapping[str, OptionValue]) -> None:  # noqa: B027 (optional)
        """Before it runs, take those of its profile's options that say what it is to be like."""

    def set_serial_number(self, text: str) -> None:  # noqa: B027 (optional)
        """For a device that reports one."""

    def recall(self, memory: Path) -> None:  # noqa: B027 (optional)
        """On switching on, take back what was kept in this file, if there is one."""

    def keep(self, memory: Path) -> None:  # noqa: B027 (optional)
        """Save whatever outlasts a loss of power, if any of that has changed."""


def check_simulated(profile: str) -> None:
    if find_spec(f"app.simulator.{profile}") is None:
        raise MhoscopeError(f"The {profile} profile has no simulated device. Choose a real port.")


def device_class(profile: str) -> Callable[..., SimulatedDevice]:
    """It is `DEVICE` in `device.py` of the folder with the profile's name."""
    check_simulated(profile)
    found = resolve_name(f"app.simulator.{profile}.device:DEVICE")
    return cast(Callable[..., SimulatedDevice], found)


def simulate(profile: str, test_set: TestSet, *, allow_writes: bool) -> SimulatedDevice:
    return device_class(profile)(test_set, allow_writes=allow_writes)


class Paced(Protocol):
    def run_until(self, time_s: float) -> bytes: ...
    def skip(self, seconds: float) -> None: ...


class Pacer:
    """Keeps a simulated device in step with real time.

    On a computer too busy for that, the device runs slow, but still answers promptly.
    """

    def __init__(self, device: Paced, clock: Clock) -> None:
        self._device = device
        self._clock = clock
        self._origin_s = clock.now()
        self._reached_s = 0.0
        self._next_s = self._origin_s  # no step is begun before this

    def catch_up(self) -> bytes:
        began_s = self._clock.now()
        if began_s < self._next_s:
            return b""
        if (excess_s := began_s - self._origin_s - self._reached_s - MAX_LAG_S) > 0:
            self._origin_s += excess_s
            self._device.skip(excess_s)
        target_s, sent = began_s - self._origin_s, b""
        while True:
            self._reached_s = min(self._reached_s + MAX_STEP_S, target_s)
            sent += self._device.run_until(self._reached_s)
            spent_s = self._clock.now() - began_s
            if self._reached_s == target_s or spent_s > _BUDGET_S:
                self._next_s = began_s + max(MIN_STEP_S, 1.5 * spent_s)
                return sent


class SimulatedPort(Port):
    """The device runs on the thread that uses the port, whenever that writes or waits."""

    def __init__(self, device: SimulatedDevice, clock: Clock | None = None) -> None:
        super().__init__(SIMULATED_PORT, None, clock)
        self.device = device
        self._pacer = Pacer(device, self.clock)
        self._pending = b""

    def open(self) -> None:
        """There is nothing to open."""

    def close(self) -> None:
        self._pending = b""

    def _write(self, data: bytes) -> None:
        self._pending += self._pacer.catch_up() + self.device.receive(data)

    def _read(self, timeout_s: float) -> bytes:
        if not self._pending:
            self.clock.wait(timeout_s, self.interrupted)
            self._pending = self._pacer.catch_up()
        data, self._pending = self._pending, b""
        return data
