"""A secondary-injection source: steady phasors, and a sequence of states with ramps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.declarations.declaration import flag, number, text
from app.dsp.signals import Complexes, Floats
from app.grid.agenda import Agenda
from app.grid.system import Fault, Waveforms

_ANGLES = (-360, 360, 1)


def _volts(name: str) -> float:
    return number(0, name, "V", (0, 2e6, 100), "Primary RMS, phase to neutral.")


def _amperes(name: str) -> float:
    return number(0, name, "A", (0, 1e7, 10), "Primary RMS.")


def _angle(name: str, default: float) -> float:
    return number(default, f"∠{name}", "°", _ANGLES, "Positive is leading.")


@dataclass(frozen=True)
class Output:
    va_v: float = _volts("VA")
    va_deg: float = _angle("VA", 0)
    vb_v: float = _volts("VB")
    vb_deg: float = _angle("VB", -120)
    vc_v: float = _volts("VC")
    vc_deg: float = _angle("VC", 120)
    ia_a: float = _amperes("IA")
    ia_deg: float = _angle("IA", 0)
    ib_a: float = _amperes("IB")
    ib_deg: float = _angle("IB", -120)
    ic_a: float = _amperes("IC")
    ic_deg: float = _angle("IC", 120)
    frequency_hz: float = number(60, "Frequency", "Hz", (10, 100, 0.1), "Of all six channels.")

    @property
    def levels(self) -> Floats:
        """The six magnitudes, the six angles in radians, and the frequency."""
        magnitudes = [self.va_v, self.vb_v, self.vc_v, self.ia_a, self.ib_a, self.ic_a]
        angles = [self.va_deg, self.vb_deg, self.vc_deg, self.ia_deg, self.ib_deg, self.ic_deg]
        return np.array([*magnitudes, *np.radians(angles), self.frequency_hz])


@dataclass(frozen=True)
class State(Output):
    name: str = text("", "Name", "Such as Fault or Post-fault.")
    duration_s: float = number(1, "Duration", "s", (0.001, 3600, 0.1), "How long the state lasts.")
    ramp: bool = flag(
        False, "Ramp", "Move evenly from the previous values to these. Otherwise step to them."
    )


@dataclass(frozen=True)
class Harmonic:
    order: float = number(5, "Order", "", (0.1, 50, 1), "A multiple of the frequency.")
    voltage_pct: float = number(0, "Voltage", "%", (0, 200, 1), "Of each phase's fundamental.")
    voltage_deg: float = number(0, "∠V", "°", _ANGLES, "At the fundamental's peak.")
    current_pct: float = number(0, "Current", "%", (0, 200, 1), "Of each phase's fundamental.")
    current_deg: float = number(0, "∠I", "°", _ANGLES, "At the fundamental's peak.")


def phasor_values(phasors: Complexes | Sequence[complex]) -> dict[str, float]:
    """The keys of an `Output` for six primary RMS phasors, in the order of `CHANNELS`."""
    values = {}
    for key, phasor in zip(("va_v", "vb_v", "vc_v", "ia_a", "ib_a", "ic_a"), phasors, strict=True):
        values[key] = float(abs(phasor))
        values[f"{key[:2]}_deg"] = float(np.angle(phasor, deg=True))
    return values


class Sequencer:
    """A `PowerSystem` whose fault is the sequence of states, after which `steady` returns.

    The reference angle is continuous throughout. An open breaker stops the currents.
    """

    def __init__(
        self,
        steady: Output,
        states: Sequence[State],
        harmonics: Sequence[Harmonic],
        rate_hz: float,
    ) -> None:
        self.rate_hz = rate_hz
        self._steady, self._states, self._harmonics = steady, states, harmonics
        self._agenda = Agenda()
        self._step = 0
        self._runs = 0  # changes with each, so that the rest of an interrupted one lapses
        # The present state: its first step, and the levels and reference angle there.
        self._start, self._levels, self._angle = 0, steady.levels, 0.0
        self._slopes: Floats = np.zeros(13)  # of the levels, in a step
        self._parted = False
        self._conducting = np.ones(3, bool)
        self._latest: Floats = np.zeros(3)

    def advance(self, steps: int) -> Waveforms:
        first = self._step
        local, closed = np.empty((6, steps)), np.empty(steps, bool)
        while (done := self._step - first) < steps:
            count = self._agenda.run(self._step, steps - done)
            block = local[:, done : done + count]
            block[:] = self._render(np.arange(count, dtype=float) + (self._step - self._start))
            flowing = self._interrupt(block[3:])
            block[3:] *= flowing
            closed[done : done + count] = flowing.any(axis=0)
            self._step += count
        return Waveforms(local, closed)

    def apply_fault(self, fault: Fault, at_s: float) -> None:
        self._agenda.add(round(at_s * self.rate_hz), lambda: self._run_from(0))

    def clear_fault(self, at_s: float) -> None:
        self._agenda.add(round(at_s * self.rate_hz), lambda: self._run_from(len(self._states)))

    def open_breaker(self, at_s: float) -> None:
        self._agenda.add(round(at_s * self.rate_hz), lambda: self._operate(parted=True))

    def close_breaker(self, at_s: float) -> None:
        self._agenda.add(round(at_s * self.rate_hz), lambda: self._operate(parted=False))

    def _operate(self, parted: bool) -> None:
        self._parted = parted
        self._conducting |= not parted

    def _run_from(self, index: int) -> None:
        self._runs += 1
        run, elapsed = self._runs, self._step - self._start
        self._angle = float(self._reference(np.array(elapsed))) % (200 * math.pi)
        self._start, reached = self._step, self._levels + self._slopes * elapsed
        self._levels, self._slopes = self._steady.levels, np.zeros(13)
        if index == len(self._states):
            return
        state = self._states[index]
        steps = max(round(state.duration_s * self.rate_hz), 1)
        self._levels = reached if state.ramp else state.levels
        self._slopes = (state.levels - self._levels) / steps
        self._agenda.add(
            self._step + steps, lambda: self._run_from(index + 1) if run == self._runs else None
        )

    def _reference(self, elapsed: Floats) -> Floats:
        mean_hz = self._levels[12] + self._slopes[12] * elapsed / 2
        return np.asarray(self._angle + 2 * math.pi * mean_hz * elapsed / self.rate_hz)

    def _render(self, elapsed: Floats) -> Floats:
        levels = self._levels[:12, None]
        if self._slopes.any():
            levels = levels + self._slopes[:12, None] * elapsed
        angles = levels[6:] + self._reference(elapsed)
        waves = np.cos(angles)
        for harmonic in self._harmonics:
            shares = np.repeat([[harmonic.voltage_pct], [harmonic.current_pct]], 3, axis=0) / 100
            shifts = np.repeat([[harmonic.voltage_deg], [harmonic.current_deg]], 3, axis=0)
            waves += shares * np.cos(harmonic.order * angles + np.radians(shifts))
        return np.asarray(math.sqrt(2) * levels[:6] * waves)

    def _interrupt(self, currents: Floats) -> Floats:
        """1 where a pole conducts, and 0 from its first current zero after the contacts part."""
        flowing = np.ones_like(currents)
        if self._parted:
            same_sign = np.column_stack([self._latest, currents[:, :-1]]) * currents > 0
            flowing *= np.logical_and.accumulate(same_sign, axis=1) & self._conducting[:, None]
            self._conducting = flowing[:, -1] > 0
        self._latest = currents[:, -1].copy()
        return flowing
