"""Time zones, nanoseconds, COMTRADE 1999 and excerpts, with the `comtrade` package as a peer."""

from datetime import datetime, timedelta

import comtrade
import numpy as np
import pytest

from app.cli import main
from app.errors import FileError
from app.formats.comtrade.layout import Form
from app.formats.files import read_record, write_record
from tests.formats.test_saving import SAMPLES, made

pytestmark = pytest.mark.filterwarnings("ignore:Unsupported datetime")


@pytest.mark.parametrize(("hours", "code"), [(9, "+9,+9"), (-5.5, "-5h30,-5h30"), (0, "0,x")])
def test_the_zone_and_the_nanoseconds_are_kept(tmp_path, hours, code):
    record = made(utc_offset=timedelta(hours=hours), start_extra_ns=987, clock_quality="0")
    for name, form in (("a.cff", Form.EXACT), ("a.cfg", Form.EXACT), ("b.cfg", Form.ASCII_1999)):
        again = read_record(write_record(record, tmp_path / name, form))
        assert again.start_utc_ns == 1_714_979_289_000_010_987 - round(hours * 3600) * 10**9
        assert (again.start, again.clock_quality, again.warnings) == (record.start, "0", ())
    lines = (tmp_path / "a.cfg").read_text().splitlines()
    assert lines[-6:-4] == ["06/05/2024,07:08:09.000010987", "06/05/2024,07:08:09.010010987"]
    assert lines[-2] == code


def test_a_real_record_keeps_its_zone(shared, tmp_path):
    path = shared / "records/ret670-float32/Comtrade1.cfg"
    assert main(["convert", str(path), str(tmp_path / "a.cfg")]) == 0
    (tmp_path / "a.hdr").unlink()
    again = read_record(tmp_path / "a.cfg")
    assert (again.utc_offset, again.start_ns) == (timedelta(hours=9), read_record(path).start_ns)


def test_local_time_is_never_declared_utc(tmp_path):
    path = write_record(made(), tmp_path / "a.cfg")
    assert path.read_text().splitlines()[-2] == ",x"
    assert read_record(path).start_utc_ns is None
    assert read_record(SAMPLES / "record-format-1.cfg").utc_offset is None


@pytest.mark.parametrize(
    ("form", "data_type", "counts"),
    [(Form.BINARY_1999, "BINARY", 32767), (Form.ASCII_1999, "ASCII", 99998)],
)
def test_1999_is_right_to_half_a_count(tmp_path, form, data_type, counts):
    record = made(1, start_extra_ns=5)
    record.analog[0].values[3] = np.nan
    path = write_record(record, tmp_path / "a.cfg", form)
    peer = comtrade.load(str(path), use_double_precision=True)
    assert (peer.rev_year, peer.ft, peer.start_timestamp) == ("1999", data_type, record.start)
    for values in (peer.analog[0], read_record(path).analog[0].values):
        np.testing.assert_allclose(values, record.analog[0].values, rtol=0, atol=0.5 / counts)
    assert list(peer.status[0]) == record.status[0].values.tolist()
    np.testing.assert_allclose(peer.time, record.time_s, atol=1e-9)


def test_convert_chooses_channels_and_a_span(tmp_path, capsys):
    source, out = str(tmp_path / "a.cfg"), str(tmp_path / "b.cfg")
    write_record(made(), source)
    options = ["--channels", "ia", "--from", "0.0125", "--to", "0.025", "--format", "1999-ascii"]
    assert main(["convert", source, out, *options]) == 0
    part = read_record(out)
    assert (part.format, part.status) == ("COMTRADE 1999 ASCII", ())
    assert part.analog[0].values == pytest.approx(made().analog[0].values[18:37], abs=1e-5)
    assert (part.start, part.trigger) == (datetime(2024, 5, 6, 7, 8, 9, 12510), made().trigger)
    for wrong, cause in ((["--channels", "IB"], "Did you mean 'IA'"), (["--from", "9"], "lasts")):
        assert main(["convert", source, out, *wrong]) == 1
        assert cause in capsys.readouterr().err


def test_a_header_past_the_limit_is_named(tmp_path):
    with pytest.raises(FileError, match="no data within 8 MiB"):
        read_record(write_record(made(notes="x" * 9 * 2**20), tmp_path / "a.cff"))
    path = write_record(made(), tmp_path / "a.cfg")
    path.with_suffix(".hdr").write_bytes(b"x" * 9 * 2**20)
    assert "a.hdr is 9.0 MiB, and the limit is 8 MiB" in read_record(path).warnings[0]
