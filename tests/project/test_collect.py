import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import pytest

from app.cli import main
from app.device.errors import LoginError
from app.device.native.driver import NativeDriver
from app.device.session import Session
from app.device.state import LinkStatus, connection_to
from app.model.project import Relay
from app.progress import Progress
from app.project.collect.collection import Collection, Stage
from app.project.collect.ledger import Ledger
from app.protocol.native.lines import READ_COMMANDS
from app.protocol.native.payloads import decode_record
from app.simulator.native.memory import HeldRecord
from tests.device.lines import until
from tests.project.plant import Plant


@pytest.fixture
def plant(tmp_path):
    with Plant(tmp_path / "north") as plant:
        yield plant


def collect(plant, sessions=None):
    return Collection(plant.folder, sessions).run()


def downloads(device):
    return len(re.findall(rb"READ \d+ 0 ", device.heard))


def another_record(device, later_s):
    """The relay's first fault again, with other samples."""
    memory = device.unit.memory
    first = memory.records[1]
    record, shift = decode_record(first.blob), timedelta(seconds=later_s)
    analog = tuple(replace(each, values=each.values * 0.99) for each in record.analog)
    record = replace(record, start=record.start + shift, analog=analog)
    memory.keep(record, first.listing.entry.time + shift, first.listing.entry.targets)


def test_the_command_lists_relays_in_order_and_fetches_nothing_twice(plant, capsys):
    plant.dead("Dead")
    device = plant.serve("Oak/21")
    plant.folder.add(Relay("No port"))
    plant.add("Meter", "COM77", "dnp3")
    plant.add("Simulated", "sim")
    assert main(["collect", str(plant.folder.path), "--json"]) == 1
    dead, oak, *others = json.loads(capsys.readouterr().out)["relays"]
    (kept,) = plant.folder.library("Oak/21").entries()
    assert oak == {"name": "Oak/21", "records": [str(kept.path)], "error": None}
    assert dead["name"] == "Dead" and dead["error"] and dead["records"] == []
    assert [(each["records"], each["error"]) for each in others] == [([], None)] * 3
    plant.folder.remove(plant.folder.project.relay("Dead"))
    assert main(["collect", str(plant.folder.path)]) == 0
    assert "Oak/21: No new records." in capsys.readouterr().out and downloads(device) == 1


def test_a_record_is_analysed_on_its_relays_line_and_nothing_is_written(plant):
    device = plant.serve("Oak")
    ((summary,),) = (outcome.summaries for outcome in collect(plant))
    assert summary.fault_type == "AG" and summary.location_km == pytest.approx(100, abs=2)
    asked = set(re.findall(r"\$[0-9A-F]{4} ([A-Z]+)", device.heard.decode("latin-1")))
    assert "READ" in asked and asked <= set(READ_COMMANDS)


def test_a_record_is_known_after_renumbering_a_rename_and_its_deletion(plant):
    device = plant.serve("Oak")
    (first,) = collect(plant)[0].records
    plant.folder.library("Oak").remove(first)
    relay = plant.folder.project.relays[0]
    plant.folder.change(relay, replace(relay, name="Elm"))
    another_record(device, 60)
    records = device.unit.memory.records
    records[1], records[2] = (
        HeldRecord(replace(held.listing, entry=replace(held.listing.entry, number=n)), held.blob)
        for n, held in ((1, records[2]), (2, records[1]))
    )
    (second,) = collect(plant)[0].records
    assert second != first and downloads(device) == 2


def test_a_record_downloaded_by_hand_is_not_fetched(plant):
    device = plant.serve("Oak")
    port, out = plant.folder.project.relays[0].port, str(plant.folder.library("Oak").folder)
    assert main(["download", "--port", port, "--profile", "native", "--out", out]) == 0
    assert collect(plant)[0].records == () and downloads(device) == 1


def test_records_of_a_relay_whose_clock_has_stopped_are_told_apart(plant):
    device = plant.serve("Oak")
    collect(plant)
    another_record(device, 0)
    assert len(collect(plant)[0].records) == 1 and collect(plant)[0].records == ()


def test_a_bad_record_does_not_stop_the_others_and_is_tried_again(plant):
    device = plant.serve("Oak")
    another_record(device, 60)
    records = device.unit.memory.records
    good = records[1]
    records[1] = HeldRecord(good.listing, bytes(len(good.blob)))
    (outcome,) = collect(plant)
    assert outcome.error.startswith("Record 1:") and len(outcome.records) == 1
    records[1] = good
    (outcome,) = collect(plant)
    assert outcome.error is None and len(outcome.records) == 1


