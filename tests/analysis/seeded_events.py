"""Seeded events of every kind, on seeded lines, from the independent transient solver."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from app.dsp.signals import FAULT_TYPES
from app.model.line import Line
from app.model.record import Record
from tests.emt import End, Plant, System, solver

_AT_S = 0.1
_EVOLUTIONS = [("AG", "B", "ABG"), ("BG", "C", "BCG"), ("CG", "A", "CAG"), ("AG", "C", "CAG")]


@dataclass(frozen=True)
class Case:
    record: Record
    line: Line
    event: str
    types: tuple = ()  # of each fault in turn
    direction: str | None = None
    times_s: tuple = ()  # at which they begin


class Draw:
    """The chances of one case."""

    def __init__(self, seed, **fixed):
        self.rng = rng = np.random.default_rng([seed, 3])
        self.system = System.seeded(seed, **fixed)
        self.cycle_s = 1 / self.system.hz
        self.at_s = _AT_S + rng.random() * self.cycle_s
        self.position_pu = rng.uniform(0.05, 0.95)
        self.kind = str(rng.choice([*FAULT_TYPES, *FAULT_TYPES[:3]]))
        self.ohm = rng.random() ** 2 * (30 if self.kind.endswith("G") else 5)
        self.line_vt = bool(rng.random() < 0.5)

    def after(self, least, most, since_s=None):
        """A time between these numbers of cycles later."""
        return (since_s or self.at_s) + self.rng.uniform(least, most) * self.cycle_s

    def tripped(self, since_s=None, **more):
        return End(opens_s=(self.after(3, 5, since_s),) * 3, line_vt=self.line_vt, **more)

    def plant(self, near=None, far=None):
        return Plant(self.system, self.position_pu, near, far)

    def case(self, plant, event, *rest, seconds=0.32, alter=None, start_s=math.inf):
        rows = plant.waveforms(seconds, start_s)[0]
        if alter:
            alter(rows, plant.circuit)
        return Case(plant.recorded(rows), self.system.line, event, *rest)

    def faulted(self, plant, **options):
        plant.circuit.fault(plant.point, self.kind, self.at_s, self.ohm)
        return self.case(plant, "fault", (self.kind,), "forward", (self.at_s,), **options)

    def switched_in(self, plant, bus):
        """Nodes that a breaker joins to this bus, with its poles a little apart."""
        nodes = plant.circuit.nodes()
        plant.circuit.breaker(bus, nodes, close=self.at_s + self.rng.uniform(0, 0.002, 3))
        return nodes

    def radial(self, least, most):
        """A feeder with some load, and the ohms of a further load that drops this much voltage."""
        plant = self.plant(far=End(has_source=False))
        ohm = (1 + self.system.near_sir) * abs(self.system.line.z1)
        plant.circuit.impedance(
            plant.buses[1], None, cmath.rect(self.rng.uniform(10, 60) * ohm, 0.3)
        )
        return plant, ohm / self.rng.uniform(least, most)


def forward(seed):
    draw = Draw(seed)
    return draw.faulted(draw.plant(draw.tripped(), draw.tripped()))


def reverse(seed):
    draw = Draw(seed)
    plant = draw.plant()
    plant.circuit.fault(plant.buses[0], draw.kind, draw.at_s, draw.ohm, draw.after(3, 6))
    return draw.case(plant, "fault", (draw.kind,), "reverse", (draw.at_s,))


def saturated(seed):
    draw = Draw(seed)
    draw.ohm /= 10

    def saturate(rows, circuit):
        knee_a = np.abs(rows[3:]).max() * draw.rng.uniform(0.5, 2)
        for row in rows[3:]:
            row[:] = solver().ct(row, circuit.dt, circuit.ws, knee_a, draw.rng.uniform(-0.6, 0.6))

    return draw.faulted(draw.plant(draw.tripped(), draw.tripped()), alter=saturate)


def _weak_end(draw):
    """No source at the near bus, only a transformer's earthed neutral. Also its rated amperes."""
    system = draw.system
    plant = draw.plant(End(has_source=False))
    rated_a = system.peak_v / abs(system.line.z1) / (1 + system.far_sir) / draw.rng.uniform(4, 10)
    zero_ohm = (0.005 + 0.12j) * system.peak_v / rated_a
    plant.circuit.conductance(plant.buses[0], None, np.eye(3) * 0.05 * rated_a / system.peak_v)
    plant.circuit.impedance(plant.buses[0], None, solver().balanced(500 * zero_ohm, zero_ohm))
    return plant, rated_a


