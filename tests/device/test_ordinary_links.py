"""Slow devices, two-wire lines and terminal servers, and what is said when each fails."""

import json
import re
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress

import pytest
import serial

from app.cli import main
from app.device.dnp3 import store
from app.device.errors import LinkError, PortError
from app.device.port_faults import explain_open_failure
from app.device.serial_port import SerialPort
from app.protocol import mc56f8323
from app.protocol.dnp3 import master
from app.protocol.dnp3.link import FCB, FCV, Frame, LinkFunction
from app.protocol.dnp3.objects import Kind
from app.simulator.server import PtyPort
from tests.device.lines import (
    PacedPort,
    Scripted,
    connect,
    frozen_relay,
    make_driver,
    opened,
    simulated,
)
from tests.protocol.dnp3.station import Station
from tests.protocol.dnp3.wire import from_outstation

PROFILES = ("native", "dnp3", "mc56f8323", "dsp56807")
TELNET_GREETING = bytes.fromhex("fffb01 fffb03 fffd18")
needs_linux = pytest.mark.needs_linux("ptys and /proc")


class SlowLine(PacedPort):
    """Whatever the device sends comes `lag_s` late, with a pause of `stall_s` after 12 bytes."""

    lag_s = stall_s = 0.0

    def inject(self, data, delay_s=0.0):
        super().inject(data[:12], delay_s + self.lag_s)
        super().inject(data[12:], delay_s + self.lag_s + self.stall_s)


class TwoWireLine(PacedPort):
    """We hear ourselves, and the device is deaf for 19 ms after it has spoken."""

    spoken_s, unheard = -1.0, 0

    def _read(self, timeout_s):
        if data := super()._read(timeout_s):
            self.spoken_s = self.now()
        return data

    def _write(self, data):
        self.inject(data)
        if self.now() - self.spoken_s < self.deaf_s:
            self.unheard += 1
        else:
            super()._write(data)


def device_of(profile):
    if profile == "dnp3":
        return Station()
    return frozen_relay() if profile == "native" else simulated(profile)[0]


def reading(port, profile, **options):
    driver = connect(port, profile, **options)
    if profile == "dsp56807":
        driver.capture()
    return driver.state.reading


@contextmanager
def terminal_server(device, greeting):
    """On loopback. With a greeting it speaks Telnet."""

    def run():
        with suppress(OSError), listener.accept()[0] as line:
            line.sendall(greeting)
            while data := line.recv(4096):
                if greeting:
                    data = re.sub(rb"(?s)\xff(?:(\xff)|[\xfb-\xfe].)", rb"\1", data)
                reply = device.receive(data)
                line.sendall(reply.replace(b"\xff", b"\xff\xff") if greeting else reply)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=run, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"


def station_with_ff():
    station = Station()
    station.set(Kind.ANALOG, 0, 255.99998474121094)  # FF FF 7F 43
    return station


@pytest.mark.parametrize("options", [{}, {"timeout": 5}])
@pytest.mark.parametrize("profile", PROFILES)
def test_a_device_that_answers_after_3_s_works(profile, options):
    port = SlowLine(device_of(profile))
    port.lag_s = 3
    assert reading(port, profile, **options) is not None
    assert len(set(port.writes)) == len(port.writes), "nothing had to be asked twice"


@pytest.mark.parametrize("profile", ["native", "dnp3"])
def test_the_time_out_follows_a_device_that_slows_down(profile):
    port = SlowLine(device_of(profile), 115200)
    driver = connect(port, profile)
    port.lag_s = 3.5
    with suppress(LinkError):
        driver.poll()
    driver.connect()
    began_s = port.now()
    driver.poll()
    assert driver.state.reading.received_s > began_s


