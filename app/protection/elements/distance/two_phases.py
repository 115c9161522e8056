"""Two phases to ground: at one place, or at two (a cross-country fault).

At one place, the ground's resistance makes the leading phase's ground loop overreach, and the
phase loop measures true. At two places the phase loop means nothing, and the nearer fault's ground
loop measures true. The loop that measures true is the one that shows the least resistance.
"""

import numpy as np

from app.dsp.impedance import to_loops
from app.dsp.signals import Bools, Complexes, Floats
from app.protection.element import Measured
from app.protection.elements.distance.direction import torque
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Counts

NO_LOOP = -1

_PAIRS_WITH = np.array([[3, 4, 5], [5, 3, 4]])  # the two phase loops that hold A, B and C
_OTHER_PHASES = np.array([[1, 2, 0], [2, 0, 1]])

# In lengths of the line.
_FARTHEST_PAIR = 3  # a phase loop beyond this holds a healthy phase
_MOST_RESISTANCE = 0.3  # of a fault that may overrule another
_NEAREST, _FARTHEST = -0.05, 1.0  # along the line
_NEARER_BY = 0.1  # than the loop that it overrules

_OWN_CURRENT = 0.35  # of a ground loop's current; a healthy phase's loop has mostly residual
_FAULTED_PU = 0.8  # the voltage of a phase that is faulted behind the relay is less


def _on_line(measured: Measured, settings: DistanceSettings) -> tuple[Floats, Floats]:
    """How far each loop lies along the line and to one side of it, in lengths of the line."""
    z = measured.impedances * (1 / settings.line.z1)
    aside = np.abs(z.imag)
    aside[~(np.abs(z.real) < _FARTHEST_PAIR)] = np.inf
    return z.real, aside


def pair_instead(measured: Measured, loop: Counts, settings: DistanceSettings) -> Counts:
    """The phase loop that shows less resistance than the ground loop `loop`, or NO_LOOP."""
    _, aside = _on_line(measured, settings)
    columns = np.arange(measured.count)
    one, other = _PAIRS_WITH[:, loop % 3]
    pair = np.where(aside[one, columns] < aside[other, columns], one, other)
    return np.where((loop < 3) & (aside[pair, columns] < aside[loop, columns]), pair, NO_LOOP)


def cross_country(
    measured: Measured,
    polarising: Complexes,
    loop: Counts,
    reverse: Bools,
    settings: DistanceSettings,
) -> Counts:
    """The ground loop of a fault on the line that `loop` or its direction hides, or NO_LOOP.

    Each ground loop is measured with its own direction, against its row of `polarising`.
    """
    along, aside = _on_line(measured, settings)
    on_line = (along[:3] > _NEAREST) & (along[:3] < _FARTHEST) & (aside[:3] < _MOST_RESISTANCE)
    on_line &= aside[:3] < aside[_PAIRS_WITH].min(axis=0)
    volts, amperes = measured.dft_magnitudes[:3], measured.dft_magnitudes[3:]
    other_behind = volts[_OTHER_PHASES].min(axis=0) < _FAULTED_PU * settings.system.nominal_v
    nearer = (
        along[:3] + _NEARER_BY
        < np.abs(measured.impedances[loop, np.arange(measured.count)]) / settings.line.z1_ohm
    )
    on_line &= np.where(reverse, other_behind, nearer)
    if not on_line.any():
        return np.full(measured.count, NO_LOOP)
    phases = measured.dft[3:]
    currents = to_loops(phases, settings.line.k0)[:3]
    on_line &= amperes > np.maximum(
        _OWN_CURRENT * np.abs(currents), settings.distance.least_current_a
    )
    on_line &= (torque(polarising, phases, settings) > 0) & (
        torque(polarising, currents, settings) > 0
    )
    nearest = np.where(on_line, along[:3], np.inf).argmin(axis=0)
    return np.where(on_line.any(axis=0), nearest, NO_LOOP)
