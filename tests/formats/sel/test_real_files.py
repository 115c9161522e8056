"""The makers' own files, against values that were read from them without Mhoscope."""

import json
from pathlib import Path

import numpy as np
import pytest

from app.errors import FileError
from app.formats.families import derive
from app.formats.files import read_record, write_record
from app.formats.settings_files import choices, is_settings_file, read_settings
from app.model.line import degrees
from tests.formats.sel.samples import zone


@pytest.fixture
def expected(shared):
    files = json.loads((shared / "vendors/manifest.json").read_text(encoding="utf-8"))["files"]
    return {entry["file"]: entry["expected"] for entry in files}


def holds(settings, values):
    return {name: settings.values.get(name) for name in values} == values


@pytest.mark.parametrize("name", ["sel421-record/fa01a.HDR", "sel411l-quickset/SET_S1.TXT"])
def test_values_line_and_zones(shared, expected, name):
    settings, facts = read_settings(shared / "vendors" / name), expected[name]
    written, derived = facts.get("as_written") or facts["group1_as_written"], facts["derived"]
    assert holds(settings, {**written, **facts.get("global_settings", {}), "FID": facts["fid"]})
    assert settings.values["GROUP"] == 1
    assert settings.vt_ratio / settings.ct_ratio == derived["primary_per_secondary_ohm"]
    line = settings.line
    assert abs(line.z1) == pytest.approx(derived["line_z1_primary_ohm"])
    assert abs(line.z0) == pytest.approx(derived["line_z0_primary_ohm"])
    assert [abs(line.k0), degrees(line.k0)] == pytest.approx(derived["k0_from_line_mag_deg"], 2e-3)
    assert (line.length_km and round(line.length_km, 3)) == facts.get("length_km")
    assert {z.number for z in settings.zones} == {each["zone"] for each in derived["zones"]}
    for each in derived["zones"]:
        number = each["zone"]
        quad = zone(settings, number, "ground", "quadrilateral")
        assert (quad and quad.reach_ohm) == pytest.approx(each["ground_quad_x_primary_ohm"])
        assert (quad and quad.resistive_ohm) == pytest.approx(each["ground_quad_r_primary_ohm"])
        assert zone(settings, number, "phase", "quadrilateral") is None
        for loops in ("phase", "ground"):
            mho, timer_s = zone(settings, number, loops), each[f"{loops}_timer_s"]
            assert mho.reach_ohm == pytest.approx(each[f"{loops}_mho_primary_ohm"])
            assert mho.direction == each["direction"]
            assert (mho.outline.mean().imag < 0) == (each["direction"] == "reverse")
            if number == 3:  # it has a timer, but is not in TR
                assert (mho.trips, mho.delay_s) == (False, None)
            else:
                assert (mho.trips, mho.delay_s) == (True, pytest.approx(timer_s, abs=1e-4))
    assert derive("sel", dict(sorted(settings.values.items()))) == settings


def test_each_421_zone_has_its_own_k0_and_the_rest_of_tr_is_listed(shared):
    settings = read_record(shared / "vendors/sel421-record/fa01a.cfg").relay_settings
    factors = [zone(settings, number, "ground").k0 for number in (1, 2, 3)]
    assert np.abs(factors) == pytest.approx([1.115, 2.144, 2.144])
    assert np.angle(factors, deg=True) == pytest.approx([-4.36, -4.78, -4.78])
    assert (settings.name, settings.line.nominal_kv) == ("421P LINHA JAURÚ C1", 230)
    assert "(67G2T OR 67Q1T) AND IN201" in settings.warnings[0]


def test_the_421s_record(shared, expected):
    record = read_record(shared / "vendors/sel421-record/fa01a.cfg")
    facts = expected["sel421-record/fa01a.cfg"]
    assert (len(record.analog), len(record.status)) == (facts["analog"], facts["digital"])
    assert (record.frequency_hz, record.rate_hz) == (facts["line_hz"], facts["rate_hz"])
    assert (len(record.time_s), record.trigger.isoformat()) == (facts["samples"], facts["trigger"])


