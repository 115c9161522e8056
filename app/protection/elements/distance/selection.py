"""Which loop holds the fault, and in which direction it lies.

Only that loop reaches the comparators, so a healthy one cannot trip. The choice needs no pre-fault
values: it follows an evolving fault, and holds for as long as a zone is timing.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from app.dsp.impedance import ratio, to_loops
from app.dsp.sequence import A
from app.dsp.signals import Bools, Complexes
from app.protection.element import Measured
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Counts

_UNBALANCED = 0.15  # I2 over I1
_GROUNDED = 0.04  # I0 over I1
# Of the least current, so that a sequence current is not judged while it is only noise.
_LEAST_I2_SHARE, LEAST_I0_SHARE = 0.1, 0.05
_I0_ALONE = 0.1  # I2 over I0: a grounded transformer with no source behind it gives I0 alone
_DIRECTION_BOUNDARY_PU = 0.3  # of the line, for V2 / I2
_POLARISING = to_loops(np.array([1, A * A, A]))  # each loop's share of phase A's V1
_LOOP_SIZES = np.abs(_POLARISING)[:, None]
_MOST_TORQUE_DEG = 72  # so that forward takes in a polygon's lower side
# For a fault between two phases, I2 leads V1 by these angles, give or take 75°. Those of a bolted
# fault are about 35° less, and resistance adds up to 90°.
_PAIR_SECTORS = np.exp(-1j * np.radians([[5.0], [125.0], [245.0]]))
_DOMINANT = 0.48  # of the three pairs' currents. With no load, the faulted pair has half.
_PAIR_WIDTH = math.cos(math.radians(75))
# For one phase to ground, I2 leads I0 by these, give or take 60°.
_GROUND_SECTORS = np.exp(-1j * np.radians([[0.0], [240.0], [120.0]]))
# Within 25°, the ground loop is favoured: in a swing, a phase loop's impedance can be the less.
_FAVOUR_WIDTH, _GROUND_FAVOUR = math.cos(math.radians(25)), 0.65


@dataclass(frozen=True, eq=False)
class Selection:
    """One value for each sample."""

    loop: Counts  # a row of LOOPS
    z: Complexes  # NaN where no loop has enough current
    tail: Complexes  # (V − Vp) / I of that loop, where Vp is its polarising voltage
    forward: Bools  # with nothing to polarise from, neither this nor `reverse`
    reverse: Bools
    balanced: Bools
    grounded: Bools


def select(measured: Measured, polarising: Complexes, settings: DistanceSettings) -> Selection:
    """Of the loops that the sequence currents allow, the one of least impedance.

    It goes by the DFT, which ringing and harmonics disturb least.
    """
    i0, _, i2 = measured.i_sequence
    size0, size1, size2 = np.abs(measured.i_sequence)
    least_a = settings.distance.least_current_a
    unbalanced = size2 > np.maximum(_UNBALANCED * size1, least_a * _LEAST_I2_SHARE)
    grounded = size0 > np.maximum(_GROUNDED * size1, least_a * LEAST_I0_SHARE)
    by_negative = unbalanced | (grounded & (size2 > np.maximum(size0, _GROUNDED * size1) / 2))
    forward, reverse = _direction(measured, polarising, by_negative, settings)

    currents = to_loops(measured.dft[3:], settings.line.k0)
    amperes = np.abs(currents)
    pair = np.where(reverse, -i2, i2) * polarising.conj()
    pairs = ((pair * _PAIR_SECTORS).real >= _PAIR_WIDTH * np.abs(pair)) | ~unbalanced
    dominant = amperes[3:] > _DOMINANT * (amperes[3] + amperes[4] + amperes[5])
    pairs = np.where(dominant.any(axis=0), dominant, pairs)
    single = i2 * i0.conj()
    aligned = (single * _GROUND_SECTORS).real
    singles = (aligned >= np.abs(single) / 2) | (size2 < size0 * _I0_ALONE)
    allowed = np.concatenate([singles & grounded, pairs]) & (amperes > least_a * _LOOP_SIZES)
    voltages = to_loops(measured.dft[:3])
    ohms = np.full(allowed.shape, np.inf)
    np.divide(np.abs(voltages), amperes, out=ohms, where=allowed)
    ohms[:3] *= np.where(aligned > _FAVOUR_WIDTH * np.abs(single), _GROUND_FAVOUR, 1)
    loop = ohms.argmin(axis=0)

    at = loop * measured.count + np.arange(measured.count)
    z = np.where(allowed.take(at), measured.impedances.take(at), np.nan)
    tail = ratio(voltages.take(at) - polarising * _POLARISING[loop], currents.take(at), 0.0)
    return Selection(loop, z, tail, forward, reverse, ~(unbalanced | grounded), grounded)


def _direction(
    measured: Measured, polarising: Complexes, by_negative: Bools, settings: DistanceSettings
) -> tuple[Bools, Bools]:
    """By the negative-sequence impedance where there is one, and else by the polarised I1.

    V2 / I2 is minus the source's impedance for a fault ahead, and at least the line's for one
    behind. The boundary lies between them.
    """
    line = settings.line
    _, i1, i2 = measured.i_sequence
    drop = i2 * line.z1
    negative = ((drop * _DIRECTION_BOUNDARY_PU - measured.v_sequence[2]) * drop.conj()).real
    lag = cmath.rect(1, math.radians(min(line.z1_deg, _MOST_TORQUE_DEG)))
    positive = (polarising * (i1 * lag).conj()).real
    torque = np.where(by_negative, negative, positive)
    return torque > 0, torque < 0
