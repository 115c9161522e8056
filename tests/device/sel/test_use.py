"""The sel profile from the commands and through a session."""

import json
import logging
from concurrent.futures import wait
from contextlib import contextmanager

import keyring
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from keyring.backend import KeyringBackend

from app.cli import main
from app.device.errors import LoginError
from app.device.session import Session
from app.device.state import Connection
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.protocol.sel.commands import ForbiddenError
from app.simulator.server import ListeningPort, TelnetListeningPort
from tests.device.lines import PacedPort, serving
from tests.device.sel.relays import loaded, log_in, only_reads, relay

WORDS = "HIS SER MET TAR STA GRO SHO CEV ID ACC 2AC SET OPE PAS FILE C R RD L P G 1 12 ACK TRIP"
LINES = st.lists(st.sampled_from([*WORDS.split(), "\r", "\x18", "\x08", ";"]), max_size=3).map(
    " ".join
)


class Vault(KeyringBackend):
    priority = 0  # until a test uses it, so that the library never chooses it

    def __init__(self, priority=0):
        self.held, self.priority = {}, priority

    def get_password(self, service, username):
        return self.held.get(username)

    def set_password(self, service, username, password):
        self.held[username] = password

    def delete_password(self, service, username):
        del self.held[username]


@contextmanager
def on_tcp(device):
    """The 400 series by Telnet, and the 300 as behind a terminal server."""
    kind = TelnetListeningPort if device.relay.dialect.has_files else ListeningPort
    port = kind("127.0.0.1", 0, device.hang_up)
    heard, receive = [], device.receive
    device.receive = lambda data: (heard.append(data), receive(data))[1]
    with serving(device, port) as name:
        yield name, heard


@contextmanager
def started(device, password=None, **how):
    port = PacedPort(device, 115200)
    session = Session(Connection("COM9", "sel"), port)
    if password:
        session.give_password(password, **how)
    connected = session.connected()
    session.start()
    try:
        yield session, connected.exception(), port
    finally:
        session.close(wait_s=10)


@pytest.mark.parametrize(("series", "ending"), [(300, ".cev"), (400, ".cfg")])
def test_the_commands(series, ending, tmp_path, capsys, monkeypatch, caplog):
    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("MHOSCOPE_PASSWORD", "OTTER")
    with on_tcp(relay(series)) as (name, heard):
        link = ("--port", name, "--profile", "sel")
        assert run("poll", *link)["trip"]["fault_type"] == "AG"
        zones = run("zones", *link, "--group", 5)
        assert (zones["group"], len(zones["zones"]), zones["warnings"]) == (5, 6, [])
        (path,) = run("download", *link, "--out", tmp_path / "faults")["records"]
        assert path.endswith(f"{ending}")
        ProjectFolder.create(tmp_path / "p", "P").add(Relay("Oak", profile="sel", port=name))
        assert [len(run("collect", tmp_path / "p")["relays"][0]["records"]) for _ in "12"] == [1, 0]
        assert main(["send", "line-230kv", *link, "--yes"]) == 1
    assert b"".join(heard).count(b"OTTER") == b"".join(heard).count(b"ACC\r") == 5
    assert not any(b"OTTER" in p.read_bytes() for p in tmp_path.rglob("*") if p.is_file())
    assert "OTTER" not in caplog.text


@pytest.mark.parametrize(("password", "message"), [(None, "MHOSCOPE_PASSWORD"), ("NO", "refused")])
def test_a_command_never_guesses_or_repeats_a_password(password, message, capsys, monkeypatch):
    monkeypatch.delenv("MHOSCOPE_PASSWORD", raising=False)
    if password:
        monkeypatch.setenv("MHOSCOPE_PASSWORD", password)
    with on_tcp(loaded()) as (name, heard):
        assert main(["poll", "--port", name, "--profile", "sel"]) == 1
    assert message in capsys.readouterr().err
    assert b"".join(heard).partition(b"ACC\r")[2].strip(b"\x18") == b"NO\r" * bool(password)


def test_zones_reads_our_own_relay_too(capsys):
    assert main(["zones", "--port", "sim", "--profile", "native", "--group", "2", "--json"]) == 0
    assert [zone["number"] for zone in json.loads(capsys.readouterr().out)["zones"]] == [1, 2, 3]
    assert main(["zones", "--port", "sim", "--profile", "mc56f8323"]) == 1


def test_a_kept_password_serves_that_relay_alone_until_it_is_refused(monkeypatch):
    vault, other = Vault(5), loaded()
    other.set_serial_number("2")
    monkeypatch.setattr(keyring, "get_keyring", lambda: vault)
    for password, how in (("WRONG", {"keep": True}), ("OTTER", {})):
        with started(loaded(), password, **how):
            assert not vault.held
    with started(loaded(), "OTTER", keep=True):
        assert vault.held == {"sel COM9 SIM-0001": "OTTER"}
    with started(loaded()) as (_, error, _):
        assert error is None
    with started(other) as (_, error, port):
        assert isinstance(error, LoginError)
        assert b"OTTER\r" not in port.writes
    vault.held["sel COM9 SIM-0001"] = "OLD"
    with started(loaded()) as (_, error, port):
        assert (port.writes.count(b"OLD\r"), vault.held) == (1, {})


def test_a_keyring_that_is_not_safe_is_not_used(monkeypatch):
    vault = Vault(0.5)
    monkeypatch.setattr(keyring, "get_keyring", lambda: vault)
    with started(loaded(), "OTTER", keep=True) as (session, error, _):
        assert (error, vault.held) == (None, {})
        assert "not kept" in session.kept_password.take_problem()


REQUESTS = st.one_of(
    (LINES | st.text(max_size=8)).map(lambda line: lambda s: s.type_command(line)),
    st.integers(-1, 8).map(lambda group: lambda s: s.read_settings(group)),
    st.sampled_from(
        [
            *(Session.reset_targets, Session.reset_meter, Session.set_clock, Session.capture),
            lambda s: s.operate_breaker(True),
            lambda s: s.select_group(2),
            lambda s: s.send_settings(s.state.settings),
            lambda s: s.download(s.state.records[0]),
        ]
    ),
)


@settings(max_examples=12)
@given(st.sampled_from([300, 400]), st.lists(REQUESTS, min_size=5, max_size=20))
def test_no_request_sends_a_command_outside_the_list(series, requests):
    device = relay(series)
    with started(device, "OTTER") as (session, _, port):
        session.allow_control(True)
        wait([request(session) for request in requests])
    assert only_reads(port.writes)
    assert device.relay.events
    assert device.relay.lamps


@pytest.mark.parametrize(
    "data", [b"HIS C\r", b"C", b"MET", b"MET\rHIS C\r", b"\xa5\xe0", b"OTTER\r"]
)
def test_the_line_itself_refuses_whatever_is_not_listed(data):
    driver = log_in(loaded())
    sent = len(driver.port.writes)
    with pytest.raises(ForbiddenError):
        driver._conversation.line.send(data)
    with pytest.raises(LoginError):
        driver._conversation.line.say_password("HIS C")
    assert len(driver.port.writes) == sent
