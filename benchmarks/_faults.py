"""Seeded faults on five lines with capacitance, and what the relay makes of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from app.dsp.signals import FAULT_TYPES, OVERSAMPLING
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.protection.output import RelayOutput
from app.protection.relay import Relay, front_end
from app.protection.settings.group import Settings

REACH_PU = 0.8
BEFORE_CYCLES = 4

# kV, CT ratio, km, Z1 (Ω/km at 60 Hz, degrees), Z0 likewise, C1 (nF/km)
LINES = (
    (69, 160, 15, 0.47, 70, 1.55, 72, 9.2),
    (138, 240, 40, 0.48, 78, 1.5, 74, 9.0),
    (230, 240, 100, 0.3788, 87.17, 1.2609, 73.26, 11.0),
    (400, 400, 180, 0.37, 85.5, 1.2, 79, 11.8),
    (500, 600, 280, 0.33, 87, 1.1, 76, 13.0),
)


@dataclass(frozen=True)
class Case:
    settings: Settings
    values: dict[str, Any]  # of the scenario

    def set(self, changes: dict[str, Any]) -> "Case":
        """With other settings in the relay."""
        return Case(self.settings.edited(changes), self.values)

    @property
    def charging_ratio(self) -> float:
        """The line's charging power over the short-circuit power of the source behind the relay."""
        line = self.settings.line.model(self.settings.system.frequency_hz)
        return abs(self.values["sources.sir"] * line.z1 * line.y1)

    def with_sources_like_the_line(self) -> "Case":
        angles = dict.fromkeys(
            ("sources.angle_deg", "sources.far_angle_deg"), self.settings.line.z1_deg
        )
        return Case(self.settings, self.values | angles)

    def with_far_source_set(self) -> "Case":
        ohms = self.values["sources.far_sir"] * self.settings.line.z1_ohm
        degrees = self.values["sources.far_angle_deg"]
        return self.set({"line.far_source_ohm": ohms, "line.far_source_deg": degrees})

    def run(self, cycles: float) -> "Outcome":
        """Open loop, for this long after the fault is due."""
        settings, per_cycle = self.settings, self.settings.measurement.samples_per_cycle
        test_set = TestSet(Scenario(self.values), settings)
        waveforms = test_set.advance(round((BEFORE_CYCLES + 1 + cycles) * per_cycle) * OVERSAMPLING)
        samples = front_end(settings).process(waveforms.local)
        output = Relay(settings).process(samples, None, waveforms.breaker_closed[::OVERSAMPLING])
        inception_s = test_set.state.inception_s or 0
        return Outcome(self, output, inception_s * settings.system.frequency_hz)


@dataclass(frozen=True)
class Outcome:
    case: Case
    output: RelayOutput
    inception_cycles: float

    @property
    def trip_cycles(self) -> float:
        """From inception to the TRIP bit, or infinite."""
        if self.output.trip is None:
            return math.inf
        per_cycle = self.case.settings.measurement.samples_per_cycle
        return self.output.trip.sample / per_cycle - self.inception_cycles

    def raised(self, *names: str) -> bool:
        return any(self.output.status[name].any() for name in names)

    @property
    def right_type(self) -> bool:
        trip = self.output.trip
        return trip is not None and trip.fault_type == self.case.values["fault.type"]

    @property
    def location_error_pct(self) -> float:
        trip = self.output.trip
        if trip is None or trip.location_pu is None:
            return math.inf
        return 100 * abs(trip.location_pu - self.case.values["fault.position_pu"])


@cache
def line_settings(line: int, frequency_hz: int, per_cycle: int) -> Settings:
    kv, ct_ratio, km, z1, z1_deg, z0, z0_deg, c1 = LINES[line]
    scale = km * frequency_hz / 60
    return Settings.from_values(
        {
            "system.frequency_hz": frequency_hz,
            "system.nominal_kv": kv,
            "system.ct_ratio": ct_ratio,
            "line.length_km": km,
            "line.z1_ohm": z1 * scale,
            "line.z1_deg": z1_deg,
            "line.z0_ohm": z0 * scale,
            "line.z0_deg": z0_deg,
            "line.c1_nf_per_km": c1,
            "measurement.samples_per_cycle": per_cycle,
        }
    )


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def cases(
    seed: int,
    count: int,
    position_pu: tuple[float, float],
    sir: tuple[float, float] = (0.1, 30),
    resistance_ohm: float = 0,
    **fixed: object,
) -> Iterator[Case]:
    """Every type in turn, with all else at random. In `fixed`, `vt__model` is "vt.model"."""
    random = np.random.default_rng(seed)
    for number in range(count):
        frequency_hz = int(random.choice([50, 60]))
        line = int(random.integers(len(LINES)))
        settings = line_settings(line, frequency_hz, int(random.choice([24, 32])))
        near = (*sir, *[log_uniform(random, *sir)] * 3)[number // 10 % 5]  # a fifth at each end
        far = log_uniform(random, 0.1, 3)
        heaviest_rad = (near + 1 + far) * settings.line.z1_ohm / settings.load_ohm
        values = {
            "line.capacitance": True,
            "line.c1_nf_per_km": settings.line.c1_nf_per_km,
            "line.sections": int(
                random.choice([4, 8] if settings.line.length_km <= 100 else [8, 16])
            ),
            "sources.sir": near,
            "sources.far_sir": far,
            "sources.load_deg": random.uniform(-1, 1) * min(math.degrees(heaviest_rad), 30),
            "sources.angle_deg": random.uniform(78, 89),
            "sources.far_angle_deg": random.uniform(78, 89),
            "sources.z0_ratio": log_uniform(random, 0.7, 3),
            "fault.type": FAULT_TYPES[number % 10],
            "fault.position_pu": random.uniform(*position_pu),
            "fault.resistance_ohm": random.uniform(0, resistance_ohm),
            "fault.inception_deg": random.uniform(0, 360),
            "fault.at_s": BEFORE_CYCLES / frequency_hz,
        }
        yield Case(settings, values | {key.replace("__", "."): v for key, v in fixed.items()})


def healthy(seed: int, count: int, **fixed: object) -> Iterator[Case]:
    """The same systems with no fault. `blown_at_s` and `close_at_s` fall at any point on wave."""
    for case in cases(seed, count, (0, 0), **fixed):
        at_s = case.values["fault.at_s"] * (1 + case.values["fault.inception_deg"] / 1440)
        moments = {"vt.blown_at_s": at_s, "breaker.close_at_s": at_s * ("line.dead" in case.values)}
        yield Case(case.settings, case.values | moments | {"fault.at_s": 0})


def heavy_loads(seed: int, count: int) -> Iterator[Case]:
    """The heaviest load either way, under a zone 3 that is long enough to cover it."""
    for number, case in enumerate(healthy(seed, count, sir=(0.1, 0.3), sources__far_sir=0.2)):
        settings = case.settings
        total_ohm = (case.values["sources.sir"] + 1.2) * settings.line.z1_ohm
        degrees = math.degrees(total_ohm / settings.load_ohm) * (-1) ** number
        zone3 = {"shape": "impedance", "reach_ohm": 1.5 * settings.load_ohm, "delay_s": 0.05}
        loaded = Case(settings, case.values | {"sources.load_deg": degrees})
        yield loaded.set({f"zone3.{key}": value for key, value in zone3.items()})
