import io
import struct
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from app.errors import FileError
from app.formats import mat_file
from app.formats.files import read_record
from app.formats.finding import find_records

TIMES, VA, IA = [0, 0.001, 0.002], [1.5, -2250.25, 3], [10, 20.5, -30]
BODY = "0,1.5,10\n0.001,-2250.25,20.5\n0.002,3,-30\n"
CSV = "time (s),VA (kV),IA (A)\n" + BODY
EUROPEAN = CSV.replace(",", ";").replace(".", ",")

SAME_TABLE = {
    "plain": CSV,
    "tabs": CSV.replace(",", "\t"),
    "spaces": CSV.replace(",", "   "),
    "decimal commas": EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": '"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands": EUROPEAN.replace("2250", "2.250"),
    "quoted thousands": CSV.replace("-2250.25", '"-2,250.25"'),
    "declared delimiter": "sep=;\n" + EUROPEAN,
    "title": "Fault of 3 May, bay 2\n\n" + CSV,
    "padded title": "Export;;\nRate;1000;\n;;\n" + EUROPEAN,
    "units row": "t,VA,IA\n[s],[kV],[A]\n" + BODY,
    "empty rows": CSV.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{line},\n" for line in CSV.splitlines()),
    "remarks": CSV.replace("0\n", "0,checked\n")
    .replace(".5\n", ".5,\n")
    .replace("(A)", "(A),Note"),
    "comment header": "# " + CSV,
    "milliseconds": "t_ms,VA [kV],IA [A]\n0,1.5,10\n1,-2250.25,20.5\n2,3,-30\n",
    "row numbers": "n,Time,VA (kV),IA (A)\n1,5,1.5,10\n2,5.001,-2250.25,20.5\n3,5.002,3,-30\n",
    "clock": CSV.replace("\n0,", "\n0.000,").replace("\n0.", "\n2024-05-06 23:59:59."),
    "typeset minus": CSV.replace("-", "−"),
    "utf-16": CSV.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CSV.encode("utf-16-le"),
}


def saved(folder, content, name="a.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def assert_is_the_table(record, names=("VA", "IA"), units=("kV", "A")):
    assert record.time_s == pytest.approx(TIMES)
    assert [c.values.tolist() for c in record.analog] == [VA, IA]
    assert [(c.name, c.unit) for c in record.analog] == list(zip(names, units, strict=True))


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert_is_the_table(read_record(saved(tmp_path, content)))


def test_columns_with_no_header_are_numbered(tmp_path):
    assert_is_the_table(read_record(saved(tmp_path, BODY)), ("column 2", "column 3"), ("", ""))


def test_rounded_times_are_evened_and_a_gap_is_kept(tmp_path):
    times = np.arange(500) / 1440
    rounded = read_record(saved(tmp_path, "".join(f"{t:.4f},2\n" for t in times)))
    assert rounded.rate_hz == 1440
    gapped = read_record(saved(tmp_path, "".join(f"{t:.6f},2\n" for t in np.delete(times, 250))))
    assert gapped.rate_hz is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.replace("20.5", "high"), "line 3: .*column 3: 'high' is not a number"),
        (CSV.replace("1.5,10", "1.5,ten"), "line 2: .*column 3: 'ten'"),
        (CSV.replace("1.5,10", "#REF!,#REF!"), "line 2: .*column 2"),
        (CSV.replace(",20.5", ""), "line 3: has 2 values"),
        (CSV.replace("0.001", "0.005"), "goes back in time at sample 3"),
        (CSV.replace("0.001", "0.000"), "more decimals"),
        (CSV.replace("(s)", "(cycles)"), "in 'cycles'"),
        ('t,VA\n0,"1,234"\n1e-3,"2,345"\n2e-3,5\n', "line 2: .*thousands"),
        ("VA,IA\n3,4\n-3,-4\n3,4\n", "no column of times"),
        ("Dear colleague,\nhere it is.\n", "no rows of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\n", "not a record"),
        (b"", "is empty"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, content, message):
    with pytest.raises(FileError, match=message):
        read_record(saved(tmp_path, content))


def test_pscad_output_spans_files_of_ten_channels(tmp_path):
    lines = (
        f'PGB({n}) Output Desc="V:{n}" Group="Main" Max=2 Min=-2 Units="kV"\n' for n in range(1, 13)
    )
    saved(tmp_path, "".join(lines), "case.inf")
    for part, channels in ((1, range(1, 11)), (2, (11, 12))):
        rows = (f"  {t:.5E}  " + "  ".join(f"{n + t:.8E}" for n in channels) for t in TIMES)
        saved(tmp_path, " \n" + "\n".join(rows) + "\n", f"case_{part:02}.out")
    assert find_records([tmp_path]) == [tmp_path / "case.inf"]
    for name in ("case.inf", "case_02.out"):
        record = read_record(tmp_path / name)
        assert [(c.name, c.unit) for c in record.analog] == [(f"V:{n}", "kV") for n in range(1, 13)]
        assert [c.values[2] for c in record.analog] == pytest.approx(np.arange(1, 13) + 0.002)
    (tmp_path / "case_02.out").unlink()
    with pytest.raises(FileError, match=r"needs case_02\.out"):
        read_record(tmp_path / "case.inf")