def weak_infeed(seed):
    draw = Draw(seed)
    plant, rated_a = _weak_end(draw)
    plant.circuit.resistor(plant.buses[0], None, 2 * draw.system.peak_v / rated_a)
    return draw.faulted(plant, seconds=0.22)


def inverter(seed):
    draw = Draw(seed, load_deg=0, off_nominal_hz=0, kv=(69, 132, 230)[seed % 3])
    draw.ohm /= 3
    plant, rated_a = _weak_end(draw)
    circuit, emt = plant.circuit, solver()
    before = complex(draw.rng.uniform(0.3, 0.95) * rated_a)
    law = emt.inverter(circuit.dt, circuit.w, draw.system.peak_v, rated_a, before)
    circuit.nonlinear(plant.buses[0], [emt.GROUND] * 3, law, draw.at_s, -before * emt.ABC)
    return draw.faulted(plant, seconds=0.22)


def series_capacitor(seed):
    """On either side of the VT. The source keeps the whole circuit inductive, as a gap would."""
    draw = Draw(seed, kv=(400, 500)[seed % 2], near_sir=0.7 + seed % 5 / 4)
    draw.position_pu = max(draw.position_pu, 0.2)
    plant = draw.plant(draw.tripped(compensation=draw.rng.uniform(0.25, 0.5)), draw.tripped())
    return draw.faulted(plant)


def capacitive_source(seed):
    """The VT is on the line's side of the capacitor, which outweighs the source."""
    draw = Draw(seed, kv=(400, 500)[seed % 2], near_sir=0.15 + seed % 4 / 20)
    draw.position_pu = 0.6 + 0.35 * draw.position_pu
    share = draw.rng.uniform(0.35, 0.5)
    plant = draw.plant(draw.tripped(compensation=share, vt_past_capacitor=True), draw.tripped())
    return draw.faulted(plant)


def evolving(seed):
    draw = Draw(seed)
    first, phase, second = _EVOLUTIONS[seed % len(_EVOLUTIONS)]
    again_s = draw.after(1.6, 5)
    plant = draw.plant(draw.tripped(again_s), draw.tripped(again_s))
    plant.circuit.fault(plant.point, first, draw.at_s, draw.ohm / 3)
    plant.circuit.fault(plant.point, f"{phase}G", again_s, draw.ohm / 3)
    times_s = draw.at_s, again_s
    return draw.case(plant, "fault", (first, second), "forward", times_s, seconds=0.4)


def reclosing(seed):
    """One pole or three, onto a fault that has gone or has not."""
    draw = Draw(seed)
    is_permanent, is_single = seed % 2, len(draw.kind) == 2 and draw.kind.endswith("G")
    opens_s, closes_s = draw.after(3, 5), draw.after(18, 22)

    def end(again_s):
        poles = [phase in draw.kind or not is_single for phase in "ABC"]
        times = (tuple(at_s if pole else None for pole in poles) for at_s in (opens_s, again_s))
        return End(*times, line_vt=draw.line_vt)

    plant = draw.plant(end(closes_s), end(closes_s + 0.08))
    clear_s = None if is_permanent else opens_s + 0.05
    plant.circuit.fault(plant.point, draw.kind, draw.at_s, draw.ohm, clear_s)
    types, times_s = (draw.kind,) * (1 + is_permanent), (draw.at_s, closes_s)[: 1 + is_permanent]
    seconds = closes_s + (0.07 if is_permanent else 0.16)
    return draw.case(plant, "fault", types, "forward", times_s, seconds=seconds)


def growing(seed):
    """A tree whose conductance rises evenly, until it draws about as much as the load."""
    draw = Draw(seed, kv=(69, 132, 230)[seed % 3], near_sir=0.3 + seed % 4 / 4, load_deg=6)
    system, phase, opens_s = draw.system, seed % 3, draw.after(15, 25)
    plant = draw.plant(End(opens_s=(opens_s,) * 3), End(opens_s=(opens_s + 0.02,) * 3))
    last_siemens = draw.rng.uniform(0.03, 0.1) / abs(system.line.z1)

    def tree(time_s, volts, ohms):
        siemens = last_siemens * (time_s - draw.at_s) / (opens_s - draw.at_s)
        return [volts[0] * siemens / (1 + siemens * ohms[0])]

    plant.circuit.nonlinear([plant.point[phase]], [solver().GROUND], tree, draw.at_s)
    return draw.case(plant, "fault", ("ABC"[phase] + "G",), "forward", seconds=opens_s + 0.1)


