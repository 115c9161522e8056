"""The relay and everything that draws its impedances use one calculation."""

import cmath

import numpy as np
import pytest

from app.analysis.probe import Probe
from app.device.state import Reading
from app.dsp.impedance import MeasuringLoops
from app.dsp.sequence import to_phases
from app.dsp.signals import LOOPS
from app.protection.relay import Relay
from app.protection.settings.group import Settings
from app.views.live.basis import Basis
from app.views.live.trail import impedances_of

LONG_LINE = Settings.from_values(
    {"line.length_km": 300, "line.z1_ohm": 113.64, "line.c1_nf_per_km": 11.5}
)
BC = LOOPS.index("BC")


def bolted_bc(position_pu):
    """By the telegrapher's equations from V1 = V2 and I1 = −I2 at the fault."""
    z, y = LONG_LINE.line.z1, 2j * np.pi * 60 * 11.5e-9 * 300
    angle, surge = cmath.sqrt(z * y) * position_pu, cmath.sqrt(z / y)
    v, i = np.array([0, 60e3, 60e3]), np.array([0, -600j, 600j])
    near_v = v * cmath.cosh(angle) + i * surge * cmath.sinh(angle)
    near_i = i * cmath.cosh(angle) + v / surge * cmath.sinh(angle)
    return np.concatenate([to_phases(near_v), to_phases(near_i)])


def test_a_fault_at_the_reach_of_a_long_line_measures_that_share_of_its_impedance():
    seen = LONG_LINE.loops.impedances(bolted_bc(0.8))[BC]
    assert seen == pytest.approx(0.8 * LONG_LINE.line.z1)


def test_the_relay_the_viewer_and_the_live_page_agree_on_a_long_line():
    phasors, time_s = bolted_bc(0.785), np.arange(480) / LONG_LINE.sample_rate_hz
    waves = np.sqrt(2) * (phasors[:, None] * np.exp(2j * np.pi * 60 * time_s)).real
    probe = Probe(time_s, waves, 60, 1500)
    seen = [
        Relay(LONG_LINE).process(waves).impedances[BC, -1],
        probe.impedances(probe.phasors(0.25), LONG_LINE.loops)[BC, -1],
        impedances_of(Reading(0, phasors), Basis(LONG_LINE, LONG_LINE.loops, ()))[BC],
    ]
    assert np.abs(seen) == pytest.approx(0.785 * 113.64, abs=0.1)
    assert abs(MeasuringLoops(None).impedances(phasors)[BC]) > LONG_LINE.zone1.reach_ohm


def test_a_zone_can_have_a_k0_of_its_own():
    phasors = np.array([100, 0, 0, 1, 0, 0], complex)
    line = Settings.from_values().line.model(60)
    assert MeasuringLoops(line, k0=1).impedances(phasors)[0] == 50
    assert MeasuringLoops(line, k0=0).impedances(phasors)[0] == 100
