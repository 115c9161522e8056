import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.declarations.schema import flatten_tables
from app.errors import FileError
from app.protection.settings.files import (
    describe_file,
    load_settings,
    save_settings,
)
from app.protection.settings.group import Settings
from app.storage.folders import shipped

SAMPLE = Path(__file__).parents[2] / "samples" / "settings-1.toml"
SHORT = 'format = 1\n[system]\nname = "Línea norte"\n[zone1]\nreach_ohm = 28.5\n'


def test_a_file_of_format_1_opens_whole():
    stored = flatten_tables(tomllib.loads(SAMPLE.read_text(encoding="utf-8")))
    del stored["format"]
    stored["undervoltage.envelope"] = tuple(map(tuple, stored["undervoltage.envelope"]))
    assert stored.items() <= load_settings(SAMPLE).values().items()


@pytest.mark.parametrize("name", shipped("presets"))
def test_a_preset_is_saved_and_opened_unchanged(name, tmp_path):
    save_settings(load_settings(name), tmp_path / "a.toml")
    assert load_settings(tmp_path / "a.toml") == load_settings(name)


@given(st.text(max_size=64).filter(str.isprintable), st.floats(0.001, 1000))
def test_any_name_and_reach_read_back_exactly(tmp_path_factory, name, reach):
    settings = Settings.from_values({"system.name": name, "zone1.reach_ohm": reach})
    path = tmp_path_factory.getbasetemp() / "any-name.toml"
    save_settings(settings, path)
    assert load_settings(path) == settings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows_opens(encoding, tmp_path):
    (tmp_path / "a.toml").write_bytes(SHORT.replace("\n", "\r\n").encode(encoding))
    settings = load_settings(tmp_path / "a.toml")
    assert (settings.system.name, settings.zone1.reach_ohm) == ("Línea norte", 28.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHORT.replace("28.5", "28,5"), "line 5: .*point, not a comma"),
        (SHORT.replace("[zone1]", "[zone 1]"), "line 4"),
        (SHORT.replace("zone1", "zona1"), "Did you mean 'zone1'"),
        (SHORT.replace("reach_ohm", "reach_ohms"), "Did you mean 'zone1.reach_ohm'"),
        (SHORT.replace("format = 1", "format = 3"), "upgrade"),
        (SHORT.replace("format = 1", ""), "no format line"),
        ("format = 1\nzone1 = 3", "unknown key"),
        ("format = 1\na = " + "[" * 100_000, "nested"),
        ("format = 1\n" + "a." * 100_000 + "b = 1", "nested"),
        ("#" * 5_000_000, "larger than the limit"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_is_refused_with_the_cause(text, message, tmp_path):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    with pytest.raises(FileError, match=message):
        load_settings(tmp_path / "a.toml")


def test_a_mistyped_preset_gets_a_suggestion():
    with pytest.raises(FileError, match="Did you mean 'line-230kv'"):
        load_settings("line-230")


def described(tmp_path, line):
    (path := tmp_path / "own.toml").write_text(f"format = 1\n[line]\n{line}", "utf-8")
    return describe_file(path)


def test_what_a_file_leaves_out_of_its_line_is_unknown(tmp_path):
    settings = described(tmp_path, "z1_ohm = 20\nz1_deg = 80\nc1_nf_per_km = 12")
    (section,) = settings.line.sections
    assert (abs(section.z1), section.c1_nf_per_km) == pytest.approx((20, 12))
    assert {section.length_km, section.z0, section.c0_nf_per_km, settings.line.far_source} == {None}
    assert "sets no zones" in settings.warnings[0]


def test_a_far_source_and_c0_that_a_file_states_are_kept(tmp_path):
    given = "c1_nf_per_km = 12\nc0_nf_per_km = 7\nfar_source_ohm = 5\nfar_source_deg = 85"
    line = described(tmp_path, f"z1_ohm = 20\nz1_deg = 80\n{given}").line
    assert (abs(line.far_source), line.sections[0].c0_nf_per_km) == pytest.approx((5, 7))


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("z1_ohm = 20", "gives z1_ohm without z1_deg"),
        ("z1_ohm = 20\nz1_deg = 80\nz0_ohm = 60", "gives z0_ohm without z0_deg"),
        ("length_km = 40", "gives no Z1"),
    ],
)
def test_an_impedance_that_is_dropped_or_borrowed_is_warned_of(tmp_path, line, warning):
    assert warning in described(tmp_path, line).warnings[-1]


def test_a_preset_needs_no_warning():
    assert describe_file("line-230kv").warnings == ()
