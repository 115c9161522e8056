"""The power-swing element: three methods, and the block and out-of-step that they lead to."""

from dataclasses import fields

import numpy as np

from app.dsp.signals import Bools
from app.dsp.streaming import History
from app.protection.element import ZONES, Decisions, Measured
from app.protection.elements.swing.blinders import BlinderMethod
from app.protection.elements.swing.phase_plane import PhasePlaneMethod
from app.protection.elements.swing.settings import SwingSettings
from app.protection.elements.swing.signals import Signals, SwingSignals, Tick
from app.protection.elements.swing.supervision import SWING, Supervisor

# The bits of each method, by its section of the settings.
METHOD_BITS = {
    "blinders": ("OUTER", "INNER", "BSD", "BOST"),
    "swing_centre": ("ZA", "SLD", "DTF"),
    "phase_plane": ("PSD", "OOST", "OOSD"),
}
COMMON_BITS = ("PSB", "OST", "UNBLOCK", "Z1_HOLD")
TRACES = {
    "scv_pu": "scv",
    "scv_slope_pu_s": "slope",
    "line_angle_deg": "angle_deg",
    "slip_hz": "slip_hz",
    "acceleration_hz_s": "acceleration_hz_s",
}

_SIGNALS = [field.name for field in fields(Tick)]
_COMPARED = {"OUTER": "outer", "INNER": "inner", "ZA": "starter"}
_DECIDED = ("BSD", "BOST", "SLD", "DTF", "PSD", "OOST", "OOSD", *COMMON_BITS)
_ROWS = {name: row for row, name in enumerate([*_DECIDED, *_COMPARED])}


class PowerSwing:
    def __init__(self, settings: SwingSettings) -> None:
        self._signals = SwingSignals(settings)
        self._supervisor = Supervisor(settings)
        self._blinders = BlinderMethod(self._supervisor)
        self._plane = PhasePlaneMethod(self._supervisor)
        self._slope_detected = False
        self._decided: tuple[bool, ...] = (False,) * len(_DECIDED)
        self._skipped = 0
        self._bits, self._traces = History(1, False), History(1, np.nan)
        self.apply(settings)

    def apply(self, settings: SwingSettings) -> None:
        self._settings = settings
        self._signals.apply(settings)
        self._supervisor.apply(settings)
        self._idle = False
        methods = (bits for name, bits in METHOD_BITS.items() if getattr(settings, name).enabled)
        self._names = [*(name for bits in methods for name in bits), *COMMON_BITS]
        if not settings.blinders.enabled:
            self._blinders = BlinderMethod(self._supervisor)

    def reset(self) -> None:
        """Nothing here is latched by a trip."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        bits, traces = np.empty((len(_ROWS), 0), bool), np.empty((len(TRACES), 0))
        if signals := self._signals.process(measured):
            bits = np.vstack([self._decide(signals), *(signals[n] for n in _COMPARED.values())])
            traces = np.array([signals[name] for name in TRACES.values()])
            traces[:2, ~signals["live"]] = np.nan  # with no current, the SCV has no direction
        # Each sample takes the result of its latest tick. Column 0 is the last block's last.
        stride = self._signals.stride
        latest = (np.arange(measured.count) + (measured.first_sample - 1) % stride + 1) // stride
        bits = self._bits.extend(bits)[:, latest] & measured.valid
        traces = np.where(measured.valid, self._traces.extend(traces)[:, latest], np.nan)
        decisions.status.update({name: bits[_ROWS[name]] for name in self._names})
        decisions.traces.update(zip(TRACES, traces, strict=True))

        swing = self._settings.swing
        for zone, blocked in zip(ZONES, swing.blocked_zones, strict=True):
            if blocked:
                decisions.block(zone, decisions.status["PSB"])
        decisions.block("Z1", decisions.status["Z1_HOLD"])
        if swing.ost_trips:
            decisions.trips["OST"] = decisions.status["OST"]

    def _decide(self, signals: Signals) -> Bools:
        """The bits of `_DECIDED`. While idle, they stay as they are and cost next to nothing."""
        disturbed = signals["disturbed"]
        if self._idle and not disturbed.any():
            self._skipped += len(disturbed)
            return np.repeat(np.array(self._decided)[:, None], len(disturbed), axis=1)
        decided = []
        for tick in map(Tick, *(signals[name].tolist() for name in _SIGNALS)):
            if self._idle and not tick.disturbed:
                self._skipped += 1
            else:
                self._step(tick)
            decided.append(bytes(self._decided))
        return np.frombuffer(b"".join(decided), bool).reshape(-1, len(_DECIDED)).T

    def _step(self, tick: Tick) -> None:
        settings, supervisor = self._settings, self._supervisor
        blinders, plane = self._blinders, self._plane
        if self._idle:
            supervisor.resume(tick, self._skipped)
        supervisor.step(tick)
        if settings.blinders.enabled:
            blinders.step(tick, settings)
        plane.step(tick)
        sloping = tick.starter and supervisor.trusted and supervisor.motion.moving
        self._slope_detected = settings.swing_centre.enabled and (
            sloping or (self._slope_detected and supervisor.state is SWING)
        )
        if blinders.swing or self._slope_detected or (plane.swing and sloping):
            supervisor.confirm_swing()
        confirmed = plane.predicted and plane.beyond_angle and settings.phase_plane.raises_ost
        out_of_step = blinders.out_of_step
        self._decided = (
            blinders.swing,
            out_of_step,
            self._slope_detected,
            supervisor.standstill.faulted,
            plane.swing,
            plane.predicted,
            plane.beyond_angle,
            supervisor.state is SWING,
            out_of_step or confirmed,
            supervisor.interrupted,
            supervisor.holding and settings.swing.block_zone1,
        )
        timing_out = out_of_step or plane.swing or plane.predicted
        self._idle = not (tick.disturbed or timing_out) and supervisor.settled
        self._skipped = 0
