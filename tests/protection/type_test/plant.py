"""One seeded case of the type test: a line, a relay set for it, what happens, and what is right."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from app.dsp.signals import FAULT_TYPES, OVERSAMPLING
from app.model.line import degrees
from app.protection.relay import Relay, front_end
from app.protection.settings.group import Settings
from tests.emt import End, Plant, System, solver

SOLVER_STEPS = 384  # a cycle
GROUND_FAULTS, PHASE_FAULTS, TWO_TO_GROUND = FAULT_TYPES[:3], FAULT_TYPES[3:6], FAULT_TYPES[6:9]
# For each voltage in kV: the CT ratio to 5 A, and the line's rating in MVA.
_RATINGS = {69: (160, 80), 132: (240, 200), 230: (240, 450), 400: (400, 1000), 500: (600, 1500)}
_MOST_LOAD_DEG = 30


@dataclass(frozen=True)
class Right:
    """Times are in cycles from the start of the case."""

    never: tuple = ()  # bits that must stay low
    raised: str = ""  # a bit that must rise between `after` and `by`; nothing trips before `after`
    after: float = 0
    by: float = math.inf
    unnamed: bool = False  # the trip has no fault type and no location


NO_TRIP = Right(never=("TRIP",))
NO_ZONE_1 = Right(never=("Z1_TRIP", "SOTF_TRIP"))


class Case:
    """A condition draws from `random`, builds `plant`, and returns what is `Right`."""

    def __init__(self, seed):
        self.random = np.random.default_rng([seed, 3])
        self.system = System.seeded(seed)
        self.start = self.uniform(5, 6)  # cycles, as are all times here
        self.end = self.start + 7
        self.per_cycle = 32 if seed % 3 == 0 else 24  # the relay's
        self.changes = {}  # to the settings
        self.transducers = []  # functions of the solver's rows
        self.converter = None  # a function of the relay's samples
        self.has_52a = False
        self.story = []
        self.with_system()

    def uniform(self, low, high):
        return float(self.random.uniform(low, high))

    def pick(self, options):
        return options[self.random.integers(len(options))]

    def seconds(self, cycles):
        return cycles / self.system.hz

    @property
    def line_ohm(self):
        return abs(self.system.line.z1)

    @property
    def rating_mva(self):
        return min(_RATINGS[self.system.kv][1], self.system.kv**2 / (2.5 * self.line_ohm))

    def with_system(self, load_pu=None, **fixed):
        """`load_pu` is of the line's rating, and is positive for export."""
        system = self.system = replace(self.system, **fixed)
        load_pu = self.uniform(-0.9, 0.9) if load_pu is None else load_pu
        total_ohm = (system.near_sir + 1 + system.far_sir) * self.line_ohm
        load_deg = math.degrees(load_pu * self.rating_mva * total_ohm / system.kv**2)
        self.system = replace(system, load_deg=np.clip(load_deg, -_MOST_LOAD_DEG, _MOST_LOAD_DEG))

    def build(self, position_pu=0.5, kind=Plant, **ends):
        self.plant, self.position_pu = kind(self.system, position_pu, **ends), position_pu
        return self.plant.circuit

    def fault(self, place, kind=None, ohm=0.0, after=0.0, lasting=None):
        """`place` is "line", "behind", "beyond" or "parallel". Returns when it begins."""
        plant, kind, start = self.plant, kind or self.pick(FAULT_TYPES), self.start + after
        nodes = {"line": plant.point, "behind": plant.buses[0], "beyond": plant.buses[1]}
        clear_s = lasting and self.seconds(start + lasting)
        at = plant.parallel_point if place == "parallel" else nodes[place]
        plant.circuit.fault(at, kind, self.seconds(start), ohm, clear_s)
        where = f" {self.position_pu:.2f}" * (place in ("line", "parallel"))
        self.story.append(f"{kind} {place}{where} {ohm:.1f} Ω at {start:.1f}")
        self.end = max(self.end, start + (lasting or 2) + 5)
        return start

    def __str__(self):
        system = self.system
        return (
            f"{system.kv} kV, {self.line_ohm:.0f} Ω, SIR {system.near_sir:.2g} and "
            f"{system.far_sir:.2g}, {system.load_deg:+.0f}°: {'; '.join(self.story)}"
        )

    def settings(self):
        """The defaults, with the line's data."""
        system, (section,) = self.system, self.system.line.sections
        values = {
            "system.frequency_hz": system.hz,
            "system.nominal_kv": system.kv,
            "system.ct_ratio": _RATINGS[system.kv][0],
            "line.length_km": system.km,
            "line.z1_ohm": abs(section.z1),
            "line.z1_deg": degrees(section.z1),
            "line.z0_ohm": abs(section.z0),
            "line.z0_deg": degrees(section.z0),
            "line.c1_nf_per_km": float(section.c1_nf_per_km),
            "line.c0_nf_per_km": float(section.c0_nf_per_km),
            "line.max_load_mva": self.rating_mva,
            "line.far_source_ohm": system.far_sir * self.line_ohm,
            "line.far_source_deg": float(system.source_deg[1]),
            "measurement.samples_per_cycle": self.per_cycle,
        }
        return Settings.from_values(values | self.changes)

    def solve(self):
        """The slow part: rows as CHANNELS, at the terminals of the relay."""
        rows = self.plant.waveforms(self.seconds(self.end), self.seconds(self.start))[0]
        for transducer in self.transducers:
            rows = transducer(rows)
        return rows.astype(np.float32)

    def relay_output(self, rows):
        system, per_cycle, settings = self.system, self.per_cycle, self.settings()
        count = int(self.end - 0.1) * per_cycle
        steps = np.arange(count * OVERSAMPLING) * SOLVER_STEPS / (per_cycle * OVERSAMPLING)
        analog = np.array([np.interp(steps, np.arange(len(row)), row) for row in rows])
        samples = front_end(settings).process(analog)
        noise = np.random.default_rng([system.seed, 4]).normal(size=samples.shape)
        samples += system.noise * np.repeat([system.peak_v, system.natural_a], 3)[:, None] * noise
        if self.converter:
            self.converter(samples, per_cycle)
        return Relay(settings).process(
            samples, None, np.ones(count, bool) if self.has_52a else None
        )