@pytest.mark.parametrize("profile", ["dnp3", "native"])
def test_replies_later_than_a_time_out_that_was_set_are_called_late(profile):
    port = SlowLine(device_of(profile), 115200)
    port.lag_s = 2.6
    driver, errors = make_driver(port, profile, timeout=1, retries=1), []
    for _ in range(2):
        try:
            driver.connect()
            driver.poll()
        except LinkError as error:
            errors.append(str(error))
            port.wait(0.5)
            port.lag_s = 30
    assert re.search(r"within 1 s.*raise the time-out", errors[0])
    assert re.search(r"come late: one took 2.6 s.*Set the time-out to 4 s", errors[1])


@pytest.mark.parametrize("profile", PROFILES[:3])
def test_a_frame_that_stalls_for_half_a_second_is_read_at_the_first_try(profile):
    port = SlowLine(device_of(profile), 115200)
    driver = connect(port, profile, retries=0)
    port.stall_s, began_s = 0.5, port.now()
    driver.poll()
    assert driver.state.reading.received_s > began_s


@pytest.mark.parametrize("profile", ["native", "dnp3"])
def test_retries_and_the_time_out_are_those_that_were_set(profile):
    port = PacedPort(Scripted(), 10**7)
    with pytest.raises(LinkError, match=r"does not answer within 0.5 s"):
        connect(port, profile, timeout=0.5, retries=4)
    assert (len(port.writes), port.now()) == (5, pytest.approx(2.5, abs=0.02))


@pytest.mark.parametrize("profile", PROFILES)
def test_every_profile_works_through_its_own_echo(profile):
    port = TwoWireLine(device_of(profile))
    port.deaf_s = 0.019
    assert reading(port, profile, turnaround_ms=20) is not None
    assert port.unheard == 0


@pytest.mark.parametrize(("options", "left"), [({}, 0), ({"turnaround_ms": 0}, 1)])
def test_a_confirm_waits_for_the_line_to_turn_round(options, left):
    station = Station()
    station.set(Kind.BINARY, 0, 1)
    port = TwoWireLine(station)
    port.deaf_s = 0.019
    connect(port, "dnp3", **options)
    assert len(station.database.events()) == left


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(
    ("answer", "advice"),
    [
        (lambda data: data, "Only an echo of our own request"),
        (
            lambda data: b"\x02\r\nInvalid Command\r\n=\x03",
            "Text arrives.*Invalid Command.*profile",
        ),
        (lambda data: b"\x80\xfe\x00\xf8", "baud rate.*parity"),
        (lambda data: b"", "does not answer.*cable"),
    ],
    ids=["echo", "another profile", "wrong baud rate", "silence"],
)
def test_the_causes_of_a_failed_link_are_told_apart(profile, answer, advice):
    with pytest.raises(LinkError, match=advice):
        reading(PacedPort(Scripted(answer)), profile)


def test_a_meter_that_answers_another_master_is_named():
    reply = mc56f8323.reply(mc56f8323.Words(*[1000] * 12), mc56f8323.ADDRESS, 7).encode()
    with pytest.raises(LinkError, match="heard from outstation 784 to master 7"):
        connect(PacedPort(Scripted(lambda _: reply)), "mc56f8323")


def test_confirmed_data_with_no_link_reset_is_named():
    frame = Frame(LinkFunction.CONFIRMED_DATA | FCV | FCB, 1, 10, bytes.fromhex("C0 C0 81 0000"))
    port = PacedPort(Scripted(lambda data: frame.encode() if len(data) > 10 else b""))
    with pytest.raises(LinkError, match="confirmed data without resetting the link"):
        connect(port, "dnp3")


def test_a_fragment_that_is_too_long_is_named():
    port = PacedPort(Scripted(lambda _: from_outstation("C0 81 0000" + "00" * 8200)), 10**6)
    with pytest.raises(LinkError, match="fragment of more than 8,192 bytes"):
        connect(port, "dnp3")
    assert len(port.writes) == 1


