"""The phase-plane method, on the angle between the voltages at the two ends of the line."""

from app.protection.elements.swing.signals import CYCLE, Tick
from app.protection.elements.swing.supervision import FAULT, SWING, Supervisor

# In ticks.
_PICKUP = CYCLE
_DROPOUT = 2 * CYCLE


class PhasePlaneMethod:
    def __init__(self, supervisor: Supervisor) -> None:
        self.swing = False
        self.predicted = False
        self.beyond_angle = False
        self._supervisor = supervisor
        self._swinging_for = self._resting_for = self._beyond_line_for = 0

    def step(self, tick: Tick) -> None:
        state, enabled = self._supervisor.state, self._supervisor.trusted and tick.live
        self.beyond_angle = enabled and tick.beyond_angle
        self._swinging_for = self._swinging_for + 1 if enabled and tick.swinging else 0
        resting = not (tick.live and tick.slipping) and state is not SWING
        self._resting_for = self._resting_for + 1 if resting else 0
        if state is FAULT or self._resting_for >= _DROPOUT:
            self.swing = False
        elif self._swinging_for >= _PICKUP:
            self.swing = True
        self._beyond_line_for = self._beyond_line_for + 1 if enabled and tick.beyond_line else 0
        self.predicted = self._beyond_line_for >= _PICKUP // 2