class DoubleCircuit(Plant):
    """Two circuits on one tower. The second may open at either end, or be out and earthed."""

    def __init__(self, system, position_pu, opens_s=(None, None), earthed=False):
        emt = solver()
        self.system = system
        circuit = self.circuit = emt.Circuit(system.hz, actual_hz=system.hz + system.off_nominal_hz)
        self.buses = circuit.nodes(), circuit.nodes()
        self.point, self.parallel_point = circuit.nodes(), circuit.nodes()
        self._watched = []
        for number, bus in enumerate(self.buses):
            emf = cmath.rect(system.peak_v, -number * math.radians(system.load_deg)) * emt.ABC
            circuit.source(bus, emf, system.source(number))
            own, other = circuit.nodes(), circuit.nodes()
            poles = circuit.breaker(bus, own)
            spare = circuit.breaker(bus, own, close=(math.inf,) * 3)
            if earthed:
                circuit.resistor(other, None, 0.1)
            else:
                circuit.breaker(bus, other, open=(opens_s[number],) * 3)
            km = system.km * (1 - position_pu if number else position_pu)
            circuit.line(own + other, self.point + self.parallel_point, *self._constants(), km)
            self._watched.append([*bus, *np.ravel([poles, spare], "F")])

    def _constants(self):
        """Two of the single circuit, with a zero-sequence coupling of 55 % of Z0."""
        z, c = self.system.constants
        mutual = np.full((3, 3), 0.55 * solver().sequences(z)[1] / 3)
        return np.block([[z, mutual], [mutual, z]]), np.kron(np.eye(2), c)


def add_inverter(case, position_pu):
    """In place of the source behind the relay, with a grounded transformer and a damped filter."""
    case.with_system(km=min(case.system.km, 100))  # so that it can charge the line
    emt, system = solver(), case.system
    circuit, bus = case.build(position_pu, near=End(has_source=False)), case.plant.buses[0]
    grid_ohm = (1 + system.far_sir) * case.line_ohm
    base_ohm = max(case.uniform(3, 8) * grid_ohm, system.kv**2 / case.rating_mva)
    rated_a, share = system.peak_v / base_ohm, case.uniform(0.2, 1)
    angle = math.asin(share * grid_ohm / base_ohm) - math.radians(system.load_deg)
    before = cmath.rect(share * rated_a, angle)
    circuit.impedance(bus, None, emt.balanced((5 + 100j) * base_ohm, (0.005 + 0.12j) * base_ohm))
    circuit.resistor(bus, None, 20 * base_ohm)
    law = emt.inverter(circuit.dt, circuit.ws, system.peak_v, rated_a, before)
    circuit.nonlinear(bus, None, law, case.seconds(case.start - 1), -before * emt.ABC)
    case.changes["distance.least_current_a"] = 0.1 * rated_a
    case.story.append(f"inverter of {system.kv**2 / base_ohm:.0f} MVA at {share:.0%}")
