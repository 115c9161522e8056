"""The swing equation of classical machines.

A state has three rows, with a column for each machine: rotor angle in radians against a
nominal-frequency axis, excess speed in per unit, and mechanical power in per unit of the rating.
Axes between those two hold several runs at once.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.grid.machines.load_flow import load_flow
from app.grid.machines.systems import MachineSystem

_GOVERNOR_LAG_S = 5.0
_LEAST_DROOP_PU = 1e-4  # holds the speed as well as any less, whose gain no step could follow
_OVERSPEED_PU = 0.2  # the turbine is shut off above this, so no machine runs away for ever


@dataclass(frozen=True)
class Control:
    """With neither, this is the textbook model, whose swings never die away."""

    damping_pu: float = 0.0  # power for each per unit of speed against the other machines
    droop_pu: float = 0.0  # 0 holds the mechanical power constant


class Rotors:
    def __init__(self, system: MachineSystem, control: Control | None = None) -> None:
        flow = load_flow(system)
        mva = np.array([machine.mva for machine in system.machines])
        inertia_s = np.array([machine.inertia_s for machine in system.machines])
        self._emf_v = np.abs(flow.emf_v)
        self.start = np.array([np.angle(flow.emf_v), 0 * mva, flow.machine_mva.real / mva])
        self._control = control or Control()
        self._omega = 2 * math.pi * system.frequency_hz
        self._to_pu = 3e-6 / mva
        self._starting_time_s = 2 * inertia_s
        self._weights = inertia_s * mva / (inertia_s @ mva)

    def emfs(self, angles: Floats) -> Complexes:
        """The internal voltages, with the machines along the last axis."""
        emfs: Complexes = self._emf_v * np.exp(1j * angles)
        return emfs

    def rates(self, state: Floats, admittance: Complexes) -> Floats:
        """`admittance` turns the machines' voltages into their positive-sequence currents."""
        angle, speed, mechanical = state
        emf = self.emfs(angle)
        surplus = mechanical * (speed < _OVERSPEED_PU)
        surplus -= (emf * np.conj(emf @ admittance.T)).real * self._to_pu
        if self._control.damping_pu:
            surplus -= self._control.damping_pu * (speed - (speed @ self._weights)[..., None])
        governing = 0 * speed
        if self._control.droop_pu:
            droop_pu = max(self._control.droop_pu, _LEAST_DROOP_PU)
            wanted = np.maximum(self.start[2] - speed / droop_pu, 0)
            governing = (wanted - mechanical) / _GOVERNOR_LAG_S
        return np.array([self._omega * speed, surplus / self._starting_time_s, governing])

    def step(self, state: Floats, admittance: Complexes, step_s: float | Floats) -> Floats:
        """One step of the fourth-order Runge-Kutta method."""
        first = self.rates(state, admittance)
        second = self.rates(state + step_s / 2 * first, admittance)
        third = self.rates(state + step_s / 2 * second, admittance)
        fourth = self.rates(state + step_s * third, admittance)
        return state + step_s / 6 * (first + 2 * (second + third) + fourth)

    def angles_between(self, start: Floats, end: Floats, step_s: float, count: int) -> Floats:
        """The angles that bound `count` equal parts of a step, by cubic Hermite interpolation."""
        t = np.arange(count + 1) / count
        basis = [(1 + 2 * t) * (1 - t) ** 2, t * (1 - t) ** 2, t * t * (3 - 2 * t), t * t * (t - 1)]
        turn = self._omega * step_s
        ends = np.array([start[0], turn * start[1], end[0], turn * end[1]])
        return np.asarray(ends.T @ basis)
