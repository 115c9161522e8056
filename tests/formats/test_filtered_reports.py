"""SEL's filtered reports are read at their true size, and raw ones are left alone."""

from dataclasses import replace

import numpy as np
import pytest

from app.errors import FileError
from app.formats.files import read_record, write_record
from app.formats.sel.filtered import at_true_size


def first_rms(record, name):
    """Over the first cycle."""
    values = next(c.values for c in record.analog if c.name.startswith(name))
    return np.sqrt(np.mean(values[: round(record.rate_hz / record.frequency_hz)] ** 2))


@pytest.mark.parametrize("name", ["control", "filtered-without-summary-currents"])
def test_a_230_kv_line_reads_230_kv_before_and_after_a_copy(shared, tmp_path, name):
    record = read_record(shared / f"cases/events/{name}.cev")
    copies = [read_record(write_record(record, tmp_path / n)) for n in ("a.cfg", "a.cff")]
    for each in (record, *copies):
        assert each.cosine_filtered
        assert first_rms(each, "VA") == pytest.approx(230 / np.sqrt(3), rel=1e-3)


@pytest.mark.parametrize("end", ["a", "b"])
def test_a_real_report_agrees_with_the_same_relays_raw_record(shared, end):
    filtered = read_record(next(shared.glob(f"field/sel421-cev-cag-end-{end}/*.CEV")))
    raw = read_record(next(shared.glob(f"field/sel421-hr-cag-end-{end}/*.CFG")))
    assert first_rms(filtered, "VA") == pytest.approx(first_rms(raw, "VA"), rel=0.01)
    assert first_rms(filtered, "IA") == pytest.approx(first_rms(raw, "IA"), rel=0.03)
    assert not any("summary" in warning for warning in filtered.warnings)


def test_at_16_samples_a_cycle_the_shape_tells_without_a_summary(shared):
    filtered = read_record(shared / "records/sel311l-cg/1991-ascii-sel.cfg")
    assert first_rms(filtered, "VA") == pytest.approx(69 / np.sqrt(3), rel=0.05)
    bare = {"notes": "", "format": "SEL CEV", "cosine_filtered": False}
    assert at_true_size(replace(filtered, **bare)).cosine_filtered
    raw = read_record(next(shared.glob("field/sel421-hr-cag-end-a/*.CFG")))
    time_s = np.arange(0, raw.duration_s, 1 / 960)
    analog = [replace(c, values=np.interp(time_s, raw.time_s, c.values)) for c in raw.analog]
    assert not at_true_size(replace(raw, time_s=time_s, analog=analog, **bare)).cosine_filtered


def test_a_summary_that_disagrees_is_reported(shared, tmp_path):
    text = (shared / "cases/events/control.cev").read_text().replace("3187", "2254")
    (tmp_path / "a.cev").write_text(text)
    record = read_record(tmp_path / "a.cev")
    assert record.cosine_filtered
    assert "41 % high" in record.warnings[-1]


def test_names_without_bits_are_left_out(shared):
    record = read_record(shared / "cases/events/more-names-than-bits.cev")
    assert len(record.status) == 8
    assert "names 12 status bits and holds 8" in record.warnings[0]


def test_a_plain_text_report_says_what_to_fetch(shared):
    with pytest.raises(FileError, match="CEV command"):
        read_record(shared / "cases/events/plain-text-report.eve")
