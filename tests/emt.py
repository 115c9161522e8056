"""Seeded lines for the independent transient solver, ../shared/tools/emt.py.

    plant = Plant(System.seeded(7), position_pu=0.4)
    plant.circuit.fault(plant.point, "BG", 0.1, ohm=5)
    near, far = plant.records(0.25)

A test that uses this asks for the `shared` fixture, so that it skips where the solver is absent.
"""

import cmath
import importlib.util
import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from app.dsp.signals import CHANNELS
from app.model.line import Line, Section
from app.model.record import AnalogChannel, Record

_SOLVER = Path(__file__).resolve().parents[2] / "shared" / "tools" / "emt.py"
_NEVER = (None, None, None)
# For each voltage in kV: the lengths in km, and a conductor's radius in m and its Ω/km.
_BUILDS = {
    69: ((10, 40), 0.011, 0.17),
    132: ((15, 90), 0.014, 0.08),
    230: ((30, 180), 0.016, 0.06),
    400: ((60, 250), 0.09, 0.03),
    500: ((80, 300), 0.16, 0.02),
}


@cache
def solver():
    spec = importlib.util.spec_from_file_location("emt", _SOLVER)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@dataclass(frozen=True)
class System:
    """A line between two sources, whose impedances are in lengths of the line."""

    kv: float = 230
    hz: int = 60
    km: float = 100
    transposed: bool = True
    near_sir: float = 0.5
    far_sir: float = 1
    source_deg: tuple = (84, 84)
    source_z0: tuple = (1.2, 1.2)  # over Z1
    load_deg: float = 10  # by which the far source lags
    off_nominal_hz: float = 0
    per_cycle: int = 32  # as recorded; it must divide 384
    noise: float = 0  # of the rated peak voltage, and of the natural load's peak current
    seed: int = 0

    @classmethod
    def seeded(cls, seed, **fixed):
        rng = np.random.default_rng([seed, 1])
        kv = fixed.get("kv") or int(rng.choice(list(_BUILDS)))
        near_sir, far_sir = np.exp(rng.uniform(math.log(0.2), math.log(4), 2)).tolist()
        drawn = cls(
            kv=kv,
            hz=int(rng.choice([50, 60])),
            km=rng.uniform(*_BUILDS[kv][0]),
            transposed=bool(rng.random() < 0.6),
            near_sir=near_sir,
            far_sir=far_sir,
            source_deg=tuple(rng.uniform(76, 88, 2)),
            source_z0=tuple(rng.uniform(0.6, 2.5, 2)),
            load_deg=rng.choice([-1, 1]) * rng.uniform(3, 20),
            off_nominal_hz=rng.uniform(-0.1, 0.1),
            per_cycle=int(rng.choice([16, 24, 32, 64, 96])),
            noise=rng.uniform(0, 0.004),
            seed=seed,
        )
        return replace(drawn, **fixed)

    @property
    def peak_v(self):
        return self.kv * 1000 * math.sqrt(2 / 3)

    @property
    def natural_a(self):
        """The peak current of a typical load."""
        return self.peak_v / 350

    @property
    def constants(self):
        """Series impedance and capacitance per km, as phase matrices."""
        gap, height = 1.5 + self.kv / 45, 11 + self.kv / 35
        places = [(-gap, height), (0, height), (gap, height)]
        return solver().tower(self.hz, places, *_BUILDS[self.kv][1:], self.transposed)

    @property
    def line(self):
        """As its owner would have it on file."""
        (z1, z0), (c1, c0) = map(solver().sequences, self.constants)
        section = Section(self.km, complex(z1 * self.km), complex(z0 * self.km), c1 * 1e9, c0 * 1e9)
        return Line(nominal_kv=self.kv, frequency_hz=self.hz, sections=(section,))

    def source(self, end):
        """The impedance matrix behind end 0 or 1."""
        ohm = (self.near_sir, self.far_sir)[end] * abs(self.line.z1)
        z1 = cmath.rect(ohm, math.radians(self.source_deg[end]))
        return solver().balanced(z1, self.source_z0[end] * z1)


@dataclass(frozen=True)
class End:
    """What stands at one end of the line. Times are for poles A, B and C."""

    opens_s: tuple = _NEVER
    closes_s: tuple = _NEVER  # a pole with such a time and no `opens_s` begins open
    has_source: bool = True
    line_vt: bool = False  # rather than on the bus
    compensation: float = 0  # a series capacitor on the line's side of the VT, over the line's X
    vt_past_capacitor: bool = False
    shift: object = None  # the source's angle in radians, as a function of time


class Plant:
    """The circuit of a `System`. Add faults and loads at `buses` and `point`, then record it."""

    def __init__(self, system, position_pu=0.5, near=None, far=None):
        emt = solver()
        self.system = system
        self.circuit = emt.Circuit(system.hz, actual_hz=system.hz + system.off_nominal_hz)
        self.buses, self.point = (self.circuit.nodes(), self.circuit.nodes()), self.circuit.nodes()
        self._watched = [
            self._add_end(number, end or End(), share * system.km)
            for number, (end, share) in enumerate([(near, position_pu), (far, 1 - position_pu)])
        ]

    def _add_end(self, number, end, km):
        system, circuit, bus = self.system, self.circuit, self.buses[number]
        if end.has_source:
            emf = cmath.rect(system.peak_v, -number * math.radians(system.load_deg)) * solver().ABC
            circuit.source(bus, emf, system.source(number), end.shift)
        terminal = inner = circuit.nodes()
        poles = []
        for a, b, opens_s, closes_s in zip(bus, terminal, end.opens_s, end.closes_s, strict=True):
            first = circuit.switch(a, b, close=None if opens_s else closes_s, open=opens_s)
            poles += [first, circuit.switch(a, b, close=(opens_s and closes_s) or math.inf)]
        if end.compensation:
            inner = circuit.nodes()
            ohm = end.compensation * system.line.z1.imag
            circuit.capacitor(terminal, inner, 1 / (circuit.w * ohm))
        circuit.line(inner, self.point, *system.constants, km)
        vt = inner if end.vt_past_capacitor else terminal if end.line_vt else bus
        return [*vt, *poles]

    def waveforms(self, seconds, start_s=math.inf):
        """For each end, rows as CHANNELS at every step. Give `start_s` if a source shifts."""
        rows = self.circuit.run(seconds, [*self._watched[0], *self._watched[1]], start_s)
        return [np.vstack([end[:3], end[3::2] + end[4::2]]) for end in (rows[:9], rows[9:])]

    def recorded(self, rows, per_cycle=None):
        """Those of one end, through a recorder's filter and with its noise."""
        system, circuit = self.system, self.circuit
        every = 384 // (per_cycle or system.per_cycle)
        samples = solver().recorder(rows, circuit.dt, circuit.ws, every)
        noise = np.random.default_rng([system.seed, 2, every]).normal(size=samples.shape)
        samples += system.noise * np.repeat([system.peak_v, system.natural_a], 3)[:, None] * noise
        analog = tuple(
            AnalogChannel(name, "V" if name[0] == "V" else "A", values, is_secondary=False)
            for name, values in zip(CHANNELS, samples, strict=True)
        )
        time_s = np.arange(samples.shape[1]) * every * circuit.dt
        return Record(time_s, analog, frequency_hz=system.hz)

    def records(self, seconds, start_s=math.inf):
        """The near end's and the far end's."""
        return [self.recorded(rows) for rows in self.waveforms(seconds, start_s)]
