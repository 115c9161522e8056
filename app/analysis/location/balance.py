"""Takagi's condition at every place along the line.

At the fault, the loop's voltage is in phase with the fault's current, as across a resistance. That
current is the change that arrives from this end, plus what the change in voltage draws from the
far source. The voltage that is left in quadrature is the *imbalance*, and is zero at the fault.

An error in any input shifts the imbalance by some volts. The places where it could then be zero
are that error's allowance. With high resistance the imbalance hardly changes along the line, or
comes back to zero, and the allowance grows to match.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.analysis.location.result import Allowance
from app.dsp.fault_type import loop_of
from app.dsp.impedance import to_loops
from app.dsp.route import Chain, Route, Terminal
from app.dsp.sequence import to_phases
from app.dsp.signals import Complexes, Floats

# A fault beyond a series capacitor reads behind the relay. Past five lines, infeed and load leave
# nothing of a location.
PLACES = np.r_[np.linspace(-0.8, 1.5, 116), np.linspace(1.6, 5, 35)]

_ON_LINE = (-0.02, 1.02)
_NEGATIVE_OHM = 0.15  # of the line's impedance; errors do not make a resistance more negative


@dataclass(frozen=True, eq=False)
class Balance:
    route: Route
    fault_type: str
    during: Terminal  # one window
    before: Terminal | None
    far_source: complex
    induced_v: complex = 0  # by a parallel circuit, in each phase of the whole line

    @cached_property
    def chain(self) -> Chain:
        return self.route.chain(PLACES)

    @cached_property
    def weights(self) -> Complexes:
        """Of the sequences in the faulted loop. Three phases are measured by their mean."""
        if self.fault_type == "ABC":
            return np.array([0, 1, 0], complex)
        return np.asarray(to_loops(to_phases(np.eye(3, dtype=complex)))[loop_of(self.fault_type)])

    @property
    def is_ground_loop(self) -> bool:
        return loop_of(self.fault_type) < 3

    def loop(self, sequences: Complexes) -> Complexes:
        return np.tensordot(self.weights, sequences, 1)

    def voltage_from(self, terminal: Terminal) -> Complexes:
        induced = self.induced_v * PLACES if self.is_ground_loop else 0
        return self.loop(self.chain.voltage(terminal)) - induced

    @cached_property
    def voltage(self) -> Complexes:
        return np.asarray(self.voltage_from(self.during)[0])

    def current_with(self, source: complex | Complexes) -> Complexes:
        """In phase with the fault's current. Where the negative sequence has that angle, it is
        used alone, so that load hardly matters."""
        arriving, voltage, beyond = self._change
        if self.before is None and self.fault_type == "ABC":
            return np.asarray(arriving + 0 * source)
        return arriving - voltage * beyond.admittance(source)

    @cached_property
    def current(self) -> Complexes:
        return self.current_with(self.far_source)

    @cached_property
    def _change(self) -> tuple[Complexes, Complexes, Chain]:
        change = self.during if self.before is None else self.during - self.before
        two_to_ground = len(self.fault_type) == 3 and self.before is not None
        used = np.array([0, self.fault_type == "ABC" or two_to_ground, 1])[:, None]
        return (
            self.loop(self.chain.current(change * used))[0],
            self.loop(self.chain.voltage(change * used))[0],
            self.route.reversed().chain(np.maximum(1 - PLACES, 0)),
        )

    def turned(self, volts: Complexes) -> Complexes:
        """Against the fault's current: the real part is resistive, the imaginary is imbalance."""
        return np.asarray(volts * np.exp(-1j * np.angle(self.current)))

    @cached_property
    def imbalance(self) -> Floats:
        return self.turned(self.voltage).imag

    def places(self) -> list[float]:
        """Where it balances across a positive resistance, the likeliest first."""
        m = self.imbalance
        least_v = -_NEGATIVE_OHM * np.abs(self.route.z1 * self.loop(self.during.i)[0])
        resistive = self.turned(self.voltage).real > least_v * np.maximum(np.abs(PLACES), 1)
        crossed = np.flatnonzero((m[:-1] * m[1:] <= 0) & (m[:-1] != m[1:]) & resistive[:-1])
        roots = PLACES[crossed] + np.diff(PLACES)[crossed] * m[crossed] / -np.diff(m)[crossed]
        # Beyond a first answer, the imbalance of a resistive fault may rise back through zero.
        order = np.lexsort((np.diff(m)[crossed] > 0, np.abs(roots - np.clip(roots, *_ON_LINE))))
        return [float(root) for root in roots[order]]

    def allowance(self, cause: str, pu: float, less_v: Floats, more_v: Floats) -> Allowance:
        """If the true imbalance may be so much less or more than was found."""
        slack = np.minimum(less_v - self.imbalance, self.imbalance + more_v)
        inside = max(float(np.interp(pu, PLACES, less_v)), float(np.interp(pu, PLACES, more_v)))
        if not inside > 0:
            return Allowance(cause, 0, 0)
        edges = (less_v - self.imbalance, self.imbalance + more_v)
        nearer, farther = np.flatnonzero(pu > PLACES)[::-1], np.flatnonzero(pu < PLACES)
        return Allowance(cause, _reach(pu, nearer, slack, edges), _reach(pu, farther, slack, edges))


def _reach(pu: float, outward: np.ndarray, slack: Floats, edges: tuple[Floats, Floats]) -> float:
    """How far from `pu`, over these places, both edges stay positive."""
    if not len(outside := outward[slack[outward] < 0]):
        return float(abs(PLACES[outward[-1]] - pu)) if len(outward) else 0.0
    k = outside[0]
    edge = min(edges, key=lambda each: each[k])
    last = pu if k == outward[0] else PLACES[k + 1 if PLACES[k] < pu else k - 1]
    there = max(float(np.interp(last, PLACES, edge)), 0.0)
    return float(abs(last + (PLACES[k] - last) * there / (there - edge[k]) - pu))