def mat(variables, **options):
    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


SIGNALS = [{"values": VA, "label": "VA"}, {"values": IA, "label": "IA"}]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (mat({"VA": VA, "t": TIMES, "IA": IA, "note": "text"}), ("VA", "IA")),
        (mat({"t": TIMES, "VA": VA, "IA": IA}, format="4"), ("VA", "IA")),
        (mat({"fs": 1000, "VA": VA, "IA": IA}, do_compression=True), ("VA", "IA")),
        (mat({"x": np.array([TIMES, VA, IA]).T}), ("x:2", "x:3")),
        (mat({"scope": {"time": TIMES, "signals": SIGNALS}}), ("VA", "IA")),
    ],
    ids=["vectors", "version 4", "rate", "matrix", "simulink"],
)
def test_matlab(tmp_path, content, names):
    assert_is_the_table(read_record(saved(tmp_path, content, "a.mat")), names, ("", ""))


def test_matlab_refusals(tmp_path, monkeypatch):
    monkeypatch.setattr(mat_file, "MAX_EXPANDED_BYTES", 2**20)
    for content, message in (
        (mat({"VA": VA}), "has no times"),
        (b"MATLAB 7.3 MAT-file", "save -v7"),
        (mat({"t": TIMES, "VA": VA})[:-9], "damaged"),
        (mat({"t": np.zeros(2**18)}, do_compression=True), "expands past"),
    ):
        with pytest.raises(FileError, match=message):
            read_record(saved(tmp_path, content, "a.mat"))


def pl4(padding=0, states_start=True):
    names = b"   4BUSA           9BUSA  LINEA "
    rows = np.array([TIMES, VA, IA], "<f4").T.tobytes()
    start = 80 + len(names) + padding + 1
    offsets = struct.pack("<3I", 4, start * states_start, start + len(rows))
    return bytes(48) + offsets + bytes(20) + names + bytes(padding) + rows


@pytest.mark.parametrize("content", [pl4(), pl4(8), pl4(20, states_start=False)])
def test_pl4_rows_are_found_past_any_padding(tmp_path, content):
    record = read_record(saved(tmp_path, content, "a.pl4"))
    assert_is_the_table(record, ("BUSA", "BUSA-LINEA"), ("V", "A"))


CEV_LINES = [
    '"FID",',
    '"FID=SEL-311C",',
    '"MONTH","DAY","YEAR","HOUR","MIN","SEC","MSEC",',
    "5,6,2024,7,8,9,500,",
    '"FREQ","SAM/CYC_A","SAM/CYC_D","NUM_OF_CYC","EVENT",',
    '49.98,20,4,1,"AG",',
    '"VA(kV)","IA","TRIG","Z1 * * * * * * TRIP",',
    '1.5,10,,"80",',
    "-2250.25,20.5,>,,",
    '3,-30,*,"81",',
]
CEV = "".join(f'{line}"{sum(line.encode()):04X}"\r\n' for line in CEV_LINES)


def test_cev(tmp_path):
    record = read_record(saved(tmp_path, f"\x02{CEV}\x03\r\n=>>", "a.CEV"))
    assert_is_the_table(record, ("VA(kV)", "IA"))
    assert (record.frequency_hz, record.trigger) == (50, datetime(2024, 5, 6, 7, 8, 9, 500_000))
    assert [record.status[n].values.tolist() for n in (0, 7)] == [[1, 1, 1], [0, 0, 1]]
    assert not record.warnings
    altered = read_record(saved(tmp_path, CEV.replace("20.5", "21.5"), "a.cev"))
    assert "checksum, from line 9" in altered.warnings[0]


@given(st.data())
@pytest.mark.parametrize(
    ("name", "content"),
    [("a.csv", CSV.encode()), ("a.cev", CEV.encode()), ("a.pl4", pl4(8))],
    ids=["csv", "cev", "pl4"],
)
def test_damage_gives_a_record_or_a_clear_error(tmp_path_factory, name, content, data):
    at = data.draw(st.integers(0, len(content)))
    junk = data.draw(st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b",", b"e999"]))
    damaged = content[:at] + junk + content[at + data.draw(st.integers(0, 20)) :]
    try:
        record = read_record(saved(tmp_path_factory.getbasetemp(), damaged, name))
    except FileError:
        return
    assert np.all(np.diff(record.time_s) >= 0)
    assert all(len(c.values) == len(record.time_s) for c in (*record.analog, *record.status))
