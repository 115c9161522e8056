import zipfile
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import CancelledError, FileError, MhoscopeError
from app.formats import limits, numbers
from app.formats.files import read_record
from app.formats.finding import find_records
from app.progress import Progress
from tests.formats.samples import CFG, DAT, IA, ROWS, TIMES, VA, binary, comtrade_files

BINARY = CFG.replace("ASCII", "BINARY")
STAMPED = CFG.replace("1\n1000,4", "0\n0,4")

SAME_RECORD = {
    "plain": (CFG, DAT, None),
    "binary": (BINARY, binary(), None),
    "binary32": (CFG.replace("ASCII", "binary32"), binary("i"), None),
    "float32": (CFG.replace("ASCII", "FLOAT32"), binary("f"), None),
    "utf-16": (CFG.encode("utf-16"), DAT.encode("utf-16"), None),
    "byte-order mark": (CFG.encode("utf-8-sig"), DAT.encode("utf-8-sig"), None),
    "old line ends": (CFG.replace("\n", "\r"), DAT.replace("\n", "\r"), None),
    "blank lines": (CFG.replace("\n", "\r\r\n"), DAT.replace("\n", "\n\n"), None),
    "padding": (CFG.replace(",", " , ") + "\x1a\x1a", DAT.replace(",", " ,  ") + "\x1a", None),
    "binary padding": (BINARY, binary() + b"\x1a" * 5, None),
    "trailing commas": (CFG.replace("\n", ",,\n"), DAT.replace("\n", ",\n"), None),
    "spreadsheet": (CFG.replace(",", ";").replace("0.5", "0,5"), DAT.replace(",", ";"), None),
    "blank fields": (CFG.replace("2,0,0,-32767,32767", "2,,,,"), DAT.replace(",1000,", ",,"), None),
    "no multiplier line": (CFG.removesuffix("1\n"), DAT, None),
    "blank frequency": (CFG.replace("\n50\n", "\n\n"), DAT, None),
    "timestamps": (STAMPED, DAT, None),
    "no line of rates": (CFG.replace("1\n1000,4", "0"), DAT, "All are read"),
    "odd year": (CFG.replace("1999", "2005"), DAT, "no COMTRADE of 2005"),
    "wrong total": (CFG.replace("3,2A", "9,2A"), DAT, "add to 3"),
    "more rows": (CFG, DAT + "5,4000,0,0,0\n", "holds 5"),
    "fewer rows": (CFG.replace("1000,4", "1000,9"), DAT, "holds only 4"),
    "cut-off row": (CFG, DAT + "5,40", "line 5"),
    "cut-off sample": (BINARY, binary() + b"\5\0\0", "middle of a sample"),
    "counts for ends": (CFG.replace("1\n1000,4", "2\n1000,3\n1000,1"), DAT, "its own count"),
    "big-endian": (BINARY, binary(order=">"), "big-endian"),
    "text called binary": (BINARY, DAT, "is ASCII"),
    "stamp goes back": (STAMPED, DAT.replace("4,3000", "4,5"), "go back"),
    "stamp missing": (STAMPED, DAT.replace(",1000,", ",,"), "interpolated"),
}


@pytest.mark.parametrize(("cfg", "dat", "warning"), SAME_RECORD.values(), ids=SAME_RECORD)
def test_each_quirk_gives_the_same_record(tmp_path, cfg, dat, warning):
    record = read_record(comtrade_files(tmp_path, cfg, dat))
    assert [channel.values.tolist() for channel in record.analog] == [VA, IA]
    assert record.status[0].values.tolist() == [False, False, True, True]
    assert record.time_s == pytest.approx(TIMES)
    assert (record.start, record.trigger_s) == (datetime(2020, 3, 2, 10), 0.002)
    assert warning in " ".join(record.warnings) if warning else not record.warnings


