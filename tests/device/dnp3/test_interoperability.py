"""Our master and outstation against opendnp3's, and before Wireshark."""

import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest

from app.device.dnp3.point_map import MappedPoint, PointMap
from app.device.dnp3.table import points_of
from app.device.serial_port import SerialPort
from app.errors import CancelledError, MhoscopeError
from app.protocol.dnp3 import application
from app.protocol.dnp3.application import Function
from app.protocol.dnp3.link import FrameReader
from app.protocol.dnp3.objects import LAYOUTS, Kind
from app.simulator.device import SimulatedPort, make_test_set
from app.simulator.dnp3.device import SimulatedOutstation
from app.simulator.server import ListeningPort, PtyPort, serve
from tests.device.dnp3.opendnp3_peer import PATIENCE_S, Peer, free_port
from tests.device.dnp3.tshark import dissect
from tests.device.lines import make_driver
from tests.protocol.dnp3.station import T0, Station
from tests.protocol.dnp3.wire import fragments_in

pytestmark = pytest.mark.needs_linux("ptys and opendnp3")
if sys.platform == "linux":
    pytest.importorskip("opendnp3")

MAP = PointMap(
    (
        MappedPoint(Kind.BINARY, 3, role="TRIP"),
        MappedPoint(Kind.ANALOG, 6, scale=1, unit="Hz", role="frequency"),
        MappedPoint(Kind.BINARY_OUTPUT, 1, role="breaker"),
        MappedPoint(Kind.BINARY_OUTPUT, 5, role="reset targets"),
    )
)
over_both_lines = pytest.mark.parametrize("line", ["pty", "tcp"])


@contextmanager
def their_outstation(line, **options):
    number = free_port()
    port = PtyPort() if line == "pty" else SerialPort(f"socket://127.0.0.1:{number}", 115200)
    if line == "pty":
        port.open()
    with Peer("outstation", port.name if line == "pty" else number, **options) as peer:
        peer.until("ready")
        port.open()
        driver = make_driver(port, "dnp3")
        driver.use_map(MAP)
        driver.connect()
        yield peer, driver
    port.close()


@contextmanager
def their_master(line, device, time_sync="NonLAN"):
    port = PtyPort() if line == "pty" else ListeningPort("127.0.0.1", 0, device.hang_up)
    port.open()

    def run():
        with suppress(CancelledError):
            serve(device, port, 3 * PATIENCE_S)

    thread = threading.Thread(target=run)
    thread.start()
    where = port.name if line == "pty" else int(port.name.rpartition(":")[2])
    try:
        with Peer("master", where, time_sync=time_sync) as peer:
            yield peer
    finally:
        port.interrupted.set()
        thread.join()
        port.close()


def rows(reports, variation):
    return [tuple(row) for each in reports if each[1] == variation for row in each[2]]


@over_both_lines
def test_our_master_polls_controls_and_sets_their_outstation(line):
    with their_outstation(line, size=2000) as (peer, driver):
        driver.poll()
        analogs = [point.value for point in points_of(driver.state).points if point.group == 30]
        assert analogs == list(range(0, 20000, 10))
        assert {point.kind for point in points_of(driver.state).points} == set(Kind)
        assert (driver.state.reading.frequency_hz, driver.state.targets) == (60, None)

        peer.order(*[("Binary", 3, on) for on in (True, False, True)], ("Analog", 6, 59))
        peer.until("updated")
        driver.poll()
        driver.poll()
        assert [(e.name, e.state) for e in driver.state.events] == [
            ("TRIP", n != 1) for n in range(3)
        ]
        assert driver.state.reading.frequency_hz == 59
        assert driver.state.targets is not None

        driver.control_allowed = True
        driver.operate_breaker(close=False)
        assert peer.until("operate")[-1][1:] == [1, "TRIP", "PULSE_ON", "SelectBeforeOperate"]
        with pytest.raises(MhoscopeError, match="refused the control: not supported"):
            driver.reset_targets()
        driver.use_map(replace(MAP, select_before_operate=False, link_confirms=True))
        driver.operate_breaker(close=True)
        assert peer.until("operate")[-1][1:] == [1, "CLOSE", "PULSE_ON", "DirectOperate"]
        before_s = time.time()
        driver.set_clock()
        assert before_s - 0.001 <= peer.until("time")[-1][1] / 1000 <= time.time() + 2
        sent = b"".join(chunk.data for chunk in driver.port.traffic.after() if chunk.sent)
        asked = [fragment[1] for fragment in fragments_in(sent)]
        assert asked[-2] == (Function.RECORD_TIME if line == "tcp" else Function.MEASURE_DELAY)


