"""In 2026, Chicago's clocks skip the hour from 02:00 on 8 March and repeat 01:00 on 1 November."""

import os
import time
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from app.device.timekeeping import labelled, zone_named
from app.errors import MhoscopeError
from app.formats.files import read_record, write_record
from app.model.record import Record
from app.progress import Progress
from app.protocol.dnp3.application import Function
from app.protocol.dnp3.objects import Kind
from tests.device.dnp3.test_driver import answering, functions
from tests.device.lines import PacedPort, connect, frozen_relay
from tests.protocol.dnp3.station import Station

CHICAGO = {
    "2026-07-01 12:00": "UTC-05:00",
    "2026-01-01 12:00": "UTC-06:00",
    "2026-11-01 00:59": "UTC-05:00",
    "2026-11-01 01:30": "(no time zone)",
    "2026-11-01 02:00": "UTC-06:00",
    "2026-03-08 02:30": "(no time zone)",
    "2026-03-08 03:00": "UTC-05:00",
}


def labels(zone):
    placed = (labelled(zone.place(datetime.fromisoformat(wall)), "minutes") for wall in CHICAGO)
    return {text[:16]: text[17:] for text in placed}


def test_only_a_time_that_daylight_saving_leaves_certain_gets_an_offset():
    assert labels(zone_named("America/Chicago")) == CHICAGO
    assert set(labels(zone_named("utc-6")).values()) == {"UTC-06:00"}
    assert set(labels(zone_named("unknown")).values()) == {"(no time zone)"}


@pytest.mark.needs_linux("changing a process's time zone")
def test_so_it_is_in_this_computers_zone(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(os.environ, "TZ", "CST6CDT,M3.2.0,M11.1.0")
        time.tzset()
        found = labels(zone_named("local"))
    time.tzset()
    assert found == CHICAGO


@pytest.mark.parametrize("name", ["Mars/Olympus", "America", "", "../x", "UTC+25"])
def test_a_zone_that_does_not_exist_is_refused(name):
    with pytest.raises(MhoscopeError, match="no time zone"):
        zone_named(name)


def test_an_event_and_a_record_in_the_repeated_hour_say_so():
    station, wall = Station(), datetime(2026, 11, 1, 1, 30)
    station.set(Kind.BINARY, 0, 1, round(1000 * wall.replace(tzinfo=UTC).timestamp()))
    driver = connect(PacedPort(station), "dnp3", clock="America/Chicago")
    assert [(e.time, e.remark) for e in driver.state.events] == [(wall, "the hour is repeated")]
    record = driver.zone.stamp(Record(np.zeros(1), (), start=wall))
    assert record.utc_offset is None and "repeated" in record.warnings[0]


@pytest.mark.parametrize(("utc_hour", "offset_h"), [(6, -5), (7, -6)])
def test_a_native_record_keeps_its_instant_in_the_repeated_hour(tmp_path, utc_hour, offset_h):
    relay, instant = frozen_relay("ag-50"), datetime(2026, 11, 1, utc_hour, 30, tzinfo=UTC)
    del relay.unit.run_until
    relay.unit.set_time(round(1000 * instant.timestamp()))
    relay.run_until(2)
    relay.unit.run_until = lambda time_s: ()
    driver = connect(PacedPort(relay, 10**7), clock="America/Chicago")
    record = driver.download(driver.state.records[0], Progress())
    record = read_record(write_record(record, tmp_path / "fault.cfg"))
    assert (record.start.hour, record.utc_offset) == (1, timedelta(hours=offset_h))
    assert record.start_utc_ns / 1e9 == pytest.approx(instant.timestamp(), abs=2)


class Tcp(PacedPort):
    is_tcp = True


@pytest.mark.parametrize(
    ("kind", "first"), [(PacedPort, Function.MEASURE_DELAY), (Tcp, Function.RECORD_TIME)]
)
def test_a_clock_is_set_in_its_own_zone_by_the_procedure_for_its_line(kind, first):
    port = kind(station := Station(), 115200)
    driver = connect(port, "dnp3", clock="UTC+09:00")
    driver.control_allowed, before_s = True, time.time()
    driver.set_clock()
    assert functions(port)[1:] == [first, Function.WRITE]
    assert before_s - 0.01 <= station.times_set[0] / 1000 - 9 * 3600 <= time.time() + 0.1


def test_a_serial_device_behind_a_terminal_server_gets_the_serial_procedure():
    port = Tcp(
        answering(lambda asked: "0001" if asked[1] == Function.RECORD_TIME else "0000").device
    )
    driver = connect(port, "dnp3")
    driver.control_allowed = True
    driver.set_clock()
    assert functions(port)[1:] == [Function.RECORD_TIME, Function.MEASURE_DELAY, Function.WRITE]


def test_a_clock_whose_zone_is_unknown_is_not_set():
    driver = connect(port := PacedPort(Station()), "dnp3", clock="unknown")
    driver.control_allowed = True
    with pytest.raises(MhoscopeError, match="zone of the device's clock is unknown"):
        driver.set_clock()
    assert functions(port) == [Function.READ]
