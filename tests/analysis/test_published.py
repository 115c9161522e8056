"""Real and published records, whose answers are known from their own sources."""

import cmath
import json
import math

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.dsp.signals import CHANNELS
from app.formats.dsp56807 import dump_record, to_counts
from app.formats.files import read_record
from app.protection.settings.group import Settings
from tests.analysis.shots import DEFAULT, as_record
from tests.formats.test_public_records import ENTRIES, public

FAULTS = [entry for entry in ENTRIES if "fault" in entry]
HEALTHY = ("ge850-utf8", "ret670-float32", "binary32-300-digitals", "sepam-1997", "cff-float32")


def line_settings(z1, z0, **system):
    values = {f"system.{key}": value for key, value in system.items()}
    for name, z in (("z1", z1), ("z0", z0)):
        values |= {f"line.{name}_ohm": abs(z), f"line.{name}_deg": math.degrees(cmath.phase(z))}
    return Settings.from_values(values)


def pickups(analysis):
    return {event.name for event in analysis.replay.events if event.state}


@pytest.mark.parametrize("entry", FAULTS, ids=lambda entry: entry["name"])
def test_the_type_is_right_and_nothing_is_located_from_the_default_line(entry):
    record = public(entry)
    for settings in (None, DEFAULT):
        analysis = analyze(record, settings)
        assert analysis.fault.type == entry["fault"]["type"]
        if entry["name"] != "sel311l-cg":
            assert (analysis.location, analysis.replay, analysis.settings) == (None, None, None)
            assert ("settings are for" if settings else "no data for this line") in analysis.where


@pytest.mark.parametrize(
    "entry", [e for e in ENTRIES if e["name"] in HEALTHY], ids=lambda e: e["name"]
)
def test_switching_and_noise_are_not_faults(entry):
    assert analyze(public(entry)).fault is None


@pytest.mark.parametrize("given", [False, True], ids=["its own header", "given settings"])
def test_sel311l_agrees_with_the_relay(shared, given):
    z1, z0 = (2.5 * cmath.rect(z, math.radians(deg)) for z, deg in ((1.78, 75.1), (5.71, 72.1)))
    settings = line_settings(z1, z0, nominal_kv=69, vt_ratio=600)
    settings = settings.edited({"zone1.reach_ohm": 2.5 * 1.43, "zone2.reach_ohm": 2.5 * 2.67})
    record = read_record(shared / "records/sel311l-cg/1991-ascii-sel.cfg")
    analysis = analyze(record, settings if given else None)
    assert analysis.source == ("given" if given else "header")
    assert analysis.location.pu == pytest.approx(0.84, abs=0.01)
    assert analysis.current_a == pytest.approx(3626, rel=0.02)
    assert "Z2" in pickups(analysis)
    assert "Z1" not in pickups(analysis)
    z2 = next(event for event in analysis.replay.events if event.name == "Z2")
    assert z2.time_s == pytest.approx(0.074, abs=1 / 60)


@pytest.mark.parametrize(
    "name", ["sim500kv-ag-csv/f1_ag_r0.csv", "sim500kv-bc-rf2-csv/f1_bc_r2.csv"]
)
def test_sim500kv_is_located_at_a_fifth_of_the_line(shared, name):
    settings = line_settings(7.3 + 80j, 10 + 260j, nominal_kv=500, ct_ratio=160)
    analysis = analyze(read_record(shared / "records" / name), settings)
    assert [each.pu for each in analysis.location.estimates] == pytest.approx([0.2] * 3, abs=0.005)
    assert analysis.replay.trip.by == "Z1"


def pscad(shared, kind):
    records = json.loads((shared / "reference/distance.json").read_text("utf-8"))["records"]
    counts = next(r for name, r in records.items() if name.startswith("ag") == (kind == "AG"))[
        "counts"
    ]
    return (np.array([counts[name] for name in CHANNELS]) - 16384) * np.repeat(
        [[12.52], [1.252]], 3, 0
    )


@pytest.mark.parametrize("kind", ["AG", "ABC"])
def test_the_pscad_faults_are_at_the_line_end(shared, kind):
    analysis = analyze(as_record(np.arange(144) / 1440, pscad(shared, kind)), DEFAULT)
    assert analysis.fault.type == kind
    assert analysis.fault.inception_s == pytest.approx(48.5 / 1440, abs=1 / 1440)
    assert analysis.location.pu == pytest.approx(1, abs=0.01)
    assert pickups(analysis) & {"Z1", "Z2"} == {"Z2"}


@pytest.mark.parametrize("kind", ["AG", "ABC"])
def test_one_cycle_gives_type_location_and_zones_but_no_times(shared, kind):
    healthy, faulted = (
        dump_record(to_counts(pscad(shared, kind)[:, n : n + 24])) for n in (0, 120)
    )
    assert analyze(healthy, DEFAULT).fault is None
    analysis = analyze(faulted, DEFAULT.edited({"zone1.reach_ohm": 45}))
    assert (analysis.fault.type, analysis.fault.inception_s) == (kind, None)
    assert analysis.location.pu == pytest.approx(1, abs=0.01)
    assert (analysis.replay.trip.by, analysis.replay.trip.time_s) == ("Z1", None)
