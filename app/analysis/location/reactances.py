"""A fault between phases, placed by the share of the loop's reactance that each end measures.

Without transposition, one pair of phases has up to 9 % more reactance than Z1 says, all along the
line. That moves the place at which the ends' negative sequences agree, but not this share. The
reactances are taken against the current in the fault, which both ends together give, so that its
resistance drops out.
"""

import math

import numpy as np

from app.analysis.location import tolerances as within
from app.analysis.location.profiles import PLACES, Profiles
from app.analysis.location.result import Allowance
from app.dsp.sequence import to_phases
from app.dsp.signals import Complexes

_FAULTED = 0.4  # of the greatest current in the fault
_PLAUSIBLE = 0.2  # by which the two reactances together may differ from the line's


def by_reactances(profiles: Profiles) -> tuple[float, list[Allowance]] | None:
    """None unless the fault is between two phases, and the reactances add up to the line's."""
    amperes = to_phases(np.sum(profiles.currents_at(profiles.pu), axis=0))
    faulted = np.flatnonzero(np.abs(amperes) > _FAULTED * np.abs(amperes).max())
    if len(faulted) != 2 or not profiles.pair.in_step:
        return None
    a, b = faulted
    loop = np.subtract(*to_phases(np.eye(3, dtype=complex))[[a, b]])
    turned = loop * np.exp(-1j * np.angle(amperes[a] - amperes[b]))
    ends = list(zip(profiles.chains, (end.mean() for end in profiles.pair.during), strict=True))
    drops = np.array([turned @ chain.drop(end)[:, 0] for chain, end in ends])
    volts = np.array([turned @ chain.voltage(end)[:, 0] for chain, end in ends]) + drops
    pu, scale = _place(volts, drops)
    if not abs(scale - 1) < _PLAUSIBLE:
        return None

    def moved(cause: str, *errors: tuple[complex | Complexes, complex | Complexes]) -> Allowance:
        shifts = (_place(np.array([volts[0] + n, volts[1] + f]), drops)[0] - pu for n, f in errors)
        return Allowance(cause, *[math.hypot(*shifts)] * 2)

    phase_v = max(np.abs(to_phases(end.v)[faulted]).max() for _, end in ends)
    sizes = (math.hypot(within.VT_RATIO, within.CT_RATIO), 1j * within.ANGLE)
    errors = [size * volts for size in sizes]
    errors.append(np.full_like(volts, 1j * math.sqrt(2) * within.PHASE_MISMATCH * phase_v))
    arc = 1j * math.tan(within.ARC_ANGLE) * (volts - drops).real
    return pu, [
        moved(within.INSTRUMENTS, *(each for n, f in errors for each in ((n, 0), (0, f)))),
        moved(within.FAULT_PATH, (arc[0], arc[1])),
        Allowance(within.UNEVEN_LINE, within.UNEVEN_PU, within.UNEVEN_PU),
    ]


def _place(volts: Complexes, drops: Complexes) -> tuple[float, float]:
    """Where both ends' reactive volts are the same multiple of their drops, and that multiple."""
    balance = volts[0].imag * drops[1].imag - volts[1].imag * drops[0].imag
    k = int(np.abs(balance[:-1]).argmin())
    pu = PLACES[k] - balance[k] * (PLACES[k + 1] - PLACES[k]) / (balance[k + 1] - balance[k])
    return float(pu), float(volts[:, k].imag.sum() / drops[:, k].imag.sum())
