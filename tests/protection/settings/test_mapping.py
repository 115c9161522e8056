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
    assert on == {"distance.enabled", "zone1.enabled", "zone2.enabled", "zone3.enabled"}


def test_phase_and_ground_keep_their_own_timers():
    zone2 = map_settings(relay(), LINE).settings.zone2
    assert (zone2.delay_s, zone2.ground_delay_s) == (0.3, 0.5)


def test_a_reverse_zone_stays_reverse_and_one_that_never_trips_only_supervises():
    zone3 = map_settings(relay(), LINE).settings.zone3
    assert (zone3.enabled, zone3.trips, zone3.ground_trips) == (True, False, False)
    zone3 = map_settings(relay(TR="M3PT"), LINE).settings.zone3
    assert (zone3.direction, zone3.delay_of(False), zone3.delay_of(True)) == ("reverse", 1, None)


def test_each_zone_keeps_its_shapes_and_k0_and_what_cannot_be_modelled_is_listed():
    changes = {"E21XG": "1", "k0M": "2", "E21P": "4", "Z4P": "9", "DIR4": "F", "Z2P": "9000"}
    mapped = map_settings(relay(**changes | {"Z2P": "5", "TANG": "-7"}), LINE)
    zone1, zone2, _, zone4, _ = mapped.settings.zones
    assert (zone1.shape, zone1.ground_shape) == ("mho", "quadrilateral")
    assert (zone1.ground_resistive_ohm, zone1.ground_tilt_deg) == (40, -7)
    assert (zone1.k0, zone2.k0) == pytest.approx((0.75, 2))
    assert (zone4.enabled, zone4.loops, zone4.reach_ohm) == (True, "phase", 45)
    assert "Z1 ground mho is left out" in " ".join(mapped.left_out)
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
