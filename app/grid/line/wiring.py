"""The circuit of a line scenario.

    source ─── bus ─ breaker ─ entry ─┬─ sections ─┬─ exit ─ far breaker ─ far bus ─── far source
                                      C            C                          └─────── infeed

A parallel circuit joins the same buses through breakers of its own, and is coupled to the line
section by section. An inverter stands in place of the near source's EMF.

Each series element is in two parts, so that a fault can be tapped anywhere without changing the
list of conductors. Their currents then carry over when the fault moves.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from app.dsp.sequence import A
from app.dsp.signals import Complexes, Floats
from app.grid.circuit import GROUND, Branch, Circuit
from app.grid.line.description import LineDescription
from app.grid.system import Fault
from app.model.line import polar


@cache
def phases(name: str) -> tuple[str, ...]:
    return (name,) * 3 if name in (GROUND, "fault") else tuple(f"{name} {p}" for p in "ABC")


BREAKER, FAR_BREAKER, LEGS = phases("breaker"), phases("far breaker"), phases("leg")
EARTHING = "earthing"
INVERTER = phases("inverter")
PARALLEL_BREAKERS = phases("parallel breaker"), phases("parallel far breaker")

# Rows of the circuit's probes.
LOCAL, FAR_LOCAL, BUS, FAR_BUS = slice(0, 6), slice(6, 12), slice(12, 15), slice(6, 9)
SYNC, FAR_SYNC = slice(15, 16), slice(16, 17)

_UNIT = np.eye(3, dtype=complex)
_STRAY_PU = 1e-6  # of the line's impedance, in a conductor that has none of its own
# A fault in a source's direction is on its path for this share of it, and further out on a spur.
_PATH_SHARE = 0.9
# Resistance in series with the capacitance damps ringing more as its frequency rises, as skin
# effect does. What rings too fast for the time step then dies within a step or two.
_DAMPING_S = 5e-6
_DISCHARGE_S = 0.1  # of the charge trapped on a dead line

# An inverter's impedance, per unit of its rating, keeps its I2 under 3 % of its rated current.
_INVERTER_PU, _INVERTER_LAG_S = 20, 0.004
_INVERTER_MOST_PU = 1e6  # of the line's impedance: beside more, the line's is lost in rounding
_INVERTER_ZERO_PU = 1e-3  # of the line's impedance: its transformer's delta winding is a short

# A capacitive VT, per unit of its stack's reactance, to which its reactor is tuned.
_CVT_STACK_PU = 1e4  # of the line's impedance
_CVT_LOSS, _CVT_BURDEN, _CVT_DAMPER, _CVT_TANK = 0.1, 7.0, 2.7, 4.1


def voltage_gain(setup: LineDescription) -> float:
    """The factor that makes the VTs' ratio exact at nominal frequency."""
    return 1.0 if setup.vt.model == "ideal" else 1 + _CVT_LOSS / _CVT_BURDEN


def line_circuit(setup: LineDescription, fault: Fault) -> Circuit:
    """The circuit for EMFs of 1 V peak, with the fault in place but its legs yet to be closed."""
    wiring = _Wiring(setup, fault)
    measured = "bus" if setup.vt.side == "bus" else "entry"
    across = "entry A" if setup.vt.side == "bus" else "bus A"
    branches = [*wiring.sources(), *wiring.line(), *wiring.fault()]
    if setup.vt.model != "ideal":
        branches += wiring.capacitive_vt(measured)
        measured = "secondary"
    probes = [*phases(measured), *BREAKER, *phases("far bus"), *FAR_BREAKER, *phases("bus")]
    probes += [across, "exit A", *LEGS]
    if setup.parallel.enabled:
        probes += [pole for breaker in PARALLEL_BREAKERS for pole in breaker]
    if setup.inverter.enabled:
        probes += INVERTER
    return Circuit(branches, [order * setup.sources.frequency_hz for order in wiring.tones], probes)


def _coupled(positive: complex, zero: complex) -> Complexes:
    """The phase matrix of a transposed element."""
    return positive * _UNIT + (zero - positive) / 3


