"""A circuit's waveforms through any series of switchings, with no error from the time step."""

import math
from collections.abc import Callable, Collection, Iterable

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.grid.circuit import Circuit, Modes, Topology

# Waveforms are computed in chunks counted from the last switching, so that they are the same to
# the bit however they are asked for.
_CHUNK = 256
_DECAYED = -30  # a mode is dropped once it has shrunk by e to this power
_NO_CURRENT_A = 1e-3
# A current held off zero by its DC offset is chopped after this, as the arc's resistance would.
_LONGEST_ARC_S = 0.1

# Gives a circuit's EMFs after each switching, from its topology and its open conductors.
Control = Callable[[Topology, Collection[str]], Complexes]


class _Response:
    """What the probes read from one switching until the next. Times are in steps."""

    def __init__(
        self,
        topology: Topology,
        forced: Modes,
        gain: complex,
        rate_hz: float,
        start: float,
        stores: Floats | None,
    ) -> None:
        self.start = start
        self._first = math.floor(start) + 1
        weights = gain * np.exp(forced.exponents * start / rate_hz)
        self._exponents = forced.exponents / rate_hz
        self._stores, self._probes = forced.stores * weights, forced.probes * weights
        if stores is not None:
            natural = topology.natural(stores - self._stores.sum(axis=1).real)
            self._exponents = np.concatenate([self._exponents, natural.exponents / rate_hz])
            self._stores = np.hstack([self._stores, natural.stores])
            self._probes = np.hstack([self._probes, natural.probes])
        coarse = np.exp(np.outer(self._exponents, np.arange(0, _CHUNK, 16)))
        fine = np.exp(np.outer(self._exponents, np.arange(16)))
        self._powers: Complexes = (coarse[:, :, None] * fine[:, None]).reshape(-1, _CHUNK)
        self._cached: tuple[int, Floats] | None = None

    def stores_at(self, step: float) -> Floats:
        return np.asarray((self._stores @ np.exp(self._exponents * (step - self.start))).real)

    def read(self, first: int, limit: int) -> Floats:
        """The probes from step `first`, for at least one step and at most `limit`."""
        number, offset = divmod(first - self._first, _CHUNK)
        if self._cached is None or self._cached[0] != number:
            growth = self._exponents * (self._first + number * _CHUNK - self.start)
            alive = growth.real > _DECAYED
            shapes = self._probes[:, alive] * np.exp(growth[alive])
            self._cached = number, (shapes @ self._powers[alive]).real
        return self._cached[1][:, offset : offset + limit]


class Transient:
    """Starts in the steady state. Switchings take effect just after the latest step.

    `gain` multiplies every EMF. A conductor that is to part must have a probe.
    """

    def __init__(
        self,
        circuit: Circuit,
        opened: Iterable[str],
        rate_hz: float,
        gain: complex = 1,
        control: Control | None = None,
    ) -> None:
        self.opened = frozenset(opened)
        self.step = 0  # the next to be computed
        self._circuit = circuit
        self._rate_hz = rate_hz
        self._gain, self._control = gain, control
        self._arcs: dict[str, int] = {}  # the step at which each is chopped
        self._response = self._respond(-1, None)
        self._latest: Floats = np.zeros(len(circuit.probes))

    def switch(
        self,
        *,
        close: Collection[str] = (),
        chop: Collection[str] = (),
        circuit: Circuit | None = None,
    ) -> None:
        """Close and open conductors at once. A new circuit must have the same conductors."""
        self._circuit = circuit or self._circuit
        self._switch(self.step - 1, close, chop)

    def part(self, conductors: Iterable[str]) -> None:
        """Open each of these at its next current zero."""
        deadline = self.step + round(_LONGEST_ARC_S * self._rate_hz)
        self._arcs = {name: deadline for name in conductors if name not in self.opened} | self._arcs

    def advance(self, limit: int) -> Floats:
        """The probes for one to `limit` steps, through all of which `opened` is as it is now."""
        block = self._response.read(self.step, limit)
        while self._arcs:
            names = list(self._arcs)
            rows = [self._circuit.probes.index(name) for name in names]
            currents = np.column_stack([self._latest[rows], block[rows]])
            before, after = currents[:, :-1], currents[:, 1:]
            late = self.step + np.arange(after.shape[1]) >= np.c_[list(self._arcs.values())]
            zero = (before * after < 0) | (np.abs(after) < _NO_CURRENT_A) | late
            if not zero.any():
                break
            if clear := int(zero.any(axis=0).argmax()):
                block = block[:, :clear]
                break
            poles = np.flatnonzero(zero[:, 0])
            last, following = np.abs(currents[poles[0], :2])
            fraction = min(last / (last + following + 1e-12), 0.999)
            self._switch(self.step - 1 + fraction, (), [names[k] for k in poles])
            block = self._response.read(self.step, limit)
        self.step += block.shape[1]
        self._latest = block[:, -1]
        return block

    def _switch(self, step: float, close: Collection[str], chop: Collection[str]) -> None:
        step = max(step, self._response.start)
        self.opened = self.opened.union(chop).difference(close)
        for name in (*close, *chop):
            self._arcs.pop(name, None)
        self._response = self._respond(step, self._response.stores_at(step))

    def _respond(self, step: float, stores: Floats | None) -> _Response:
        topology = Topology(self._circuit, self.opened)
        forced = topology.forced(self._control(topology, self.opened) if self._control else None)
        return _Response(topology, forced, self._gain, self._rate_hz, step, stores)
