"""The geometry of the three plots: their scales, what the settings draw, and where to drag them.

A point is x + jy. Logarithmic axes hold decades: of primary amperes, and of milliseconds.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.protection.elements.intertie.characteristics import (
    FAST_STAGE_CYCLES,
    SECTIONS,
    enabled_elements,
    operating_time,
)
from app.protection.settings.group import Settings
from app.views import theme
from app.views.plots.backdrop import Shape
from app.views.plots.grips import Grip
from app.views.plots.scales import round_up

ROLES = {
    "50": "Z1",
    "51": "Z3",
    "50N": "Z2",
    "51N": "overlay",
    "59": "Z1",
    "27": "Z3",
    "81O": "Z1",
    "81U": "Z3",
    "81R": "Z2",
}
ENVELOPE = "undervoltage.envelope"

_SHORTEST_S = 0.01  # the foot of the time-current plot, on which an instantaneous element is drawn
_DIAL_MULTIPLE = 2.5  # of pickup: where the time dial's grip sits


@dataclass(frozen=True)
class Frame:
    """What is in view."""

    left: float
    right: float
    bottom: float
    top: float

    def at(self, across: float, up: float) -> complex:
        """The point at these shares of the width and the height."""
        x = self.left + across * (self.right - self.left)
        return complex(x, self.bottom + up * (self.top - self.bottom))

    def holding(self, points: Complexes) -> Complexes:
        """Points beyond the frame are put just inside its edge."""
        low, high = self.at(0.025, 0.025), self.at(0.975, 0.975)
        x, y = points.real.clip(low.real, high.real), points.imag.clip(low.imag, high.imag)
        return np.asarray(x + 1j * y)


@dataclass(frozen=True)
class EnvelopeGrip(Grip):
    index: int = 0


class Chart(ABC):
    ELEMENTS: ClassVar[tuple[str, ...]]
    TRACKS: ClassVar[tuple[str, ...]]

    def __init__(self, settings: Settings, frame: Frame | None = None) -> None:
        self.settings = settings
        self.elements = [name for name in enabled_elements(settings) if name in self.ELEMENTS]
        self.frame = frame or self._fitted()

    def place(self, values: Floats, elapsed_s: Floats) -> Complexes:
        """Where a track's points are drawn."""
        return self.frame.holding(elapsed_s + 1j * values)

    @abstractmethod
    def _fitted(self) -> Frame: ...

    @abstractmethod
    def shapes(self) -> Iterator[Shape]: ...

    @abstractmethod
    def grips(self) -> Iterator[Grip]: ...

    def _region(self, element: str, edge: list[complex] | Complexes, name_at: complex) -> Shape:
        """Where an element trips. `edge` begins and ends out of sight."""
        fill = 0 if element.endswith("N") else 20  # ground elements would muddy the phase ones
        return Shape(np.array(edge), ROLES[element], 1.8, fill=fill, name=element, name_at=name_at)

    def _grip(self, element: str, key: str, place: complex, across: bool) -> Grip:
        """A grip that sets `key` to its x if it moves across, and otherwise to its y."""
        key = f"{SECTIONS[element]}.{key}"
        return Grip(key, ROLES[element], place, lambda z: z.real if across else z.imag)


def _decades(amperes: Floats | float, seconds: Floats | float) -> Complexes:
    x, y = np.log10(np.maximum(amperes, 1e-9)), np.log10(np.clip(seconds, _SHORTEST_S, 1e9)) + 3
    return np.asarray(x + 1j * y)


class CurrentChart(Chart):
    ELEMENTS = ("50", "51", "50N", "51N")
    TRACKS = ("phase", "residual")

    def place(self, values: Floats, elapsed_s: Floats) -> Complexes:
        return self.frame.holding(_decades(values, elapsed_s))

    def _fitted(self) -> Frame:
        nominal_a = self.settings.system.nominal_a
        least_a, most_a, longest_s = 0.5 * nominal_a, 10 * nominal_a, 30.0
        for name in self.elements:
            pickup_a = getattr(self.settings, SECTIONS[name]).pickup_a
            least_a = min(least_a, pickup_a / 2)
            most_a = max(most_a, pickup_a * (20 if "51" in name else 2))
            longest_s = max(longest_s, 2 * float(operating_time(self.settings, name, 2 * pickup_a)))
        top = math.ceil(math.log10(longest_s)) + 3.15
        return Frame(math.log10(least_a), math.log10(most_a), math.log10(_SHORTEST_S) + 2.85, top)

    def shapes(self) -> Iterator[Shape]:
        beyond = self.frame.at(1.1, 1.1)
        for name in self.elements:
            pickup_a = getattr(self.settings, SECTIONS[name]).pickup_a
            amperes = pickup_a * (1 + np.geomspace(1e-6, 10**beyond.real / pickup_a, 200))
            curve = _decades(amperes, operating_time(self.settings, name, amperes))
            curve = curve.real + 1j * np.minimum(curve.imag, beyond.imag)
            edge = [complex(curve[0].real, beyond.imag), *curve, beyond]
            name_x = self.frame.at(0.86 if "N" in name else 0.99, 0).real
            name_y = float(np.interp(name_x, curve.real, curve.imag))
            yield self._region(name, edge, complex(name_x, name_y + 0.03))

    def grips(self) -> Iterator[Grip]:
        for name in self.elements:
            key, role = SECTIONS[name], ROLES[name]
            table = getattr(self.settings, key)
            high = self.frame.at(0, 0.9 if "51" in name else 0.8).imag
            place = complex(math.log10(table.pickup_a), high)
            yield Grip(f"{key}.pickup_a", role, place, lambda z: 10**z.real)
            yield self._dial_grip(name) if "51" in name else self._delay_grip(name)

    def _dial_grip(self, name: str) -> Grip:
        table = getattr(self.settings, SECTIONS[name])
        amperes = _DIAL_MULTIPLE * table.pickup_a
        place = complex(_decades(amperes, operating_time(self.settings, name, amperes)))
        key = f"{SECTIONS[name]}.time_dial"
        return Grip(key, ROLES[name], place, lambda z: table.time_dial * 10 ** (z - place).imag)

    def _delay_grip(self, name: str) -> Grip:
        def delay_s(point: complex) -> float:
            seconds = float(10 ** (point.imag - 3))
            return seconds if seconds > _SHORTEST_S else 0

        table = getattr(self.settings, SECTIONS[name])
        place = complex(_decades(1.5 * table.pickup_a, table.delay_s))
        return Grip(f"{SECTIONS[name]}.delay_s", ROLES[name], place, delay_s)


