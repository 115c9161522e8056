"""A steady, unbalanced circuit whose values are known in closed form."""

import cmath
from dataclasses import replace

import numpy as np

from app.analysis.calculated.signals import Signals
from app.analysis.channels.assignment import Assignment, Circuit, primary_waveforms
from app.analysis.probe import Probe
from app.model.record import AnalogChannel, Record

TURNS = np.exp(-2j * np.pi * np.arange(3) / 3)
I0, I1, I2 = 50j, cmath.rect(400, -np.pi / 6), 100
VOLTS, AMPERES = 100e3 * TURNS, I0 + I1 * TURNS + I2 * TURNS.conj()
ASSIGNMENT = Assignment(Circuit("V", (0, 1, 2), "kV"), Circuit("I", (3, 4, 5), "A"))
SECOND_CT = Circuit("X", (6, 7, 8), "A", is_secondary=True, ratio=200)


def record(rate_hz=2000, late_s=0.0, sign=1):
    """At 50 Hz. A second CT carries the current out again, less 30 A in phase A."""
    time_s = np.arange(int(0.1 * rate_hz)) / rate_hz
    phasors = [*VOLTS / 1000, *sign * AMPERES, *(np.array([30, 0, 0]) - AMPERES) / 200]
    names = ("VA", "VB", "VC", "IA", "IB", "IC", "X a", "X b", 'X "c"')
    turn = np.sqrt(2) * np.exp(2j * np.pi * 50 * (time_s + late_s))
    channels = (
        AnalogChannel(name, "kV" if name[0] == "V" else "A", (phasor * turn).real)
        for name, phasor in zip(names, phasors, strict=True)
    )
    return Record(time_s, tuple(channels), frequency_hz=50)


def _own(made):
    probe = Probe(made.time_s, primary_waveforms(made, ASSIGNMENT), 50, 1000)
    return Signals(made, probe, (ASSIGNMENT.voltages, ASSIGNMENT.currents, SECOND_CT))


def signals(far_rate_hz=1200):
    """The far end passes the current on. It samples at another rate, and starts 7.3 ms later."""
    return replace(_own(record()), far=_own(record(far_rate_hz, 0.0073, -1)), far_shift_s=0.0073)