def test_a_quickset_folder_gives_groups_and_globals_but_no_port(shared, expected):
    folder = shared / "vendors/sel411l-quickset"
    assert is_settings_file(folder) and choices(folder) == {"": (1, 2)}
    first, second = read_settings(folder), read_settings(folder / "SET_S2.TXT")
    assert "which group is active" in first.warnings[0]
    assert {**second.values, "GROUP": 1} == first.values and second.values["GROUP"] == 2
    assert holds(first, expected["sel411l-quickset/SET_G1.TXT"])
    ports = {*expected["sel411l-quickset/SET_P1.TXT"], *expected["sel411l-quickset/SET_P5.TXT"]}
    assert not ports & set(first.values)
    with pytest.raises(FileError, match=r"no group 3\. It has 1, 2"):
        read_settings(folder, group=3)


def test_a_group_file_alone_has_all_its_settings_and_no_frequency(shared, expected, tmp_path):
    path = tmp_path / "SET_S1.TXT"
    path.write_bytes((shared / "vendors/sel411l-quickset/SET_S1.TXT").read_bytes())
    settings, facts = read_settings(path), expected["sel411l-quickset/SET_S1.TXT"]
    about_the_file = {"GROUP", "RELAYTYPE", "FID", "BFID", "PARTNO"}
    assert len(set(settings.values) - about_the_file) == facts["settings"]
    assert (settings.values["RELAYTYPE"], settings.needs) == (facts["relaytype"], ("frequency_hz",))
    assert [zone(settings, n, "phase").delay_s for n in (1, 2)] == [0, None]


@pytest.mark.parametrize("name", ["rdb/Relay.rdb", "rdb/SEL751Settings.rdb"])
def test_every_relay_of_a_database(shared, expected, name):
    path, relays = shared / "vendors" / name, expected[name]["group1"]
    listed = choices(path)
    assert set(listed) == set(relays) and len(listed) == expected[name]["relay_count"]
    for relay, values in relays.items():
        settings = read_settings(path, relay, 1)
        assert holds(settings, {key.upper(): value for key, value in values.items()})
        assert settings.zones == () and "IPADDR" not in settings.values


def test_a_database_of_several_relays_asks_which(shared):
    with pytest.raises(FileError, match=r"holds 22 relays. Choose one of: .*20160902"):
        read_settings(shared / "vendors/rdb/Relay.rdb")


def test_the_311l_trips_zone_1_after_five_cycles(shared):
    settings = read_record(shared / "records/sel311l-cg/1991-ascii-sel.cfg").relay_settings
    assert (settings.name, settings.values["TID"]) == ("6905 BU", "TREDYFFIN")
    assert [z.delay_s for z in settings.zones] == [5 / 60] * 2 + [25 / 60] * 2 + [None] * 2
    assert zone(settings, 3, "ground").direction == "reverse"
    assert "EVENT" not in settings.values


@pytest.mark.parametrize(("end", "group"), [("a", 1), ("b", 3)])
def test_a_421s_cev_and_hdr_agree_on_the_active_group(shared, end, group):
    cev = read_settings(next((shared / f"field/sel421-cev-cag-end-{end}").glob("*.CEV")))
    hdr = read_settings(next((shared / f"field/sel421-hr-cag-end-{end}").glob("*.HDR")))
    assert cev.values["GROUP"] == hdr.values["GROUP"] == group
    assert (cev.name, cev.line, cev.values["TR"]) == (hdr.name, hdr.line, hdr.values["TR"])
    assert [(z.reach_ohm, z.delay_s, z.trips) for z in cev.zones] == [
        (z.reach_ohm, z.delay_s, z.trips) for z in hdr.zones
    ]
    assert zone(cev, 2, "ground").delay_s == 0.4  # through PSV48
    assert zone(cev, 1, "phase").trips is None  # M1PT AND NOT 3PO


def test_a_t400l_header_gives_its_line_and_keeps_no_address(shared):
    settings = read_settings(next((shared / "field/lab-t400l-false-inception").glob("*.HDR")))
    assert (settings.line.length_km, settings.line.series_capacitor) == (265, True)
    assert abs(settings.line.z1) == pytest.approx(55.5 * 4500 / 3500)
    assert "192.168" not in str(settings.values)


def test_a_saved_copy_of_a_record_keeps_its_settings(shared, tmp_path):
    record = read_record(Path(shared, "field/sel421-cev-cag-end-a/C8_13360.CEV"))
    copy = write_record(record, tmp_path / "copy.cfg")
    assert read_settings(copy) == record.relay_settings
