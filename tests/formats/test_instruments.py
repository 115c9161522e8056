"""LabVIEW, oscilloscopes and Excel, times of day, zips, and formats that are not read."""

import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject

from app.errors import FileError
from app.formats.files import read_record, write_record
from app.formats.finding import find_records
from tests.formats.instruments import IA, SCOPES, START, TIMES, VA, lvm, rows, sheet, tdms, workbook
from tests.formats.test_other_formats import saved


def assert_is_the_table(record, names=("VA", "IA")):
    assert record.time_s == pytest.approx(TIMES)
    assert [c.values.tolist() for c in record.analog] == [VA, IA]
    assert [(c.name, c.unit) for c in record.analog] == list(zip(names, "VA", strict=True))


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"separator": ","},
        {"mark": ","},
        {"parts": 2},
        {"parts": 2, "headed": False},
        {"parts": 4, "restarts": True},
    ],
    ids=str,
)
def test_every_layout_of_lvm_reads_the_same(tmp_path, x_columns, options):
    record = read_record(saved(tmp_path, lvm(x_columns, **options), "a.lvm"))
    assert_is_the_table(record)
    assert (record.start, record.warnings) == (datetime.fromisoformat(START), ())
    assert record.notes == "Description: Bay 4, north"


def test_a_pause_between_segments_is_kept(tmp_path):
    text = lvm("No", parts=2, restarts=True).replace("12.502", "13.502")
    assert read_record(saved(tmp_path, text, "a.lvm")).time_s == pytest.approx(
        [0, 1e-3, 1.002, 1.003]
    )


def test_a_channel_at_another_rate_is_named_and_left_out(tmp_path):
    text = lvm("No").replace("0.001000\t0.001000", "0.001000\t0.002000")
    record = read_record(saved(tmp_path, text, "a.lvm"))
    assert record.warnings == ("Sampled at other times, and left out: IA.",)
    slow = ChannelObject("Slow", "Heat", np.ones(1), {"wf_increment": 1.0})
    record = read_record(saved(tmp_path, tdms(more=[slow]), "a.tdms"))
    assert record.warnings == ("Sampled at other times, and left out: Slow/Heat.",)


@pytest.mark.parametrize(
    ("name", "rate_hz", "last"),
    [
        ("multi_time_column", 51200, {"Voltage": -0.034191, "Acceleration": 0.467541}),
        ("short", 25600, {"Excitation (Trigger)": 0.680572, "Response (Trigger)": 1.212775}),
        ("with_comments", None, {"Pressão ABS.": 1.717152, "Volume": 89.8217}),
        ("with_empty_fields", 1000, {"Dev0/Ai0": -0.020074, "Dev0/Ai0 1": -0.020074}),
    ],
)
def test_real_labview_files(shared, name, rate_hz, last):
    record = read_record(shared / f"cases/labview/{name}.lvm")
    assert record.rate_hz == rate_hz
    assert last.items() <= {c.name: c.values[-1] for c in record.analog}.items()


@pytest.mark.parametrize("waveforms", [True, False])
def test_tdms_is_timed_by_its_waveforms_or_by_a_channel(tmp_path, waveforms):
    record = read_record(saved(tmp_path, tdms(waveforms), "a.tdms"))
    assert_is_the_table(record)
    assert (record.start, record.utc_offset) == (datetime.fromisoformat(START), timedelta())


def test_a_tdms_file_that_is_cut_short_says_so(tmp_path, capfd):
    assert "cut short" in read_record(saved(tmp_path, tdms()[:-8], "a.tdms")).warnings[0]
    assert not capfd.readouterr().err


@pytest.mark.parametrize("content", SCOPES.values(), ids=SCOPES)
@pytest.mark.parametrize("title", ["", "Bay 4 after the repair\n\n"], ids=["as saved", "titled"])
def test_oscilloscopes(tmp_path, content, title):
    record = read_record(saved(tmp_path, title + content))
    assert_is_the_table(record, ("CH1", "CH2"))
    assert not record.warnings


