from pathlib import Path

import numpy as np
import pytest

from app.errors import FileError
from app.formats.dsp56807 import looks_like_dump, read_dump
from app.formats.files import read_record
from app.formats.source import Source
from app.protocol.dsp56807 import encode_reply

COUNTS = [count for count in (31018, 987, 16384, 17384, 5, 15384) for _ in range(24)]
WIRE = encode_reply(COUNTS)


@pytest.mark.parametrize(
    "saved",
    [
        WIRE,
        WIRE.replace(b"\n\r", b"\r\n"),
        WIRE.replace(b"\0", b" ").rstrip(),
        WIRE.decode().replace("\0", "␀").replace("\n\r", "\n").encode("utf-8-sig"),
        "\r\n".join(map(str, COUNTS)).encode("utf-16"),
    ],
    ids=["wire", "windows", "spaces", "raw text", "spreadsheet"],
)
def test_a_dump_opens_however_it_was_saved(tmp_path, saved):
    (path := tmp_path / "dump.txt").write_bytes(saved)
    assert looks_like_dump(saved)
    last = [channel.values[-1] for channel in read_dump(Source(path)).analog]
    counts = np.array([31018, 16384, 5, 987, 17384, 15384]) - 16384
    np.testing.assert_allclose(last, counts * np.repeat([12.52, 1.252], 3))


def test_raw_text_as_the_window_saves_it_opens_whole():
    record = read_record(Path(__file__).parents[1] / "samples" / "dsp56807-raw-text.txt")
    assert len(record.time_s) == 24
    assert record.analog[0].values.std() == pytest.approx(230_000 / np.sqrt(3), rel=2e-3)


def test_several_dumps_are_joined_with_a_warning(tmp_path):
    (path := tmp_path / "dump.txt").write_bytes(WIRE * 3)
    record = read_dump(Source(path))
    assert len(record.time_s) == 72
    assert "not continuous" in record.warnings[0]


@pytest.mark.parametrize(
    ("saved", "cause"),
    [(WIRE[:-7], "143 values"), (WIRE + b"40000\n", "line 145.*40000"), (b"", "0 values")],
    ids=["short", "too large", "empty"],
)
def test_a_damaged_dump_is_refused(tmp_path, saved, cause):
    (path := tmp_path / "dump.txt").write_bytes(saved)
    with pytest.raises(FileError, match=cause):
        read_dump(Source(path))
