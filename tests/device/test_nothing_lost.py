"""Events stay in the device until they are safe, and every record that can be had is saved."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from app.cli import main
from app.device.dnp3.point_map import PointMap
from app.device.journal import Journal
from app.device.native import logs
from app.device.state import DeviceEvent
from app.formats.files import read_record
from app.project.collect.collection import Collection
from app.protocol.dnp3.application import EVENTS, Function
from app.protocol.dnp3.objects import Kind
from app.protocol.native.payloads import decode_record
from app.simulator.native import memory
from app.simulator.server import ListeningPort
from tests.device.lines import PacedPort, connect, make_driver, serving
from tests.project.plant import Plant
from tests.protocol.dnp3.station import T0, Station


@pytest.fixture
def station():
    station = Station()
    station.set(Kind.BINARY, 1, 1, T0 + 7)
    station.set(Kind.ANALOG, 2, 41.5, T0 + 8)
    return station


@pytest.fixture
def plant(tmp_path):
    with Plant(tmp_path / "north") as plant:
        yield plant


def poll(station, *words):
    with serving(station, ListeningPort("127.0.0.1", 0, lambda: None)) as port:
        assert main(["poll", "--port", port, "--profile", "dnp3", *words]) == 0


def holding(plant, count, monkeypatch):
    """A relay with so many short records."""
    monkeypatch.setattr(memory, "MAX_RECORDS", count)
    held = plant.serve("Oak").unit.memory
    whole, time = decode_record(held.records[1].blob), held.records[1].listing.entry.time
    analog = (replace(whole.analog[0], values=whole.analog[0].values[:8]),)
    short = replace(whole, time_s=whole.time_s[:8], analog=analog, status=(), relay_settings=None)
    for n in range(1, count):
        shift = timedelta(seconds=n)
        held.keep(replace(short, start=short.start + shift, trigger_s=0), time + shift, None)
    return held


def download(plant, folder, capsys):
    port = plant.folder.project.relays[0].port
    code = main(["download", "--port", port, "--profile", "native", "--out", str(folder), "--json"])
    return code, json.loads(capsys.readouterr().out)


def test_poll_leaves_the_events_and_says_so(station, capsys):
    poll(station)
    assert "left in it. --take-events" in capsys.readouterr().out
    assert len(station.database.events()) == 2


def test_poll_shows_every_event_that_it_takes(station, capsys):
    poll(station, "--take-events", "--clock", "Asia/Tokyo", "--json")
    first, second = json.loads(capsys.readouterr().out)["events"]
    assert first == {
        "time": "2023-11-14T22:13:20.007+09:00",
        "name": "binary 1",
        "state": True,
        "value": None,
        "remark": None,
    }
    assert (second["name"], second["value"]) == ("analog 2", 41.5)


def test_unsolicited_events_are_not_confirmed_without_leave(station):
    port = PacedPort(station)
    driver = make_driver(port, "dnp3")
    driver.takes_events = False
    driver._client.ask(Function.ENABLE_UNSOLICITED, EVENTS)  # as another master left it
    for _ in range(3):
        driver.listen(port.read(1))
        driver.poll()
    assert len(station.database.events()) == 2


@pytest.mark.parametrize("unsolicited", [False, True])
def test_an_event_is_on_the_disk_before_its_confirm_is_sent(tmp_path, unsolicited):
    station, journal, held = Station(), Journal(tmp_path / "events"), []
    driver = connect(port := PacedPort(station), "dnp3")
    driver.use_map(PointMap(unsolicited=unsolicited))
    driver.poll()
    driver.keeper = lambda events: (journal.keep(events), held.extend(station.database.events()))
    station.set(Kind.BINARY, 1, 1, T0 + 7)
    port.wait(0.2)
    driver.poll()
    assert (len(held), station.database.events()) == (1, [])
    time = datetime(2023, 11, 14, 22, 13, 20, 7000, UTC)
    assert Journal(journal.folder).latest() == [DeviceEvent(time, "binary 1", True)]


def test_events_that_cannot_be_stored_stay_in_the_device_until_they_can(station, tmp_path):
    (tmp_path / "events").touch()
    journal, driver = Journal(tmp_path / "events"), make_driver(PacedPort(station), "dnp3")
    driver.keeper = journal.keep
    for _ in range(3):
        driver.poll()
    assert len(station.database.events()) == 2
    assert "cannot be stored" in " ".join(driver.state.notices)
    (tmp_path / "events").unlink()
    driver.poll()
    assert station.database.events() == []
    assert [event.name for event in journal.latest(values=False)] == ["binary 1"]


def test_the_journal_outlives_half_a_row_and_holds_no_formula(tmp_path):
    journal, time = Journal(tmp_path), datetime(2026, 11, 1, 1, 30)
    events = [DeviceEvent(time, "=1+1", True), DeviceEvent(time, "Ω, A", False, -2.5, "doubt")]
    journal.keep(events[:1])
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes() + b"2026-11-01T01:3")
    journal.keep(events[1:])
    assert journal.latest() == events[::-1]
    assert ",'=1+1," in path.read_text("utf-8")


def test_an_event_that_is_sent_again_after_a_restart_is_stored_once(tmp_path):
    times = (datetime(2026, 11, 1, 1, 30, second, 7000, UTC) for second in range(3))
    first, second, third = (DeviceEvent(time, "TRIP", True) for time in times)
    Journal(tmp_path).keep([first, second, second])  # a contact may bounce within a millisecond
    journal = Journal(tmp_path)
    journal.keep([second, third])
    journal.keep([third])
    assert journal.latest() == [third, second, second, first]


def test_download_goes_past_256_records(plant, tmp_path, capsys, monkeypatch):
    holding(plant, 260, monkeypatch)
    code, report = download(plant, tmp_path / "out", capsys)
    assert (code, len(set(report["records"]))) == (0, 260)


def test_records_past_the_limit_are_named(plant, tmp_path, capsys, monkeypatch):
    holding(plant, 5, monkeypatch)
    monkeypatch.setattr(logs, "MAX_LISTINGS", 3)
    code, report = download(plant, tmp_path / "out", capsys)
    assert (code, len(report["records"])) == (1, 3)
    assert "holds 5 records. Only the latest 3" in report["errors"][0]
    assert "holds 5 records" in Collection(plant.folder).run(analyse=False)[0].error


@pytest.mark.parametrize("fault", [{"crc": 1}, {"size": 0}])
def test_download_goes_on_past_a_bad_record(plant, tmp_path, capsys, monkeypatch, fault):
    held = holding(plant, 3, monkeypatch).records
    held[2] = replace(held[2], listing=replace(held[2].listing, **fault))
    code, report = download(plant, tmp_path / "out", capsys)
    assert (code, len(report["records"])) == (1, 2)
    assert [error[:8] for error in report["errors"]] == ["Record 2"]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        (".dat", lambda data: b""),
        (".dat", lambda data: data[:-4000]),
        (".dat", lambda data: data[:9000] + bytes(9) + data[9009:]),
        (".cfg", lambda data: bytes(len(data))),
        (".hdr", lambda data: data[:40]),
    ],
)
def test_a_damaged_copy_is_fetched_again(plant, tmp_path, capsys, suffix, damage):
    plant.serve("Oak")
    for fetch in (
        lambda: download(plant, tmp_path / "out", capsys)[1]["records"],
        lambda: Collection(plant.folder).run(analyse=False)[0].records,
    ):
        (path,) = fetch()
        part = Path(path).with_suffix(suffix)
        whole = part.read_bytes()
        part.write_bytes(damage(whole))
        assert list(fetch()) == [path]
        assert part.read_bytes() == whole


def test_a_copy_whose_station_was_renamed_is_left_alone(plant, tmp_path, capsys):
    plant.serve("Oak")
    path = Path(download(plant, tmp_path, capsys)[1]["records"][0])
    path.write_bytes(b"Renamed " + path.read_bytes())
    download(plant, tmp_path, capsys)
    assert read_record(path).station.startswith("Renamed")
