import os
import random
import select
import socket
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.protocol.sel import ymodem
from app.protocol.sel.ymodem import ASK, Receiver, Sender, TransferError
from tests.device.lines import one_in_ten

SIZES = [1, 128, 1024, 1025, 300_000]  # the last takes the block's number past 255


def content(size):
    """It ends in the padding's own byte."""
    return random.Random(size).randbytes(size - 1) + b"\x1a"


def converse(command, folder, ours, opening=b""):
    near, far = socket.socketpair()
    with near, far, subprocess.Popen(command, stdin=far, stdout=far, cwd=folder) as process:
        try:
            near.sendall(opening)
            while not ours.is_done and select.select([near], [], [], 30)[0]:
                near.sendall(ours.feed(os.read(near.fileno(), 4096)))
            assert process.wait(30) == 0
        finally:
            process.kill()


@pytest.mark.parametrize("blocks", [[], ["-k"]])
@pytest.mark.parametrize("size", SIZES)
def test_we_receive_from_lrzsz(program, tmp_path, size, blocks):
    (tmp_path / "HR_10000.DAT").write_bytes(content(size))
    receiver = Receiver()
    converse([program("sb"), "-q", *blocks, "HR_10000.DAT"], tmp_path, receiver, ASK)
    assert (receiver.name, receiver.data) == ("HR_10000.DAT", content(size))


@pytest.mark.parametrize("size", SIZES[-2:])
def test_lrzsz_receives_from_us(program, tmp_path, size):
    converse([program("rb"), "-q"], tmp_path, Sender("hr.dat", content(size)))
    assert (tmp_path / "hr.dat").read_bytes() == content(size)


@given(st.integers(1, 5000), st.integers(0, 999))
def test_a_file_comes_whole_through_noise_and_text(size, seed):
    sender, receiver, harm = Sender("A", content(size)), Receiver(), one_in_ten(seed)
    answer = ASK
    while not receiver.has_file:
        sent = sender.feed(answer)
        text = b"\x02\r\nEvent: AG\r\n\x03" * (len(sent) > 1)
        answer = receiver.feed(sent and harm(text + sent, False)) or receiver.time_out()
    assert receiver.data == content(size)


def test_limits_are_kept(monkeypatch):
    monkeypatch.setattr(ymodem, "MAX_FILE_BYTES", 100)
    with pytest.raises(TransferError, match="over the limit"):
        Receiver().feed(Sender("A", bytes(101)).feed(ASK))
    with pytest.raises(TransferError, match="no part of a file"):
        Receiver().feed(b"x" * 70_000)
    with pytest.raises(TransferError, match="cancelled"):
        Receiver().feed(ymodem.ABORT)
