"""The bytes are those of RFC 854 and RFC 856."""

from hypothesis import given, settings
from hypothesis import strategies as st

from app.protocol.telnet import Telnet, escape

COMMANDS = st.one_of(
    st.builds(
        lambda verb, option: bytes([255, verb, option]), st.integers(251, 254), st.integers(0, 255)
    ),
    st.sampled_from([b"\xff\xf1", b"\xff\xf9"]),
    st.binary(max_size=8).map(lambda body: b"\xff\xfa" + escape(body) + b"\xff\xf0"),
)


def test_it_agrees_to_binary_echo_and_no_go_ahead_and_refuses_the_rest():
    telnet = Telnet()
    assert telnet.feed(b"plain\r\0") == (b"plain\r\0", b"")
    assert telnet.feed(bytes.fromhex("fffb01"))[1].hex(" ", 3) == "fffd01 fffd00 fffb00"
    offers = bytes.fromhex("fffb00 fffd00 fffb03 fffd18 fffd01 fffb01")
    assert telnet.feed(offers)[1].hex(" ", 3) == "fffd03 fffc18 fffc01"


def test_a_subnegotiation_with_no_end_does_not_swallow_the_link():
    assert Telnet().feed(b"\xff\xfa" + bytes(1024) + b"back")[0] == b"back"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(st.tuples(COMMANDS, st.binary(max_size=6) | st.just(b"\xff\r\0"))), st.integers(1, 9)
)
def test_data_comes_through_any_commands_however_it_is_split(parts, size):
    stream, telnet = b"".join(command + escape(data) for command, data in parts), Telnet()
    pieces = [telnet.feed(stream[at : at + size]) for at in range(0, len(stream), size)]
    assert b"".join(data for data, _ in pieces) == b"".join(data for _, data in parts)
    assert b"".join(answers for _, answers in pieces) == Telnet().feed(stream)[1]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(COMMANDS))
def test_two_ends_do_not_answer_each_other_for_ever(commands):
    ends, said = (Telnet(), Telnet()), b"".join(commands)
    for turn in range(12):
        said = ends[turn % 2].feed(said)[1]
    assert said == b""
