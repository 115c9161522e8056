"""What the sequence components say of a fault: whether it is balanced, and where it lies."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Bools, Complexes, Floats
from app.protection.element import Measured
from app.protection.elements.distance.settings import DistanceSettings

FAULTED_PU = 0.8  # the voltage of a phase that is faulted near the relay is less

_UNBALANCED = 0.15  # I2 over I1
_GROUNDED = 0.04  # I0 over I1
# Of the minimum current, so that a sequence current is not judged while it is only noise.
_LEAST_I2_SHARE, LEAST_I0_SHARE = 0.1, 0.05
_UNBALANCED_V = 0.1  # V2 over V1. An inverter gives balanced currents into any fault.
# A fault on one or two phases leaves a V2 of at least a quarter of what it takes from V1.
_THREE_PHASE_V2, _LEAST_DIP_PU = 0.1, 0.3
_DIRECTION_BOUNDARY_PU = 0.3  # of the line, for V2 / I2
_MOST_TORQUE_DEG = 72  # so that forward takes in a polygon's lower side


@dataclass(frozen=True, eq=False)
class Sequences:
    """One value for each sample."""

    has_i2: Bools
    has_i0: Bools
    balanced: Bools  # in its voltages too
    forward: Bools  # with nothing to polarise from, neither this nor `reverse`
    reverse: Bools


def judge_sequences(
    measured: Measured, polarising: Complexes, swinging: Bools, settings: DistanceSettings
) -> Sequences:
    """I2 and I0 are not believed in a deep and balanced dip, where a saturated CT makes them."""
    i0, i1, i2 = np.abs(measured.i_sequence)
    v0, v1, v2 = np.abs(measured.v_sequence) / settings.system.nominal_v
    least_a, dip = settings.distance.least_current_a, 1 - v1
    believed = (dip < _LEAST_DIP_PU) | (np.maximum(v0, v2) > _THREE_PHASE_V2 * dip) | swinging
    has_i2 = believed & (i2 > np.maximum(_UNBALANCED * i1, least_a * _LEAST_I2_SHARE))
    has_i0 = believed & (i0 > np.maximum(_GROUNDED * i1, least_a * LEAST_I0_SHARE))
    by_negative = has_i2 | (has_i0 & (i2 > np.maximum(i0, _GROUNDED * i1) / 2))
    by_positive = torque(polarising, measured.i_sequence[1], settings)
    ahead = np.where(by_negative, _negative_torque(measured, settings), by_positive)
    balanced = ~(has_i2 | has_i0 | (believed & (v2 > _UNBALANCED_V * v1)))
    return Sequences(has_i2, has_i0, balanced, ahead > 0, ahead < 0)


def shows_fault(measured: Measured, settings: DistanceSettings) -> Bools:
    """A dip, or more unbalanced current than an untransposed line gives with load."""
    i0, i1, i2 = np.abs(measured.i_sequence)
    least_a = np.maximum(_UNBALANCED * i1, settings.distance.least_current_a / 3)
    dipped = measured.dft_magnitudes[:3].min(axis=0) < FAULTED_PU * settings.system.nominal_v
    faulted: Bools = dipped | (np.maximum(i0, i2) > least_a)
    return faulted


def torque(polarising: Complexes, current: Complexes, settings: DistanceSettings) -> Floats:
    """Positive for a current that flows into a fault ahead."""
    lag = cmath.rect(1, math.radians(min(settings.line.z1_deg, _MOST_TORQUE_DEG)))
    ahead: Floats = (polarising * (current * lag).conj()).real
    return ahead


def _negative_torque(measured: Measured, settings: DistanceSettings) -> Floats:
    """V2 / I2 is minus the source's impedance for a fault ahead, and at least the line's for one
    behind. The boundary lies between them.
    """
    drop = measured.i_sequence[2] * settings.line.z1
    ahead: Floats = ((drop * _DIRECTION_BOUNDARY_PU - measured.v_sequence[2]) * drop.conj()).real
    return ahead
