"""Traffic in words."""

import pytest

from app.device.traffic import Chunk
from app.device.transcript import Style, Transcript
from app.progress import Progress
from tests.device.iec61850.relays import connected, peer, save_record


def decoded(profile, chunks):
    lines = Transcript(Style.DECODED, None, profile).lines(chunks)
    return [line.split(" ", 1)[1] for line in lines]


@pytest.fixture
def conversation(shared, tmp_path):
    """With libiec61850's server."""
    save_record(tmp_path, "first")
    with peer(shared, tmp_path) as relay, connected(relay.port) as driver:
        driver.download(driver.state.records[0], Progress())
        return driver.traffic.after(), (tmp_path / "first.cfg").stat().st_size


def test_every_message_of_mms_is_put_into_words_wherever_the_log_begins(conversation):
    chunks, size = conversation
    lines = decoded("iec61850", chunks)
    assert lines[:4] == ["TX Connect", "RX Connected", "TX Associate", "RX Association answered"]
    assert not any("\\x" in line for line in lines)
    for wanted in ("List the logical devices", "MMXU1$MX$", "first.cfg", f"of {size} bytes"):
        assert any(wanted in line for line in lines)
    cut = Chunk(0, 0.0, False, chunks[5].data[9:])
    assert decoded("iec61850", [cut, *chunks[6:]])[1:] == lines[6:]


def test_an_sel_reply_is_shown_line_by_line():
    said = [
        (True, b"TAR 0\r"),
        (False, b"\x02\r\nEN  TRIP\r\n1   0\r\n\x03=>"),
        (True, b"\xa5\xd1"),
        (False, b"\x01\x00\xff"),
    ]
    chunks = [Chunk(n, 1e9 + n, sent, data) for n, (sent, data) in enumerate(said)]
    assert decoded("sel", chunks) == [
        *("TX TAR 0", "RX EN  TRIP", "RX 1   0", "RX =>"),
        *("TX Ask for Fast Meter values", r"RX \x01\0\xff"),
    ]
