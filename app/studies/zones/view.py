"""What one relay sees of the faults around it."""

from collections.abc import Collection
from functools import lru_cache
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from app.dsp.impedance import loop_impedances
from app.dsp.signals import LOOPS, Complexes, Floats
from app.grid.network.model import Branch, Line, Network, NetworkError, Terminal
from app.grid.network.solver import LineFault, Solver, Topology

MOST_AT_REMOTE_BUS = 40

_MOST_NEAR = 100
_NEAR_BRANCHES = 2  # an element is near if one of its buses is within this many of the remote bus
_LEAST_CURRENT_PU = 1e-4  # of what nominal voltage would drive through the relay's line


class RelayView:
    def __init__(self, network: Network, relay: Terminal) -> None:
        self.network, self.relay = network, relay
        self.line = network.line_at(relay)
        self.remote_bus = self.line.far_from(relay.bus)
        if len(network.by_bus[self.remote_bus]) > MOST_AT_REMOTE_BUS:
            raise NetworkError(
                f"bus {self.remote_bus!r} has more than {MOST_AT_REMOTE_BUS} elements. Replace "
                "some with an equivalent."
            )
        steps = network.distances(self.remote_bus)
        buses = (bus for bus, count in steps.items() if count <= _NEAR_BRANCHES)
        near = {element.name: element for bus in buses for element in network.by_bus[bus]}
        self.near = dict(islice(near.items(), _MOST_NEAR))
        solver = Solver(network, (bus for element in self.near.values() for bus in element.buses))
        self._topology = lru_cache(2 * MOST_AT_REMOTE_BUS)(solver.topology)

    def __reduce__(self) -> tuple[type["RelayView"], tuple[Network, Terminal]]:
        """Another process, which draws a report, makes its own solver."""
        return RelayView, (self.network, self.relay)

    def remote_lines(self, out: Collection[str] = ()) -> list[Line]:
        """The lines that the relay backs up."""
        gone = {self.line.name, *out, *self.network.out_of_service}
        return self.network.lines_on(self.remote_bus, gone)

    def topology(self, out: Collection[str] = ()) -> Topology:
        return self._topology(frozenset(out))

    def apparent(self, fault: LineFault, out: Collection[str] = ()) -> Complexes:
        """The impedance of the faulted loop; NaN if the relay carries no current."""
        phasors = self.topology(out).solve(self.relay, fault).relay
        z1, z0 = self.line.z1_ohm, self.line.z0_ohm
        least_a = _LEAST_CURRENT_PU * self.network.nominal_v / abs(z1)
        loops = loop_impedances(phasors, (z0 - z1) / (3 * z1), least_a)
        return np.asarray(loops[LOOPS.index(fault.type[:2])])

    def beyond(
        self, line: Branch, fraction: ArrayLike, out: Collection[str] = (), far_open: bool = False
    ) -> Complexes:
        """Three-phase faults on a branch of the remote bus; NaN unless fed forward."""
        fault = LineFault(Terminal(line.name, self.remote_bus), fraction)
        z = self.apparent(fault, {*out, line.name} if far_open else out)
        # With forward current, no such fault can look much nearer than the remote bus.
        return np.where((z / self.line.z1_ohm).real > 0.1, z, np.nan)

    def reach_to(self, z: ArrayLike) -> Floats:
        """The reach of the mho circle, along the line's angle, that passes through `z`."""
        along = (np.asarray(z) * abs(self.line.z1_ohm) / self.line.z1_ohm).real
        return np.asarray(np.abs(z) ** 2 / along)
