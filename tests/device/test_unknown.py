"""What a device does not report stays unknown, wherever its settings go."""

import json

import pytest

from app.analysis.opening import open_record
from app.cli import main
from app.device.identity import mismatches
from app.formats.files import write_record
from app.model.line import Line
from app.model.project import Relay
from app.progress import Progress
from app.protection.settings.files import load_settings
from app.protection.settings.mapping import map_settings
from app.protection.settings.neutral import describe, own_settings
from app.protection.settings.reported import as_reported, in_words, unreported
from app.simulator.server import ListeningPort
from tests.device.lines import PacedPort, connect, edited, frozen_relay, lacking, serving, simulated

WHOLE = describe(load_settings())


def without(*prefixes):
    return as_reported({k: v for k, v in WHOLE.values.items() if not k.startswith(prefixes)})


def numbers(settings):
    return [zone.number for zone in settings.zones]


def test_a_relay_with_no_zone_3_is_neither_read_nor_sent_one():
    port = PacedPort(lacking(frozen_relay(), "zone3"), 115200)
    driver = connect(port)
    assert numbers(driver.state.settings) == [1, 2]
    held = driver.send_settings(edited(WHOLE, {"zone1.reach_ohm": 20, "zone3.reach_ohm": 60}), None)
    assert (numbers(held), held.zones[0].reach_ohm) == ([1, 2], 20)
    assert not any(b"zone3" in data for data in port.writes)
    assert in_words(unreported(WHOLE, held)) == "Zone 3"
    assert not unreported(edited(WHOLE, {"zone3.enabled": False}), held)


def test_its_record_has_no_zone_3_when_saved_opened_and_replayed(tmp_path):
    relay = lacking(simulated(scenario="ag-50")[0], "zone3")
    relay.run_until(1.0)
    relay.unit.run_until = lambda time_s: ()
    driver = connect(PacedPort(relay, 115200))
    record = driver.download(driver.state.records[0], Progress())
    saved = open_record(write_record(record, tmp_path / "fault.cfg")).relay_settings
    assert numbers(record.relay_settings) == numbers(saved) == [1, 2]
    assert not own_settings(saved).zone3.enabled
    assert not map_settings(saved).settings.zone3.enabled


def test_a_dsp56807s_record_has_its_one_zone_and_no_line(tmp_path):
    driver = connect(PacedPort(simulated("dsp56807")[0]), "dsp56807")
    driver.send_settings(WHOLE, None)
    saved = open_record(write_record(driver.capture(), tmp_path / "cycle.cfg")).relay_settings
    assert (numbers(saved), saved.line.z1, saved.ct_ratio, saved.name) == ([1], None, None, "")


def test_a_missing_value_is_unknown_and_so_is_whatever_needs_it():
    assert without("zone2.delay_s").zones[1].delay_s is None
    assert numbers(without("zone2.reach_ohm")) == [1, 3]
    held = without("line.z0_deg", "system.nominal_kv", "system.vt_ratio")
    assert (held.line.z0, held.zones[0].k0, held.line.nominal_kv, held.vt_ratio) == (None,) * 4
    assert held.line.z1 == WHOLE.line.z1


def test_the_send_command_does_not_call_it_verified(capsys):
    relay = lacking(frozen_relay(), "zone3")
    with serving(relay, ListeningPort("127.0.0.1", 0, relay.hang_up)) as port:
        where = ["--port", port, "--profile", "native"]
        assert main(["send", "line-230kv", *where, "--yes", "--json"]) == 0
        report = json.loads(capsys.readouterr().out)
        assert main(["send", "line-230kv", *where, "--yes"]) == 0
    assert report["verified"] is False
    assert "Zone 3" in report["warnings"][0]
    assert "The rest is unknown" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "kv", "serial", "found"),
    [
        ("OAK 21p", 230, "a 12", []),
        (WHOLE.name, 231, "", []),
        ("Elm 21P", 230, "A12", ["name"]),
        ("Oak 21P", 220, "A13", ["voltage", "serial number"]),
    ],
)
def test_a_device_is_challenged_only_on_what_both_sides_know(name, kv, serial, found):
    relay, line = Relay("Oak 21P", serial_number="A12"), Line(nominal_kv=230)
    held = edited(WHOLE, {"system.name": name, "system.nominal_kv": kv})
    assert [each.what for each in mismatches(relay, line, WHOLE, held, serial)] == found
    assert not mismatches(relay, line, WHOLE, without("system"), "")
