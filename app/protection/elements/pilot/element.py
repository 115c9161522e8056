"""What this end sees, for the scheme's equations: a fault ahead, one behind, or a low voltage."""

import math

import numpy as np

from app.dsp.impedance import to_loops
from app.dsp.signals import Bools
from app.protection.element import Decisions, Measured
from app.protection.elements.directional.element import REVERSE_SUFFIX
from app.protection.elements.pilot.settings import PilotSettings
from app.protection.logic.terms import CHANNEL_FAIL, RECEIVE

_THROUGH_SHARE = 1 / 4  # of the least pickup; a phase may carry only a third of 3I0
_LOOP_SIZES = np.repeat([1, math.sqrt(3)], 3)[:, None]


class PilotInputs:
    def __init__(self, settings: PilotSettings) -> None:
        self._settings = settings

    def apply(self, settings: PilotSettings) -> None:
        self._settings = settings

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        settings, pilot, status = self._settings, self._settings.pilot, decisions.status
        low = np.zeros(measured.count, bool)

        def any_of(names: list[str]) -> Bools:
            """A zone that a swing or inrush has blocked is still picked up, but must not key."""
            bits = (status.get(name, low) & ~decisions.blocked.get(name, low) for name in names)
            return np.asarray(np.logical_or.reduce([low, *bits]))

        under = ["Z1"] * (settings.zone1.direction == "forward")
        keying = [name for name, table in settings.directional.items() if table.keys_pilot]
        behind = status.get(f"Z{pilot.reverse_zone}" if pilot.reverse_zone else "REVERSE", low)
        status["PILOT_Z1"] = any_of(under)
        status["PILOT_FWD"] = any_of([*under, f"Z{pilot.forward_zone}", *keying]) & measured.valid
        status["PILOT_REV"] = behind | any_of([name + REVERSE_SUFFIX for name in keying])
        status["PILOT_27"] = self._is_low(measured)
        status["PILOT_LOP"] = status.get("LOP", low) & self._carries_current(measured)
        # With no channel wired, silence must not pass for the absence of a block.
        status.setdefault(CHANNEL_FAIL, low if RECEIVE in status else ~low)

    def _carries_current(self, measured: Measured) -> Bools:
        """Any fault behind that the far end can see drives current through here.

        An end with no source raises LOP for a fault on the line, as its voltage falls with no
        current. Since it carries none, it has missed no fault behind, and may still echo.
        """
        pickups_a = [table.pickup_a for table in self._settings.directional.values()]
        least_a = _THROUGH_SHARE * min([self._settings.distance.least_current_a, *pickups_a])
        return np.asarray(measured.dft_magnitudes[3:].max(axis=0) > least_a)

    def _is_low(self, measured: Measured) -> Bools:
        least_v = self._settings.pilot.weak_infeed_pu * self._settings.system.nominal_v
        is_low = (np.abs(to_loops(measured.dft[:3])) < least_v * _LOOP_SIZES).any(axis=0)
        closed = True if measured.breaker_closed is None else measured.breaker_closed
        return np.asarray(is_low & measured.valid & closed)
