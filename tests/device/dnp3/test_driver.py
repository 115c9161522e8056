"""The dnp3 driver on a paced line with a fake clock, against everything it must survive."""

import random
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from app.device.dnp3.client import Client
from app.device.dnp3.clock_setting import set_clock
from app.device.dnp3.point_map import MappedPoint, PointMap
from app.device.dnp3.table import points_of
from app.device.errors import LinkError, SilenceError
from app.device.state import Capability, Connection
from app.errors import MhoscopeError
from app.protocol.dnp3.application import INTEGRITY, STATIC, Function
from app.protocol.dnp3.objects import Code, Kind
from tests.device.lines import PacedPort, Scripted, connect, one_in_ten
from tests.protocol.dnp3.station import T0, Station
from tests.protocol.dnp3.wire import fragments_in, frames_in, from_outstation

CONNECTION = Connection("COM9", "dnp3")
OUTPUTS = PointMap(
    (
        MappedPoint(Kind.BINARY_OUTPUT, 0, role="breaker"),
        MappedPoint(Kind.BINARY_OUTPUT, 1, role="reset targets", code="latch on"),
    )
)
FRAME = from_outstation("C9 81 0000" + "1E04 00 0063" + "1122" * 100)


def analogs(points):
    return [point.value for point in points if point.group == 30]


def functions(port):
    return [fragment[1] for fragment in fragments_in(b"".join(port.writes))]


def states(driver):
    return [(event.name, event.state) for event in driver.state.events]


def answering(reply):
    """An outstation that gives every request `reply(request)`: its indications and objects."""

    def answer(data):
        asked = [each for each in fragments_in(data) if each[1] != Function.CONFIRM]
        return b"".join(from_outstation(f"{each[0]:02X} 81" + reply(each)) for each in asked)

    return PacedPort(Scripted(answer))


def losing(function):
    """A line that loses every fragment with this function."""
    return lambda data, _: b"" if function in [each[1] for each in fragments_in(data)] else data


@pytest.fixture
def station():
    return Station()


@pytest.fixture
def port(station):
    return PacedPort(station)


@pytest.fixture
def driver(port):
    return connect(port, "dnp3")


@pytest.mark.parametrize("towards_host", [True, False])
@pytest.mark.parametrize("silence_s", [0, 1])
@pytest.mark.parametrize(
    "junk",
    [
        random.Random(1).randbytes(500),
        b"\x05\x64" * 40,
        b"Level 1\r\n=>",
        FRAME[:30] + b"?" + FRAME[31:],
        FRAME[:7],
        FRAME[:10],
        FRAME[:120],
    ],
    ids=["noise", "starts", "text", "bad CRC", "half a header", "a header", "half a frame"],
)
def test_the_very_next_poll_works_after_junk(station, port, junk, silence_s, towards_host):
    client = Client(port, CONNECTION)
    (port.inject if towards_host else station.receive)(junk)
    client.listen(port.read(silence_s))
    port.wait(silence_s)
    assert analogs(client.read(STATIC)) == [0, 10, 20, 30]
    assert len(port.writes) == 1


def test_an_unknown_object_is_named_and_the_rest_is_kept():
    driver = connect(answering(lambda _: "0000 1E04 00 0000 2A00 5801 00 0000 0102"), "dnp3")
    assert analogs(points_of(driver.state).points) == [42]
    assert driver.state.notices == ("Not decoded: g88v1 (data set) is not supported.",)


def test_a_point_that_is_no_longer_reported_does_not_keep_its_value():
    replies = iter(["1E04 00 0001 0100 0200", "1E04 00 0000 0300"])
    port = answering(lambda _: "0000" + next(replies))
    driver = connect(port, "dnp3")
    port.wait(1)
    driver.poll()
    assert analogs(points_of(driver.state).points) == [3]


def test_indications_that_stay_set_cause_no_loop():
    port = answering(lambda request: "FE3F" + "1E04 00 0000 2A00" * (request[1] == 1))
    driver = connect(port, "dnp3")
    driver.control_allowed = True
    for _ in range(20):
        driver.poll()
    assert functions(port) == [1, 1, 2] + [1] * 19
    assert states(driver) == [("Events lost", True)]
    assert any("reports trouble" in notice for notice in driver.state.notices)


def test_a_meter_that_knows_only_class_0_is_polled_for_that():
    port = answering(lambda request: "0000 1E04 00 0000 2A00" if request[2:] == STATIC else "0002")
    driver = connect(port, "dnp3")
    driver.poll()
    assert (analogs(points_of(driver.state).points), len(port.writes)) == ([42], 3)