def _time_frame(longest_s: float, bottom: float, top: float) -> Frame:
    right = round_up(1.2 * longest_s)
    return Frame(-0.04 * right, 1.04 * right, bottom, top)


class VoltageChart(Chart):
    ELEMENTS = ("59", "27")
    TRACKS = ("lowest", "highest")

    def _fitted(self) -> Frame:
        over, under = self.settings.overvoltage, self.settings.undervoltage
        longest_s = max(0.5, over.enabled * over.delay_s, under.enabled * under.envelope[-1][0])
        return _time_frame(longest_s, -0.06, over.pickup_pu + 0.28)

    def shapes(self) -> Iterator[Shape]:
        over, under = self.settings.overvoltage, self.settings.undervoltage
        high, low = self.frame.at(1.1, 1.1), self.frame.at(1.1, -0.1)
        name_x = self.frame.at(0.99, 0).real
        if over.enabled:
            corner = complex(over.delay_s, over.pickup_pu)
            edge = [complex(corner.real, high.imag), corner, complex(high.real, corner.imag), high]
            yield self._region("59", edge, complex(name_x, corner.imag + 0.01))
        if under.enabled:
            points = [complex(*point) for point in under.envelope]
            first, last = points[0], points[-1]
            edge = [complex(first.real, low.imag), *points, complex(low.real, last.imag), low]
            yield self._region("27", edge, complex(name_x, 0))
            level = np.array([0, high.real]) + 1j * under.pickup_pu
            yield Shape(level, ROLES["27"], 1, theme.DASHED)

    def grips(self) -> Iterator[Grip]:
        over, under = self.settings.overvoltage, self.settings.undervoltage
        if over.enabled:
            middle = complex((over.delay_s + self.frame.right) / 2, over.pickup_pu)
            yield self._grip("59", "pickup_pu", middle, across=False)
            yield self._grip("59", "delay_s", complex(over.delay_s, over.pickup_pu + 0.12), True)
        if under.enabled:
            place = complex(self.frame.at(0.2, 0).real, under.pickup_pu)
            yield self._grip("27", "pickup_pu", place, across=False)
            for index, point in enumerate(under.envelope):
                yield EnvelopeGrip(
                    ENVELOPE, ROLES["27"], complex(*point), lambda z: z.imag, index=index
                )


class FrequencyChart(Chart):
    ELEMENTS = ("81O", "81U", "81R")
    TRACKS = ("frequency",)

    def _staged(self) -> list[str]:
        return [name for name in self.elements if name != "81R"]

    def _fitted(self) -> Frame:
        tables = [getattr(self.settings, SECTIONS[name]) for name in self._staged()]
        nominal_hz = self.settings.system.frequency_hz
        levels = [nominal_hz - 0.5, nominal_hz + 0.5]
        levels += [hertz for table in tables for hertz in (table.fast_hz, table.delayed_hz)]
        margin = 0.2 * (max(levels) - min(levels))
        longest_s = max([1, *(table.delay_s for table in tables)])
        return _time_frame(longest_s, min(levels) - margin, max(levels) + margin)

    def shapes(self) -> Iterator[Shape]:
        for name in self._staged():
            table, over = getattr(self.settings, SECTIONS[name]), name == "81O"
            beyond = self.frame.at(1.1, 1.1 if over else -0.1)
            fast_s = FAST_STAGE_CYCLES / self.settings.system.frequency_hz
            times_s = np.repeat([fast_s, table.delay_s, beyond.real], 2)
            levels = np.roll(np.repeat([beyond.imag, table.fast_hz, table.delayed_hz], 2), -1)
            name_at = self.frame.at(0.99, 0.86 if over else 0.01)
            yield self._region(name, times_s + 1j * levels, name_at)
            pickup = np.array([0, table.delay_s]) + 1j * table.delayed_hz
            yield Shape(pickup, ROLES[name], 1, theme.DASHED)

    def grips(self) -> Iterator[Grip]:
        for name in self._staged():
            table = getattr(self.settings, SECTIONS[name])
            middle_s, middle_hz = table.delay_s / 2, (table.fast_hz + table.delayed_hz) / 2
            yield self._grip(name, "fast_hz", complex(middle_s, table.fast_hz), across=False)
            yield self._grip(name, "delayed_hz", complex(middle_s / 2, table.delayed_hz), False)
            yield self._grip(name, "delay_s", complex(table.delay_s, middle_hz), across=True)