@pytest.mark.parametrize(
    ("limit", "named"), [("MAX_FRAGMENTS", "5 fragments"), ("MAX_POINTS", "5 objects")]
)
def test_a_reply_past_a_limit_names_it(monkeypatch, limit, named):
    monkeypatch.setattr(master, limit, 5)
    with pytest.raises(LinkError, match=f"reply of more than {named}"):
        connect(PacedPort(Station(analogs=500, fragment_size=300), 10**6), "dnp3")


def test_points_past_the_limit_are_named(monkeypatch):
    monkeypatch.setattr(store, "MAX_POINTS", 5)
    assert "over 5 points" in " ".join(connect(PacedPort(Station()), "dnp3").state.notices)


def test_a_device_is_polled_through_a_telnet_server(capsys):
    with terminal_server(station_with_ff(), TELNET_GREETING) as address:
        assert main(["poll", "--port", f"telnet://{address}", "--profile", "dnp3", "--json"]) == 0
    values = [point["value"] for point in json.loads(capsys.readouterr().out)["points"]]
    assert 255.99998474121094 in values


@pytest.mark.parametrize(
    ("scheme", "greeting", "advice"),
    [
        ("socket://{}", TELNET_GREETING, "speaks Telnet.*telnet://127"),
        ("socket://{}", bytes.fromhex("fffb03 fffd2c"), "speaks Telnet.*rfc2217://127"),
        ("rfc2217://{}?timeout=0.2", TELNET_GREETING, "does not speak RFC 2217.*telnet://127"),
        ("telnet://{}", b"", "has not negotiated.*socket://127"),
    ],
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # in pyserial's rfc2217
def test_the_wrong_kind_of_server_is_named(capsys, scheme, greeting, advice):
    with terminal_server(station_with_ff(), greeting) as address:
        words = ["--profile", "dnp3", "--timeout", "0.3", "--baud", "115200"]
        assert main(["poll", "--port", scheme.format(address), *words]) == 1
    assert re.search(advice, capsys.readouterr().err)


def test_framing_and_modem_lines_reach_the_port(monkeypatch):
    seen, line = [], serial.serial_for_url("loop://", do_not_open=True)

    def refuse():
        seen.append((line.parity, line.stopbits, line.dtr, line.rts))
        raise serial.SerialException("seen")

    line.open = refuse
    monkeypatch.setattr(serial, "serial_for_url", lambda *arguments, **options: line)
    flags = ["--parity", "E", "--stop-bits", "2", "--dtr", "off", "--rts", "on"]
    assert main(["poll", "--port", "COM3", "--profile", "dnp3", *flags]) == 1
    assert seen[0] == ("E", 2, False, True)


def test_windows_error_31_is_a_faulty_adapter():
    cause = "PermissionError(13, 'A device attached to the system is not functioning.', None, 31)"
    error = serial.SerialException(f"Cannot configure port. Original message: {cause}")
    assert "adapter of COM3 is faulty" in explain_open_failure("COM3", error)


@needs_linux
def test_another_program_that_reads_the_port_is_named():
    with (
        opened(PtyPort()) as pty,
        opened(SerialPort(pty.name, 115200)) as port,
        open(pty.name, "rb") as shared,  # noqa: PTH123
    ):
        rival = subprocess.Popen(["sleep", "60"], stdin=shared)
        shared.close()
        try:
            with pytest.raises((LinkError, PortError), match=rf"sleep \(process {rival.pid}\)"):
                connect(port, "dnp3", timeout=0.05, retries=0)
        finally:
            rival.kill()
            rival.wait()
        with pytest.raises(LinkError, match="does not answer"):
            connect(port, "dnp3", timeout=0.05, retries=0)


@needs_linux
def test_a_pseudo_terminal_takes_any_framing():
    with opened(PtyPort()) as pty:
        for _ in range(2):
            port = SerialPort(pty.name, 9600)
            port.parity, port.stop_bits = "even", 2
            with opened(port):
                port.write(b"x")
                assert (pty.read(5), port.wire_s(800)) == (b"x", 1.0)
