import math

import numpy as np
import pytest

from app.model.line import polar
from app.model.zone import Circle, covers, reach_along

NOTCHED = (0j, 4 + 0j, 4 + 4j, 2 + 1j, 4j)


@pytest.mark.parametrize("off_deg", [0, 30, 60, 120])
def test_a_mho_reaches_as_the_cosine(off_deg):
    expected = max(0, 10 * math.cos(math.radians(off_deg)))
    assert reach_along(Circle(0, polar(10, 80)), 80 - off_deg) == pytest.approx(expected, abs=1e-9)


def test_a_polygon_need_not_be_convex():
    points = np.array([1 + 1j, 2 + 3j, 3.9 + 3j, 5 + 1j, np.nan])
    assert covers(NOTCHED, points).tolist() == [True, False, True, False, False]
    assert reach_along(NOTCHED, 10) == pytest.approx(4 / math.cos(math.radians(10)))