class _Wiring:
    def __init__(self, setup: LineDescription, fault: Fault) -> None:
        self._setup, self._fault = setup, fault
        line, distortion = setup.line, setup.distortion
        self._omega = 2 * math.pi * setup.system.frequency_hz
        self._line_z = _coupled(
            polar(line.z1_ohm, line.z1_deg),
            polar(line.z0_ohm, line.z0_deg),
        )
        self._stray: Complexes = _coupled(1j, 1j) * _STRAY_PU * line.z1_ohm
        shares = {3: distortion.third_pct, 5: distortion.fifth_pct, 7: distortion.seventh_pct}
        self.tones = {1: 1.0} | {order: pct / 100 for order, pct in shares.items() if pct}
        self._count = line.sections if line.capacitance else 1
        self._tap, self._split, self._spur_pu = self._place(fault.position_pu)

    def _place(self, position: float) -> tuple[str, float, float]:
        """The element that the fault taps, how far along it, and the length of any spur."""
        if 0 <= position <= 1:
            number = min(int(position * self._count), self._count - 1)
            return f"section {number}", position * self._count - number, 0
        sources = self._setup.sources
        if position < 0:
            name, distance, sir = "source", -position, sources.sir
        else:
            name, distance, sir = "far source", position - 1, sources.far_sir
        along = min(distance, _PATH_SHARE * sir)
        return name, along / sir, distance - along

    def sources(self) -> Iterator[Branch]:
        sources = self._setup.sources
        orders = np.array(list(self.tones))
        balanced = A ** -np.outer(range(3), orders)
        fundamental = balanced * (orders == 1)
        far_emf = cmath.rect(1, -math.radians(sources.load_deg))
        near_z = sources.sir * self._source_z(sources.angle_deg)
        far_z = self._source_z(sources.far_angle_deg)
        # These run from their bus to ground, against the EMF.
        if self._setup.inverter.enabled:
            yield from self._series("source", "bus", "converter", near_z)
            yield self._branch("inverter", GROUND, "converter", self._inverter_z())
        else:
            emf = -balanced * [*self.tones.values()]
            yield from self._series("source", "bus", GROUND, near_z, emf)
        yield from self._series(
            "far source", "far bus", GROUND, sources.far_sir * far_z, -far_emf * fundamental
        )
        if sources.infeed:
            # At the far bus's own voltage, so that it carries no load.
            line_pu = 0.5 if self._setup.parallel.enabled else 1
            share = sources.far_sir / (sources.sir + line_pu + sources.far_sir)
            share *= not self._setup.inverter.enabled
            emf = (far_emf + share * (1 - far_emf)) * fundamental
            yield self._branch("infeed", GROUND, "far bus", sources.infeed_sir * far_z, emf=emf)

    def line(self) -> Iterator[Branch]:
        nodes = ["entry", *(f"joint {k}" for k in range(1, self._count)), "exit"]
        yield self._branch("breaker", "bus", "entry", self._stray)
        yield self._branch("far breaker", "far bus", "exit", self._stray)
        for number, (start, end) in enumerate(pairwise(nodes)):
            parts = self._series(f"section {number}", start, end, self._line_z / self._count)
            yield from map(self._doubled, parts) if self._setup.parallel.enabled else parts
        if self._setup.line.capacitance:
            yield from self._capacitance(nodes)
        if self._setup.parallel.enabled:
            yield self._branch("parallel breaker", "bus", "parallel entry", self._stray)
            yield self._branch("parallel far breaker", "far bus", "parallel exit", self._stray)
            if self._setup.line.capacitance:
                yield from self._capacitance(nodes, "parallel ")

    def fault(self) -> Iterator[Branch]:
        grounded = self._fault.type.endswith("G")
        ohms = self._fault.resistance_ohm
        spur = self._stray + self._spur_pu * self._line_z
        leg_ohms = 0 if grounded else ohms / 2
        legs = spur + _coupled(leg_ohms, leg_ohms)
        circuit = "parallel " * self._setup.is_on_parallel(self._fault.position_pu)
        yield self._branch("leg", f"{circuit}{self._tap} tap", "fault", legs)
        stray_h = self._stray[:1, :1].imag / self._omega
        yield Branch([EARTHING], ["fault"], [GROUND], np.array([[ohms]]), stray_h)

    def capacitive_vt(self, node: str) -> Iterator[Branch]:
        ohms = _CVT_STACK_PU * self._setup.line.z1_ohm * _coupled(1, 1)
        stack = ohms.real * self._omega
        yield self._branch("stack", node, "secondary", (_CVT_LOSS + 1j) * ohms, elastance=stack)
        yield self._branch("burden", "secondary", GROUND, (_CVT_BURDEN + 1e-4j) * ohms)
        if self._setup.vt.model == "cvt-active":
            yield self._branch("damper", "secondary", "tank", (_CVT_DAMPER + 1e-4j) * ohms)
            yield self._branch("tank L", "tank", GROUND, 1j * _CVT_TANK * ohms)
            yield self._branch("tank C", "tank", GROUND, 1e-4j * ohms, elastance=_CVT_TANK * stack)

    def _capacitance(self, nodes: Sequence[str], circuit: str = "") -> Iterator[Branch]:
        line = self._setup.line
        whole = _coupled(1e9 / line.c1_nf_per_km, 1e9 / line.c0_nf_per_km).real / line.length_km
        for node in nodes:
            elastance = whole * self._count * (2 if node in ("entry", "exit") else 1)
            damping = elastance * _DAMPING_S * (1 + 0.01j * self._omega * _DAMPING_S)
            at = circuit + node
            yield self._branch(f"{at} shunt", at, GROUND, damping, elastance=elastance)
        leakage = whole * _DISCHARGE_S * (1 + 1j * self._omega * _DAMPING_S)
        yield self._branch(f"{circuit}leakage", f"{circuit}exit", GROUND, leakage)

    def _inverter_z(self) -> Complexes:
        setup = self._setup
        ohms = _INVERTER_PU * setup.system.nominal_kv**2 / setup.inverter.rating_mva
        ohms = min(ohms, _INVERTER_MOST_PU * setup.line.z1_ohm)
        positive = cmath.rect(ohms, math.atan(self._omega * _INVERTER_LAG_S))
        return _coupled(positive, 1j * _INVERTER_ZERO_PU * setup.line.z1_ohm)

    def _doubled(self, own: Branch) -> Branch:
        """A part of the line together with that of the parallel circuit, coupled through earth."""
        share = self._setup.parallel.mutual_pct / 100

        def both(matrix: Floats) -> Floats:
            # With a Z0 below Z1, this is zero, as anything else would not be passive.
            mutual = np.full((3, 3), share * max(matrix[0, 1], 0))
            return np.block([[matrix, mutual], [mutual, matrix]])

        names, starts, ends = (
            [*each, *(f"parallel {name}" for name in each)]
            for each in (own.names, own.starts, own.ends)
        )
        return Branch(names, starts, ends, both(own.resistance), both(own.inductance))

    def _source_z(self, angle_deg: float) -> Complexes:
        """A source as strong as the line. Its Z0 angle differs from the line's as its Z1's does."""
        line = self._setup.line
        zero_deg = min(max(line.z0_deg + angle_deg - line.z1_deg, 5), 90)
        return _coupled(
            polar(line.z1_ohm, angle_deg),
            polar(line.z1_ohm * self._setup.sources.z0_ratio, zero_deg),
        )

    def _series(
        self, name: str, start: str, end: str, impedance: Complexes, emf: Complexes | None = None
    ) -> Iterator[Branch]:
        split = min(max(self._split, _STRAY_PU), 1 - _STRAY_PU) if name == self._tap else 0.5
        yield self._branch(f"{name} near", start, f"{name} tap", split * impedance)
        yield self._branch(f"{name} far", f"{name} tap", end, (1 - split) * impedance, emf=emf)

    def _branch(
        self,
        name: str,
        start: str,
        end: str,
        impedance: Complexes,
        *,
        elastance: Floats | None = None,
        emf: Complexes | None = None,
    ) -> Branch:
        inductance = impedance.imag / self._omega
        return Branch(
            phases(name), phases(start), phases(end), impedance.real, inductance, elastance, emf
        )