REFUSED = {
    "bad number": (CFG.replace("0.5", "half"), DAT, r"r.cfg, line 3: the multiplier.*'half'"),
    "decimal comma": (CFG.replace("0.5", "0,5"), DAT, r"line 3: .*14 fields"),
    "too few channels": (CFG.replace("3,2A", "4,3A"), DAT, r"line 5: .*analog channel 3"),
    "too many channels": (CFG.replace("3,2A,1D", "2,2A,0D"), DAT, r"line 5: .*too many"),
    "unknown type": (CFG.replace("ASCII", "EBCDIC"), DAT, r"line 11: 'EBCDIC'"),
    "cut short": (CFG[:70], DAT, r"r.cfg, line \d"),
    "bad value": (CFG, DAT.replace("-2", "x"), r"r.dat, line 2: .*column 4"),
    "short row": (CFG, DAT.replace(",-2", ""), r"r.dat, line 2: has 4 values"),
    "wide rows": (CFG, DAT.replace("\n", ",7\n"), r"r.dat, line 1: has 6 values"),
    "other row size": (BINARY, binary("i"), "rows of 14 bytes"),
    "binary called text": (CFG, binary(), "is binary"),
    "empty": (CFG, "", "no samples"),
    "no times": (STAMPED, "1,0,1,1,0\n2,0,1,1,0\n3,0,1,1,0\n", "do not advance"),
    "billions of samples": (CFG.replace("1000,4", "1000,4000000000"), DAT, "line 8: claims 4,000,"),
    "billions of channels": (CFG.replace("3,2A", "3,2000000000A"), DAT, "line 2: claims"),
    "billions of rates": (CFG.replace("1\n1000", "2000000000\n1000"), DAT, "line 7: claims"),
}


@pytest.mark.parametrize(("cfg", "dat", "message"), REFUSED.values(), ids=REFUSED)
def test_what_is_unclear_is_refused_with_its_file_line_and_cause(tmp_path, cfg, dat, message):
    with pytest.raises(FileError, match=message):
        read_record(comtrade_files(tmp_path, cfg, dat))


@pytest.mark.parametrize(
    ("revision", "stamp", "start"),
    [
        ("", "02/03/98,10:00:00.5", datetime(1998, 2, 3, 10, 0, 0, 500_000)),
        ("", "23/03/11,10:00:00", datetime(2011, 3, 23, 10)),
        (",1999", "03/23/2020,10:00:00.000001", datetime(2020, 3, 23, 10, 0, 0, 1)),
        (",1999", "2020-03-02,1:02:03 PM", datetime(2020, 3, 2, 13, 2, 3)),
        (",2013", "31.Dec.2016,23:59:60.000000999", datetime(2017, 1, 1)),
        (",1999", "00/00/0000,00:00:00.000", None),
    ],
)
def test_dates(tmp_path, revision, stamp, start):
    cfg = CFG.replace(",1999", revision).replace("02/03/2020,10:00:00.000000", stamp)
    assert read_record(comtrade_files(tmp_path, cfg)).start == start


@pytest.mark.parametrize(
    ("cfg", "dat"),
    [
        (CFG, DAT.replace(",20,", ",99999,")),
        (CFG, DAT.replace(",20,", ",,")),
        (CFG.replace(",1999", ""), DAT.replace(",20,", ",999999,")),
        (BINARY, binary(rows=[ROWS[0], (2, 1000, -32768, -2, 0), *ROWS[2:]])),
    ],
)
def test_missing_values_are_nan_and_warned_of(tmp_path, cfg, dat):
    record = read_record(comtrade_files(tmp_path, cfg, dat))
    np.testing.assert_array_equal(record.analog[0].values, [6, np.nan, 16, 21])
    assert record.warnings == ("Samples are missing in VA.",)


def test_a_lost_row_does_not_shift_those_after_it(tmp_path):
    record = read_record(comtrade_files(tmp_path, dat=DAT.replace("2,1000,20,-2,0\n", "")))
    assert record.time_s == pytest.approx([0, 0.002, 0.003])


def test_timestamps_run_on_past_32_bits(tmp_path):
    rows = [(n, (stamp - 1500) % 2**32, *rest) for n, stamp, *rest in ROWS]
    path = comtrade_files(tmp_path, STAMPED.replace("ASCII", "BINARY"), binary(rows=rows))
    assert read_record(path).time_s == pytest.approx(TIMES)


