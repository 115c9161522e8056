"""Real relays' habits that no peer has, and our simulated relay."""

import subprocess
import sys
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from app.device.errors import LinkError, PortError
from app.device.iec61850.port import address_of
from app.device.iec61850.walking import Walk, records_among
from app.errors import MhoscopeError
from app.formats.families import change
from app.progress import Progress
from app.protocol.mms import association, files
from app.protocol.mms.errors import MalformedError, RefusedError
from app.protocol.mms.files import File
from app.protocol.mms.transport import MAX_MESSAGE, Transport
from tests.device.iec61850.relays import connected, record_files, simulated

NOON = datetime(2024, 2, 1, 12, tzinfo=UTC)


def holding(device, *stems, time=NOON):
    parts = list(zip((".cfg", ".dat"), record_files(), strict=True))
    held = {File(stem + end, len(data), time): data for stem in stems for end, data in parts}
    device.relay.files = lambda: held
    return held


@pytest.mark.parametrize(
    ("folders", "name"),
    [
        ({"": ["\\COMTRADE\\"], "\\COMTRADE\\": ["A.CFG", "a.dat"]}, "\\COMTRADE\\A.CFG"),
        ({"": ["LD"], "LD/": ["LD/dr/"], "LD/dr": ["LD/dr/a.cfg", "LD/dr/a.dat"]}, "LD/dr/a.cfg"),
        ({"/": ["./", "../", "/" + "x" * 300 + ".cff"]}, "/" + "x" * 300 + ".cff"),
    ],
)
def test_folders_are_walked_with_either_separator(folders, name):
    def ask(request):
        asked = files.fields(next(iter(files.fields(request.body).values())))
        folder, after = (files.read_name(asked.get(tag, b"")) for tag in (0xA0, 0xA1))
        if folder not in folders:
            raise RefusedError("there is no such file")
        rest = folders[folder][folders[folder].index(after) + 1 if after else 0 :]
        return [File(rest[0], 0, None)], len(rest) > 1

    walk = Walk(SimpleNamespace(ask=ask))
    assert [record.files[0][1].name for record in records_among(walk.files.items())] == [name]
    assert not walk.gaps


def test_a_listing_that_never_ends_is_cut_short():
    walk = Walk(SimpleNamespace(ask=lambda _: ([File("a.cff", 1, None)], True)))
    assert "repeats a page" in walk.gaps[0]


def test_a_folder_that_marks_its_records_is_read_only_by_agreement():
    device, line = simulated()
    holding(device, "dr/a", "dr_unextracted/a", "dr_unextracted/b")
    with connected("sim", line) as driver:
        (entry,) = driver.state.records
        driver.download(entry, Progress())
        assert "mark it as taken" in driver.state.unlisted[0]
        assert not any(c.sent and b"unextracted" in c.data for c in driver.traffic.after())
        driver.take_unextracted(True)
        assert ([e.name for e in driver.state.records], driver.state.unlisted) == (["a", "b"], ())


def test_a_record_that_was_replaced_since_it_was_listed_is_refused():
    device, line = simulated()
    holding(device, "OSC1")
    with connected("sim", line) as driver:
        holding(device, "OSC1", time=NOON.replace(hour=13))
        with pytest.raises(MhoscopeError, match="has replaced OSC1"):
            driver.download(driver.state.records[0], Progress())
        assert driver.download(driver.state.records[0], Progress()).station == "OAK"


def test_a_record_with_no_time_is_never_taken_for_an_earlier_one():
    device, line = simulated()
    holding(device, "OSC1", time=None)
    with connected("sim", line) as first, connected("sim", line) as second:
        assert first.state.records[0].mark != second.state.records[0].mark


def test_small_messages_give_the_same_model_and_record():
    device, line = simulated()
    held = holding(device, "a")
    with connected("sim", line, message_size=700) as driver:
        assert len(driver.state.settings.zones) == 3
        record = driver.download(driver.state.records[0], Progress())
        assert list(record.originals.values()) == list(held.values())


def test_a_simulated_fault_gives_targets_and_a_record():
    device, line = simulated()
    with connected("sim", line) as driver:
        device.relay.unit._test_set.apply_fault()
        for _ in range(12):
            line.clock.wait(0.25)
            driver.poll()
        targets = driver.state.targets
        assert (targets.elements[0], targets.fault_type) == ("Z1", "AG")
        assert targets.location_pu == pytest.approx(0.5, abs=0.02)
        assert len(driver.download(driver.state.records[0], Progress()).analog) >= 6


def test_the_served_relay_refuses_an_edit_unless_writes_are_allowed():
    with connected("sim", simulated(allow_writes=False)[1]) as driver:
        settings = driver.state.settings
        with pytest.raises(MhoscopeError, match="access is denied"):
            driver.send_settings(change(settings, settings.zones[0], "reach_ohm", 20), None)


def test_a_refused_association_says_what_to_check():
    device, line = simulated()
    device.receive = lambda _: bytes.fromhex("0300000b 06 80 0001 0001 03")  # a disconnect request
    with (
        pytest.raises(LinkError, match=r"refused the association.*selectors"),
        connected("sim", line),
    ):
        pass


def test_a_bay_that_the_relay_lacks_is_not_replaced_by_another():
    with connected("sim", simulated()[1], bay="MMXU9") as driver:
        assert not driver.state.reading.quantities
        assert "MEAS/MMXU1" in driver.state.notices[0]


def test_messages_keep_to_the_agreed_unit_and_to_the_limit():
    sender, receiver = Transport(), Transport()
    sender.feed(bytes.fromhex("0300000e 09 d0 0001 0001 00 c0010a"))
    sent = sender.send(bytes(3000))
    assert int.from_bytes(sent[2:4]) == 4 + 1024
    assert [u.data for byte in sent for u in receiver.feed(bytes([byte]))] == [bytes(3000)]
    with pytest.raises(MalformedError, match="limit"):
        receiver.feed(sender.send(bytes(MAX_MESSAGE + 1)))


def test_a_long_password_fits_the_request():
    asked = association.request(association.Address(), 1000, "x" * 128)
    assert association.answer(asked, 1000, "x" * 128).is_accepted
    assert not association.answer(asked, 1000, "x" * 127).is_accepted


def test_a_port_is_a_network_address():
    assert address_of("relay.example") == ("relay.example", 102)
    assert address_of("socket://[::1]:5") == ("::1", 5)
    for name in ("COM3", "/dev/ttyUSB0", "telnet://a:23", "a:99999"):
        with pytest.raises(PortError, match="no network address"):
            address_of(name)


def test_start_up_does_not_import_the_library():
    modules = "app.cli.poll, app.views.shell.window, app.views.link.page, app.views.link.model"
    code = f"import sys, {modules}; sys.exit('open61850' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_the_simulated_relays_quadrilateral_and_ground_zone_are_edited_apart():
    device, line = simulated()
    unit = device.relay.unit
    unit.store(
        1, unit.settings.edited({"zone1.shape": "quadrilateral", "zone2.ground_reach_ohm": 40})
    )
    with connected("sim", line) as driver:
        settings = driver.state.settings
        zones = {(zone.number, zone.loops): zone for zone in settings.zones}
        wanted = change(settings, zones[1, "all"], "reach_ohm", 25)
        driver.send_settings(change(wanted, zones[2, "ground"], "reach_ohm", 42), None)
    held = unit.settings
    reaches = held.zone1.reach_ohm, held.zone2.ground_reach_ohm, held.zone2.reach_ohm
    assert reaches == pytest.approx((25, 42, zones[2, "phase"].reach_ohm), rel=1e-5)