@over_both_lines
def test_our_master_takes_their_unsolicited_events(line):
    with their_outstation(line, size=8, unsolicited=True) as (peer, driver):
        driver.use_map(replace(MAP, unsolicited=True))
        driver.poll()
        peer.order(("Binary", 3, True))
        deadline_s = time.monotonic() + PATIENCE_S
        while not driver.state.events and time.monotonic() < deadline_s:
            driver.listen(driver.port.read(0.1))
        assert driver.state.reading.status == {"TRIP": True}


@pytest.mark.parametrize(("line", "time_sync"), [("pty", "NonLAN"), ("tcp", "LAN")])
def test_their_master_polls_controls_and_sets_our_outstation(line, time_sync):
    station = Station(analogs=2000)
    station.set(Kind.DOUBLE_BIT, 1, 2, T0 + 1)
    with their_master(line, station, time_sync) as peer:
        start_up = peer.until("task", "ENABLE_UNSOLICITED")
        assert {each[2] for each in start_up if each[0] == "task"} == {"SUCCESS"}
        assert [row[:2] for row in rows(start_up, "Group30Var5")] == [
            (n, 10 * n) for n in range(2000)
        ]
        assert rows(start_up, "Group4Var2") == [(1, 2, T0 + 1)]
        assert station.times_set == [pytest.approx(1000 * time.time(), abs=1000 * PATIENCE_S)]

        for verb, index, status in (
            ("SelectAndOperate", 0, "SUCCESS"),
            ("DirectOperate", 1, "SUCCESS"),
            ("DirectOperate", 7, "NOT_SUPPORTED"),
        ):
            peer.order(verb, index, "TRIP")
            assert peer.until("commanded")[-1][1] == [status]
        assert [(each.index, each.code) for each in station.operated] == [(0, 0x81), (1, 0x81)]

        station.set(Kind.ANALOG, 1999, 0.5, T0 + 2)
        assert rows(peer.until("unsolicited"), "Group32Var7") == [(1999, 0.5, T0 + 2)]
        peer.order("disable unsolicited")
        assert peer.until("task", "USER_TASK")[-1][2] == "SUCCESS"
        station.set(Kind.BINARY, 1, 1, T0 + 3)
        peer.order("read", 2, 3)
        assert rows(peer.until("polled", "Group2Var3"), "Group2Var3") == [(1, 1, T0 + 3)]


def test_their_master_opens_the_simulated_relays_breaker():
    with their_master("tcp", SimulatedOutstation(make_test_set(), allow_writes=True)) as peer:
        analogs = rows(peer.until("task", "ENABLE_UNSOLICITED"), "Group30Var5")
        assert analogs[0][1] == pytest.approx(230e3 / 3**0.5, rel=0.02)
        peer.order("SelectAndOperate", 0, "TRIP")
        ((index, position, time_ms),) = peer.until("unsolicited", "Group4Var2")[-1][2]
        assert (index, position) == (0, 1)
        assert time_ms / 1000 == pytest.approx(time.time(), abs=PATIENCE_S)


def test_wireshark_finds_nothing_malformed_in_our_traffic(program, tmp_path, monkeypatch):
    tshark = program("tshark")
    station = Station(analogs=500, others=4)
    driver = make_driver(SimulatedPort(station), "dnp3")
    driver.control_allowed = True
    driver.use_map(replace(MAP, link_confirms=True))
    driver.poll()
    driver.use_map(replace(MAP, select_before_operate=False))
    driver.operate_breaker(close=True)
    driver.set_clock()  # or common times go as g51v2, which Wireshark 4.0 cannot decode
    monkeypatch.setattr(type(driver.port), "is_tcp", True)
    driver.set_clock()
    for kind in (Kind.BINARY, Kind.DOUBLE_BIT, Kind.COUNTER, Kind.ANALOG):
        for group, variation in [key for key in LAYOUTS if key[0] in (kind, kind.event_group)]:
            held = station.database.points[kind][0].value
            station.set(kind, 0, 1 - held if kind.is_state else held + 2)
            if (group, variation) != (4, 3):  # nor can it this
                driver._client.ask(Function.READ, application.all_of(group, variation))
    driver.use_map(replace(MAP, unsolicited=True))
    driver.poll()
    station.set(Kind.BINARY, 1, 1)
    driver.operate_breaker(close=False)

    readers = {True: FrameReader(), False: FrameReader()}
    chunks = driver.port.traffic.after()
    frames = [frame for chunk in chunks for frame in readers[chunk.sent].feed(chunk.data, 0)]
    packets = dissect(tshark, frames, tmp_path / "ours.pcap")
    assert len(packets) == len(frames) > 150
    assert [each for each in packets if "dnp3" not in each[0] or any(each[2:])] == []
    assert {int(each[1]) for each in packets if each[1]} == {0, 1, 2, 3, 4, 5, 20, 23, 24, 129, 130}
