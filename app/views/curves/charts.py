"""The geometry of the three plots: their scales, what the settings draw, and where to drag them.

A point is x + jy. Logarithmic axes hold decades: of primary amperes, and of milliseconds.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.protection.function import Characteristic, Function
from app.protection.registry import FUNCTIONS, enabled_functions
from app.protection.settings.group import Settings
from app.views import theme
from app.views.plots.backdrop import Shape
from app.views.plots.grips import Grip
from app.views.plots.scales import round_up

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
    """It is for the functions whose quantity is in its units, and draws those of the first."""

    UNITS: ClassVar[tuple[str, ...]]

    def __init__(self, settings: Settings, frame: Frame | None = None) -> None:
        self.settings = settings
        self.functions = [each for each in enabled_functions(settings) if self.shows(each)]
        self._drawn = [each for each in self.functions if each.quantity.unit == self.UNITS[0]]
        self.frame = frame or self._fitted()

    @classmethod
    def shows(cls, function: Function[Any]) -> bool:
        return function.quantity.unit in cls.UNITS

    def place(self, values: Floats, elapsed_s: Floats) -> Complexes:
        """Where a track's points are drawn."""
        return self.frame.holding(elapsed_s + 1j * values)

    @abstractmethod
    def _fitted(self) -> Frame: ...

    @abstractmethod
    def shapes(self) -> Iterator[Shape]: ...

    @abstractmethod
    def grips(self) -> Iterator[Grip]: ...


def _region(function: Function[Any], edge: list[complex] | Complexes, name_at: complex) -> Shape:
    """Where a function trips. `edge` begins and ends out of sight."""
    fill = 0 if function.quantity.to_ground else 20  # ground functions would muddy the phase ones
    return Shape(
        np.array(edge), function.colour, 1.8, fill=fill, name=function.name, name_at=name_at
    )


def _grip(
    function: Function[Any], key: str, place: complex, value_at: Callable[[complex], float]
) -> Grip:
    return Grip(f"{function.section}.{key}", function.colour, place, value_at)


def _across(point: complex) -> float:
    return point.real


def _up(point: complex) -> float:
    return point.imag


def _is_inverse(function: Function[Any]) -> bool:
    return function.characteristic is Characteristic.INVERSE_TIME


def _decades(amperes: Floats | float, seconds: Floats | float) -> Complexes:
    x, y = np.log10(np.maximum(amperes, 1e-9)), np.log10(np.clip(seconds, _SHORTEST_S, 1e9)) + 3
    return np.asarray(x + 1j * y)


class CurrentChart(Chart):
    UNITS = ("A",)

    def place(self, values: Floats, elapsed_s: Floats) -> Complexes:
        return self.frame.holding(_decades(values, elapsed_s))

    def _fitted(self) -> Frame:
        nominal_a = self.settings.system.nominal_a
        least_a, most_a, longest_s = 0.5 * nominal_a, 10 * nominal_a, 30.0
        for function in self._drawn:
            pickup_a = function.threshold(self.settings)
            least_a = min(least_a, pickup_a / 2)
            most_a = max(most_a, pickup_a * (20 if _is_inverse(function) else 2))
            time_s = float(function.operating_time(self.settings, 2 * pickup_a))
            longest_s = max(longest_s, 2 * time_s)
        top = math.ceil(math.log10(longest_s)) + 3.15
        return Frame(math.log10(least_a), math.log10(most_a), math.log10(_SHORTEST_S) + 2.85, top)

    def shapes(self) -> Iterator[Shape]:
        beyond = self.frame.at(1.1, 1.1)
        for function in self._drawn:
            pickup_a = function.threshold(self.settings)
            amperes = pickup_a * (1 + np.geomspace(1e-6, 10**beyond.real / pickup_a, 200))
            curve = _decades(amperes, function.operating_time(self.settings, amperes))
            curve = curve.real + 1j * np.minimum(curve.imag, beyond.imag)
            edge = [complex(curve[0].real, beyond.imag), *curve, beyond]
            name_x = self.frame.at(0.86 if function.quantity.to_ground else 0.99, 0).real
            name_y = float(np.interp(name_x, curve.real, curve.imag))
            yield _region(function, edge, complex(name_x, name_y + 0.03))

    def grips(self) -> Iterator[Grip]:
        for function in self._drawn:
            high = self.frame.at(0, 0.9 if _is_inverse(function) else 0.8).imag
            place = complex(math.log10(function.threshold(self.settings)), high)
            yield _grip(function, function.pickup, place, lambda z: 10**z.real)
            yield self._dial_grip(function) if _is_inverse(function) else self._delay_grip(function)

    def _dial_grip(self, function: Function[Any]) -> Grip:
        dial = function.table(self.settings).time_dial
        amperes = _DIAL_MULTIPLE * function.threshold(self.settings)
        place = complex(_decades(amperes, function.operating_time(self.settings, amperes)))
        return _grip(function, "time_dial", place, lambda z: dial * 10 ** (z - place).imag)

    def _delay_grip(self, function: Function[Any]) -> Grip:
        def delay_s(point: complex) -> float:
            seconds = float(10 ** (point.imag - 3))
            return seconds if seconds > _SHORTEST_S else 0

        amperes = 1.5 * function.threshold(self.settings)
        place = complex(_decades(amperes, function.table(self.settings).delay_s))
        return _grip(function, "delay_s", place, delay_s)


