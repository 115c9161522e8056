"""Two phases to ground: at one place, or at two (a cross-country fault).

At one place, the ground's resistance makes the leading phase's ground loop overreach, and the
phase loop measures true. At two places the phase loop means nothing, and the nearer fault's ground
loop measures true. The loop that measures true is the one that shows the least resistance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.dsp.impedance import ratio, to_loops
from app.dsp.signals import Bools, Complexes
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
_IN_PHASE, _ALLOWANCE = math.cos(math.radians(25)), 0.15


@dataclass(frozen=True, eq=False)
class Choice:
    """One value for each sample."""

    loop: Counts  # a row of LOOPS
    reverse: Bools
    cross_country: Bools  # another loop seems to hold a fault on the line, and `loop` one outside
    on_line: Counts  # that other loop


def check_two_phases(
    choice: Choice,
    grounded: Bools,
    ambiguous: Bools,
    measured: Measured,
    polarising: Complexes,
    settings: DistanceSettings,
) -> Choice:
    """`ambiguous` is where the angle of I2 against I0 may be that of two phases to ground.

    Each ground loop is given its own direction here, against its row of `polarising`.
    """
    columns = np.arange(measured.count)
    # Less the line's charging, which behind a weak source sets the loops of one fault apart.
    series = settings.loops.currents(measured.dft)
    z = ratio(to_loops(measured.dft[:3]), series * settings.line.z1, 0.0)
    resistance = np.where(np.abs(z.real) < _FARTHEST_PAIR, np.abs(z.imag), np.inf)
    loop = choice.loop
    if (ambiguous := grounded & ambiguous).any():
        one, other = _PAIRS_WITH[:, loop % 3]
        pair = np.where(resistance[one, columns] < resistance[other, columns], one, other)
        is_pair = (loop < 3) & (resistance[pair, columns] < resistance[loop, columns])
        loop = np.where(ambiguous & is_pair, pair, loop)

    chosen = z[loop, columns]
    size, along = np.abs(chosen), z.real[:3]
    close = grounded & (loop < 3) & (size < _NEARER_BY)
    on_line = grounded & (along > _NEAREST) & (along < 1) & (resistance[:3] < _MOST_RESISTANCE)
    nearer = along + _NEARER_BY < size
    if not (close.any() or (on_line & (nearer | choice.reverse)).any()):
        return replace(choice, loop=loop)

    currents = to_loops(measured.dft[3:], settings.line.k0)[:3]
    ahead = torque(polarising, currents, settings) > 0
    reverse = choice.reverse | (close & ~ahead[loop % 3, columns])
    dipped = measured.dft_magnitudes[:3] < FAULTED_PU * settings.system.nominal_v
    ahead &= _feeds_a_fault(measured, currents, dipped, polarising, settings)
    hidden = np.where(reverse, dipped[_OTHER_PHASES].any(axis=0), nearer)
    # At one place, a ground loop differs from the phase loop by I0's drop in the ground.
    drop = (z[:3] - chosen) * currents * (settings.line.z1 * measured.i_sequence[0].conj())
    allowance = np.where(drop.real < _IN_PHASE * np.abs(drop), _ALLOWANCE * (size - along), 0)
    pairs = np.where(z.real > _NEAREST, resistance, np.inf)[_PAIRS_WITH].min(axis=0)
    faulted = on_line & ahead & hidden & (resistance[:3] < pairs + allowance.clip(0))
    nearest = np.where(faulted, along, np.inf).argmin(axis=0)
    return Choice(loop, reverse, np.asarray(faulted.any(axis=0)), nearest)


def _feeds_a_fault(
    measured: Measured,
    loop_currents: Complexes,
    dipped: Bools,
    polarising: Complexes,
    settings: DistanceSettings,
) -> Bools:
    """The phases whose own current, and not just the residual in their loop, flows ahead."""
    amperes = measured.dft_magnitudes[3:]
    own = dipped | (amperes > _OWN_CURRENT * np.abs(loop_currents))
    ahead = torque(polarising, measured.dft[3:], settings) > 0
    feeds: Bools = own & ahead & (amperes > settings.distance.least_current_a)
    return feeds
