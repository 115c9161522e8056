"""Both ends' relays replayed together, on field records and on the independent solver."""

from dataclasses import replace
from datetime import datetime

import pytest

from app.analysis.analyze import analyze
from app.analysis.batch import Job
from app.analysis.ends import End, analyze_ends
from app.analysis.replay import ALONE
from app.model.record import StatusChannel
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from tests import emt
from tests.protection.elements.pilot.cases import Case


def field(shared, pair, scheme):
    folders = [shared / "field" / f"{pair}-end-{end}" for end in "ab"]
    paths = [next(p for p in f.iterdir() if p.suffix.lower() in (".cfg", ".cev")) for f in folders]
    settings = scheme and load_settings(folders[0] / "line.toml").edited({"pilot.scheme": scheme})
    return Job(settings=settings).analyze_ends(*paths)


# The real relays' trips, each on its own record's times.
@pytest.mark.parametrize(
    ("pair", "scheme", "real_s"),
    [
        ("ge-ur-acb-bg", "pott", (0.515, 0.515)),
        ("sel421-hr-cag", None, (0.2105, 0.206)),
        ("sel421-cev-cag", None, (0.2104, 0.2063)),
    ],
)
def test_real_faults_trip_at_both_ends_by_pott(shared, pair, scheme, real_s):
    *_, both = field(shared, pair, scheme)
    for analysis, trip_s in zip((both.analysis, both.far), real_s, strict=True):
        assert analysis.fault.inception_s < analysis.replay.raised_s("PILOT_TRIP") < trip_s + 1 / 60
        assert ALONE not in analysis.warnings
    assert "At the far end it trips by" in both.analysis.verdict


def test_a_sel_relays_pilot_settings_are_mapped(shared):
    _, far, both = field(shared, "sel421-hr-cag", None)
    pilot, ground = far.analysis.settings.pilot, far.analysis.settings.directional_ground
    assert (pilot.scheme, pilot.reverse_zone, pilot.echo, pilot.weak_infeed) == (
        "pott",
        3,
        True,
        False,
    )
    assert (pilot.reversal_guard_s, pilot.echo_delay_s) == pytest.approx((3 / 60, 2 / 60))
    assert (ground.pickup_a, ground.boundary_pu) == pytest.approx((0.1 * 2200, 35.5 / 47.83))
    assert ALONE in far.analysis.warnings
    assert (far.analysis.replay.trip, both.far.replay.trip.by) == (None, "PILOT")


def solved(at_bus=False, far=None):
    plant = emt.Plant(emt.System(), 0.95, far=far)
    plant.circuit.fault(plant.buses[1] if at_bus else plant.point, "BG", 0.15, 1)
    return plant.records(0.3), Case(plant.system, "BG", 0.15, []).settings


def together(records, *settings):
    return analyze_ends(*(End(r, analyze(r, s)) for r, s in zip(records, settings, strict=True)))


def test_the_signal_crosses_between_records_that_begin_at_other_times(shared):
    (near, far), settings = solved()
    cut = [replace(channel, values=channel.values[101:]) for channel in far.analog]
    late = replace(far, time_s=far.time_s[:-101], analog=tuple(cut))
    slow = settings("pott", channel_delay_s=0.04)
    both = together((near, late), slow, settings("off"))
    sent_s = both.far.replay.raised_s("SEND") + far.time_s[101]
    assert both.analysis.replay.trip.by == "PILOT"
    assert both.analysis.replay.trip.time_s == pytest.approx(sent_s + 0.04, abs=0.001)
    assert any("no pilot scheme" in warning for warning in both.analysis.warnings)
    assert together((late, near), slow, slow).far.replay.trip.by == "PILOT"


def test_a_channel_that_was_recorded_as_failed_carries_nothing(shared):
    (near, far), settings = solved()
    pott = settings("pott")
    assert together((near, far), pott, pott).analysis.replay.trip.by == "PILOT"
    alarm = StatusChannel("CHANNEL_FAIL", far.time_s >= 0)
    failed = replace(far, status=(alarm,), relay_settings=describe(pott))
    assert together((near, failed), pott, pott).analysis.replay.raised_s("PILOT_TRIP") is None


@pytest.mark.parametrize("scheme", ["pott", "putt", "blocking"])
def test_a_fault_on_the_far_bus_trips_neither_end(shared, scheme):
    records, settings = solved(at_bus=True)
    both = together(records, settings(scheme), settings(scheme))
    assert both.analysis.replay.raised_s("Z2")
    assert (both.analysis.replay.trip, both.far.replay.trip) == (None, None)


def test_an_end_with_no_source_is_replayed_with_its_echo(shared):
    records, settings = solved(far=emt.End(has_source=False))
    records = [replace(record, start=datetime(2024, 1, 1)) for record in records]
    both = together(records, settings("pott"), settings("pott"))
    assert (both.analysis.replay.trip.by, both.far.replay.trip.by) == ("PILOT", "PILOT")
