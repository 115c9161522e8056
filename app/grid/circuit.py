"""A linear circuit, and its exact response as a sum of complex exponentials.

Every branch is an EMF, a resistance, an inductance and perhaps a capacitance, in series:

    v(start) - v(end) = R i + L di/dt + S q - e

The unknowns are the loop currents and the capacitors' charges, scaled so that their squares sum
to twice the stored energy. That keeps the eigenvectors well conditioned, though the time
constants run from nanoseconds to seconds.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from app.dsp.signals import Complexes, Floats

GROUND = "ground"


@dataclass(frozen=True, eq=False)
class Branch:
    """One conductor or several coupled ones, each with its name, its start and its end."""

    names: Sequence[str]
    starts: Sequence[str]
    ends: Sequence[str]
    resistance: Floats
    inductance: Floats  # positive definite, however small
    elastance: Floats | None = None  # the inverse of the capacitance
    emf: Complexes | None = None  # peak phasors: a row for each conductor, a column for each tone


class Circuit:
    """Branches driven at the frequencies `tones_hz`, with probes on some nodes and conductors."""

    def __init__(
        self, branches: Sequence[Branch], tones_hz: Sequence[float], probes: Sequence[str]
    ) -> None:
        self.probes = probes
        self.tones = 2j * np.pi * np.array(tones_hz)
        self.index = {name: k for k, name in enumerate(n for b in branches for n in b.names)}
        self.ends = [pair for b in branches for pair in zip(b.starts, b.ends, strict=True)]
        size = len(self.ends)
        self.resistance, self.inductance = np.zeros((2, size, size))
        self.emf = np.zeros((size, len(tones_hz)), complex)
        root = np.zeros((size, size))
        for branch in branches:
            first = self.index[branch.names[0]]
            rows = slice(first, first + len(branch.names))
            self.resistance[rows, rows] = branch.resistance
            self.inductance[rows, rows] = branch.inductance
            if branch.elastance is not None:
                root[rows, rows] = np.linalg.cholesky(branch.elastance)
            if branch.emf is not None:
                self.emf[rows] = branch.emf
        self.elastance_root = root[:, root.any(axis=0)]


@dataclass(frozen=True, eq=False)
class Modes:
    """Quantities that vary as the real part of `shape × exp(exponent × t)`, one mode a column."""

    exponents: Complexes
    stores: Complexes  # each conductor's current, then each capacitor's scaled charge
    probes: Complexes


class Topology:
    """A circuit with some of its conductors open."""

    def __init__(self, circuit: Circuit, opened: Collection[str]) -> None:
        self.circuit = circuit
        loops, self._paths = _spanning_tree(
            tuple(circuit.ends), frozenset(circuit.index[name] for name in opened)
        )
        root = np.linalg.cholesky(loops.T @ circuit.inductance @ loops)
        self._loops = loops = np.linalg.solve(root, loops.T).T
        count = loops.shape[1]
        coupling = circuit.elastance_root.T @ loops
        self._matrix = np.zeros((count + len(coupling),) * 2)
        self._matrix[:count, :count] = -loops.T @ circuit.resistance @ loops
        self._matrix[:count, count:] = -coupling.T
        self._matrix[count:, :count] = coupling

    def forced(self, emf: Complexes | None = None) -> Modes:
        """The steady state, with one mode for each tone. `emf` replaces the circuit's own."""
        circuit, size = self.circuit, len(self._matrix)
        emf = circuit.emf if emf is None else emf
        drive = np.zeros((size, len(circuit.tones)), complex)
        drive[: self._loops.shape[1]] = self._loops.T @ emf
        systems = circuit.tones[:, None, None] * np.eye(size) - self._matrix
        states = np.linalg.solve(systems, drive.T[:, :, None])[:, :, 0].T
        return self._modes(circuit.tones, states, emf)

    def natural(self, stores: Floats) -> Modes:
        """The free response from these currents and charges.

        A current that can no longer flow is shared out so that each loop keeps its flux.
        """
        conductors = len(self._loops)
        flux = self._loops.T @ (self.circuit.inductance @ stores[:conductors])
        exponents, vectors = self._eigen
        weights = np.linalg.solve(vectors, np.concatenate([flux, stores[conductors:]]))
        # One of each conjugate pair, doubled, has the same real part as the two.
        kept = exponents.imag >= 0
        weights = np.where(exponents.imag > 0, 2, 1) * weights
        return self._modes(exponents[kept], (vectors * weights)[:, kept], 0)

    @cached_property
    def _eigen(self) -> tuple[Complexes, Complexes]:
        exponents, vectors = np.linalg.eig(self._matrix)
        # The circuit is passive, so any growth is rounding.
        return np.minimum(exponents.real, 0) + 1j * exponents.imag, vectors.astype(complex)

    def _modes(self, exponents: Complexes, states: Complexes, emf: Complexes | int) -> Modes:
        circuit, count = self.circuit, self._loops.shape[1]
        currents, charges = self._loops @ states[:count], states[count:]
        drops = (
            circuit.resistance @ currents
            + circuit.inductance @ currents * exponents
            + circuit.elastance_root @ charges
            - emf
        )
        probes = [
            currents[circuit.index[name]] if name in circuit.index else self._paths[name] @ drops
            for name in circuit.probes
        ]
        return Modes(exponents, np.vstack([currents, charges]), np.array(probes))


@lru_cache(maxsize=64)
def _spanning_tree(
    ends: tuple[tuple[str, str], ...], opened: frozenset[int]
) -> tuple[Floats, dict[str, Floats]]:
    """The independent loops as columns, and the voltage drops that sum to each node's voltage.

    An island with no path to ground has one of its nodes taken as zero.
    """
    unit = np.eye(len(ends))
    links = {k for k in range(len(ends)) if k not in opened}
    neighbours = defaultdict(list)
    for k in sorted(links):
        start, end = ends[k]
        neighbours[start].append((end, k, -1))
        neighbours[end].append((start, k, 1))
    paths: dict[str, Floats] = {}
    for root in (GROUND, *(node for pair in ends for node in pair)):
        if root in paths:
            continue
        paths[root] = np.zeros(len(ends))
        reached = [root]
        for node in reached:
            for other, k, sign in neighbours[node]:
                if other not in paths:
                    paths[other] = paths[node] + sign * unit[k]
                    links.remove(k)
                    reached.append(other)
    loops = [unit[k] - paths[ends[k][0]] + paths[ends[k][1]] for k in sorted(links)]
    return np.reshape(loops, (len(loops), len(ends))).T, paths
