"""What passes between the window and the simulator's process.

Each message goes with the number of the device that it concerns. Plain `bytes` are those on the
device's line. The rest make and remove a device, and work its test set.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from app.device.state import OptionValue
from app.grid.scenario import Scenario
from app.grid.setup import Setup
from app.grid.testset import TestSetState
from app.protection.settings.group import Settings


@dataclass(frozen=True)
class LineEnd:
    """Where a relay stands. Two at the ends of one line share a system and a test set."""

    line: str  # any name that no other line has
    end: int  # NEAR or FAR


@dataclass(frozen=True)
class Create:
    profile: str
    scenario: Scenario
    settings: Settings
    memory: Path | None
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    place: LineEnd | None = None


@dataclass(frozen=True)
class Remove:
    pass


@dataclass(frozen=True)
class Order:
    """A call of one of the test set's methods."""

    method: str
    arguments: tuple[object, ...]


@dataclass(frozen=True)
class Report:
    """Of the test set. The first says that the device is running."""

    state: TestSetState
    orders_done: int
    wiring: tuple[Scenario, Settings, Setup] | None  # unless it is as last reported
    problem: str = ""  # why an order was refused, or the device's memory failed


@dataclass(frozen=True)
class Stopped:
    """The device is gone."""

    reason: str


Request = Create | Remove | Order | bytes
Reply = Report | Stopped | bytes
