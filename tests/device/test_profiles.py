import json

import pytest

from app.cli import main
from app.device.errors import LoginError
from app.device.profiles import PROFILES
from app.device.session import Session
from app.device.state import Connection, LinkStatus, connection_to
from app.errors import MhoscopeError
from app.model.project import Relay
from app.simulator.session import WiredSession
from tests.device import trial


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setitem(PROFILES, "trial", trial.PROFILE)
    trial.tried.clear()


def test_a_relay_gives_its_connection_and_the_profile_its_defaults():
    relay = Relay("Oak", profile="mc56f8323", port="COM3", options={"dtr": False})
    assert Session(connection_to(relay)).connection.options == {
        "baud": 9600,
        "parity": "none",
        "stop_bits": 1,
        "timeout": 0,
        "retries": 2,
        "turnaround_ms": 20,
        "dtr": False,
        "rts": True,
        "address": 784,
        "master_address": 1,
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"buad": 9600}, "no option 'buad'.*baud"),
        ({"baud": "fast"}, "baud rate must be a whole number"),
        ({"baud": True}, "baud rate must be a whole number"),
        ({"address": 70000}, "DNP3 address must be from 0 to 65519"),
        ({"dtr": 1}, "must be true or false"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(MhoscopeError, match=message):
        Session(Connection("COM3", "native", options))


def test_a_password_is_asked_for_and_a_wrong_one_is_tried_once(registered):
    session = Session(Connection("bench", "trial"))
    session.start()
    assert isinstance(session.connected().exception(), LoginError)
    assert session.state.password_wanted and not trial.tried
    session.give_password("wrong")
    assert "refused" in str(session.connected().exception())
    session.give_password(trial.PASSWORD)
    assert session.connected().result().link is LinkStatus.CONNECTED
    session.close(wait_s=10)
    assert trial.tried == ["wrong", trial.PASSWORD]


def test_a_command_takes_a_new_profiles_option_and_password(registered, monkeypatch, capsys):
    words = ["poll", "--port", "bench", "--profile", "trial", "--bay", "3", "--json"]
    monkeypatch.delenv("MHOSCOPE_PASSWORD", raising=False)
    assert main(words) == 1
    assert "Set MHOSCOPE_PASSWORD" in capsys.readouterr().err
    monkeypatch.setenv("MHOSCOPE_PASSWORD", trial.PASSWORD)
    assert main(words) == 0
    assert json.loads(capsys.readouterr().out)["device"] == "Bay 3"


def test_a_profile_with_no_simulated_device_says_so(registered):
    with pytest.raises(MhoscopeError, match="has no simulated device"):
        WiredSession(Connection(profile="trial"))
