"""The blinder method: how long the impedance takes between two boxes, and where it comes out."""

from app.protection.elements.swing.settings import SwingSettings
from app.protection.elements.swing.signals import Tick
from app.protection.elements.swing.supervision import FAULT, SWING, Supervisor

_OUT_OF_STEP_S = 0.1  # how long each slip raises the bit; 7 Hz slips stay apart


class BlinderMethod:
    def __init__(self, supervisor: Supervisor) -> None:
        self.swing = False
        self._supervisor = supervisor
        self._between_for = 0  # ticks
        self._from_outside = True
        self._side = 0  # of the line: 1 right, −1 left, 0 unknown
        self._last_scv = 0.0
        self._through_inner = False  # where the impedance last crossed the line's axis
        self._slipped = False  # it has crossed, and has yet to leave the outer box
        self._raised_for = 0  # ticks still to run

    @property
    def out_of_step(self) -> bool:
        return self._raised_for > 0

    def step(self, tick: Tick, settings: SwingSettings) -> None:
        supervisor = self._supervisor
        if self._raised_for:
            self._raised_for -= 1
        self.swing &= supervisor.state is SWING
        if supervisor.state is FAULT:
            self._side, self._slipped = 0, False
        if not supervisor.trusted:
            self._between_for = 0
            return
        way_in = self._time_transit(tick, settings) and settings.blinders.trip_on == "way-in"
        if self._leaves_after_slip(tick, settings.swing_centre.fault_pu) or way_in:
            self._raised_for = round(_OUT_OF_STEP_S * supervisor.rate_hz)

    def _time_transit(self, tick: Tick, settings: SwingSettings) -> bool:
        """Detect a swing, and say whether it has just come in too fast to recover."""
        blinders, supervisor = settings.blinders, self._supervisor
        transit_s = self._between_for / supervisor.rate_hz
        slow = transit_s >= blinders.block_delay_s
        entered = tick.inner and self._from_outside and transit_s >= blinders.trip_delay_s
        # A resistive fault or a heavy load may also lie between the boxes, but does not move.
        if supervisor.motion.moving and (slow or entered or (supervisor.cleared and tick.outer)):
            self.swing = True
        if tick.outer and not tick.inner:
            self._between_for += 1
        else:
            self._between_for, self._from_outside = 0, not tick.outer
        return entered and not slow and supervisor.motion.moving

    def _leaves_after_slip(self, tick: Tick, margin_pu: float) -> bool:
        """A pole has slipped once the SCV has passed through zero, inside the inner box."""
        swinging = self.swing or self._supervisor.state is SWING
        if tick.scv * self._last_scv <= 0:
            self._through_inner = tick.inner and swinging
        self._last_scv = tick.scv
        overdue = False
        if abs(tick.scv) > margin_pu:
            side = 1 if tick.scv > 0 else -1
            if side == -self._side:
                overdue, self._slipped = self._slipped, self._through_inner
            self._side = side
        elif not self._side and swinging:
            self._side = 1 if tick.quick_slope < 0 else -1
            self._through_inner = tick.inner
        left = self._slipped and not tick.outer
        self._slipped &= tick.outer
        # A locus that never leaves the outer box shows its slip when it comes round again.
        return left or overdue
