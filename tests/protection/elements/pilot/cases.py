"""Seeded faults on the independent solver, with a relay at each end of the line."""

import math
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import OVERSAMPLING
from app.model.line import degrees
from app.protection.pair import RelayPair
from app.protection.relay import Inputs, Relay, front_end
from app.protection.settings.group import Settings
from tests.emt import End, Plant, System

SCHEMES = ("pott", "putt", "blocking")
# Zone 2 reaches twice the line, and 67N and 67Q key too: far more outside faults are then seen.
SENSITIVE = {"directional_ground.enabled": True, "directional_negative.enabled": True}

_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
_STEPS = 384  # of the solver, in a cycle
_HEALTHY_CYCLES = 9


@dataclass(frozen=True)
class Case:
    system: System
    kind: str
    inception_s: float
    waveforms: list

    def settings(self, scheme, sensitive=False, **pilot):
        system, line = self.system, self.system.line
        values = {
            "system.frequency_hz": system.hz,
            "system.nominal_kv": system.kv,
            "line.length_km": system.km,
            "line.z1_ohm": abs(line.z1),
            "line.z1_deg": degrees(line.z1),
            "line.z0_ohm": abs(line.z0),
            "line.z0_deg": degrees(line.z0),
            "line.c1_nf_per_km": line.sections[0].c1_nf_per_km,
            "pilot.scheme": scheme,
            "pilot.channel_delay_s": 0.008,
        }
        if sensitive:
            values |= SENSITIVE | {"zone2.reach_ohm": 2 * abs(line.z1)}
        return Settings.from_values(values | {f"pilot.{k}": v for k, v in pilot.items()})

    def inputs(self, settings):
        every = _STEPS // (settings.measurement.samples_per_cycle * OVERSAMPLING)
        return [Inputs(front_end(settings).process(rows[:, ::every])) for rows in self.waveforms]

    def run(self, scheme, sensitive=False, failed=False, **pilot):
        settings = self.settings(scheme, sensitive, **pilot)
        pair = RelayPair(Relay(settings, diagnosing=False), Relay(settings, diagnosing=False))
        return pair.process(*self.inputs(settings), failed)

    def cycles(self, output):
        """From inception to the trip."""
        if output.trip is None:
            return math.inf
        return output.trip.sample / 24 - self.inception_s * self.system.hz


def _draw(seed, **fixed):
    system, rng = System.seeded(seed, **fixed), np.random.default_rng([seed, 85])
    return system, rng, _TYPES[seed % len(_TYPES)], (_HEALTHY_CYCLES + rng.random()) / system.hz


def _case(plant, kind, at_s, cycles):
    return Case(plant.system, kind, at_s, plant.waveforms(at_s + cycles / plant.system.hz))


def inside(seed, position_pu=0.95, ohm=None, far=None, **fixed):
    """By default through up to 5 % of the line's impedance, which the zones cover."""
    system, rng, kind, at_s = _draw(seed, **fixed)
    plant = Plant(system, position_pu, far=far)
    ohm = rng.uniform(0, 0.05) * abs(system.line.z1) if ohm is None else ohm
    plant.circuit.fault(plant.point, kind, at_s, ohm)
    return _case(plant, kind, at_s, 8)


def weak_infeed(seed):
    """With no source at the far end."""
    return inside(seed, far=End(has_source=False))


def outside(seed):
    """On a spur from either bus, up to a fifth of the line away, and cleared in 3 to 6 cycles."""
    system, rng, kind, at_s = _draw(seed)
    plant = Plant(system)
    spur = plant.circuit.nodes()
    share = rng.uniform(0.002, 0.2)
    plant.circuit.impedance(
        plant.buses[rng.integers(2)], spur, system.constants[0] * system.km * share
    )
    ohm = rng.choice([0, 0.05, 0.5]) * abs(system.line.z1)
    plant.circuit.fault(spur, kind, at_s, ohm, clear=at_s + rng.uniform(3, 6) / system.hz)
    return _case(plant, kind, at_s, 14)


def reversal(seed):
    """Near the far end of a second line between the same buses. That end opens first."""
    system, rng, kind, at_s = _draw(seed)
    plant = Plant(system)
    circuit, share = plant.circuit, rng.uniform(0.7, 0.97)
    point, first = circuit.nodes(), rng.uniform(2.5, 4)
    opening = first + rng.uniform(2, 5), first
    for bus, km, cycles in zip(plant.buses, (share, 1 - share), opening, strict=True):
        terminal = circuit.nodes()
        circuit.breaker(bus, terminal, open=(at_s + cycles / system.hz,) * 3)
        circuit.line(terminal, point, *system.constants, km * system.km)
    circuit.fault(point, kind, at_s, rng.uniform(0, 0.1) * abs(system.line.z1))
    return _case(plant, kind, at_s, 18)


def has_pilot_trip(outputs):
    return any(output.status["PILOT_TRIP"].any() for output in outputs)
