import math
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.declarations.declaration import Kind
from app.declarations.schema import SettingError, declarations
from app.protection.settings.compare import differences
from app.protection.settings.group import Settings
from app.storage.toml import literal

DEFAULTS = Settings.from_values()


def test_zones_default_to_shares_of_the_line_given():
    settings = Settings.from_values({"line.z1_ohm": 10, "line.z1_deg": 75})
    assert [zone.reach_ohm for zone in settings.zones] == [8, 12, 20, 5, 25]
    assert {zone.angle_deg for zone in settings.zones} == {75}


def test_residual_compensation_is_a_third_of_the_published_m():
    assert 3 * DEFAULTS.line.k0 == pytest.approx(2.2311 - 0.8002j, abs=1e-3)


def test_a_setting_at_its_default_follows_the_line_and_a_chosen_one_stays():
    edited = DEFAULTS.edited({"zone2.reach_ohm": 50}).edited({"line.z1_ohm": 20})
    assert (edited.zone1.reach_ohm, edited.zone1.ground_reach_ohm) == (16, 16)
    assert (edited.zone2.reach_ohm, edited.zone2.ground_reach_ohm) == (50, 50)


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("zone1.reach_ohm", -1, "must be from"),
        ("zone1.reach_ohm", math.nan, "must be from"),
        ("zone1.reach_ohm", 10**400, "must be from"),
        ("zone1.reach_ohm", "30", "must be a number"),
        ("zone1.reach_ohm", True, "must be a number"),
        ("zone1.enabled", 1, "true or false"),
        ("zone1.shape", "moh", "Did you mean 'mho'"),
        ("system.frequency_hz", 55, "one of 50, 60"),
        ("system.name", "two\nlines", "one line"),
        ("system.name", "x" * 65, "at most 64"),
        ("undervoltage.envelope", [[1, 0], [0, 0]], "in order of time"),
        ("zone1.reach", 30, "Did you mean 'zone1.reach_ohm'"),
    ],
)
def test_a_bad_value_is_refused_with_its_key_and_the_reason(key, value, reason):
    with pytest.raises(SettingError, match=reason) as raised:
        Settings.from_values({key: value})
    assert key in str(raised.value)


def test_values_that_cannot_stand_together_are_refused():
    with pytest.raises(SettingError, match="more than the inner"):
        Settings.from_values({"blinders.inner_r_ohm": 50, "blinders.outer_r_ohm": 40})


def _anywhere_in_range(key):
    declared = declarations(Settings)[key]
    return st.floats(declared.low, declared.high)


@given(
    st.fixed_dictionaries(
        {
            key: _anywhere_in_range(key)
            for key in ("line.z1_ohm", "line.z1_deg", "system.nominal_kv", "system.ct_ratio")
        }
    )
)
def test_any_line_has_valid_defaults_for_everything_else(values):
    assert values.items() <= Settings.from_values(values).values().items()


def test_every_setting_has_help_and_survives_its_file():
    for key, value in DEFAULTS.values().items():
        declared = declarations(Settings)[key]
        assert declared.help.endswith("."), key
        assert declared.kind is not Kind.NUMBER or declared.step > 0
        assert declared.check(tomllib.loads(f"a = {literal(value)}")["a"]) == value


def test_a_difference_reads_as_a_sentence():
    found = differences(DEFAULTS, DEFAULTS.edited({"zone2.delay_s": 0.45}))
    assert [str(item) for item in found] == ["Zone 2: Delay: 0.3 s → 0.45 s"]
