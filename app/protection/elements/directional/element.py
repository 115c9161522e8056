"""Which way a ground or unbalanced fault lies, by the impedance of its sequence network.

That network's only source is the fault. For one ahead, V / I is minus the impedance behind the
relay; for one behind, it is the line's and more. So the test works even with no voltage to speak
of. Reverse is the more sensitive and the quicker, because a pilot scheme relies on this end seeing
every outside fault that the far end does.
"""

import numpy as np

from app.dsp.signals import Bools, Floats
from app.dsp.streaming import Hold
from app.protection.element import OVERCURRENT, Decisions, Measured
from app.protection.elements.directional.settings import Directional, DirectionalSettings
from app.protection.timers import Counter
from app.protection.timing import DefiniteTime

REVERSE_SUFFIX = "_REV"

_ZERO, _NEGATIVE = 0, 2  # rows of the sequence components
_REVERSE_SHARE = 0.5  # of each threshold of current
_LEAST_UNBALANCE = 0.1  # over I1. An untransposed line gives less in a three-phase fault.
_LEAST_I2_SHARE = 0.1  # of I0, for I2 to polarise 67N
_CONFIRM_CYCLES = np.array([[1 / 4], [1 / 8]])  # forward and reverse
_FILTER_DELAY_SAMPLES = 2  # the anti-alias filter spreads an onset over this many more


class _Stage:
    def __init__(self, settings: DirectionalSettings) -> None:
        self._per_cycle = settings.measurement.samples_per_cycle
        self._seen_for = Counter()
        self._before_onset = Hold(False)
        self.timer = DefiniteTime(settings)

    def confirmed(self, seen: Bools, measured: Measured) -> Bools:
        """While the filter's window holds an onset, even a balanced fault seems unbalanced."""
        settled = measured.since_onset >= self._per_cycle + _FILTER_DELAY_SAMPLES
        lasting = self._seen_for(seen) > _CONFIRM_CYCLES * self._per_cycle
        return self._before_onset(lasting, settled)


class DirectionalOvercurrent:
    def __init__(self, settings: DirectionalSettings) -> None:
        self._stages: dict[str, _Stage] = {}
        self.apply(settings)

    def apply(self, settings: DirectionalSettings) -> None:
        self._settings = settings
        self._stages = {n: self._stages.get(n) or _Stage(settings) for n in settings.directional}

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        usable = measured.valid & ~decisions.status.get("LOP", np.False_)
        free = ~decisions.blocked.get(OVERCURRENT, np.False_)
        for name, table in self._settings.directional.items():
            stage, seen = self._stages[name], self._seen(name, table, measured)
            forward, reverse = stage.confirmed(seen, measured) & usable
            stage.timer(forward & free, table.delay_s).report(name, decisions)
            decisions.status[name + REVERSE_SUFFIX] = reverse

    def _seen(self, name: str, table: Directional, measured: Measured) -> Bools:
        """A row for forward, and one for reverse."""
        i0, i1, i2 = np.abs(measured.i_sequence)
        torque = self._torque(_NEGATIVE, table, measured)
        if name == "67N":
            by_negative = self._settings.directional_ground.polarisation == "negative"
            by_zero = self._torque(_ZERO, table, measured)
            torque = np.where(by_negative & (i2 > _LEAST_I2_SHARE * i0), torque, by_zero)
        current = i0 if name == "67N" else i2
        least_a = np.maximum(table.pickup_a / 3, _LEAST_UNBALANCE * i1)
        forward = (current > least_a) & (torque > 0)
        return np.array([forward, (current > _REVERSE_SHARE * least_a) & (torque < 0)])

    def _torque(self, row: int, table: Directional, measured: Measured) -> Floats:
        """Positive for a fault ahead."""
        line = self._settings.line
        drop = measured.i_sequence[row] * (line.z0 if row == _ZERO else line.z1)
        torque: Floats = ((table.boundary_pu * drop - measured.v_sequence[row]) * drop.conj()).real
        return torque