def test_a_workbook_is_read_from_the_sheet_that_holds_a_record(tmp_path):
    content = workbook(Cover=[["Bay 4"]], Data=[["A title"], [], *sheet()])
    record = read_record(saved(tmp_path, content, "a.xlsx"))
    assert_is_the_table(record)
    assert record.warnings == ("Of its 2 sheets, only 'Data' is read.",)
    with pytest.raises(FileError, match="line 3: sheet 'Data' has a bad value in column 2"):
        read_record(saved(tmp_path, workbook(Data=sheet([1, "high", 3, 4])), "a.xlsx"))


@pytest.mark.parametrize(
    ("limit", "name", "content"),
    [
        ("app.storage.workbook.MAX_CELLS", "a.xlsx", workbook(Data=sheet())),
        ("app.storage.workbook.MAX_ROWS", "a.xlsx", workbook(Data=sheet())),
        ("app.formats.limits.MAX_SAMPLES", "a.lvm", lvm(parts=2)),
        ("app.formats.limits.MAX_SAMPLES", "a.tdms", tdms()),
    ],
    ids=["cells", "rows", "lvm", "tdms"],
)
def test_a_limit_is_named_with_its_figure(tmp_path, monkeypatch, limit, name, content):
    monkeypatch.setattr(limit, 3)
    with pytest.raises(FileError, match=r"(over|or|limit is) 3\b"):
        read_record(saved(tmp_path, content, name))


@pytest.mark.parametrize(
    ("heading", "stamp", "hours"),
    [
        ("Time", "14/03/2024 10:11:12.50{n}", None),
        ("Time", "3/14/24 10:11:12.50{n} AM", None),
        ("Zeit", '"14.03.2024 10:11:12,50{n}"', None),
        ("Time", "14-Mar-2024 10:11:12.50{n}", None),
        ("Date,Time", "14/03/2024,10:11:12.50{n}", None),
        ("No,Date,Time (hh:mm:ss)", '{n},"2024/03/14","10:11:12.50{n}"', None),
        ("Time (UTC)", "2024-03-14T10:11:12.50{n}Z", 0),
        ("Timestamp", "2024-03-14T10:11:12.50{n}000000+09:00", 9),
        ("Timestamp", "2024-03-14 10:11:12.50{n} -0330", -3.5),
    ],
)
def test_times_of_day(tmp_path, heading, stamp, hours):
    text = f"Saved 01/02/2020 09:00:00\n{heading},VA (V),IA (A)\n" + rows(stamp + ",{v},{i}")
    record = read_record(saved(tmp_path, text))
    assert_is_the_table(record)
    assert (record.start, record.warnings) == (datetime.fromisoformat(START), ())
    assert record.utc_offset == (None if hours is None else timedelta(hours=hours))


@pytest.mark.parametrize(
    ("before", "after", "start"),
    [
        ("", "", None),
        ("03/04/2024 ", "04/04/2024 ", datetime(2024, 4, 3, 23, 59, 59, 998000)),
        ("03/04/2024 ", "03/05/2024 ", datetime(2024, 3, 4, 23, 59, 59, 998000)),
    ],
)
def test_midnight_is_crossed_and_settles_the_order_of_a_date(tmp_path, before, after, start):
    stamps = [f"{before}23:59:59.99{n}" for n in (8, 9)] + [
        f"{after}00:00:00.00{n}" for n in (0, 1)
    ]
    record = read_record(saved(tmp_path, "t,VA (V),IA (A)\n" + rows("{s},{v},{i}", stamps)))
    assert_is_the_table(record)
    assert (record.start, record.warnings) == (start, ())


@pytest.mark.parametrize(
    ("date", "start"), [("14/03/2024", datetime.fromisoformat(START)), ("45365", None)]
)
def test_a_column_of_dates_after_the_times_is_no_channel(tmp_path, date, start):
    text = "Time,Date,VA (V),IA (A)\n" + rows("10:11:12.50{n}," + date + ",{v},{i}")
    record = read_record(saved(tmp_path, text))
    assert_is_the_table(record)
    assert record.start == start


