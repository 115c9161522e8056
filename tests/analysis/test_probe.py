import numpy as np
import pytest

from app.analysis.probe import Probe, sliding_rms
from app.dsp.impedance import MeasuringLoops
from app.views.plots.phasors import referred_to_va

TIME = np.arange(2000) / 4000
ANGLES = np.radians([[10], [-110], [130], [-20], [-140], [100]])
RMS = np.array([[1000]] * 3 + [[50]] * 3)
TURN = 2 * np.pi * 50 * TIME + ANGLES
WAVES = np.sqrt(2) * RMS * (np.cos(TURN) + 0.1 * np.cos(5 * TURN))
PROBE = Probe(TIME, WAVES, 50, 80)


def test_phasors_and_impedances_match_the_closed_form():
    phasors = referred_to_va(PROBE.phasors(0.3)[:, -1])
    assert phasors == pytest.approx((RMS * np.exp(1j * (ANGLES - ANGLES[0]))).ravel(), rel=1e-3)
    assert PROBE.impedances(phasors, MeasuringLoops(None)) == pytest.approx(
        20 * np.exp(1j * np.pi / 6), rel=1e-3
    )


def test_nothing_is_measured_before_a_whole_cycle():
    assert np.isnan(PROBE.phasors(0.015)).all()


def test_harmonics_find_the_fifth():
    expected = np.zeros(15)
    expected[[0, 4]] = 1000, 100
    assert PROBE.harmonics(0.3)[0] == pytest.approx(expected, abs=1)


def test_harmonics_stop_below_half_the_sample_rate():
    assert Probe(TIME[::5], WAVES[:, ::5], 50, 80).harmonics(0.3).shape == (6, 7)


def test_rms_is_true_rms_and_is_unknown_for_a_cycle_after_a_gap():
    values = WAVES[0].copy()
    values[1000] = np.nan
    rms = sliding_rms(TIME, values, 50)
    assert rms[[100, 999, 1085]] == pytest.approx(1000 * np.hypot(1, 0.1), rel=1e-4)
    assert np.isnan(rms[[50, 1000, 1070]]).all()
