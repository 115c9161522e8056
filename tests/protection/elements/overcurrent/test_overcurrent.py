import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.protection.elements.overcurrent.curves import CURVES
from app.protection.registry import FUNCTIONS
from app.protection.timing import Disc
from tests.protection.elements.injection import CYCLE_S, inject, only, state, tripped_by

PICKUP_A = 1350

# As IEEE C37.112 and IEC 60255-151 write them.
STANDARD = {
    "ieee-moderately-inverse": lambda m: 0.0515 / (m**0.02 - 1) + 0.114,
    "ieee-very-inverse": lambda m: 19.61 / (m**2 - 1) + 0.491,
    "ieee-extremely-inverse": lambda m: 28.2 / (m**2 - 1) + 0.1217,
    "iec-standard-inverse": lambda m: 0.14 / (m**0.02 - 1),
    "iec-very-inverse": lambda m: 13.5 / (m - 1),
    "iec-extremely-inverse": lambda m: 80 / (m**2 - 1),
    "iec-long-time-inverse": lambda m: 120 / (m - 1),
}
MODERATE = STANDARD["ieee-moderately-inverse"]


def on_time(expected_s):
    return pytest.approx(expected_s, rel=0.01, abs=CYCLE_S)


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("multiple", [1.2, 2, 5, 10, 20])
def test_51_is_within_one_percent_or_one_cycle_of_its_curve(curve, multiple):
    dial = min(1, max(0.01, 3 / STANDARD[curve](multiple)))  # which keeps the long ones short
    expected_s = dial * STANDARD[curve](multiple)
    settings = only("51", time_overcurrent__curve=curve, time_overcurrent__time_dial=dial)
    shot = inject(settings, state(1.1 * expected_s, i_a=(multiple * PICKUP_A, 900, 900)))
    assert shot.operating_time_s == on_time(expected_s)
    assert FUNCTIONS["51"].operating_time(settings, multiple * PICKUP_A) == pytest.approx(
        expected_s
    )


def test_51_integrates_a_current_that_changes():
    half_s = MODERATE(2) / 2
    shot = inject(only("51"), state(half_s, i_a=2 * PICKUP_A), state(2, i_a=3.5 * PICKUP_A))
    assert shot.operating_time_s == on_time(half_s + MODERATE(3.5) / 2)


@pytest.mark.parametrize(("reset", "kept"), [("inverse", 0.6 - 1 / 6.4667), ("instantaneous", 0)])
def test_51_resets_below_pickup(reset, kept):
    """At half of pickup the published reset time is 6.4667 s."""
    fault, first_s = 3 * PICKUP_A, 0.6 * MODERATE(3)
    states = state(first_s, i_a=fault), state(1, i_a=PICKUP_A / 2), state(3, i_a=fault)
    shot = inject(only("51", time_overcurrent__reset=reset), *states)
    assert shot.operating_time_s == on_time(first_s + 1 + (1 - kept) * MODERATE(3))


@given(st.lists(st.integers(-8, 8), min_size=1, max_size=60), st.integers(1, 60))
def test_the_disc_stays_between_its_stops(eighths, block):
    position, expected = 0, []
    for step in eighths:
        expected.append(position := min(max(position + step / 8, 0), 1))
    disc, travel = Disc(), np.array(eighths) / 8
    turned = [disc.turn(travel[k : k + block]) for k in range(0, len(travel), block)]
    assert np.concatenate(turned).tolist() == expected


def test_the_ground_elements_time_on_the_residual_current():
    ground_fault = state(3, i_a=(900 + 1350, 900, 900))
    assert inject(only("50N"), ground_fault).operating_time_s == on_time(0.1 + CYCLE_S / 2)
    assert inject(only("51N"), ground_fault).operating_time_s == on_time(MODERATE(1350 / 270))


def test_the_ground_elements_ignore_a_fault_between_phases():
    between_phases = state(0.5, i_a=(0, 8000, 8000), i_deg=(0, -90, 90))
    assert inject(only("50N", "51N"), between_phases).trip is None


def test_a_definite_time_starts_again_after_a_gap():
    burst, gap = state(0.15, i_a=8000), state(0.1)
    assert inject(only("50", overcurrent__delay_s=0.2), burst, gap, burst, gap).trip is None


@pytest.mark.parametrize(("share", "by"), [(0.99, None), (1.01, "50")])
def test_50_picks_up_at_its_setting(share, by):
    states = state(0.3, i_a=share * 5400, ramp=True), state(0.1, i_a=share * 5400)
    assert tripped_by(inject(only("50"), *states)) == by
    assert math.isinf(FUNCTIONS["50"].operating_time(only("50"), share * 5400)) == (by is None)
