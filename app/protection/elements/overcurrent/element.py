"""What the overcurrent functions decide. A current is NaN where it is not to be trusted."""

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.protection.element import OVERCURRENT, Decisions, Measured
from app.protection.elements.overcurrent.curves import CURVES
from app.protection.elements.overcurrent.settings import OvercurrentSettings, TimeOvercurrent
from app.protection.settings.system import GeneralSettings
from app.protection.timing import DefiniteTime, Disc, Pickup, Verdict

_PHASES, _RESIDUAL = slice(3), slice(3, 4)  # rows of `_magnitudes`


class OvercurrentElement:
    """Currents are from the chosen filter, which rejects their DC offset."""

    def __init__(self, settings: OvercurrentSettings) -> None:
        self._definite: dict[str, DefiniteTime] = {}
        self._inverse: dict[str, InverseTime] = {}
        self.apply(settings)

    def apply(self, settings: OvercurrentSettings) -> None:
        self._settings = settings
        definite = {"50": settings.overcurrent, "50N": settings.ground_overcurrent}
        inverse = {"51": settings.time_overcurrent, "51N": settings.ground_time_overcurrent}
        self._definite = {
            name: self._definite.get(name) or DefiniteTime(settings)
            for name, table in definite.items()
            if table.enabled
        }
        self._inverse = {
            name: self._inverse.get(name) or InverseTime(settings)
            for name, table in inverse.items()
            if table.enabled
        }

    def reset(self) -> None:
        """With the targets, forget a disturbance that is over, so that the next is timed afresh."""
        for stage in self._inverse.values():
            stage.reset()

    def process(self, measured: Measured, decisions: Decisions) -> None:
        settings, trusted = self._settings, measured.trusted
        if OVERCURRENT in decisions.blocked:
            trusted = np.where(decisions.blocked[OVERCURRENT], 0.0, trusted)
        filtered, dft = (_magnitudes(each) * trusted for each in (measured.phasors, measured.dft))
        # The DFT overshoots on a DC offset, and the filters that reject one overshoot on a step.
        agreed = np.minimum(filtered, dft)
        for suffix, rows, definite, inverse in (
            ("", _PHASES, settings.overcurrent, settings.time_overcurrent),
            ("N", _RESIDUAL, settings.ground_overcurrent, settings.ground_time_overcurrent),
        ):
            if timer := self._definite.get(name := "50" + suffix):
                beyond = agreed[rows].max(axis=0) > definite.pickup_a
                timer(beyond, definite.delay_s).report(name, decisions)
            if disc := self._inverse.get(name := "51" + suffix):
                disc(filtered[rows].max(axis=0), inverse).report(name, decisions)


class InverseTime:
    """51 and 51N, which integrate a varying current as IEEE C37.112 requires."""

    def __init__(self, settings: GeneralSettings) -> None:
        self._rate_hz = settings.sample_rate_hz
        self._pickup = Pickup(settings)
        self._disc = Disc()
        self._timing = False

    def __call__(self, current_a: Floats, table: TimeOvercurrent) -> Verdict:
        above = current_a > table.pickup_a
        self._timing = bool(above[-1])
        if self._pickup.idle(above) and self._disc.at_rest:
            return Verdict.at_rest(len(above))
        picked_up = self._pickup(above)
        multiple = np.where(np.isnan(current_a), 1, current_a / table.pickup_a)
        travel = CURVES[table.curve].rate(multiple) / (table.time_dial * self._rate_hz)
        if table.reset == "instantaneous":
            travel[~(above | picked_up)] = -1
        timer_pu = self._disc.turn(travel)
        return Verdict(picked_up, picked_up & (timer_pu >= 1), timer_pu)

    def reset(self) -> None:
        if not self._timing:
            self._disc = Disc()


def inverse_time(table: TimeOvercurrent, current_a: Floats) -> Floats:
    rate = CURVES[table.curve].rate(current_a / table.pickup_a)
    return np.where(rate > 0, table.time_dial / np.where(rate > 0, rate, 1), np.inf)


def _magnitudes(phasors: Complexes) -> Floats:
    """Of IA, IB, IC and their sum."""
    a, b, c = phasors[3:]
    magnitudes: Floats = np.abs([a, b, c, a + b + c])
    return magnitudes
