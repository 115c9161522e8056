"""A distance zone of any relay, as a figure on the R-X plane in primary ohms."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.dsp.signals import Complexes

Loops = Literal["phase", "ground", "all"]
Direction = Literal["forward", "reverse", "non-directional"]

_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 181))


@dataclass(frozen=True)
class Circle:
    """By the ends of a diameter."""

    tail: complex
    head: complex


Polygon = tuple[complex, ...]  # corners, in order


@dataclass(frozen=True)
class Zone:
    """One shape for some loops. A zone set apart for phase and ground is two of these."""

    number: int | None
    loops: Loops
    shape: str  # in the manuals' word, such as "mho" or "quadrilateral"
    figure: Circle | Polygon
    direction: Direction | None = None
    reach_ohm: float | None = None  # along `angle_deg`, or the opposite way for a reverse zone
    angle_deg: float | None = None
    k0: complex | None = None  # of its ground loops
    delay_s: float | None = None
    trips: bool | None = True  # False if it only supervises, and so has no delay
    name: str = ""  # the maker's own, where that says more than the number

    @property
    def label(self) -> str:
        return self.name or ("Zone" if self.number is None else f"Z{self.number}")

    @property
    def outline(self) -> Complexes:
        return outline(self.figure)


def outline(figure: Circle | Polygon) -> Complexes:
    """The boundary, as a closed curve."""
    if not isinstance(figure, Circle):
        return np.array([*figure, figure[0]], complex)
    centre, radius = (figure.head + figure.tail) / 2, (figure.head - figure.tail) / 2
    return np.asarray(centre + radius * _TURN, complex)