def test_a_mapped_point_outside_class_0_is_read_by_its_range():
    port = answering(
        lambda request: "0000 1E04 00" + ("0707 3C00" if request[2] == 30 else "0000 0100")
    )
    driver = connect(port, "dnp3")
    driver.use_map(PointMap((MappedPoint(Kind.ANALOG, 7, role="frequency"),)))
    port.wait(1)
    driver.poll()
    assert driver.state.reading.frequency_hz == 60


def test_an_unsolicited_message_in_mid_poll_is_taken_with_the_poll(station, port, driver):
    driver.use_map(PointMap(unsolicited=True))
    driver.poll()
    station.set(Kind.BINARY, 1, 1, T0 + 7)
    port.wait(0.1)
    port.writes.clear()
    driver.poll()
    assert functions(port) == [Function.READ, Function.CONFIRM]
    assert states(driver) == [("binary 1", True)]
    assert driver.state.events[0].time == datetime(2023, 11, 14, 22, 13, 20, 7000, UTC)


def test_a_late_reply_does_not_answer_the_next_request(station, port):
    client = Client(port, CONNECTION)
    port.delay_s, port.patience.timeout_s = 3, 2
    with pytest.raises(SilenceError, match="DNP3 address is 10"):
        client.read(STATIC)
    port.delay_s = 0
    station.set(Kind.ANALOG, 0, 77)
    assert analogs(client.read(STATIC)) == [77, 10, 20, 30]


def test_at_1200_baud_a_long_reply_is_waited_for_and_silence_is_not():
    port = PacedPort(Station(analogs=500), baud=1200)
    driver = connect(port, "dnp3")
    assert (len(analogs(points_of(driver.state).points)), functions(port)) == (500, [1, 0])
    assert driver.state.stale_after_s > port.now() > 25
    port.damage, began_s = lambda data, _: b"", port.now()
    with pytest.raises(SilenceError):
        Client(port, CONNECTION).read(STATIC)
    assert port.now() - began_s == pytest.approx(2 + (18 + 292) / 120, abs=0.1)


@pytest.mark.parametrize("babble", [b"U" * 300, from_outstation("D0 82 0000") * 18])
def test_a_line_that_never_falls_silent_still_times_out(port, babble):
    port.damage = lambda data, _: b""
    port.inject(babble * 100)
    port.patience.timeout_s = 2
    with pytest.raises(LinkError, match="no valid reply"):
        Client(port, CONNECTION).read(STATIC)
    assert port.now() < 11


@pytest.mark.parametrize("lost", [Function.CONFIRM, Function.RESPONSE])
def test_a_cut_line_loses_no_event_and_doubles_none(station, port, driver, lost):
    station.set(Kind.BINARY, 0, 1, T0 + 1)
    station.set(Kind.BINARY, 0, 0, T0 + 2)
    port.damage = losing(lost)
    with suppress(LinkError):
        driver.poll()
    assert len(station.database.events()) == 2
    port.damage = losing(None)
    driver.connect()
    driver.poll()
    assert states(driver) == [("binary 0", True), ("binary 0", False)]
    assert station.database.events() == []


@pytest.mark.parametrize("link_confirms", [False, True])
def test_the_outstation_restarts(station, port, driver, link_confirms):
    driver.control_allowed = True
    driver.use_map(PointMap(unsolicited=True, link_confirms=link_confirms))
    driver.poll()
    station.restart()
    driver.poll()
    station.set(Kind.BINARY, 1, 1)
    for _ in range(100):
        driver.listen(port.read(0.01))
    assert states(driver) == [("Device restart", True), ("binary 1", True)]


def test_the_master_restarts_in_the_middle_of_a_reply():
    station = Station(analogs=500)
    station.set(Kind.BINARY, 0, 1)
    port = PacedPort(station, 115200, losing(Function.CONFIRM))
    with pytest.raises(LinkError):
        Client(port, CONNECTION).read(INTEGRITY)
    driver = connect(PacedPort(station, 115200), "dnp3")
    assert (len(analogs(points_of(driver.state).points)), states(driver)) == (
        500,
        [("binary 0", True)],
    )


def test_wrong_addresses_are_named():
    port = PacedPort(Scripted(lambda _: from_outstation("F0 82 8000", destination=3, source=4)))
    with pytest.raises(LinkError, match="heard from outstation 4 to master 3"):
        connect(port, "dnp3")


def test_an_echo_of_our_own_request_is_ignored(station):
    port = PacedPort(Scripted(lambda data: data + station.receive(data)))
    assert analogs(points_of(connect(port, "dnp3").state).points) == [0, 10, 20, 30]


