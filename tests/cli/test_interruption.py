"""Ctrl+C as Windows delivers it: a flag that is set, which wakes no wait for a lock."""

import _thread
import signal
import threading
import time
from contextlib import contextmanager

import pytest

from app.cli import main
from app.device.native.driver import NativeDriver
from app.simulator.server import ListeningPort

PATIENCE_S = 20


@pytest.fixture(autouse=True)
def interruptible():
    """A shell starts a background job with Ctrl+C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@contextmanager
def interrupted_in(monkeypatch, owner, method):
    """The device goes silent in this method, until the command ends or our patience does."""
    gave_up = threading.Event()

    def hang(self, *_):
        time.sleep(0.1)  # the test holds either way, but proves more once the command is waiting
        _thread.interrupt_main()
        if not self.interrupted.wait(PATIENCE_S):
            gave_up.set()
        return real(self, *_)

    real = getattr(owner, method)
    monkeypatch.setattr(owner, method, hang)
    yield
    assert not gave_up.is_set()


@pytest.mark.parametrize(
    ("words", "method"),
    [(["download", "--out", "."], "poll"), (["send", "line-230kv", "--yes"], "read_settings")],
)
def test_it_stops_a_command_that_waits_for_a_device(words, method, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with interrupted_in(monkeypatch, NativeDriver, method):
        status = main([*words, "--port", "sim", "--profile", "native"])
    assert (status, capsys.readouterr().err) == (1, "mhoscope: interrupted.\n")


def test_it_stops_collect(tmp_path, monkeypatch, capsys):
    (tmp_path / "project.toml").write_text(
        'format = 1\nname = "North"\n[[relay]]\nname = "Oak"\nprofile = "native"\nport = "COM99"\n'
    )
    monkeypatch.setattr("app.device.serial_port.SerialPort.open", lambda _: None)
    with interrupted_in(monkeypatch, NativeDriver, "connect"):
        status = main(["collect", str(tmp_path)])
    assert (status, capsys.readouterr().err) == (1, "mhoscope: interrupted.\n")


def test_it_stops_serve(monkeypatch):
    def read(self, timeout_s):
        _thread.interrupt_main()
        return real(self, timeout_s)

    real = ListeningPort._read
    monkeypatch.setattr(ListeningPort, "_read", read)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert main(["serve", "--profile", "native", "--tcp", "127.0.0.1:0"]) == 0
