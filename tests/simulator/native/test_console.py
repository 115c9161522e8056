import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.declarations.schema import sections
from app.protection.settings.group import Settings
from app.protocol.native.lines import MAX_REPLY, READ_COMMANDS, Line, decode_reply
from app.simulator.native.console import USAGE
from tests.device.lines import ROOT, frozen_relay


def say(relay, text):
    return relay.receive(text.encode() + b"\r").decode().rstrip()


def test_a_person_can_set_a_zone_and_nothing_acts_before_the_commit():
    relay = frozen_relay()
    assert say(relay, "begin") == "OK group=1"
    assert say(relay, "set zone1.reach_ohm=25 zone1.shape=quadrilateral") == "OK staged=2"
    assert say(relay, "get zone1.reach_ohm") == "OK zone1.reach_ohm=30.304"
    assert say(relay, "commit") == "OK group=1 revision=2"
    assert say(relay, "get zone1.reach_ohm") == "OK zone1.reach_ohm=25.0"
    assert say(relay, "get 2 zone1.shape") == 'OK zone1.shape="mho"'


@pytest.mark.parametrize(
    ("typed", "refusal"),
    [
        ("statsu", "ERR COMMAND .*STATUS"),
        ("get zone1.reach", "ERR SETTING .*zone1.reach_ohm"),
        ("get 5", "ERR ARGUMENT group .* 1 to 4"),
        ("read 1", "ERR ARGUMENT Use: READ"),
        ("read 1 0 10", "ERR MISSING"),
        ("breaker", "ERR ARGUMENT"),
        ("time noon", "ERR ARGUMENT"),
        ("set zone1.reach_ohm=1", "ERR STAGE"),
        ("begin\rset zone1.reach_ohm=-1", "ERR SETTING .*10000 ohm"),
        ("begin\rset zone1.reach_ohm=NaN", "ERR SETTING"),
        ("begin\rset zone1.reach_ohm=2 zone1.delay_s=x\rcommit 1", "ERR STAGE 0 settings"),
        ("begin\rset zone1.reach_ohm=2\rabort\rcommit", "ERR STAGE"),
        ("$0001 RESET*00000000", "ERR CHECKSUM"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(typed, refusal):
    relay = frozen_relay()
    before = dict(relay.unit.groups)
    assert re.match(refusal, say(relay, typed).splitlines()[-1])
    assert relay.unit.groups == before


def test_without_leave_to_write_only_reads_are_obeyed():
    relay = frozen_relay(allow_writes=False)
    for command in USAGE:
        assert say(relay, command).startswith("ERR LOCKED") == (command not in READ_COMMANDS)


def test_a_repeated_request_is_answered_again_but_acts_once():
    relay = frozen_relay()
    say(relay, "begin")
    commit = Line("COMMIT 0", 5).encode()
    assert (
        relay.receive(commit) == relay.receive(commit) == Line("OK group=1 revision=2", 5).encode()
    )


def test_an_echo_of_its_own_reply_gets_no_reply():
    relay = frozen_relay()
    assert relay.receive(relay.receive(b"nonsense\r")) == b""


def test_a_client_that_leaves_takes_its_staged_changes_with_it():
    relay = frozen_relay()
    say(relay, "begin\rset zone1.reach_ohm=2")
    relay.hang_up()
    assert say(relay, "commit").startswith("ERR STAGE")


def test_the_clock_can_be_set():
    relay = frozen_relay()
    say(relay, "time 2030-01-02T05:04:30+02:00")
    assert decode_reply(say(relay, "status"))["time"].startswith("2030-01-02T03:04:")


def test_every_reply_fits_a_line():
    relay = frozen_relay("ag-50", 1)
    for request in ("WAVE 8", "EVENTS", "READ 1 0 3072", *(f"GET {s}" for s in sections(Settings))):
        reply = say(relay, request)
        assert reply.startswith("OK ")
        assert len(reply) < MAX_REPLY - 16


WORDS = st.sampled_from(["1", "0", "-1", "9" * 30, "zone1", "zone1.delay_s=[", "open", "=", '"'])


COMMANDS = st.lists(st.tuples(st.sampled_from(list(USAGE)), st.lists(WORDS, max_size=4)))


@pytest.fixture(scope="module")
def relay():
    return frozen_relay()


@given(COMMANDS, st.binary())
def test_every_command_gets_one_reply_whatever_follows_it(relay, commands, noise):
    relay.hang_up()
    for name, words in commands:
        assert re.fullmatch(r"(OK|ERR)[ -~]*", say(relay, " ".join([name, *words])))
    relay.receive(noise)
    assert b"$0009 OK protocol=1" in relay.receive(Line("ID", 9).encode() * 2)


def test_the_protocol_page_has_every_command_and_sound_checksums():
    page = (ROOT / "docs" / "native-protocol.md").read_text(encoding="utf-8")
    assert all(f"`{name}" in page for name in USAGE)
    examples = re.findall(r"^ +[<>] (\$([0-9A-F]{4}) (.*)\*\w{8})$", page, re.MULTILINE)
    assert examples
    for line, tag, text in examples:
        assert Line(text, int(tag, 16)).encode().decode().rstrip() == line
