"""Whose line and settings judge a record. Places are from a closed form, or the relay's own."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.analysis.basis import Origin
from app.analysis.batch import Job
from app.analysis.opening import open_record
from app.errors import FileError
from app.formats import entered
from app.formats.files import write_record
from app.formats.line_file import line_data, line_file, read_line_data, write_line_data
from app.model.line import Line, Section
from tests.analysis.closed_form import Z0, Z1, TwoSources
from tests.analysis.shots import as_record

SAMPLE = Path(__file__).parents[1] / "samples" / "format-1.line.toml"
SEL_311L = "records/sel311l-cg/1991-ascii-sel.cfg"
LINE = Line("Oak-Elm", 138, 60, sections=(Section(42, Z1, Z0),))


def on(line, case=None):
    return analyze((case or TwoSources()).record(), origin=Origin("Oak 21P", line))


def test_a_line_alone_locates_and_nothing_is_replayed():
    found = on(LINE)
    assert (found.location.pu, found.location.km) == pytest.approx((0.6, 25.2), rel=0.01)
    assert (found.replay, found.source) == (None, None)


def test_with_no_length_there_are_no_kilometres():
    found = on(Line(sections=(Section(z1=Z1, z0=Z0),)))
    assert (found.location.pu, found.location.km) == (pytest.approx(0.6, abs=0.005), None)


def test_kilometres_follow_the_sections():
    line = Line(sections=(Section(10, Z1 / 2, Z0 / 2), Section(50, Z1 / 2, Z0 / 2)))
    assert on(line).location.km == pytest.approx(10 + 0.2 * 50, abs=0.5)


def test_with_no_z0_only_faults_clear_of_ground_are_located():
    line = Line(sections=(Section(z1=Z1),))
    assert on(line, TwoSources("BC")).location.pu == pytest.approx(0.6, abs=0.005)
    assert on(line).location is None
    assert "Z0" in on(line).where


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"nominal_kv": 69}, "69 kV"),
        ({"nominal_kv": 230}, "230 kV"),
        ({"frequency_hz": 50}, "50 Hz"),
    ],
)
def test_a_line_that_the_record_contradicts_gives_no_location(change, said):
    found = on(replace(LINE, **change))
    assert (found.fault.type, found.location) == ("AG", None)
    assert f"the relay's line is for {said}" in found.where


def test_a_close_fault_from_the_first_sample_does_not_contradict_its_line():
    time_s, rows = TwoSources("ABC", 0.2, at_s=0.001, seconds=0.3).waveforms()
    record = as_record(time_s[:400], rows[:, -400:])
    assert analyze(record, origin=Origin(line=LINE)).location.pu == pytest.approx(0.2, abs=0.005)


def test_secondary_values_need_their_ratios():
    record = TwoSources().record()
    ratios = np.repeat([1200, 400], 3)
    analog = tuple(
        replace(channel, values=channel.values / ratio, is_secondary=True)
        for channel, ratio in zip(record.analog, ratios, strict=True)
    )
    record = replace(record, analog=analog)
    assert "ratio is not known" in analyze(record, origin=Origin(line=LINE)).where
    ratios = line_data({"ct_ratio": 400, "vt_ratio": 1200})
    found = analyze(record, origin=Origin(line=LINE, beside=ratios))
    assert found.location.pu == pytest.approx(0.6, abs=0.005)


@pytest.mark.parametrize(("reach_ohm", "trips"), [(16, True), (10, False)])
def test_another_makers_one_zone_is_replayed_alone(reach_ohm, trips):
    zone = {"shape": "mho", "direction": "forward", "reach_ohm": reach_ohm, "angle_deg": 80}
    settings = entered.derive({f"zone1.{k}": v for k, v in (zone | {"delay_s": 0}).items()})
    found = analyze(TwoSources().record(), origin=Origin("Oak 21P", LINE, settings))
    assert (found.source, found.replay.trip is not None) == ("relay", trips)
    assert not {"Z2", "Z3"} & {event.name for event in found.replay.events}


def test_settings_for_138_kv_neither_locate_nor_trip_on_a_69_kv_record(shared):
    found = analyze(open_record(shared / SEL_311L), TwoSources().settings)
    assert (found.fault.type, found.location, found.replay) == ("CG", None, None)
    assert "for 138 kV, and the record shows" in found.where


def test_a_record_under_the_wrong_relay_keeps_its_own_zones_but_has_no_place(shared):
    found = analyze(open_record(shared / SEL_311L), origin=Origin("Oak 21P", LINE))
    assert (found.location, found.source) == (None, "header")
    assert found.replay.raised_s("Z2")


def test_the_sample_of_line_data_locates_the_record_beside_it(tmp_path):
    path = write_record(TwoSources().record(), tmp_path / "a.b.cfg")
    shutil.copy(SAMPLE, tmp_path / "a.b.line.toml")
    found = Job().analyze(path)[1]
    assert (found.location.km, found.basis.line.name) == (pytest.approx(25.2, abs=0.2), "Oak-Elm")
    assert write_line_data(tmp_path / "c.cfg", read_line_data(path)).read_text("utf-8") == (
        SAMPLE.read_text("utf-8")
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("z1_ohm = 20", "size and angle"),
        ("z1_ohms = 20", "Did you mean 'z1_ohm'"),
        ("length_km = nan", "from 0.01 to 2000 km"),
        ("ct_ratio = true", "must be a number"),
        ("frequency_hz = 55", "50 or 60"),
        ("name = 5", "must be text"),
    ],
)
def test_bad_line_data_is_named_and_not_used(tmp_path, text, cause):
    path = write_record(TwoSources(seconds=0.15).record(), tmp_path / "a.cfg")
    line_file(path).write_text(f"format = 1\n{text}\n")
    with pytest.raises(FileError, match=cause):
        read_line_data(path)
    found = Job().analyze(path)[1]
    assert found.location is None
    assert any(cause in warning for warning in found.warnings)


@pytest.mark.parametrize("name", ["sel421-hr-cag-end-b", "lab-t400l-series-cap-internal"])
def test_a_compensated_lines_fault_is_not_put_behind_the_relay(shared, name):
    found = analyze(open_record(next((shared / "field" / name).glob("*.CFG"))))
    assert found.basis.line_source == "header"
    assert found.direction == "forward"
    assert found.on_line is not False
