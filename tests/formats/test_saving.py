import errno
import os
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import comtrade
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from app.analysis.opening import open_record
from app.errors import FileError
from app.formats.files import write_record
from app.model.record import AnalogChannel, Record, StatusChannel
from app.project.library import Library
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe

SAMPLES = Path(__file__).parents[1] / "samples"


def made(level=1.0, **changes):
    time_s = np.arange(48) / 1440
    record = Record(
        time_s,
        (AnalogChannel("IA", "A", level * np.sin(377 * time_s), "A", "Line 1", 1200, 5, False),),
        (StatusChannel("TRIP", time_s > 0.02),),
        frequency_hz=60,
        start=datetime(2024, 5, 6, 7, 8, 9, 10),
        trigger_s=0.01,
        station="Nord",
        device="Mhoscope",
        relay_settings=describe(Settings.from_values({"zone1.reach_ohm": 20 + level})),
        prefiltered=True,
        notes="First line\nSecond line",
    )
    return replace(record, **changes)


def level_of(record):
    """Which version of `made` this is. Its data and its settings must agree."""
    level = record.relay_settings.values["zone1.reach_ohm"] - 20
    assert record.analog[0].values == pytest.approx(made(level).analog[0].values, abs=1e-8)
    return level


@pytest.mark.parametrize("suffix", [".cfg", ".CFG", ".cff"])
@pytest.mark.parametrize(
    "changes", [{}, {"start": None, "trigger_s": None, "relay_settings": None}]
)
def test_everything_comes_back(tmp_path, suffix, changes):
    record = made(**changes)
    path = write_record(record, tmp_path / f"a{suffix}")
    again = open_record(path)
    for name in (
        "frequency_hz",
        "start",
        "trigger_s",
        "station",
        "device",
        "relay_settings",
        "notes",
    ):
        assert getattr(again, name) == getattr(record, name)
    assert again.prefiltered
    assert not again.warnings
    assert np.array_equal(again.time_s, record.time_s)
    channel = again.analog[0]
    assert (channel.circuit, channel.primary, channel.secondary) == ("Line 1", 1200, 5)
    peer = comtrade.load(str(path), use_double_precision=True)
    assert list(peer.analog[0]) == channel.values.tolist()
    assert list(peer.status[0]) == record.status[0].values.tolist()


@given(
    arrays(float, (2, 9), elements=st.floats(-1e9, 1e9) | st.just(np.nan)),
    arrays(bool, (17, 9)),
    arrays(int, 8, elements=st.integers(1, 10**6)),
    st.sampled_from([".cfg", ".cff", ".csv"]),
)
def test_any_samples_come_back(tmp_path_factory, values, bits, steps_us, suffix):
    record = Record(
        np.r_[0, np.cumsum(steps_us * [1, 3, 1, 9, 1, 1, 1, 1])] * 1e-6,
        tuple(AnalogChannel(f"x{n}", "V", row) for n, row in enumerate(values)),
        tuple(StatusChannel(f"b{n}", row) for n, row in enumerate(bits)),
    )
    again = open_record(write_record(record, tmp_path_factory.getbasetemp() / f"any{suffix}"))
    assert again.time_s == pytest.approx(record.time_s, abs=1e-9)
    assert np.array_equal([channel.values for channel in again.status], bits)
    for channel, row in zip(again.analog, values, strict=True):
        peak = np.abs(np.nan_to_num(row)).max()
        tolerance = 0 if suffix == ".csv" else 1e-9 * peak + 1e-200
        np.testing.assert_allclose(channel.values, row, rtol=0, atol=tolerance)


def test_names_cannot_break_the_file_or_become_formulas(tmp_path):
    names = ("=cmd()", "a,b\nc")
    record = made(analog=tuple(replace(made().analog[0], name=n) for n in names), station="x,\ny")
    again = open_record(write_record(record, tmp_path / "a.cfg"))
    assert [channel.name for channel in again.analog] == ["=cmd()", "a;b c"]
    path = write_record(record, tmp_path / "a.csv")
    assert ",'=cmd() (A)," in path.read_text("utf-8")
    assert tuple(channel.name for channel in open_record(path).analog) == names


def test_damaged_settings_cost_a_warning_and_not_the_record(tmp_path):
    path = write_record(made(), tmp_path / "a.cfg")
    header = path.with_suffix(".hdr")
    header.write_text(header.read_text("utf-8").replace("[zone1]", "[zone9]"), "utf-8")
    record = open_record(path)
    assert record.relay_settings is None
    assert "zone9" in record.warnings[0]


def test_a_record_saved_in_format_1_opens_whole():
    record = open_record(SAMPLES / "record-format-1.cfg")
    assert level_of(record) == 1
    assert (record.prefiltered, record.notes, record.warnings) == (True, made().notes, ())


def failing(monkeypatch, owner, name, nth, error, lasting):
    real, calls = getattr(owner, name), []

    def call(*arguments, **options):
        calls.append(arguments)
        if len(calls) == nth or (lasting and len(calls) > nth):
            raise error
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, call)


@pytest.mark.parametrize(
    ("owner", "name", "nth"),
    [(os, "fsync", n) for n in (1, 2, 3)] + [(Path, "replace", n) for n in range(1, 10)],
)
def test_a_failed_save_leaves_the_earlier_record_and_nothing_else(
    tmp_path, monkeypatch, owner, name, nth
):
    path = write_record(made(1), tmp_path / "a.cfg")
    failing(monkeypatch, owner, name, nth, OSError(errno.ENOSPC, "No space left"), lasting=False)
    with pytest.raises(FileError, match=r"a\.\w+: cannot be saved: No space left"):
        write_record(made(2), path)
    assert sorted(os.listdir(tmp_path)) == ["a.cfg", "a.dat", "a.hdr"]  # noqa: PTH208
    assert level_of(open_record(path)) == 1


@pytest.mark.parametrize("nth", range(1, 10))
def test_a_kill_at_any_step_leaves_one_whole_record(tmp_path, monkeypatch, nth):
    path = write_record(made(1), tmp_path / "a.cfg")
    with monkeypatch.context() as patch:
        failing(patch, Path, "replace", nth, SystemExit, lasting=True)
        with pytest.raises(SystemExit):
            write_record(made(2), path)
    if path.exists():  # what another program would see
        assert max(comtrade.load(str(path)).analog[0]) == pytest.approx(1, abs=0.01)
    assert len(Library(tmp_path).entries()) == 1
    assert level_of(open_record(path)) == (1 if nth <= 3 else 2)


def test_the_library_keeps_each_record_once(tmp_path):
    library = Library(tmp_path / "new")
    assert library.entries() == []
    assert library.find(made()) is None
    first, other = library.add(made(), "Z1 AG"), library.add(made(2))
    assert first.name.startswith("2024-05-06_070809_Nord_Z1-AG_")
    assert library.add(made()) == library.add(open_record(first)) == first
    (library.folder / "junk.cfg").write_text("junk")
    assert {(e.path, e.station, e.samples) for e in library.entries()} == {
        (first, "Nord", 48),
        (other, "Nord", 48),
    }
    library.remove(first)
    assert [entry.path for entry in library.entries()] == [other]
    assert not list(library.folder.glob(f"{first.stem}*"))


@pytest.mark.parametrize("station", ["../../up", "C:\\CON", "a\0b*?", "長" * 300, "."])
def test_a_device_cannot_choose_where_its_record_goes(tmp_path, station):
    path = Library(tmp_path).add(made(station=station), station)
    assert path.parent == tmp_path
    assert len(path.name.encode()) < 200
    assert not set(path.stem) & set('/\\:*?"<>|.\0')
