import pytest

from app.formats import entered
from app.protection.advice import advise, by_key
from tests.protection.waves import DEFAULTS


@pytest.mark.parametrize(
    "changes",
    [{}, {"line.z1_ohm": 3.3}, {"zone1.reach_ohm": 32.19}, {"zone2.reach_ohm": 45.45}],
)
def test_sound_settings_draw_no_advice(changes):
    assert advise(DEFAULTS.edited(changes)) == []


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"zone1.reach_ohm": 39}, "zone1.reach_ohm", "beyond the far bus"),
        ({"zone1.reach_ohm": 36}, "zone1.reach_ohm", "little margin"),
        ({"zone1.ground_reach_ohm": 39}, "zone1.ground_reach_ohm", "for ground faults"),
        ({"zone2.reach_ohm": 42}, "zone2.reach_ohm", "at least 120 %"),
        ({"zone2.angle_deg": 50}, "zone2.reach_ohm", "at least 120 %"),
        ({"zone2.delay_s": 0}, "zone2.delay_s", "next line"),
        ({"zone3.delay_s": 0.3}, "zone3.delay_s", "do not grade"),
        ({"zone3.reach_ohm": 40}, "zone3.reach_ohm", "no further"),
        ({"zone3.reach_ohm": 250}, "zone3.reach_ohm", "Only load encroachment"),
        (
            {"zone3.reach_ohm": 250, "distance.load_encroachment": False},
            "zone3.reach_ohm",
            "may trip with no fault",
        ),
        ({"zone1.enabled": False}, "zone1.enabled", "wait for a timer"),
        ({"zone1.delay_s": 2}, "zone1.delay_s", "2 cycles (0.0333 s)"),
        ({"zone2.delay_s": 20}, "zone2.delay_s", "20 cycles (0.333 s)"),
        ({"zone3.delay_s": 60}, "zone3.delay_s", "unusually long"),
        ({"overcurrent.enabled": True, "overcurrent.delay_s": 30}, "overcurrent.delay_s", "long"),
        ({"line.length_km": 300}, "line.c1_nf_per_km", "about 5 %"),
        ({"line.z0_ohm": 20}, "line.z0_ohm", "less than Z1"),
    ],
)
def test_an_unwise_value_is_named_at_its_key(changes, key, words):
    (advice,) = advise(DEFAULTS.edited(changes))
    assert advice.key == key
    assert words in advice.text


def test_zones_that_are_off_draw_none():
    assert advise(DEFAULTS.edited({"zone1.reach_ohm": 50, "distance.enabled": False})) == []


def test_another_makers_zones_get_the_same_advice():
    changes = {"zone1.reach_ohm": 39, "zone2.delay_s": 20}
    values = DEFAULTS.edited(changes).values()
    keys = [*entered.GENERAL, *(f"zone{n}.{name}" for n in (1, 2, 3) for name in entered.ZONE)]
    theirs = entered.derive({key: values[key] for key in keys if key in values})
    assert len(advise(theirs)) == 2
    assert advise(theirs) == advise(DEFAULTS.edited(changes))


def test_what_is_not_known_is_not_judged():
    zone = {"shape": "mho", "direction": "forward", "reach_ohm": 900, "angle_deg": 80}
    assert advise(entered.derive({f"zone1.{name}": value for name, value in zone.items()})) == []


def test_phase_and_ground_reaches_with_one_fault_share_a_sentence():
    line_ohm = DEFAULTS.line.z1_ohm
    changes = {"zone2.reach_ohm": 1.1 * line_ohm, "zone2.ground_reach_ohm": 1.05 * line_ohm}
    (advice,) = advise(DEFAULTS.edited(changes))
    assert "covers 110.0 % of the line (105.0 % for ground faults), so it may miss" in advice.text
    assert by_key([advice]) == dict.fromkeys(changes, advice.text)