def test_a_bad_record_fails_the_command_for_as_long_as_it_is_not_collected(plant, capsys):
    records = plant.serve("Oak").unit.memory.records
    records[1] = HeldRecord(records[1].listing, bytes(len(records[1].blob)))
    for _ in range(2):
        assert main(["collect", str(plant.folder.path), "--json"]) == 1
        (relay,) = json.loads(capsys.readouterr().out)["relays"]
        assert relay["error"].startswith("Record 1:")


def test_relays_on_one_port_take_turns(plant):
    """The server drops a client when the next one comes."""
    plant.serve("A")
    port = plant.folder.project.relays[0].port
    plant.add("B", port.replace("127.0.0.1", "localhost"))
    plant.add("C", port)
    assert [(len(each.records), each.error) for each in collect(plant)] == [(1, None)] * 3


def test_a_silent_relay_holds_up_no_other_and_can_be_cancelled(plant):
    plant.dead("Silent", silent=True)
    silent = plant.folder.project.relays[0]
    plant.folder.change(silent, replace(silent, options={"baud": 50}))  # so it is given minutes
    plant.serve("Oak")
    collection, progress = Collection(plant.folder), Progress()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(collection.run, progress)
        until(lambda: collection.outcomes[1].stage is Stage.DONE)
        progress.cancel()
        silent, oak = running.result()
    assert (silent.stage, silent.error, len(oak.records)) == (Stage.CANCELLED, None, 1)


def test_an_open_session_is_used_and_left_open(plant):
    plant.serve("A")
    relay = plant.folder.project.relays[0]
    plant.add("B", relay.port)
    session = Session(connection_to(relay))
    plant.callback(session.close)
    session.start()
    used, other = collect(plant, {"A": session})
    assert len(used.records) == 1 and session.state.link is LinkStatus.CONNECTED
    assert "A is connected" in other.error


def test_nothing_is_sent_on_a_port_that_may_lead_to_a_dsp56807(plant):
    device = plant.serve("Oak")
    plant.add("Board", plant.folder.project.relays[0].port, "dsp56807")
    oak, board = collect(plant)
    assert "Board is on" in oak.error and board.error is None and not device.heard


def test_another_device_on_the_port_gives_this_relay_no_records(plant, monkeypatch):
    poll = NativeDriver.poll
    monkeypatch.setattr(NativeDriver, "poll", lambda d: poll(d) or d.update(serial_number="2"))
    plant.serve("Oak", serial_number="1")
    (outcome,) = collect(plant)
    assert "serial number" in outcome.error and outcome.records == ()


@pytest.mark.parametrize(("given", "status"), [(None, 1), ("wrong", 1), ("OTTER", 0)])
def test_a_password_is_tried_once_and_kept_nowhere(plant, monkeypatch, given, status):
    connect, tried = NativeDriver.connect, []

    def log_in(driver):
        tried.append(driver.password)
        if driver.password != "OTTER":
            raise LoginError("The relay needs a password.")
        connect(driver)

    monkeypatch.setattr(NativeDriver, "connect", log_in)
    monkeypatch.delenv("MHOSCOPE_PASSWORD", raising=False)
    if given:
        monkeypatch.setenv("MHOSCOPE_PASSWORD", given)
    plant.serve("Oak")
    assert main(["collect", str(plant.folder.path), "--json"]) == status
    assert list(filter(None, tried)) == [given] * bool(given)
    files = [path for path in plant.folder.path.rglob("*") if path.is_file()]
    assert not any(b"OTTER" in path.read_bytes() for path in files)


@pytest.mark.parametrize(
    ("profile", "options", "message"),
    [("natve", {}, "Did you mean"), ("", {}, "no profile"), ("native", {"boud": 1}, "boud")],
)
def test_a_wrong_link_is_that_relays_error(plant, profile, options, message):
    plant.add("R", "COM77", profile, options=options)
    assert message in collect(plant)[0].error


def test_a_ledger_cut_short_loses_only_its_last_line(plant, tmp_path):
    path = tmp_path / "collected.txt"
    path.write_text("a\ta.cfg\nb")
    Ledger(path, plant.folder.library()).note("c", tmp_path / "c.cfg")
    assert path.read_text() == "a\ta.cfg\nb\nc\tc.cfg\t00000000\n"
