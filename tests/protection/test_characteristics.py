import cmath

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.protection.characteristics import contains, is_load, load_outlines, outline
from app.protection.elements.distance.zone_settings import SHAPES
from tests.protection.waves import DEFAULTS


def zone(**values):
    return DEFAULTS.edited({f"zone1.{key}": value for key, value in values.items()}).zone1


def test_the_mho_of_the_thesis_example():
    """Section 4.2.1 of Caballero Rodríguez (2005): the centre is 0.7025 + j16.09 Ω."""
    centre = outline(zone(reach_ohm=32.21, angle_deg=87.5))[:-1].mean()
    assert centre == pytest.approx(0.7025 + 16.09j, abs=0.005)


@pytest.mark.parametrize(
    ("shape", "inside", "outside"),
    [
        ("mho", [19j, 9 + 10j], [21j, 11 + 10j, -0.1j]),
        ("offset-mho", [19j, -1.9j], [21j, -2.1j]),
        ("impedance", [19, -19j], [21, -21j]),
        ("reactance", [19j, 50 + 19j], [21j, 50 + 21j, -1j]),
        ("quadrilateral", [9 + 19j, 9 - 2j, -4 + 10j], [11 + 19j, 9 - 3j, -5 + 10j, 21j]),
    ],
)
def test_each_shape_forward_and_reverse(shape, inside, outside):
    for direction, sign in (("forward", 1), ("reverse", -1)):
        each = zone(shape=shape, reach_ohm=20, angle_deg=90, direction=direction)
        assert contains(each, False, sign * np.array(inside)).all()
        assert not contains(each, False, sign * np.array([*outside, np.nan])).any()


@given(
    shape=st.sampled_from(list(SHAPES)),
    direction=st.sampled_from(["forward", "reverse"]),
    angle_deg=st.floats(5, 90),
    ground=st.booleans(),
    tail=st.sampled_from([0, -20j, 5 - 8j]),
)
def test_the_drawing_is_the_comparators_boundary(shape, direction, angle_deg, ground, tail):
    each = zone(shape=shape, direction=direction, angle_deg=angle_deg, ground_reach_ohm=17)
    edge = outline(each, ground, tail)
    centre = edge[:-1].mean()
    points = np.r_[edge, (edge[1:] + edge[:-1]) / 2] - centre
    assert contains(each, ground, centre + 0.999 * points, tail).all()
    assert not contains(each, ground, centre + 1.001 * points, tail).any()


def test_the_load_region_is_drawn_where_it_acts():
    export, _ = load_outlines(DEFAULTS.distance, 500)
    middle = export[len(export) // 2]
    z = np.array([1.01 * middle, -1.01 * middle, cmath.rect(300, 0.6)])
    assert is_load(DEFAULTS.distance, z).all()
    assert not is_load(DEFAULTS.distance, np.array([0.99 * middle, export[0] - 1j])).any()