def test_a_record_may_be_all_status(tmp_path):
    lines = CFG.split("\n")
    cfg = "\n".join([lines[0], "1,0A,1D", *lines[4:]]).replace("ASCII", "BINARY")
    dat = b"".join(row[:8] + row[12:] for row in (binary(rows=[each]) for each in ROWS))
    record = read_record(comtrade_files(tmp_path, cfg, dat))
    assert not record.analog
    assert record.status[0].changes
    assert record.status[0].values.tolist() == [False, False, True, True]


def test_either_file_opens_it_in_any_case(tmp_path):
    comtrade_files(tmp_path, names=("Rec.Cfg", "REC.dAT"))
    for name in ("Rec.Cfg", "REC.dAT"):
        assert read_record(tmp_path / name).analog[0].values.tolist() == VA
    (tmp_path / "REC.dAT").unlink()
    with pytest.raises(FileError, match=r"needs its data file, Rec\.dat"):
        read_record(tmp_path / "Rec.Cfg")


def test_the_code_page_can_be_chosen(tmp_path):
    path = comtrade_files(tmp_path, CFG.replace("Station", "Σταθμός").encode("cp1253"))
    assert read_record(path, "cp1253").station == "Σταθμός"
    with pytest.raises(MhoscopeError, match="not a code page"):
        read_record(path, "klingon")


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_records_in_a_zip(tmp_path):
    one = {"in/a.CFG": BINARY, "in/a.dat": binary(), "readme.txt": "1", "__MACOSX/._a.cfg": "x"}
    assert read_record(zipped(tmp_path / "one.zip", one)).analog[0].values.tolist() == VA
    two = zipped(tmp_path / "two.zip", one | {"../b.cfg": CFG, "../b.dat": DAT})
    with pytest.raises(FileError, match="holds 2 records"):
        read_record(two)
    assert [read_record(path).analog[1].values.tolist() for path in find_records([two])] == [IA, IA]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one.zip", "two.zip"]


def test_a_zip_that_expands_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    path = zipped(tmp_path / "a.zip", {"a.cfg": BINARY, "a.dat": bytes(3 * limits.MIB)})
    monkeypatch.setattr(limits, "MAX_EXPANDED_BYTES", limits.MIB)
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(FileError, match="expands to 3 MiB, and the limit is 1 MiB"):
        read_record(path)


def test_reading_can_be_cancelled(tmp_path):
    progress = Progress()
    progress.cancel()
    with pytest.raises(CancelledError):
        read_record(comtrade_files(tmp_path, BINARY, binary()), progress=progress)


@given(st.data())
def test_damage_gives_a_record_or_a_clear_error(tmp_path_factory, data):
    files = list(
        data.draw(st.sampled_from([(CFG.encode(), DAT.encode()), (BINARY.encode(), binary())]))
    )
    which = data.draw(st.integers(0, 1))
    at = data.draw(st.integers(0, len(files[which])))
    junk = data.draw(
        st.binary(max_size=3) | st.sampled_from([b",", b"\n", b"-", b"e999", b"9" * 30])
    )
    files[which] = files[which][:at] + junk + files[which][at + data.draw(st.integers(0, 12)) :]
    try:
        record = read_record(comtrade_files(tmp_path_factory.getbasetemp(), *files))
    except FileError:
        return
    assert record.time_s[0] == 0
    assert np.all(np.diff(record.time_s) >= 0)
    assert all(len(c.values) == len(record.time_s) for c in (*record.analog, *record.status))


@pytest.mark.parametrize("padding", ["\0\0", "\x1a"])
def test_padding_does_not_slow_the_rows_before_it(tmp_path, monkeypatch, padding):
    monkeypatch.delattr(numbers.NumberRows, "_with_care")
    (tmp_path / "a.cfg").write_text(CFG, encoding="utf-8")
    (tmp_path / "a.dat").write_text(DAT + padding, encoding="utf-8")
    assert len(read_record(tmp_path / "a.cfg").time_s) == len(TIMES)
