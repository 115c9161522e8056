"""Whether the breaker is open, and what the voltages on its two sides allow.

A check that lacks its voltage does not pass.
"""

import math

import numpy as np

from app.dsp.frontend import full_scale
from app.dsp.phasors import phasor_taps
from app.dsp.signals import Bools, Complexes
from app.dsp.streaming import FilterBank, History
from app.protection.element import Decisions, Measured
from app.protection.elements.reclosing.settings import ReclosingSettings
from app.protection.timers import Counter

_OPEN_PU = 0.02  # of the CT's rating: with no 52A, less current than this is an open breaker
_SLIP_CYCLES = 6  # over which the slip is measured
_STEADY_CYCLES = 2  # for which a check must hold


class ClosingChecks:
    def __init__(self, settings: ReclosingSettings) -> None:
        self._per_cycle = settings.measurement.samples_per_cycle
        self._samples = History(self._per_cycle - 1)
        self._across = History(_SLIP_CYCLES * self._per_cycle)
        self._passed_for = Counter()
        self.apply(settings)

    def apply(self, settings: ReclosingSettings) -> None:
        self._settings = settings
        taps = phasor_taps("dft", self._per_cycle)
        self._limits = full_scale(settings.system.nominal_v, settings.system.nominal_a)[:2]
        self._dft = FilterBank(np.array([taps.real, taps.imag]), self._limits)

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        own, other = self._phase_a(measured)
        passed = np.array([self._dead_line(measured, other), self._synchronism(own, other)])
        passed &= measured.valid & ~decisions.status.get("LOP", np.False_)
        dead, in_step = self._passed_for(passed) > _STEADY_CYCLES * self._per_cycle
        decisions.status.update({"79_OPEN": self._open(measured), "25_DEAD": dead, "25": in_step})

    def _open(self, measured: Measured) -> Bools:
        if measured.breaker_closed is not None:
            return ~measured.breaker_closed
        amperes = measured.dft_magnitudes[3:].max(axis=0)
        return np.asarray(measured.valid & (amperes < _OPEN_PU * self._settings.system.nominal_a))

    def _phase_a(self, measured: Measured) -> Complexes:
        """Per unit, on the VTs' side and the other. Both turn, so only their ratio is steady."""
        other = np.zeros(measured.count) if measured.sync_v is None else measured.sync_v[0]
        volts = np.nan_to_num([measured.samples[0], other]).clip(-self._limits[0], self._limits[0])
        phasors: Complexes = self._dft(self._samples.extend(volts)).view(complex)[:, :, 0]
        return phasors / self._settings.system.nominal_v

    def _dead_line(self, measured: Measured, other: Complexes) -> Bools:
        """And a live bus. With VTs on the line and no other voltage, the bus is not checked."""
        table, unwired = self._settings.reclosing, measured.sync_v is None
        own = measured.voltages_pu(self._settings.system.nominal_v)
        if table.vt_side == "line":
            dead, live = own.max(axis=0) < table.dead_pu, (np.abs(other) > table.live_pu) | unwired
        else:
            dead = (np.abs(other) < table.dead_pu) & (not unwired)
            live = own.min(axis=0) > table.live_pu
        return np.asarray(dead & live)

    def _synchronism(self, own: Complexes, other: Complexes) -> Bools:
        table = self._settings.reclosing
        live = np.minimum(np.abs(own), np.abs(other)) > table.live_pu
        across = own * other.conj() * live
        before = self._across.delay(across)
        most_turn = 2 * math.pi * table.slip_hz * _SLIP_CYCLES / self._settings.system.frequency_hz
        slow = (np.abs(np.angle(across * before.conj())) < most_turn) & (before != 0)
        return np.asarray(live & slow & (np.abs(np.angle(across, deg=True)) < table.angle_deg))
