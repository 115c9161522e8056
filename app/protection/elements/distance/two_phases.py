"""Two phases to ground: at one place, or at two (a cross-country fault).

At one place, the ground's resistance makes the leading phase's ground loop overreach, and the
phase loop measures true. At two places the phase loop means nothing, and the nearer fault's ground
loop measures true. The loop that measures true is the one that shows the least resistance.
"""

from dataclasses import dataclass

import numpy as np

from app.dsp.impedance import to_loops
from app.dsp.signals import Bools, Complexes, Floats
from app.protection.element import Measured
from app.protection.elements.distance.direction import torque
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Counts

_PAIRS_WITH = np.array([[3, 4, 5], [5, 3, 4]])  # the two phase loops that hold A, B and C
_OTHER_PHASES = np.array([[1, 2, 0], [2, 0, 1]])

# In lengths of the line.
_FARTHEST_PAIR = 3  # a phase loop beyond this holds a healthy phase
_MOST_RESISTANCE = 0.3  # of a fault that may overrule another
_NEAREST = -0.05  # along the line; a fault at the relay measures 0, give or take
_NEARER_BY = 0.1  # than the loop that it overrules. A fault this near may be on the bus.

_OWN_CURRENT = 0.35  # of a ground loop's current; a healthy phase's loop has mostly residual
FAULTED_PU = 0.8  # the voltage of a phase that is faulted near the relay is less


@dataclass(frozen=True, eq=False)
class Choice:
    """One value for each sample."""

    loop: Counts  # a row of LOOPS
    reverse: Bools
    cross_country: Bools  # `loop` holds a fault on the line, and there is another outside


def reconsider(
    choice: Choice,
    grounded: Bools,
    doubted: Bools,
    measured: Measured,
    polarising: Complexes,
    settings: DistanceSettings,
) -> Choice:
    """`doubted` is where the angle of I2 against I0 may be that of two phases to ground.

    Each ground loop is given its own direction here, against its row of `polarising`.
    """
    z, columns = measured.impedances * (1 / settings.line.z1), np.arange(measured.count)
    aside = np.where(np.abs(z.real) < _FARTHEST_PAIR, np.abs(z.imag), np.inf)
    one, other = _PAIRS_WITH[:, choice.loop % 3]
    pair = np.where(aside[one, columns] < aside[other, columns], one, other)
    is_pair = (choice.loop < 3) & (aside[pair, columns] < aside[choice.loop, columns])
    loop = np.where(grounded & doubted & is_pair, pair, choice.loop)

    phases, size = measured.dft[3:], np.abs(z[loop, columns])
    currents = to_loops(phases, settings.line.k0)[:3]
    ahead = torque(polarising, currents, settings) > 0
    at_bus = grounded & (loop < 3) & (size < _NEARER_BY) & ~ahead[loop % 3, columns]
    reverse = choice.reverse | at_bus

    least_a = np.maximum(_OWN_CURRENT * np.abs(currents), settings.distance.least_current_a)
    ahead &= (measured.dft_magnitudes[3:] > least_a) & (torque(polarising, phases, settings) > 0)
    other_v = measured.dft_magnitudes[_OTHER_PHASES].min(axis=0)
    other_behind = other_v < FAULTED_PU * settings.system.nominal_v
    hidden = np.where(reverse, other_behind, z.real[:3] + _NEARER_BY < size)
    faulted = grounded & ahead & hidden & _on_the_line(z.real, aside)
    nearest = np.where(faulted, z.real[:3], np.inf).argmin(axis=0)
    crossing = np.asarray(faulted.any(axis=0))
    return Choice(np.where(crossing, nearest, loop), reverse & ~crossing, crossing)


def _on_the_line(along: Floats, aside: Floats) -> Bools:
    """The ground loops that lie on the line, more nearly than their phase loops do."""
    ahead = along > _NEAREST
    pairs = np.where(ahead, aside, np.inf)[_PAIRS_WITH].min(axis=0)
    on_line: Bools = ahead[:3] & (along[:3] < 1) & (aside[:3] < np.minimum(pairs, _MOST_RESISTANCE))
    return on_line
