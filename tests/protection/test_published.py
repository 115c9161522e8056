import json

import numpy as np
import pytest

from app.analysis.channels.guess import guess_channels
from app.analysis.replay import replay
from app.formats.files import read_record
from app.protection.relay import Relay
from app.protection.settings.group import Settings
from tests.protection.published import published, published_samples
from tests.protection.waves import DEFAULTS

RECORDS = {"ag_line_end": "AG", "abc_line_end": "ABC"}


@pytest.mark.parametrize("name", RECORDS)
def test_the_pscad_records_give_tables_5_1_and_5_2(shared, name):
    table = published(shared)["records"][name]
    z = Relay(DEFAULTS).process(published_samples(shared, name)).impedances[0, 23::24]
    assert abs(z) == pytest.approx(table["z_a_ohm_by_cycle"], abs=0.05)
    assert np.angle(z, deg=True) == pytest.approx(table["z_a_deg_by_cycle"], abs=0.15)


@pytest.mark.parametrize("name", RECORDS)
def test_zone_2_sees_them_at_the_line_end_and_a_90_per_cent_zone_1_does_not(shared, name):
    settings = DEFAULTS.edited({"zone1.reach_ohm": 0.9 * 37.88, "zone2.delay_s": 0.01})
    output = Relay(settings).process(published_samples(shared, name))
    assert output.status["Z2"][78:].all()
    assert not output.status["Z1"].any()
    assert (output.trip.by, output.trip.fault_type) == ("Z2", RECORDS[name])
    assert output.trip.location_pu == pytest.approx(1, abs=0.01)


def public(shared, name, settings):
    entries = json.loads((shared / "records/manifest.json").read_text("utf-8"))["records"]
    entry = next(entry for entry in entries if entry["name"] == name)
    record = read_record(shared / "records" / name / entry["open"])
    return replay(record, Settings.from_values(settings), guess_channels(record)).output


@pytest.mark.parametrize(
    ("name", "kind", "kv", "ohms"),
    [
        ("line275kv-cg-reclose", "CG", 275, 60),
        ("ge-c60-bg", "BG", 330, 180),
        ("dfr220kv-ag-multirate", "AG", 220, 11),
        ("feeder30kv-ag", "AG", 30, 20),
        ("line110kv-bc-cp1251", "BC", 110, 250),
    ],
)
def test_the_relay_names_the_fault_in_each_field_record(shared, name, kind, kv, ohms):
    """Their lines are unknown, and one fault is behind, so zone 2 is a wide, instant circle."""
    settings = {"system.frequency_hz": 50, "system.nominal_kv": kv, "line.z1_ohm": ohms}
    settings |= {"line.z1_deg": 70, "zone2.reach_ohm": 1.2 * ohms, "zone2.delay_s": 0}
    settings |= {"zone2.shape": "impedance", "distance.load_encroachment": False}
    assert public(shared, name, settings).trip.fault_type == kind


def test_the_sel_311l_fault_at_84_per_cent_is_outside_an_80_per_cent_zone_1(shared):
    ohms = 600 / 240  # primary for one secondary
    settings = {
        "system.nominal_kv": 69,
        "system.vt_ratio": 600,
        "line.z1_ohm": 1.78 * ohms,
        "line.z1_deg": 75.1,
        "line.z0_ohm": 5.71 * ohms,
        "line.z0_deg": 72.1,
        "zone1.reach_ohm": 1.43 * ohms,
        "zone2.reach_ohm": 2.67 * ohms,
        "zone2.delay_s": 0,
    }
    output = public(shared, "sel311l-cg", settings)
    assert not output.status["Z1"].any()
    assert (output.trip.by, output.trip.fault_type) == ("Z2", "CG")
    assert output.trip.location_pu == pytest.approx(0.84, abs=0.02)


@pytest.mark.parametrize(
    ("name", "kind"), [("sim500kv-ag-csv", "AG"), ("sim500kv-bc-rf2-csv", "BC")]
)
def test_the_500_kv_faults_at_20_per_cent_trip_zone_1(shared, name, kind):
    z1, z0 = 7.3 + 80j, 10 + 260j
    settings = {"system.nominal_kv": 500, "system.ct_ratio": 160}
    for key, z in (("line.z1", z1), ("line.z0", z0)):
        settings |= {f"{key}_ohm": abs(z), f"{key}_deg": float(np.angle(z, deg=True))}
    output = public(shared, name, settings)
    assert output.status["Z1_FAST"].any()
    assert (output.trip.by, output.trip.fault_type) == ("Z1", kind)
    assert output.trip.location_pu == pytest.approx(0.2, abs=0.005)
