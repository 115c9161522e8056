"""Waveforms in closed form, for testing the relay with no power-system model."""

import numpy as np

from app.protection.relay import Relay
from app.protection.settings.group import Settings

DEFAULTS = Settings.from_values()
ROTATION = np.exp(-2j * np.pi / 3 * np.arange(3))


def balanced(volts, amperes):
    return np.r_[volts * ROTATION, amperes * ROTATION]


def load(settings=DEFAULTS, amperes=400):
    return balanced(settings.system.nominal_v, amperes * np.exp(-0.2j))


def fault(kind, z, settings=DEFAULTS, source=None):
    """A radial fault whose loop measures `z`, behind a source with the line's Z0 / Z1."""
    source = 0.5 * settings.line.z1 if source is None else source
    emf = settings.system.nominal_v * ROTATION
    k0, total = settings.line.k0, source + z
    phases = ["ABC".index(letter) for letter in kind if letter != "G"]
    currents = np.zeros(3, complex)
    if len(phases) == 3:
        currents = emf / total
    elif len(phases) == 1:
        currents[phases] = emf[phases] / total / (1 + k0)
    elif kind.endswith("G"):
        currents[phases] = np.linalg.solve((np.eye(2) + k0) * total, emf[phases])
    else:
        currents[phases] = np.array([1, -1]) * (emf[phases[0]] - emf[phases[1]]) / (2 * total)
    return np.r_[emf - source * (currents + k0 * currents.sum()), currents]


def behind(phasors):
    """The same fault, with the CTs facing the other way."""
    return phasors * np.repeat([1, -1], 3)


def sequence(*states, settings=DEFAULTS, frequency_hz=None):
    """Samples of (phasors, cycles) states, one after another."""
    per_cycle = settings.measurement.samples_per_cycle
    phasors = np.hstack(
        [np.tile(np.c_[state], round(cycles * per_cycle)) for state, cycles in states]
    )
    time_s = np.arange(phasors.shape[1]) / settings.sample_rate_hz
    turning = np.exp(2j * np.pi * (frequency_hz or settings.system.frequency_hz) * time_s)
    return np.sqrt(2) * (phasors * turning).real


def replay(*states, settings=DEFAULTS, frequency_hz=None):
    return Relay(settings).process(sequence(*states, settings=settings, frequency_hz=frequency_hz))


def rises(output, name):
    return [event.sample for event in output.events if event.name == name and event.state]