def test_a_reserved_address_is_refused(port):
    with pytest.raises(MhoscopeError, match="from 0 to 65519"):
        connect(port, "dnp3", address=0xFFFF)


def test_it_only_reads_until_control_is_allowed_and_never_sets_the_clock_unasked(
    station, port, driver
):
    driver.use_map(OUTPUTS)
    for request in (driver.reset_targets, driver.set_clock, lambda: driver.operate_breaker(True)):
        with pytest.raises(MhoscopeError, match="read-only"):
            request()
    assert set(functions(port)) == {Function.READ}
    driver.control_allowed = True
    driver.poll()
    assert station.operated == station.times_set == []
    assert "asks for the time" in driver.state.notices[0]


def test_controls_follow_the_map(station, port, driver):
    assert "reset targets" in driver.why_not(Capability.RESET_TARGETS)
    driver.control_allowed = True
    driver.use_map(OUTPUTS)
    assert driver.why_not(Capability.RESET_TARGETS) == ""
    driver.operate_breaker(close=False)
    driver.reset_targets()
    driver.use_map(replace(OUTPUTS, select_before_operate=False))
    driver.operate_breaker(close=True)
    sent = [(each.index, each.code) for each in station.operated]
    assert sent == [(0, Code.TRIP), (1, Code.LATCH_ON), (0, Code.CLOSE)]
    assert functions(port)[1:] == [3, 4, 3, 4, 5]


def test_a_control_whose_reply_is_lost_is_not_sent_again(station, port, driver):
    driver.control_allowed = True
    driver.use_map(OUTPUTS)
    port.damage = lambda data, _: b"" if station.operated else data
    with pytest.raises(LinkError, match="may or may not have acted"):
        driver.operate_breaker(close=False)
    assert functions(port)[1:] == [Function.SELECT, Function.OPERATE]


def test_a_select_that_comes_back_altered_is_not_operated():
    port = answering(lambda request: "0000" + request[2:].hex().replace("8101", "4101"))
    driver = connect(port, "dnp3")
    driver.control_allowed = True
    driver.use_map(OUTPUTS)
    with pytest.raises(MhoscopeError, match="does not repeat"):
        driver.operate_breaker(close=False)
    assert Function.OPERATE not in functions(port)


def test_the_time_written_allows_for_the_line(station):
    port = PacedPort(station, baud=1200)
    set_clock(Client(port, CONNECTION), lambda: 1000.0)
    on_the_wire_ms = 1000 * port.wire_s(len(port.writes[-1]))
    assert station.times_set[0] - 1_000_000 == pytest.approx(on_the_wire_ms, abs=5)


def test_a_change_seen_only_in_polls_is_an_event_under_the_maps_name():
    inputs = iter(["00", "01", "01"])
    port = answering(lambda _: "0000 0101 00 0000" + next(inputs))
    driver = connect(port, "dnp3")
    for _ in range(2):
        port.wait(1)
        driver.poll()
    driver.use_map(PointMap((MappedPoint(Kind.BINARY, 0, role="Z2_TRIP"),)))
    assert states(driver) == [("Z2_TRIP", True)]
    assert driver.state.targets.elements == ("Z2",)


def test_ten_thousand_polls_with_one_frame_in_ten_damaged_show_no_wrong_value():
    station, damage = Station(analogs=3, others=0), one_in_ten(seed=3)
    station.database.definitions = {
        key: replace(each, event_class=None) for key, each in station.database.definitions.items()
    }
    client = Client(PacedPort(station, 10**6, damage), CONNECTION, timeout_s=0.01)
    answered = 0
    for poll in range(10_000):
        values = [poll, -poll, 3 * poll]
        for index, value in enumerate(values):
            station.set(Kind.ANALOG, index, value)
        with suppress(LinkError):
            assert analogs(client.read(STATIC)) == values
            answered += 1
    assert answered > 8000  # each needs two whole frames: 81 %


def test_long_replies_and_events_come_through_a_damaged_line_whole_and_once():
    station, damage = Station(analogs=60, fragment_size=300), one_in_ten(seed=4)
    port = PacedPort(station, 115200)
    driver = connect(port, "dnp3")
    port.damage = lambda data, sent: b"".join(damage(f.encode(), sent) for f in frames_in(data))
    for poll in range(1, 201):
        station.set(Kind.BINARY, 0, poll % 2, T0 + poll)
        with suppress(LinkError):
            driver.poll()
        assert analogs(points_of(driver.state).points) == list(range(0, 600, 10))
    port.damage = losing(None)
    driver.poll()
    assert states(driver) == [("binary 0", poll % 2 == 1) for poll in range(1, 201)]
