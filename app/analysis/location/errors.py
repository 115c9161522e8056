"""The volts by which each source of error may shift a one-ended balance, at every place.

Each function gives a cause, and how much less and how much more the true imbalance may be.
"""

import math

import numpy as np

from app.analysis.location import tolerances as within
from app.analysis.location.balance import PLACES, Balance
from app.dsp.route import Terminal
from app.dsp.sequence import to_phases
from app.dsp.signals import Complexes, Floats
from app.model.line import polar

Error = tuple[str, Floats, Floats]

_EXTREME_SOURCES = 0.07  # the share of far sources, at each extreme, that is left out
_COMPENSATED_SOURCES = (0.4 - 0.2j, 0.1 - 0.3j)  # over |Z1|: a capacitor and its varistor
_REVERSE_SHARE = 0.7  # of this circuit's residual current, that may flow back along the other


def _either_way(cause: str, *parts: Floats | float) -> Error:
    volts = np.sqrt(sum((np.square(part) for part in parts), np.zeros(len(PLACES))))
    return cause, volts, volts


def instruments(balance: Balance) -> Error:
    """A phase loop's voltage is a difference, in which its two VTs' errors do not shrink."""
    during, turned = balance.during, balance.turned
    volts = turned(balance.loop(during.v)[0] * np.ones(len(PLACES)))
    drop = turned(balance.loop(balance.chain.drop(during))[0])
    phase_v, phase_a = np.abs(to_phases(during.v)), np.abs(to_phases(during.i))
    rated_v = abs(balance.before.v[1, 0]) if balance.before else phase_v.max()
    unlike_v = 0 if len(balance.fault_type.rstrip("G")) != 2 else np.sort(phase_v[:, 0])[1]
    # Unlike CTs turn load into a false negative sequence, but its standing part is subtracted.
    changed_a = np.abs(to_phases((during - balance.before).i)) if balance.before else phase_a
    false_angle = within.PHASE_MISMATCH * changed_a.max() / (3 * np.abs(balance.current))
    return _either_way(
        within.INSTRUMENTS,
        within.VT_RATIO * volts.imag,
        within.CT_RATIO * drop.imag,
        within.ANGLE * volts.real,
        within.PHASE_MISMATCH * math.sqrt(2) * unlike_v,
        within.VOLTAGE_FLOOR * rated_v,
        false_angle * np.abs(balance.voltage),
    )


def line_data(balance: Balance) -> Error:
    """Without transposition, a ground loop errs only by the healthy phases' currents."""
    aerial = balance.during * np.array([0, 1, 1], complex)[:, None]
    drop = balance.turned(balance.loop(balance.chain.drop(aerial))[0])
    stated = within.Z1 * np.abs(drop)
    if balance.is_ground_loop:
        amperes = np.roll(to_phases(balance.during.i)[:, 0], -"ABC".index(balance.fault_type[0]))
        unequal = np.abs(balance.chain.b[1] * (amperes[1] - amperes[2]))
        return _either_way(within.LINE_DATA, stated, within.ADJACENT_PAIR * unequal)
    unequal = drop.imag * (balance.fault_type != "ABC")
    less, more = (np.hypot(stated, k * unequal) for k in (within.OUTER_PAIR, within.ADJACENT_PAIR))
    return within.LINE_DATA, less, more


def ringing(balance: Balance) -> Error:
    drop = np.abs(balance.loop(balance.chain.drop(balance.during))[0])
    return _either_way(within.CAPACITOR, within.RINGING * drop)


def ground_return(balance: Balance) -> Error:
    drop = balance.turned(balance.weights[0] * balance.chain.drop(balance.during)[0, 0])
    return _either_way(within.GROUND_RETURN, within.Z0 * drop.imag, within.Z0_ANGLE * drop.real)


def far_infeed(balance: Balance, is_known: bool, compensated: bool) -> Error:
    """Over the sources that could stand beyond the far end."""
    ohm = abs(balance.route.z1)
    base, sizes, angles = (
        (balance.far_source, within.KNOWN_SOURCE_SIZES, within.KNOWN_SOURCE_DEG)
        if is_known
        else (ohm, within.SOURCE_SIZES, within.SOURCE_DEG)
    )
    sources = [base * polar(size, deg) for size in sizes for deg in angles]
    sources += [ohm * source for source in _COMPENSATED_SOURCES * compensated]
    currents = balance.current_with(np.array(sources)[:, None])
    shifts = (balance.voltage * np.exp(-1j * np.angle(currents))).imag - balance.imbalance
    skipped = int(_EXTREME_SOURCES * len(sources))
    low, high = np.sort(shifts, axis=0)[[skipped, -1 - skipped]]
    return within.INFEED, np.maximum(-low, 0), np.maximum(high, 0)


def fault_path(balance: Balance) -> Error:
    """Reactance in the fault passes for more line."""
    angle = within.GROUND_PATH_ANGLE if balance.is_ground_loop else within.ARC_ANGLE
    volts = math.tan(angle) * np.maximum(balance.turned(balance.voltage).real, 0)
    return within.FAULT_PATH, volts, np.zeros_like(volts)


def unmeasured_parallel(balance: Balance, mutual_ohm: complex) -> Error:
    """Between common buses, the other circuit carries up to x / (2 - x) of this one's current."""
    along = np.clip(PLACES, 0, 1)
    volts = np.abs(mutual_ohm * balance.during.i[0, 0]) * np.abs(PLACES)
    return within.PARALLEL, volts * along / (2 - along), volts * _REVERSE_SHARE


def measured_parallel(balance: Balance, tolerance: float) -> Error:
    return _either_way(within.PARALLEL, tolerance * np.abs(balance.induced_v * PLACES))


def scatter(balance: Balance, windows: Terminal) -> Error:
    voltages: Complexes = balance.voltage_from(windows)
    turns = balance.loop(windows.i * np.array([0, 1, 1])[:, None])[:, None]
    turns = turns / balance.loop(balance.during.i * np.array([0, 1, 1])[:, None])[0]
    shifts = balance.turned(voltages / turns).imag - balance.imbalance
    return _either_way(within.SCATTER, np.sqrt(np.mean(shifts**2, axis=0)))


def saturation(balance: Balance, distortion: float) -> Error:
    """A saturated CT loses about twice as much of the fundamental as it adds of harmonics, and
    what is left leads."""
    drop = np.abs(balance.loop(balance.chain.drop(balance.during))[0])
    lead = np.abs(balance.voltage)
    return within.SATURATION, 2 * distortion * drop, distortion * np.hypot(drop / 2, lead)
