import cmath

import numpy as np
import pytest

from app.dsp.line import LineModel
from app.dsp.location import reactance_location, takagi_location
from app.dsp.sequence import to_phases
from app.dsp.signals import FAULT_TYPES
from tests.protection.waves import DEFAULTS, fault

LINE = DEFAULTS.line.model(60)
NEAR, FAR = cmath.rect(20, 1.5), cmath.rect(12, 1.35)


def ground_fault(m, ohms, far_source=FAR):
    """Pre-fault and fault phasors of A to ground, from the three sequence networks in series."""
    line = np.array([LINE.z0, LINE.z1, LINE.z1])
    near, far = NEAR + m * line, far_source + (1 - m) * line
    load = 132e3 * (1 - cmath.rect(1, 0.3)) / (near[1] + far[1])
    current = (132e3 - load * near[1]) / ((near * far / (near + far)).sum() + 3 * ohms)
    positive = np.array([0, 1, 0])
    states = (load * positive, load * positive + current * far / (near + far))
    return [np.r_[to_phases(132e3 * positive - NEAR * i), to_phases(i)] for i in states]


@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_both_methods_find_a_bolted_fault(kind):
    phasors = fault(kind, 0.37 * LINE.z1)
    assert reactance_location(phasors, kind, LINE) == pytest.approx(0.37)
    assert takagi_location(None, phasors, kind, LINE) == pytest.approx(0.37)


def test_takagi_is_exact_through_resistance_where_reactance_is_not():
    before, during = ground_fault(0.7, 25)
    line = LineModel(LINE.z1, LINE.z0, far_source=FAR)
    assert takagi_location(before, during, "AG", line) == pytest.approx(0.7)
    assert abs(reactance_location(during, "AG", line) - 0.7) > 0.1


def test_a_long_line_follows_the_hyperbolic_tangent():
    line = LineModel(3 + 100j, 30 + 300j, 1.4e-3j, 0.9e-3j)
    seen = cmath.sqrt(line.z1 / line.y1) * cmath.tanh(0.9 * cmath.sqrt(line.z1 * line.y1))
    before, during = fault("ABC", 1e9), fault("ABC", seen)
    assert takagi_location(before, during, "ABC", line) == pytest.approx(0.9)
    assert reactance_location(during, "ABC", line) > 0.93


def test_no_current_gives_no_location():
    assert takagi_location(None, np.array([1, 1, 1, 0, 0, 0], complex), "AG", LINE) is None


def test_a_fault_through_high_resistance_is_located_rightly_or_not_at_all():
    line = LineModel(LINE.z1, LINE.z0, far_source=FAR)
    places = np.linspace(0.05, 0.95, 10)
    found = [takagi_location(*ground_fault(m, 200), "AG", line) for m in places]
    assert 0 < found.count(None) < len(found)
    assert all(at is None or at == pytest.approx(m) for at, m in zip(found, places, strict=True))


@pytest.mark.parametrize("error_deg", [-0.2, 0.2])
def test_a_small_error_does_not_move_a_resistive_fault_to_the_other_root(error_deg):
    """Near a strong far source the two answers meet, and the error then leaves neither."""
    line = LineModel(LINE.z1, LINE.z0, far_source=FAR / 4)
    error = np.repeat([cmath.rect(1, np.radians(error_deg)), 1], 3)
    for ohms in (25, 50, 100):
        for m in np.linspace(0.5, 1, 26):
            before, during = ground_fault(m, ohms, line.far_source)
            at = takagi_location(before * error, during * error, "AG", line)
            assert at is None or at == pytest.approx(m, abs=0.1), (ohms, m)


def test_a_fault_between_phases_at_a_double_root_is_not_placed_beyond_the_line():
    """Simulated: C to A through 24 Ω, at 88 % of a 138 kV line. Another root lies at 113 %."""
    before = [76735 - 21441j, -56936 - 55734j, -19799 + 77175j]
    before += [400.4 - 57.2j, -249.8 - 318.1j, -150.6 + 375.3j]
    during = [71346 - 23595j, -56936 - 55734j, -14410 + 79329j]
    during += [750.4 - 827j, -249.8 - 318.1j, -500.6 + 1145.1j]
    line = LineModel(3.992 + 18.78j, 16.54 + 57.68j, 1.357e-4j, 8.82e-5j, 0.0964 + 2.309j)
    assert takagi_location(np.array(before), np.array(during), "CA", line) is None
