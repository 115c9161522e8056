"""A fault during a power swing, which lifts the block while the healthy loops go on swinging.

A faulted loop stays on the line, and a swinging one only crosses it. So the block is in effect
lifted for one loop, the one that lies stillest.
"""

from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Bools, Floats
from app.dsp.streaming import History, Hold
from app.protection.element import Measured
from app.protection.elements.distance.direction import Sequences, torque
from app.protection.elements.distance.polarising import COLLAPSED_PU
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.timers import Counter, Latch

_MOVEMENT_WEIGHT = 4  # what a loop moves in half a cycle counts as this much distance from the line
_STILL_PU = 0.01  # of the line, in half a cycle. A swing of half a hertz moves further.
_UNBALANCED_CYCLES = 1.5  # the start of a three-phase fault looks unbalanced for less
_AT_RELAY_PU = 0.04  # of the line. Further off, the impedance itself shows the direction.
_BEFORE_COLLAPSE_CYCLES = 9 / 8  # the filter's window then held no fault


@dataclass(frozen=True, eq=False)
class SwingEvidence:
    """A row for each loop, or one for all."""

    distance: Floats  # from rest on the line
    moving: Bools  # an unbalanced fault has faded or been cleared, and left this loop swinging
    behind: Bools  # a three-phase fault has taken the voltage away from behind the relay


class InSwing:
    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._impedances = History(per_cycle // 2, np.nan)
        self._positive = History(round(_BEFORE_COLLAPSE_CYCLES * per_cycle))
        self._unbalanced_for, self._was_unbalanced = Counter(), Latch()
        self._collapsed_for, self._from_behind = Counter(), Hold(False)

    def process(
        self, measured: Measured, swinging: Bools, sequences: Sequences, settings: DistanceSettings
    ) -> SwingEvidence | None:
        """None if the block has no swing."""
        z, earlier = measured.impedances, self._impedances.delay(measured.impedances)
        positive = np.array([measured.v_sequence[1], measured.i_sequence[1]])
        before = self._positive.delay(positive)
        balanced = ~(sequences.has_i0 | sequences.has_i2)
        unbalanced_for = self._unbalanced_for(swinging & ~balanced)
        was_unbalanced = self._was_unbalanced(
            unbalanced_for > _UNBALANCED_CYCLES * self._per_cycle, ~swinging
        )
        collapsed = swinging & (np.abs(positive[0]) < COLLAPSED_PU * settings.system.nominal_v)
        collapsed_for = self._collapsed_for(collapsed)
        if not swinging.any():
            return None
        # With the sources opposed, the remembered voltage misleads, but the changes do not.
        volts, amperes = positive - before
        behind = self._from_behind(torque(volts, amperes, settings) > 0, collapsed_for == 1)
        at_relay = np.abs(positive[0]) < _AT_RELAY_PU * settings.line.z1_ohm * np.abs(positive[1])
        line, moved = settings.line, np.abs(z - earlier)
        distance = np.abs((z * (line.z1_ohm / line.z1)).imag) + _MOVEMENT_WEIGHT * moved
        moving = was_unbalanced & balanced & ~(moved < _STILL_PU * line.z1_ohm)
        return SwingEvidence(
            np.where(np.isnan(distance), np.inf, distance), moving, behind & collapsed & at_relay
        )
