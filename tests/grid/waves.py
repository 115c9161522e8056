"""Shared by the tests of the simulated system."""

import numpy as np

from app.grid.scenario import Scenario
from app.grid.system import Fault
from app.protection.settings.group import Settings

SETTINGS = Settings.from_values()
CYCLE = 192
RATE = 60 * CYCLE


def line(fault=None, at_s=0.05, **sections):
    """A line system, given tables such as `sources={"sir": 2}`."""
    values = {f"{name}.{k}": v for name, table in sections.items() for k, v in table.items()}
    system = Scenario(values).setup(SETTINGS).build(RATE)
    if fault is not None:
        system.apply_fault(Fault(**fault), at_s)
    return system


def phasors(samples, order=1, cycle=CYCLE):
    """RMS phasors of the last cycle, against a cosine at its start."""
    kernel = np.exp(-2j * np.pi * order * np.arange(cycle) / cycle)
    return samples[..., -cycle:] @ kernel * np.sqrt(2) / cycle