def test_a_folder_gives_every_record_and_nothing_else(tmp_path):
    parts = tmp_path / ".parts"
    write_record(read_record(saved(tmp_path, lvm(), "a.lvm")), parts / "r.cfg")
    for name in ("b.ZIC", "c.event", "notes.docx"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for part in parts.iterdir():
                archive.write(part, part.name + ".xml" * (name == "notes.docx"))
    for name in ("d.xlsx", "~$d.xlsx"):
        saved(tmp_path, workbook(Data=sheet()), name)
    saved(tmp_path, workbook(Notes=[["Tested by", "J. Diaz"]]), "notes.xlsx")
    saved(tmp_path, tdms(), "e.tdms")
    found = find_records([tmp_path])
    assert [path.name for path in found] == ["a.lvm", "b.ZIC", "c.event", "d.xlsx", "e.tdms"]
    for path in found:
        assert read_record(path).analog[1].values.tolist() == IA


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.bin", bytes.fromhex("4014114a9fe4cf1199005051 44494600"), "PQDIF.*as COMTRADE"),
        ("a.xls", b"\xd0\xcf\x11\xe0\0\0", "Save it as .xlsx or CSV"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0\0\0", "has a password"),
        ("a.wfm", b"\x0f\x0f:WFM#003\0", "oscilloscope.*as CSV"),
        ("a.lvm", lvm().replace("Dimension\tTime", "Dimension\tFrequency"), "against frequency"),
    ],
    ids=["pqdif", "xls", "locked", "wfm", "spectrum"],
)
def test_what_is_not_read_is_named_with_what_to_do(tmp_path, name, content, message):
    with pytest.raises(FileError, match=message):
        read_record(saved(tmp_path, content, name))


def test_too_few_samples_a_cycle_are_counted(tmp_path):
    record = read_record(saved(tmp_path, "t (s),VA (V)\n0,5\n0.01,-5\n0.02,5\n"))
    assert "2 samples a cycle at 50 Hz, and phasors need at least 3.5" in record.warnings[0]


MAKERS = {"a.lvm": lvm, "a.tdms": tdms, "a.xlsx": lambda va=VA: workbook(Data=sheet(va))}


@settings(max_examples=15)
@given(st.lists(st.integers(-(10**9), 10**9).map(lambda n: n / 1000), min_size=4, max_size=4))
@pytest.mark.parametrize("name", MAKERS)
def test_any_samples_are_read_as_saved(tmp_path_factory, name, values):
    path = saved(tmp_path_factory.getbasetemp(), MAKERS[name](va=values), name)
    assert read_record(path).analog[0].values.tolist() == values


@given(st.data())
@pytest.mark.parametrize("name", [*MAKERS, "a.csv"])
def test_damage_gives_a_record_or_a_clear_error(tmp_path_factory, name, data):
    made = MAKERS[name]() if name in MAKERS else data.draw(st.sampled_from([*SCOPES.values()]))
    content = made if isinstance(made, bytes) else made.encode()
    at = round(data.draw(st.floats(0, 1)) * len(content))
    junk = data.draw(st.binary(max_size=4) | st.sampled_from([b"\t", b"\n", b",", b"e999"]))
    damaged = content[:at] + junk + content[at + data.draw(st.integers(0, 8)) :]
    try:
        record = read_record(saved(tmp_path_factory.getbasetemp(), damaged, name))
    except FileError:
        return
    assert np.all(np.diff(record.time_s) >= 0)
    assert all(len(c.values) == len(record.time_s) for c in (*record.analog, *record.status))


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("X,CH1,Start,Increment,CH2\nSequence,Volt,0,1e-3,Volt", "{n},1.5,,,2.5"),
        ("CH1,X,CH2,Increment,Start\nVolt,Sequence,Volt,1e-3,0", "1.5,{n},2.5,,"),
        ("CH1V,t0 =0,CH2V,tInc = 1e-3", "1.5,,2.5,"),
        ("tInc = 1e-3,CH1V,CH2V", ",1.5,2.5"),
    ],
)
def test_rigols_columns_are_known_by_their_headings_in_any_order(tmp_path, head, row):
    path = tmp_path / "scope.csv"
    path.write_text("\n".join([head, *(row.format(n=n) for n in range(21))]), "utf-8")
    record = read_record(path)
    assert [(a.name, a.unit, set(a.values)) for a in record.analog] == [
        ("CH1", "V", {1.5}),
        ("CH2", "V", {2.5}),
    ]
    assert record.time_s[-1] == pytest.approx(0.02)
