"""The first cases of each condition. `python -m benchmarks.type_test` runs them all."""

import pytest

from tests.protection.type_test.conditions import CONDITIONS
from tests.protection.type_test.trial import misoperation


@pytest.mark.parametrize("name", CONDITIONS)
def test_no_misoperation(name, shared):
    assert [wrong for number in range(4) if (wrong := misoperation(name, 0, number))] == []


def test_an_open_pole_does_not_hold_zone_1_for_a_three_phase_fault(shared):
    assert misoperation("Open pole at the far end", 6, 5) == ""
