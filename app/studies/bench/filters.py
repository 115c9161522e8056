"""The phasor filters and the differential-equation algorithm (DEA), side by side on one fault."""

from dataclasses import dataclass

import numpy as np

from app.closed_loop import ClosedLoop
from app.declarations.declaration import Value, choice, flag, number
from app.declarations.schema import declarations
from app.dsp.dea import fit_impedance, loop_terms
from app.dsp.phasors import FILTERS, sliding_phasors
from app.dsp.signals import FAULT_TYPES, LOOPS, Complexes, Floats
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.protection.settings.group import Settings

DEA = "dea"
METHODS = (*FILTERS, DEA)
SETTLED_WITHIN = 0.05
WATCHED_CYCLES = 8

_INCEPTION_S = 0.1
_DISTURBANCE_PU = 0.001


@dataclass(frozen=True)
class TrialFault:
    type: str = choice("AG", "Type", {name: name for name in FAULT_TYPES}, "The phases involved.")
    position_pu: float = number(0.8, "Position", "pu", (0.05, 1, 0.05), "In lengths of the line.")
    inception_deg: float = number(
        0, "Inception", "°", (0, 360, 15), "The angle of VA from its rising zero."
    )
    sir: float = number(0.6, "SIR", "", (0.01, 100, 0.1), "The source's impedance over the line's.")
    capacitance: bool = flag(False, "Capacitance", "The line rings when the fault strikes.")
    noise_pct: float = number(0, "Noise", "%", (0, 10, 0.5), "White noise, as a share of nominal.")


@dataclass(frozen=True, eq=False)
class Performance:
    label: str
    impedance_pu: Floats  # the magnitude measured at each time, over the true one
    settling_s: float | None  # until it stays within SETTLED_WITHIN of the true impedance
    overshoot_pu: float  # the most that it falls short of the truth, which is overreach
    gain: Floats  # at each frequency: the error that a ripple in the voltage makes, over its size


@dataclass(frozen=True, eq=False)
class Comparison:
    time_s: Floats  # from inception
    frequency_hz: Floats
    methods: dict[str, Performance]


def compare_filters(fault: TrialFault, settings: Settings) -> Comparison:
    """The fault is bolted, so its true impedance is that of the line up to it."""
    values: dict[str, Value] = {
        "fault.type": fault.type,
        "fault.position_pu": fault.position_pu,
        "fault.inception_deg": fault.inception_deg,
        "fault.at_s": _INCEPTION_S,
        "sources.sir": fault.sir,
        "line.capacitance": fault.capacitance,
        "distortion.noise_pct": fault.noise_pct,
    }
    loop = ClosedLoop(TestSet(Scenario(values), settings))
    per_cycle, rate_hz = settings.measurement.samples_per_cycle, settings.sample_rate_hz
    samples = loop.measure(round(_INCEPTION_S * rate_hz) + (WATCHED_CYCLES + 1) * per_cycle).samples
    time_s = np.arange(samples.shape[1]) / rate_hz - (loop.test_set.state.inception_s or 0)
    after = time_s >= 0
    orders = np.arange(0, per_cycle / 2, 0.1)
    labels = {**declarations(Settings)["measurement.filter"].options, DEA: "DEA, quarter cycle"}
    methods = {}
    for name in METHODS:
        z = _impedances(name, samples, settings)[LOOPS.index(fault.type[:2]), after]
        z = z / (fault.position_pu * settings.line.z1)
        outside = np.flatnonzero(~(np.abs(z - 1) <= SETTLED_WITHIN)).max(initial=-1)
        settled = outside < len(z) - per_cycle
        methods[name] = Performance(
            labels[name],
            np.abs(z),
            float(time_s[after][outside + 1]) if settled else None,
            max(float(1 - np.nanmin(np.abs(z))), 0),
            _gains(name, orders, settings),
        )
    return Comparison(time_s[after], orders * settings.system.frequency_hz, methods)


def _impedances(method: str, samples: Floats, settings: Settings) -> Complexes:
    per_cycle, line = settings.measurement.samples_per_cycle, settings.line
    if method != DEA:
        phasors = sliding_phasors(
            samples, per_cycle, method, line.z1.imag / max(line.z1.real, 1e-6)
        )
        return settings.loops.impedances(phasors)
    fitted = fit_impedance(loop_terms(samples, per_cycle, line.z1, line.z0), per_cycle // 4)
    return np.pad(fitted, ((0, 0), (1, 0)), constant_values=np.nan)


def _gains(method: str, orders: Floats, settings: Settings) -> Floats:
    """The DEA is not a linear filter, so every method is measured by disturbing a steady fault."""
    per_cycle, z = settings.measurement.samples_per_cycle, settings.line.z1
    angle = 2 * np.pi * np.arange(3 * per_cycle) / per_cycle
    current = np.exp(1j * (angle - 2 * np.pi / 3 * np.arange(3)[:, None]))
    ripples = np.outer(orders, angle)
    ripples = np.stack([np.cos(ripples), np.sin(ripples)], axis=1)
    # The trials run end to end, and only the last cycle of each is read.
    samples = np.tile(np.vstack([z * current, current]).real, 2 * len(orders))
    samples[0] += _DISTURBANCE_PU * abs(z) * ripples.ravel()
    errors = _impedances(method, samples, settings)[0].reshape(ripples.shape) / z - 1
    return np.asarray(
        np.sqrt(np.mean(np.abs(errors[..., -per_cycle:]) ** 2, (1, 2))) / _DISTURBANCE_PU
    )
