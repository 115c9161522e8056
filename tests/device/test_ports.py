import errno
import os
import socket

import pytest
import serial

from app.device.errors import PortError
from app.device.port_faults import explain_open_failure
from app.device.serial_port import SerialPort
from app.simulator.server import ListeningPort, PtyPort
from tests.device.lines import connect, frozen_relay, opened, serving, until

needs_pty = pytest.mark.needs_linux("a pty")


@pytest.mark.parametrize(
    ("name", "baud", "advice"),
    [
        ("COM987", 9600, "no port COM987. Plug in"),
        ("127.0.0.1:1", 9600, "write telnet://HOST:PORT"),
        ("socket://127.0.0.1", 9600, "socket://HOST:PORT"),
        ("socket://127.0.0.1:99999", 9600, "socket://HOST:PORT"),
        ("tcp://127.0.0.1:1", 9600, "socket://HOST:PORT"),
        ("loop://", 0, "baud rate must be"),
    ],
)
def test_a_port_that_cannot_open_says_what_to_do(name, baud, advice):
    with pytest.raises(PortError, match=advice):
        SerialPort(name, baud).open()


def test_a_refused_connection_and_a_taken_address_say_what_to_do():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        number = bound.getsockname()[1]
        with pytest.raises(PortError, match="Nothing is listening"):
            SerialPort(f"socket://127.0.0.1:{number}", 9600).open()
        with pytest.raises(PortError, match="Choose another port"):
            ListeningPort("127.0.0.1", number, print).open()


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "dialout"),
        (serial.SerialException("could not open port: PermissionError(13, 'Denied')"), "busy"),
        (serial.SerialException("could not open port: FileNotFoundError(2, 'No')"), "no port"),
    ],
)
def test_forbidden_ports_and_the_errors_of_windows_are_explained(error, advice):
    assert advice in explain_open_failure("COM3", error)


@needs_pty
def test_a_file_is_not_taken_for_a_port(tmp_path):
    (path := tmp_path / "notes").write_text("kept")
    with pytest.raises(PortError, match="not a working serial port"):
        SerialPort(str(path), 9600).open()
    assert path.read_text() == "kept"


@needs_pty
def test_a_busy_port_and_an_unplugged_one_say_what_to_do():
    with opened(PtyPort()) as pty, opened(SerialPort(pty.name, 9600)) as port:
        with pytest.raises(PortError, match=r"busy. Close the other program"):
            SerialPort(pty.name, 9600).open()
        pty.close()
        with pytest.raises(PortError, match=r"has gone. Plug"):
            port.read(5)
        with pytest.raises(PortError, match=r"has gone. Plug"):
            port.write(b"x")


def test_dtr_and_rts_are_chosen_before_the_port_opens(monkeypatch):
    seen, line = [], serial.serial_for_url("loop://", do_not_open=True)
    line.open = lambda: seen.append((line.dtr, line.rts))
    monkeypatch.setattr(serial, "serial_for_url", lambda *arguments, **options: line)
    SerialPort("COM3", 9600, dtr=False, rts=True).open()
    assert seen == [(False, True)]


def test_a_port_that_cannot_be_selected_on_is_read_too():
    with opened(SerialPort("loop://", 115200)) as port:
        assert port.read(0) == b""
        port.write(b"abc")
        assert port.read(5) == b"abc"


@needs_pty
def test_a_pty_outlives_clients_that_leave_in_mid_line_or_never_read():
    relay, pty = frozen_relay(), PtyPort()
    with serving(relay, pty) as name:
        flood = b"wave 8\r" * 300 + b"$00"
        deaf = os.open(name, os.O_RDWR | os.O_NOCTTY)
        os.write(deaf, flood)
        until(lambda: pty.traffic.bytes_received == len(flood))
        os.close(deaf)
        for _ in range(2):
            with opened(SerialPort(name, 115200)) as port:
                assert connect(port).state.settings.values == relay.unit.settings.values()


def test_a_new_tcp_client_takes_over_from_one_that_never_reads():
    relay = frozen_relay()
    listener = ListeningPort("127.0.0.1", 0, relay.hang_up)
    with serving(relay, listener) as name, opened(SerialPort(name, 115200)) as deaf:
        deaf.write(b"begin\r" + b"wave 8\r" * 500)
        until(lambda: listener.traffic.bytes_sent > 1_000_000)
        with opened(SerialPort(name, 115200)) as port:
            driver = connect(port)
            driver.control_allowed = True
            assert driver.type_command("commit").startswith("ERR STAGE")
        with pytest.raises(PortError, match="was closed"):
            until(lambda: deaf.read(1) is None)


@needs_pty
def test_a_device_is_served_on_a_serial_port():
    with opened(PtyPort()) as host, serving(frozen_relay(), SerialPort(host.name, 115200)):
        assert connect(host).state.reading.frequency_hz == pytest.approx(60, abs=0.01)
