"""What a protection element declares about itself.

An element is a folder of `elements`, whose `declaration.py` holds an `Element` named `ELEMENT`, and
a line of `registry.py`. The settings group, forms, lamps, events, plots, records, DNP3 points, test
plans and reference pages all read these declarations.

A `point` is a DNP3 index of the native relay. Masters rely on it for ever, so never change one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from app.protection.element import Algorithm
from app.protection.function import Function
from app.protection.logic.terms import TRIP_SUFFIX, Equation
from app.protection.settings.system import GeneralSettings

TIMER_SUFFIX = "_timer_pu"

S = TypeVar("S", bound=GeneralSettings)


@dataclass(frozen=True)
class Bit:
    name: str
    description: str
    point: int  # of the binary inputs
    starts_record: bool = False  # a fault record runs for as long as such a bit is raised
    alarm: bool = False  # the short list of events shows it rise and fall
    detail: bool = False  # a step in an element's working, which is shown only on request
    fault: bool = True  # a trip by it is given a fault's type and location


def pickup_and_target(name: str, what: str, point: int, fault: bool = True) -> tuple[Bit, Bit]:
    """The bits of something that can trip, at `point` and the next. A target stays until reset."""
    return (
        Bit(name, f"{what} picked up", point, starts_record=True, fault=fault),
        Bit(name + TRIP_SUFFIX, f"{what} tripped", point + 1),
    )


@dataclass(frozen=True)
class Trace:
    """A quantity of the element's own that a master can read."""

    name: str
    unit: str
    description: str
    point: int  # of the analog inputs


def timer_trace(name: str, point: int, what: str = "") -> Trace:
    return Trace(name + TIMER_SUFFIX, "pu", f"Progress of the {what or name} timer", point)


@dataclass(frozen=True)
class Advice:
    """A warning about a setting that is valid but unwise."""

    key: str  # of the setting to change
    text: str
    other_keys: tuple[str, ...] = ()  # of settings with the same fault, such as the ground reach


def _nothing(settings: object) -> tuple[()]:
    return ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Element(Generic[S]):
    settings: type[S]  # its sections, with the general ones. `Settings` extends this class.
    switches: tuple[str, ...] = ()  # sections, beside its functions', whose `enabled` turns it on
    algorithm: Callable[[S], Algorithm[S]] | None = None  # None if it is all equations
    equations: Callable[[S], Iterable[Equation]] = _nothing  # for the logic stage
    blocks_others: bool = False  # so it runs before them
    bits: tuple[Bit, ...]  # in the order of a record's channels
    lamps: tuple[str, ...] = ()  # bits that the Live page shows even while they are low
    traces: tuple[Trace, ...] = ()
    functions: tuple[Function[S], ...] = ()
    advice: Callable[[S], Iterable[Advice]] = _nothing

    def is_on(self, settings: S) -> bool:
        sections = (*self.switches, *(function.section for function in self.functions))
        return any(getattr(settings, section).enabled for section in sections)
