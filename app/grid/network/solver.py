"""Short circuits by sequence networks.

The buses that take no part in a study are eliminated once (Kron reduction), so each outage and each
fault costs only the inversion of a small matrix. A fault on a line needs no bus of its own: at the
fraction m, it draws (1 − m) of its current from one end and m from the other, behind m (1 − m) Z.
Negative-sequence impedances equal the positive, and lines have no capacitance or mutual coupling.
"""

import cmath
import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.dsp.sequence import A, to_phases
from app.dsp.signals import Complexes
from app.grid.network.model import Branch, Element, Load, Network, Source, Terminal, Transformer
from app.model.line import polar

# Siemens from every bus to ground, so that a dead or ungrounded part has a solution.
_LEAKAGE = 1e-11
# The phase about which each fault is symmetrical: 0 for A.
_SPECIAL_PHASE = {"A": 0, "B": 1, "C": 2, "BC": 0, "CA": 1, "AB": 2, "ABC": 0}

_Stamp = tuple[int, str, str | None, complex]  # sequence (0 or 1), bus, bus or ground, admittance


@dataclass(frozen=True, eq=False)
class LineFault:
    """Faults along a line. With an array of fractions, each result has a column for each."""

    seen_from: Terminal
    fraction: ArrayLike  # of the line, from that end; 0 is just on the line's side of its breaker
    type: str = "ABC"
    resistance_ohm: float = 0.0  # to ground, or between the phases if there is no ground


@dataclass(frozen=True, eq=False)
class Solution:
    """RMS phasors in volts and amperes, with a column for each position of the fault."""

    relay: Complexes  # rows as CHANNELS; the currents flow into the line
    remote_v: Complexes  # at the far bus of the relay's line
    fault_a: Complexes  # IA, IB and IC into the fault
    thevenin_ohm: Complexes  # positive sequence, at the fault


class Solver:
    """Solves faults and outages among `buses`, and the rest of the network stays as it is."""

    def __init__(self, network: Network, buses: Iterable[str] | None = None) -> None:
        self.network = network
        kept = dict.fromkeys(network.by_bus if buses is None else buses)
        self._index = {bus: n for n, bus in enumerate(kept | dict.fromkeys(network.by_bus))}
        size = len(kept)
        self._inner = [e for e in network.elements if all(bus in kept for bus in e.buses)]
        inner = {element.name for element in self._inner}
        outer = [e for e in network.elements if e.in_service and e.name not in inner]
        y = np.tile(np.eye(len(self._index)) * _LEAKAGE, (2, 1, 1)).astype(np.complex128)
        injected = np.zeros(len(self._index), complex)
        self._add(outer, y, injected)
        weights = np.linalg.solve(y[:, size:, size:], y[:, size:, :size]).swapaxes(1, 2)
        self._y: Complexes = y[:, :size, :size] - weights @ y[:, size:, :size]
        self._injected = injected[:size] - weights[1] @ injected[size:]

    def topology(self, out: Collection[str] = ()) -> "Topology":
        """The network with these elements out, besides those that are out of service in it."""
        removed = self.network.out_of_service | set(out)
        y, injected = self._y.copy(), self._injected.copy()
        self._add([e for e in self._inner if e.name not in removed], y, injected)
        z = np.linalg.inv(y)
        return Topology(self.network, removed, self._index, z[[0, 1, 1]], z[1] @ injected)

    def _add(self, elements: Iterable[Element], y: Complexes, injected: Complexes) -> None:
        for element in elements:
            if isinstance(element, Source):
                volts = element.voltage_pu * self.network.nominal_v
                emf = polar(volts, element.angle_deg)
                injected[self._index[element.bus]] += emf / element.z1_ohm
            for sequence, bus, other, admittance in _stamps(element, self.network.nominal_kv):
                i = self._index[bus]
                y[sequence, i, i] += admittance
                if other is not None:
                    k = self._index[other]
                    y[sequence, k, k] += admittance
                    y[sequence, i, k] -= admittance
                    y[sequence, k, i] -= admittance


