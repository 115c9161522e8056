"""The public records, against the values in their manifest and against the `comtrade` package."""

import json
from datetime import datetime

import comtrade
import numpy as np
import pytest

from app.formats.files import read_record, write_record
from app.formats.finding import find_records
from tests.conftest import SHARED

MANIFEST = SHARED / "records" / "manifest.json"
ENTRIES = json.loads(MANIFEST.read_text("utf-8"))["records"] if MANIFEST.exists() else []
each_record = pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["name"])


def public(entry):
    return read_record(SHARED / "records" / entry["name"] / entry["open"])


@each_record
def test_reads_as_the_manifest_says(entry):
    record, expected = public(entry), entry["expected"]
    assert len(record.time_s) == expected["sample_count"]
    assert len(record.analog) == expected["analog_count"]
    assert len(record.status) == expected["digital_count"]
    assert record.station == expected.get("station", "")
    for channels, key in ((record.analog, "analog"), (record.status, "digital")):
        names = expected.get(f"first_{key}_names", [])
        assert [channel.name for channel in channels[: len(names)]] == names
    for limits in expected["min_max"]:
        channel = record.analog[limits["index"]]
        # The manifest gives the numbers in the file, which in a filtered report are RMS.
        is_rms = entry["name"] in ("sel311l-cg", "sel710-cev") and channel.unit in ("A", "V", "kV")
        in_file = np.array(channel.limits) / (np.sqrt(2) if is_rms else 1)
        assert in_file == pytest.approx((limits["min"], limits["max"]), rel=1e-6, abs=1e-6)
        assert channel.unit == limits["unit"] or record.format == "CSV"
    duration_s = expected.get("duration_s_from_rates") or expected.get("duration_s_from_timestamps")
    assert record.duration_s == pytest.approx(duration_s or 255 / 240, rel=1e-6)
    if expected["start"]:
        assert record.start == datetime.fromisoformat(expected["start"][:26])
    if expected["trigger"] and not expected["trigger"].startswith("1970"):
        assert record.trigger == datetime.fromisoformat(expected["trigger"][:26])
    if "digital_ones_total" in expected:
        assert sum(c.values.sum() for c in record.status) == expected["digital_ones_total"]
        assert sum(np.isnan(c.values).sum() for c in record.analog) == expected["missing_values"]
        assert record.frequency_hz == (expected["line_frequency"] or None)


@each_record
def test_saved_as_comtrade_it_is_unchanged_and_the_comtrade_package_agrees(entry, tmp_path):
    record = public(entry)
    path = write_record(record, tmp_path / "copy.cfg")
    again = read_record(path)
    peer = comtrade.load(str(path), use_numpy_arrays=True, use_double_precision=True)
    assert (again.station, again.start, again.notes) == (record.station, record.start, record.notes)
    assert peer.analog_channel_ids == [channel.name for channel in record.analog]
    for times in (again.time_s, peer.time):
        np.testing.assert_allclose(times, record.time_s, rtol=0, atol=1e-8)
    exact = record.format.startswith(("COMTRADE", "ATP"))
    for ours, back, theirs in zip(record.analog, again.analog, peer.analog, strict=True):
        tolerance = 0 if exact else 1e-9 * np.abs(ours.values).max()
        np.testing.assert_allclose(back.values, ours.values, rtol=0, atol=tolerance)
        np.testing.assert_allclose(theirs, back.values, rtol=1e-12, atol=1e-12)
        assert (back.unit, back.is_secondary) == (ours.unit, ours.is_secondary)
    for ours, back, theirs in zip(record.status, again.status, peer.status, strict=True):
        assert np.array_equal(back.values, ours.values)
        assert np.array_equal(theirs, ours.values)


def test_a_folder_gives_each_record_once(shared):
    found = find_records([shared / "records"])
    assert sorted(path.name for path in found) == sorted(entry["open"] for entry in ENTRIES)