def load(seed):
    draw = Draw(seed, kv=(69, 132)[seed % 2])
    plant, ohm = draw.radial(0.04, 0.15)
    z = cmath.rect(ohm, draw.rng.uniform(0.1, 0.6))
    plant.circuit.impedance(draw.switched_in(plant, plant.buses[1]), None, z)
    return draw.case(plant, "load")


def motor_start(seed):
    """A locked rotor with a floating star point. The record ends before it has run up."""
    draw = Draw(seed, kv=69)
    plant, ohm = draw.radial(0.08, 0.25)
    z = cmath.rect(ohm, math.radians(draw.rng.uniform(68, 80)))
    star = plant.circuit.nodes(1) * 3
    nodes = draw.switched_in(plant, plant.buses[1])
    for node, neutral in zip(nodes, star, strict=True):
        plant.circuit.impedance([node], [neutral], z)
    return draw.case(plant, "motor-start", seconds=0.6)


def inrush(seed):
    draw = Draw(seed, kv=(69, 132, 230)[seed % 3])
    plant, ohm = draw.radial(0.15, 0.4)
    circuit, flux = plant.circuit, draw.rng.uniform(0.4, 0.8)
    residual = draw.rng.permutation([flux, -flux, 0])
    law = solver().core(circuit.dt, circuit.w, draw.system.peak_v, ohm, residual)
    circuit.nonlinear(plant.buses[1], [solver().GROUND] * 3, law, draw.at_s)
    case = draw.case(plant, "inrush", seconds=0.3)
    amperes = np.abs([channel.values for channel in case.record.analog[3:]])
    # Some closing angles meet the residual flux, and the core then draws next to nothing.
    is_drawn = amperes.max() > 1.05 * amperes[:, case.record.time_s < _AT_S].max()
    return case if is_drawn else replace(case, event="none")


def capacitor_bank(seed):
    draw = Draw(seed, kv=(69, 132, 230)[seed % 3])
    plant, ohm = draw.radial(0.02, 0.05)
    nodes, inner = draw.switched_in(plant, plant.buses[1]), plant.circuit.nodes()
    plant.circuit.resistor(nodes, inner, ohm / 100)
    plant.circuit.capacitor(inner, None, 1 / (plant.circuit.w * ohm))
    return draw.case(plant, "switching")


def open_pole(seed):
    """One pole or all three, at either end."""
    draw = Draw(seed, load_deg=(-1) ** seed * (8 + seed % 13))
    poles = tuple(draw.at_s if seed % 4 in (pole, 3) else None for pole in range(3))
    ends = [End(opens_s=poles, line_vt=draw.line_vt), None]
    return draw.case(draw.plant(*ends[:: draw.rng.choice([1, -1])]), "switching")


def swing(seed):
    draw = Draw(seed, load_deg=20)
    hertz, radians = draw.rng.uniform(0.8, 2.5), draw.rng.uniform(0.4, 1.2)

    def shift(time_s):
        turned = 2 * np.pi * hertz * (time_s - draw.at_s).clip(0)
        return -turned if seed % 3 == 0 else -radians * (1 - np.cos(turned)) / 2

    plant = draw.plant(far=End(shift=shift))
    return draw.case(plant, "swing", seconds=1.0, start_s=draw.at_s)


def vt_failure(seed):
    draw = Draw(seed)
    phases = [[0], [1], [2], [0, 1], [0, 1, 2]][seed % 5]

    def blow(rows, circuit):
        rows[phases, round(draw.at_s / circuit.dt) :] *= draw.rng.uniform(0, 0.4)

    return draw.case(draw.plant(), "vt-failure", alter=blow)


def quiet(seed):
    draw = Draw(seed)
    return draw.case(draw.plant(), "none")


KINDS = (
    *(forward, reverse, saturated, weak_infeed, inverter, series_capacitor, capacitive_source),
    *(evolving, reclosing, growing),
    *(load, motor_start, inrush, capacitor_bank, open_pole, swing, vt_failure, quiet),
)
