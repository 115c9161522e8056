from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.protocol.dnp3.channel import Channel
from app.protocol.dnp3.link import MAX_FRAME_SIZE, Frame, FrameReader, crc
from app.protocol.dnp3.transport import Reassembler, Segmenter
from tests.protocol.dnp3.wire import frames_in

READ = Frame(0xC4, 784, 1, bytes.fromhex("C0 C0 01 3C 01 06"))
LONG = Frame(0x44, 1, 10, bytes(range(250)))
ACK = Frame(0x00, 1, 10)

frames = st.builds(
    Frame,
    st.integers(0, 255),
    st.integers(0, 65535),
    st.integers(0, 65535),
    st.binary(max_size=250),
)
pieces = st.one_of(
    frames.map(Frame.encode),
    st.builds(lambda frame, keep: frame.encode()[:keep], frames, st.integers(1, 40)),
    st.binary(max_size=20),
    st.sampled_from([b"\x05", b"\x05\x64", b"ID\r\n"]),
)


def joined(parts):
    return b"".join(part if isinstance(part, bytes) else part.encode() for part in parts)


def test_the_crc_has_the_published_check_value():
    assert crc(b"123456789") == bytes([0x82, 0xEA])


def test_a_class_0_read_has_the_bytes_that_were_worked_out_independently():
    assert READ.encode().hex(" ") == "05 64 0b c4 10 03 01 00 c5 61 c0 c0 01 3c 01 06 ff 50"


def test_text_and_frames_come_out_in_their_order():
    stream = b"ID\r\n" + READ.encode() + b"STATUS\r\n" + ACK.encode()
    assert FrameReader().feed(stream, 0) == [b"ID\r\n", READ, b"STATUS\r\n", ACK]


@pytest.mark.parametrize("following", [READ, ACK])
def test_a_frame_cut_anywhere_does_not_swallow_the_next(following):
    for keep in range(1, MAX_FRAME_SIZE):
        reader = FrameReader()
        reader.feed(LONG.encode()[:keep], 0)
        assert reader.feed(following.encode(), 1)[-1] == following


def test_silence_releases_what_half_a_frame_was_holding():
    reader = FrameReader()
    assert reader.feed(LONG.encode()[:10] + ACK.encode() + b"ID\r", 0) == []
    assert reader.feed(b"", 0.5) == []
    assert reader.feed(b"", 1.0) == [LONG.encode()[:10], ACK, b"ID\r"]


def test_a_late_caller_does_not_lose_a_frame():
    reader = FrameReader()
    reader.feed(LONG.encode()[:100], 0)
    assert reader.feed(LONG.encode()[100:], 60) == [LONG]


def test_no_single_flipped_bit_passes():
    good = Frame(0x44, 1, 10, bytes(range(40))).encode()
    for bit in range(8 * len(good)):
        bad = (int.from_bytes(good) ^ 1 << bit).to_bytes(len(good))
        assert frames_in(bad + READ.encode()) == [READ]


@given(st.lists(pieces, max_size=8), st.lists(st.integers(0, 600), max_size=12))
def test_any_split_of_the_stream_decodes_alike_and_little_is_held_back(parts, cuts):
    stream = b"".join(parts)
    edges = [0, *sorted(cuts), len(stream)]
    reader, found = FrameReader(), []
    for start, end in pairwise(edges):
        found += reader.feed(stream[start:end], 0)
        assert min(end, len(stream)) - len(joined(found)) < MAX_FRAME_SIZE
    assert [each for each in found if isinstance(each, Frame)] == frames_in(stream)
    assert joined(found + reader.feed(b"", 9)) == stream


@given(st.binary(min_size=1, max_size=2048))
def test_segments_join_into_their_fragment(fragment):
    reassembler = Reassembler()
    assert [reassembler.add(each) for each in Segmenter().split(fragment)][-1] == fragment


def test_a_missing_segment_drops_the_fragment_and_a_repeated_one_does_not():
    first, second, third = Segmenter().split(bytes(600))
    reassembler = Reassembler()
    assert [reassembler.add(each) for each in (first, third)] == [None, None]
    assert [reassembler.add(each) for each in (first, second, second, third)][-1] == bytes(600)


def test_a_fragment_without_end_is_dropped():
    reassembler = Reassembler()
    assert not any(map(reassembler.add, Segmenter().split(bytes(100_000))))


def answer(channel, control, data=b""):
    fragment = channel.receive(Frame(control, 10, 1, data), 0)
    return fragment, [frame.control for frame in frames_in(channel.take_output())]


def test_confirmed_data_needs_a_reset_and_is_delivered_once():
    channel = Channel(10, 1, master=False)
    assert answer(channel, 0xF3, b"\xc0a") == (None, [0x01])
    assert answer(channel, 0xC0) == (None, [0x00])
    assert answer(channel, 0xF3, b"\xc0a") == (b"a", [0x00])
    assert answer(channel, 0xF3, b"\xc0a") == (None, [0x00])
    assert answer(channel, 0xD3, b"\xc1b") == (b"b", [0x00])


@pytest.mark.parametrize(
    ("control", "replies"), [(0xC9, [0x0B]), (0xC1, [0x0F]), (0xD4, []), (0xC3, []), (0x49, [])]
)
def test_link_requests_get_their_answers(control, replies):
    assert answer(Channel(10, 1, master=False), control) == (None, replies)


def test_an_unconfirmed_frame_is_sent_three_times_and_then_the_link_is_reset():
    channel = Channel(1, 10, master=True)
    channel.confirm_s = 1
    channel.send(b"a", 0)
    channel.receive(ACK, 0)
    for time_s in range(1, 9):
        channel.tick(time_s)
    channel.send(b"b", 9)
    sent = [frame.control for frame in frames_in(channel.take_output())]
    assert sent == [0xC0, 0xF3, 0xF3, 0xF3, 0xC0]