def _stamps(element: Element, kv: float) -> Iterator[_Stamp]:
    if isinstance(element, Load):
        yield 1, element.bus, None, complex(element.p_mw, -element.q_mvar) / kv**2
    elif isinstance(element, Source):
        yield 1, element.bus, None, 1 / element.z1_ohm
        if element.grounded:
            yield 0, element.bus, None, 1 / element.z0_ohm
    else:
        yield 1, element.from_bus, element.to_bus, 1 / element.z1_ohm
        windings = element.windings if isinstance(element, Transformer) else ("YN", "YN")
        if windings == ("YN", "YN"):
            yield 0, element.from_bus, element.to_bus, 1 / element.z0_ohm
        elif set(windings) == {"YN", "D"}:
            yield 0, element.buses[windings.index("YN")], None, 1 / element.z0_ohm


@dataclass(frozen=True, eq=False)
class Topology:
    """The network in one state of its breakers. A line that is out can still be faulted: it is
    then fed from the end that the fault is seen from, with its far breaker open."""

    network: Network
    out: frozenset[str]
    index: dict[str, int]
    z: Complexes  # the bus impedance matrices of the zero, positive and negative sequences
    prefault_v: Complexes

    def healthy(self, relay: Terminal) -> Solution:
        return self.solve(relay, LineFault(relay, 0, resistance_ohm=1e18))

    def solve(self, relay: Terminal, fault: LineFault) -> Solution:
        m = np.atleast_1d(np.asarray(fault.fraction, float))
        line, ends, z_line = self._line(fault.seen_from)
        is_open = line.name in self.out
        shares = np.array([m**0, 0 * m] if is_open else [1 - m, m])
        transfer = self.z[:, :, ends] @ shares  # sequence, bus, position
        thevenin = (transfer[:, ends] * shares).sum(1) + z_line * m * shares[0]
        drawn = _fault_currents(fault, self.prefault_v[ends] @ shares, thevenin)

        protected, (near, far), z_protected = self._line(relay)
        v = -transfer[:, [near, far]] * drawn[:, None]
        v[1] += self.prefault_v[[near, far], None]
        i = (v[:, 0] - v[:, 1]) / z_protected * (protected.name not in self.out)
        if protected is line:
            i += drawn * shares[ends.index(near)]
        shift = self._shift(fault.seen_from.bus, relay.bus)
        return Solution(
            relay=np.concatenate([to_phases(v[:, 0] * shift), to_phases(i * shift)]),
            remote_v=to_phases(v[:, 1] * shift),
            fault_a=to_phases(drawn),
            thevenin_ohm=thevenin[1],
        )

    def _line(self, terminal: Terminal) -> tuple[Branch, list[int], Complexes]:
        line = self.network.by_name[terminal.line]
        assert isinstance(line, Branch)
        ends = [self.index[terminal.bus], self.index[line.far_from(terminal.bus)]]
        return line, ends, np.array([[line.z0_ohm], [line.z1_ohm], [line.z1_ohm]])

    def _shift(self, fault_bus: str, relay_bus: str) -> Complexes:
        """What transformers do to each sequence, with the relay's own load flow held still."""
        lag = math.radians(30 * (self.network.clocks[relay_bus] - self.network.clocks[fault_bus]))
        return np.array([[cmath.rect(1, turns * lag)] for turns in (-2, 0, 2)])


def _fault_currents(fault: LineFault, v: Complexes, thevenin: Complexes) -> Complexes:
    """The zero-, positive- and negative-sequence currents into the fault."""
    z0, z1, z2 = thevenin
    r = fault.resistance_ohm
    phases = fault.type.removesuffix("G")
    if len(phases) == 1:
        i0 = i1 = i2 = v / (z0 + z1 + z2 + 3 * r)
    elif len(phases) == 3:
        i0, i1, i2 = 0 * v, v / (z1 + r / 2), 0 * v
    elif phases == fault.type:
        i1 = v / (z1 + z2 + r)
        i0, i2 = 0 * v, -i1
    else:
        ground = z0 + 3 * r
        i1 = v / (z1 + z2 * ground / (z2 + ground))
        i0, i2 = -i1 * z2 / (z2 + ground), -i1 * ground / (z2 + ground)
    turn = A ** _SPECIAL_PHASE[phases]
    return np.array([i0 / turn, i1, i2 * turn])
