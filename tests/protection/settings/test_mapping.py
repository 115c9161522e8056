from dataclasses import replace

import pytest

from app.analysis.analyze import analyze
from app.api import simulate
from app.errors import MhoscopeError
from app.model.line import Line
from app.protection.settings.files import load_settings
from app.protection.settings.mapping import map_settings
from app.protection.settings.neutral import describe
from tests.formats.sel.samples import relay

LINE = Line(nominal_kv=138)
# The default line in secondary ohms, with a zone 1 that stops short of its middle.
SIMULATED = {
    **{"PTR": "2000", "Z1MAG": "4.55", "Z1ANG": "87.17", "Z0MAG": "15.13", "Z0ANG": "73.26"},
    **{"Z1P": "1.00", "Z1MG": "1.00", "Z2PD": "1.00", "Z2GD": "4.00"},
}


def test_the_line_and_zones_carry_over_and_everything_else_is_off():
    settings = map_settings(relay(), LINE).settings
    assert (settings.system.name, settings.system.ct_ratio) == ("OAK 21P", 240)
    assert (settings.line.z1_ohm, settings.line.k0) == pytest.approx((20, 0.75))
    assert (settings.zone2.reach_ohm, settings.zone2.ground_reach_ohm) == pytest.approx((24, 25))
    on = {key for key, value in settings.values().items() if key.endswith(".enabled") and value}
    assert on == {"distance.enabled", "zone1.enabled", "zone2.enabled"}


@pytest.mark.parametrize(
    ("ground", "delay_s", "note"),
    [
        (False, 0.3, "Z2 ground mho trips by the phase timer, after 0.3 s"),
        (True, 0.5, "Z2 phase mho trips by the ground timer, after 0.5 s"),
    ],
)
def test_one_timer_serves_both_and_that_is_said(ground, delay_s, note):
    mapped = map_settings(relay(), LINE, ground)
    assert mapped.settings.zone2.delay_s == delay_s
    assert note in " ".join(mapped.left_out)


def test_a_reverse_zone_stays_reverse_and_one_that_never_trips_is_off():
    assert "Z3 is left out: it never trips." in map_settings(relay(), LINE).left_out
    zone3 = map_settings(relay(TR="M3PT"), LINE).settings.zone3
    assert (zone3.enabled, zone3.direction, zone3.delay_s) == (True, "reverse", 1)
    assert zone3.ground_reach_ohm < 0.01


def test_what_cannot_be_modelled_is_listed():
    changes = {"E21XG": "1", "k0M": "2", "E21P": "4", "Z4P": "9", "DIR4": "F", "Z2P": "9000"}
    mapped = map_settings(relay(**changes | {"Z2P": "5"}), LINE, ground=True)
    assert (mapped.settings.zone1.shape, mapped.settings.zone1.ground_resistive_ohm) == (
        *("quadrilateral", 40),
    )
    for note in ("Z1 ground mho is left out", "not its own 2", "Z4 is left out"):
        assert note in " ".join(mapped.left_out)
    assert not map_settings(relay(**changes), LINE).settings.zone2.enabled


def test_no_default_stands_in_for_the_line():
    with pytest.raises(MhoscopeError, match="line's impedances or voltage"):
        map_settings(relay(Z0MAG=None))


def test_our_own_settings_are_unchanged():
    assert map_settings(describe(load_settings())).settings == load_settings()


def test_a_ground_fault_is_replayed_with_the_ground_timer():
    slow = load_settings().edited({"zone1.delay_s": 0.15})
    record = replace(simulate("ag-50", slow), relay_settings=None)

    def trip_s(**changes):
        events = analyze(record, relay(**SIMULATED | changes)).replay.events
        return next((event.time_s for event in events if event.name == "TRIP"), None)

    assert trip_s() - trip_s(Z2GD="1.00") == pytest.approx(3 / 60, abs=0.002)
    assert trip_s(TR="M1P + Z1G + M2PT") is None
