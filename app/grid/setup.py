"""The keys that every scenario has. Each kind of system extends `Setup` with its own."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

from app.declarations.declaration import Value, flag, number, section
from app.declarations.system import Installation
from app.grid.system import Fault, PowerSystem

MOMENTS = (0, 3600, 0.1)


@dataclass(frozen=True)
class PlannedFault(Fault):
    inception_deg: float = number(
        90, "Inception", "°", (0, 360, 15), "The angle of VA, from its rising zero, at inception."
    )
    at_s: float = number(
        0,
        "Applied at",
        "s",
        MOMENTS,
        "It begins when VA next reaches the inception angle. With 0 it waits for Apply fault.",
        zero="By hand",
    )
    permanent: bool = flag(
        False,
        "Permanent",
        "It is still there when the breaker closes again. Otherwise it is an arc.",
    )


@dataclass(frozen=True)
class Breaker:
    opening_cycles: float = number(
        2, "Opening time", "cycles", (0.5, 10, 0.5), "From the trip until the contacts part."
    )
    open_at_s: float = number(
        0, "Opened at", "s", MOMENTS, "With 0 only a trip opens it.", zero="On a trip"
    )
    close_at_s: float = number(
        0, "Closed at", "s", MOMENTS, "With 0 it waits for Close breaker.", zero="By hand"
    )


@dataclass(frozen=True)
class Ends:
    far_relay: bool = flag(
        False,
        "Far relay",
        "If the project has no relay at the far end, one that is set like this one stands there. "
        "Otherwise the far breaker follows this one.",
    )
    channel: bool = flag(True, "Channel", "The pilot channel between the two relays works.")


@dataclass(frozen=True)
class Setup(ABC):
    """A scenario with every value filled in. Its class is the kind of system."""

    ACTION: ClassVar[str] = "Apply fault"
    IS_MODEL: ClassVar[bool] = True  # of a system in A-B-C rotation. Otherwise it gives each phase.
    # Keys of `fault` that the test-set panel offers. With none, there is no fault to apply.
    FAULT_CONTROLS: ClassVar[tuple[str, ...]] = (
        "type",
        "position_pu",
        "resistance_ohm",
        "duration_s",
        "inception_deg",
    )
    # Other keys that the panel shows beside them. All the rest are in its dialog.
    CONTROLS: ClassVar[tuple[str, ...]] = ()
    # The label and class of each array of tables, by the field that holds its rows as a tuple.
    ROWS: ClassVar[Mapping[str, tuple[str, type]]] = {}

    duration_s: float = number(
        1, "Record length", "s", (0.05, 600, 0.1), "How long `mhoscope simulate` runs."
    )
    fault: PlannedFault = section(PlannedFault, "Fault")
    breaker: Breaker = section(Breaker, "Breaker")

    @classmethod
    def inherited(cls, settings: Installation) -> dict[str, Value]:
        """Values that follow the relay's settings unless the scenario gives them."""
        return {}

    @classmethod
    def row_defaults(cls, name: str, values: Mapping[str, Value]) -> dict[str, Value]:
        """What the rows of `name` take from the other values, unless they give their own."""
        return {}

    def positions(self) -> tuple[float, float] | Mapping[float, str]:
        """Where a fault can be: a range of `position_pu`, or a few values with their labels."""
        return (0, 1)

    def fault_duration_s(self) -> float:
        """How long the fault lasts if nothing trips, or 0 if it stays on."""
        return self.fault.duration_s

    @property
    def fault_opens_others(self) -> bool:
        """Whether other breakers clear the fault, so that the next needs a restart."""
        return False

    @property
    def both_ends(self) -> Ends | None:
        """None unless the system has a far end at which a second relay can stand."""
        return None

    def has_system_of(self, other: "Setup") -> bool:
        """Whether one can take the other's place with no restart."""
        return replace(self, fault=other.fault, duration_s=other.duration_s) == other

    def exchanged(self) -> "Setup":
        """With B and C changing places wherever the system itself names a phase."""
        return self

    def describe_moment(self, elapsed_s: float) -> str:
        """What is worth saying of a trip that comes this long after inception."""
        return ""

    @abstractmethod
    def build(self, rate_hz: float) -> PowerSystem:
        """The system in its steady state. The test set applies `fault` and `breaker` to it."""
