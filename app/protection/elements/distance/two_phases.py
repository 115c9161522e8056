"""Two phases to ground: at one place, or at two (a cross-country fault).

At one place, the ground's resistance makes the leading phase's ground loop overreach, and the
phase loop measures true. At two places the phase loop means nothing, and the nearer fault's ground
loop measures true. The loop that measures true is the one that shows the least resistance.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.dsp.impedance import ratio, to_loops
from app.dsp.signals import Bools, Complexes, Floats
from app.protection.element import Measured
from app.protection.elements.distance.direction import FAULTED_PU, torque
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
# Where the drop in the ground is further than this from I0, the phase loop lies there by chance.
# A ground loop may then show more resistance than it, by this share of how much nearer it is.
_IN_PHASE, _BENEFIT = math.cos(math.radians(25)), 0.15


@dataclass(frozen=True, eq=False)
class Choice:
    """One value for each sample."""

    loop: Counts  # a row of LOOPS
    reverse: Bools
    cross_country: Bools  # another loop seems to hold a fault on the line, and `loop` one outside
    on_line: Counts  # that other loop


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
    phases, columns = measured.dft[3:], np.arange(measured.count)
    currents = to_loops(phases, settings.line.k0)
    # Less the line's charging, which behind a weak source sets the loops of one fault apart.
    series = settings.loops.currents(measured.dft)
    z = ratio(to_loops(measured.dft[:3]), series * settings.line.z1, 0.0)
    aside = np.where(np.abs(z.real) < _FARTHEST_PAIR, np.abs(z.imag), np.inf)
    one, other = _PAIRS_WITH[:, choice.loop % 3]
    pair = np.where(aside[one, columns] < aside[other, columns], one, other)
    is_pair = (choice.loop < 3) & (aside[pair, columns] < aside[choice.loop, columns])
    loop = np.where(grounded & doubted & is_pair, pair, choice.loop)

    currents, size = currents[:3], np.abs(z[loop, columns])
    ahead = torque(polarising, currents, settings) > 0
    at_bus = grounded & (loop < 3) & (size < _NEARER_BY) & ~ahead[loop % 3, columns]
    reverse = choice.reverse | at_bus

    volts, amperes = measured.dft_magnitudes[:3], measured.dft_magnitudes[3:]
    dipped = volts < FAULTED_PU * settings.system.nominal_v
    ahead &= dipped | (amperes > _OWN_CURRENT * np.abs(currents))
    ahead &= (amperes > settings.distance.least_current_a) & (
        torque(polarising, phases, settings) > 0
    )
    hidden = np.where(reverse, dipped[_OTHER_PHASES].any(axis=0), z.real[:3] + _NEARER_BY < size)
    # At one place, a ground loop differs from the phase loop by I0's drop in the ground.
    drop = (
        (z[:3] - z[loop, columns]) * currents * (settings.line.z1 * measured.i_sequence[0].conj())
    )
    benefit = np.where(drop.real < _IN_PHASE * np.abs(drop), _BENEFIT * (size - z.real[:3]), 0)
    faulted = grounded & ahead & hidden & _on_the_line(z.real, aside, benefit.clip(0))
    nearest = np.where(faulted, z.real[:3], np.inf).argmin(axis=0)
    return Choice(loop, reverse, np.asarray(faulted.any(axis=0)), nearest)


def _on_the_line(along: Floats, aside: Floats, benefit: Floats) -> Bools:
    """The ground loops that lie on the line, more nearly than their phase loops do."""
    ahead = along > _NEAREST
    pairs = np.where(ahead, aside, np.inf)[_PAIRS_WITH].min(axis=0)
    most = np.minimum(pairs + benefit, _MOST_RESISTANCE)
    on_line: Bools = ahead[:3] & (along[:3] < 1) & (aside[:3] < most)
    return on_line
