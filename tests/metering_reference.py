"""The vectors of Padilla Monroy (2005), and signals made as they describe."""

import json

import numpy as np
import pytest

from app.device.profiles import PROFILES
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.protection.settings.group import Settings
from app.simulator.device import simulate
from tests.device.lines import PacedPort


def vectors(shared):
    return json.loads((shared / "reference" / "metering.json").read_text(encoding="utf-8"))


def exactly(value):
    """Within 0.01 % + 0.001."""
    return pytest.approx(value, abs=1e-4 * abs(value) + 1e-3)


def wave(components, dc=0.0, per_cycle=32, count=32):
    """`components` are (order, RMS, degrees)."""
    angles = 2 * np.pi * np.arange(count) / per_cycle
    parts = (rms * np.cos(order * angles + np.radians(deg)) for order, rms, deg in components)
    return dc + np.sqrt(2) * sum(parts)


def combined(shared, **timing):
    """The voltage and the current of tables 5.11 and 5.12."""
    case = vectors(shared)["combined"]
    return np.array(
        [
            wave([(c["h"], c["rms"], c["angle_deg"]) for c in s["components"]], s["dc"], **timing)
            for s in (case["voltage"], case["current"])
        ]
    )


def injected(profile, values, harmonics=(), settings=None):
    """A serial line to a simulated device that the test set drives with these values."""
    values = {f"injection.{key}": value for key, value in values.items()}
    scenario = Scenario(values, "injection", {"harmonic": harmonics})
    test_set = TestSet(scenario, Settings.from_values(settings))
    device = simulate(profile, test_set, allow_writes=True)
    return PacedPort(device, PROFILES[profile].option("baud").default)
