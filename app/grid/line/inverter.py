"""A grid-following inverter, which gives a limited, balanced current whatever the fault.

It is an EMF behind a large impedance, and so nearly a current source. At each switching the EMF
is set for the current at which the controls would settle in the new circuit. The impedance's own
time constant is that of the controls. The angle of the voltage before the fault is held, as by a
frozen phase-locked loop.
"""

import math
from collections.abc import Collection

import numpy as np

from app.dsp.sequence import A
from app.dsp.signals import Complexes
from app.grid.circuit import Topology
from app.grid.line.description import LineDescription
from app.grid.line.wiring import BREAKER, INVERTER, phases

# Below this voltage it gives reactive current first, at this gain, as grid codes ask.
_SUPPORT_PU, _SUPPORT_GAIN = 0.9, 2
_CEILING_PU = 1.2  # of any phase's voltage, which its DC link cannot exceed
_LEAST_PU = 0.1  # keeps the active current finite at no voltage
_ROUNDS, _RELAXATION = 60, 0.25  # of the search for the settled current
_HALVINGS = 24  # of the search for the EMF that keeps under the ceiling
_BALANCED = A ** -np.arange(3)


class InverterControl:
    """Voltages and currents here are peak values per unit of the inverter's rating."""

    def __init__(self, setup: LineDescription, in_service: Topology) -> None:
        self._table, circuit = setup.inverter, in_service.circuit
        peak_v = math.sqrt(2) * setup.system.nominal_v
        peak_a = 2e6 * self._table.rating_mva / (3 * peak_v)
        self._rows = [circuit.probes.index(name) for name in (*phases("bus"), *INVERTER)]
        self._bases = np.repeat([peak_v, peak_a], 3)
        self._unit_emf = np.zeros_like(circuit.emf)
        self._unit_emf[[circuit.index[name] for name in INVERTER], 0] = _BALANCED
        self._power = self._table.output_pct / 100
        volts = setup.sources.voltage_pu
        responses = [_positive(part) for part in self._responses(in_service)]
        # The factor on the other sources that puts the bus at its voltage, with VA a cosine.
        self.gain, _ = np.linalg.solve(np.transpose(responses), [volts, self._current(volts)])

    def emf(self, topology: Topology, opened: Collection[str]) -> Complexes:
        """Every EMF of the circuit, over `gain`. Cut off from the line, the inverter stops."""
        if set(BREAKER) <= set(opened):
            return topology.circuit.emf
        grid, own = self._responses(topology)
        grid = grid * self.gain
        emf = self._settled(_positive(grid), _positive(own))
        emf *= _share_under_ceiling(grid[:3], emf * own[:3])
        return np.asarray(topology.circuit.emf + self._unit_emf * emf / self.gain)

    def _responses(self, topology: Topology) -> list[Complexes]:
        """The bus's voltages and the inverter's currents: from the grid, and from 1 V of EMF."""
        sources = topology.circuit.emf, self._unit_emf
        return [topology.forced(emf).probes[self._rows, 0] / self._bases for emf in sources]

    def _settled(self, grid: Complexes, own: Complexes) -> complex:
        if abs(own[1]) < 1e-9 * abs(own[0]):
            return complex((1 - grid[0]) / own[0])  # no current can flow, so it holds the voltage
        volts, emf = 1.0, 0j
        for _ in range(_ROUNDS):
            emf = (self._current(volts) - grid[1]) / own[1]
            volts += _RELAXATION * (abs(grid[0] + emf * own[0]) - volts)
        return emf

    def _current(self, volts: float) -> complex:
        limit = self._table.limit_pu
        reactive = min(_SUPPORT_GAIN * max(_SUPPORT_PU - volts, 0), limit)
        active = min(self._power / max(volts, _LEAST_PU), math.sqrt(limit**2 - reactive**2))
        return complex(active, -reactive)


def _positive(phasors: Complexes) -> Complexes:
    """The positive sequence of the voltages, and of the currents."""
    return np.asarray(phasors.reshape(2, 3) @ _BALANCED.conj() / 3)


def _share_under_ceiling(grid: Complexes, own: Complexes) -> float:
    ceiling = max(_CEILING_PU, float(np.abs(grid).max()))
    if np.abs(grid + own).max() <= ceiling:
        return 1.0
    share = 0.0
    for halving in range(1, _HALVINGS):
        if np.abs(grid + (share + 0.5**halving) * own).max() <= ceiling:
            share += 0.5**halving
    return share