class LevelChart(Chart):
    """A level against time. Each function is drawn by its kind of characteristic."""

    def _time_frame(self, least_s: float, bottom: float, top: float) -> Frame:
        right = round_up(1.2 * max([least_s, *map(self._longest_s, self._drawn)]))
        return Frame(-0.04 * right, 1.04 * right, bottom, top)

    def _longest_s(self, function: Function[Any]) -> float:
        table = function.table(self.settings)
        is_envelope = function.characteristic is Characteristic.ENVELOPE
        return float(table.envelope[-1][0] if is_envelope else table.delay_s)

    def shapes(self) -> Iterator[Shape]:
        name_x = self.frame.at(0.99, 0).real
        for function in self._drawn:
            table, pickup = function.table(self.settings), function.threshold(self.settings)
            beyond = self.frame.at(1.1, -0.1 if function.under else 1.1)
            match function.characteristic:
                case Characteristic.ENVELOPE:
                    corners = [complex(*point) for point in table.envelope]
                    name_y, dashed_s = 0.0, beyond.real
                case Characteristic.TWO_STAGES:
                    fast_s = float(function.operating_time(self.settings, beyond.imag))
                    corners = [complex(time_s, table.fast_hz) for time_s in (fast_s, table.delay_s)]
                    corners.append(complex(table.delay_s, pickup))
                    name_y = self.frame.at(0, 0.01 if function.under else 0.86).imag
                    dashed_s = table.delay_s
                case _:
                    corners = [complex(table.delay_s, pickup)]
                    name_y, dashed_s = pickup + 0.01, 0
            first, last = (
                complex(corners[0].real, beyond.imag),
                complex(beyond.real, corners[-1].imag),
            )
            yield _region(function, [first, *corners, last, beyond], complex(name_x, name_y))
            if dashed_s:
                yield Shape(np.array([0, dashed_s]) + 1j * pickup, function.colour, 1, theme.DASHED)

    def grips(self) -> Iterator[Grip]:
        for function in self._drawn:
            table, pickup = function.table(self.settings), function.threshold(self.settings)
            match function.characteristic:
                case Characteristic.ENVELOPE:
                    pickup_s, key = self.frame.at(0.2, 0).real, f"{function.section}.envelope"
                    for index, point in enumerate(table.envelope):
                        yield EnvelopeGrip(key, function.colour, complex(*point), _up, index=index)
                case Characteristic.TWO_STAGES:
                    pickup_s, middle = table.delay_s / 4, (table.fast_hz + pickup) / 2
                    yield _grip(function, "fast_hz", complex(2 * pickup_s, table.fast_hz), _up)
                    yield _grip(function, "delay_s", complex(table.delay_s, middle), _across)
                case _:
                    pickup_s = (table.delay_s + self.frame.right) / 2
                    inside = pickup + (-0.12 if function.under else 0.12)
                    yield _grip(function, "delay_s", complex(table.delay_s, inside), _across)
            yield _grip(function, function.pickup, complex(pickup_s, pickup), _up)


class VoltageChart(LevelChart):
    UNITS = ("pu",)

    def _fitted(self) -> Frame:
        pickups = (each.threshold(self.settings) for each in FUNCTIONS.values() if self.shows(each))
        return self._time_frame(0.5, -0.06, max(pickups, default=1) + 0.28)


class FrequencyChart(LevelChart):
    UNITS = ("Hz", "Hz/s")

    def _fitted(self) -> Frame:
        nominal_hz = self.settings.system.frequency_hz
        levels = [nominal_hz - 0.5, nominal_hz + 0.5]
        for function in self._drawn:
            levels.append(function.threshold(self.settings))
            if function.characteristic is Characteristic.TWO_STAGES:
                levels.append(function.table(self.settings).fast_hz)
        margin = 0.2 * (max(levels) - min(levels))
        return self._time_frame(1, min(levels) - margin, max(levels) + margin)
