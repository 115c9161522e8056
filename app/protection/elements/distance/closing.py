"""Switch-on-to-fault. A line closed onto a fault may have no voltage to polarise a zone."""

from app.dsp.signals import Bools, Complexes
from app.protection.element import Measured
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Counter, Since

_DEAD_PU = 0.2
_OPEN_CYCLES = 2
_DEAD_CYCLES = 5  # without the breaker's contact
_ARMED_S = 0.2
_REACH_PU, _OFFSET_PU = 1.2, 0.2  # of the line


def is_dead(measured: Measured, settings: DistanceSettings, least_a: float) -> Bools:
    """The breaker is open. Without its contact: there is neither voltage nor current."""
    if measured.breaker_closed is not None:
        return ~measured.breaker_closed
    sizes = measured.dft_magnitudes
    no_voltage = sizes[:3].max(axis=0) < _DEAD_PU * settings.system.nominal_v
    dead: Bools = no_voltage & (sizes[3:].max(axis=0) < least_a)
    return dead


class SwitchOnToFault:
    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._dead_for = Counter()
        self._since_dead = Since()
        self._inside_for = Counter()

    def process(
        self,
        measured: Measured,
        dead: Bools,
        z: Complexes,
        allowed: Bools,
        settings: DistanceSettings,
    ) -> Bools:
        """Just after a dead line is energised, `z` stays in an offset mho around the whole line."""
        cycles = _DEAD_CYCLES if measured.breaker_closed is None else _OPEN_CYCLES
        live_for = self._since_dead(self._dead_for(dead) >= cycles * self._per_cycle)
        armed = (live_for > self._per_cycle) & (live_for < _ARMED_S * settings.sample_rate_hz)
        head, tail = _REACH_PU * settings.line.z1, -_OFFSET_PU * settings.line.z1
        inside = ((head - z) * (z - tail).conj()).real > 0
        picked: Bools = self._inside_for(inside & armed & allowed & ~dead) > self._per_cycle // 2
        return picked
