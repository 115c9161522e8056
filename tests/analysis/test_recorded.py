"""What the real relay said and did. Expected values are the relays' own, from the manifests."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.analysis.analyze import analyze
from app.analysis.batch import Job
from app.analysis.recorded.names import BitRole, guess_role
from app.analysis.recorded.roles import correct, forget_corrections
from app.closed_loop import simulate
from app.dsp.signals import FAULT_TYPES
from app.formats.summary import read_summary
from app.grid.scenario import load_scenario
from app.model.record import StatusChannel
from app.protection.settings.files import load_settings
from tests.analysis.closed_form import TwoSources
from tests.analysis.scoring import supplied


def with_bit(case, name):
    record = case.record()
    return replace(record, status=(StatusChannel(name, record.time_s >= 0.125),))


@pytest.mark.parametrize(
    ("name", "kind", "location", "trip_s"),
    [
        ("sel421-cev-cag-end-a", "CAG", 68.2, 0.211),
        ("sel421-hr-cag-end-b", "CAG", 256.39, 0.206),
        ("ge-ur-acb-bg-end-a", None, None, 0.515),
        ("reason-dfr-cag-end-a", "CAG", 49.132, None),
        ("lab-t400l-series-cap-internal", "CG", 43.404, 0.054),
        ("feeder-earth-fault-3u0-only", None, None, 0.497),
        ("relay-summary-in-hdr", "BG", 71.5, None),
    ],
)
def test_a_relays_account_is_read(shared, name, kind, location, trip_s):
    found = Job().analyze(supplied(shared)[name][0])[1]
    said = found.recorded
    assert (said.fault_type, said.location) == (kind, location)
    assert said.trip_s == pytest.approx(trip_s, abs=0.0015)
    assert any("relay reports" in each for each in found.disagreements) == (kind == "BG")


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("TPB1", BitRole("trip", "B")),
        ("Relay TRIP L3", BitRole("trip", "C")),
        ("保护一_A相跳闸", BitRole("trip", "A")),
        ("GND DIST Z2 PKP", BitRole("zone", zone=2)),
        ("M1P", BitRole("zone", zone=1)),
        ("HYBRID POTT TX1", BitRole("send")),
        ("52AB1", BitRole("closed", "B")),
        ("QA1 R Open", BitRole("open", "A")),
        ("Bfail1 Trip 3ph", None),
        ("Z1_HOLD", None),
        ("Trip circuit supervision", None),
        ("AR FORCE 3P TRIP", None),
    ],
)
def test_usual_names_are_recognised(name, role):
    assert guess_role(name) == role


def test_a_correction_is_remembered_for_the_recorder():
    first, second = (with_bit(TwoSources(kind), "OUT7") for kind in ("AG", "BC"))
    correct(first, {"OUT7": BitRole("trip")})
    assert analyze(second).recorded.trip_s == pytest.approx(0.125)
    forget_corrections(first)
    assert analyze(second).recorded.trip_s is None


def test_a_trip_that_the_model_lacks_is_a_disagreement():
    case = TwoSources(ground_ohm=150)
    found = analyze(with_bit(case, "TRIP"), case.settings)
    assert "The real relay tripped at 0.1250 s, but our model does not trip." in found.disagreements


def test_a_forward_zone_on_a_reverse_fault_leaves_the_direction_unknown():
    case = TwoSources(position_pu=0)
    assert analyze(case.record()).direction == "reverse"
    assert analyze(with_bit(case, "Z1G")).direction == "unknown"


@given(st.lists(st.sampled_from(["Event", "Location", ": ", "\n", "AG", "1.5", '"']) | st.text()))
def test_any_header_gives_a_known_type_or_none(parts):
    assert read_summary("".join(parts)).fault_type in (None, *FAULT_TYPES)


def test_a_trip_by_a_reverse_zone_casts_no_doubt_on_the_polarity():
    settings = load_settings().edited({"zone4.enabled": True, "zone4.delay_s": 0.1})
    behind = load_scenario("ag-50").edited({"fault.position_pu": -0.2})
    found = analyze(simulate(behind, settings))
    assert (found.direction, found.recorded.zone, found.disagreements) == ("reverse", 4, ())
