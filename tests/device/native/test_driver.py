import random
from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest

from app.device.dnp3.table import points_of
from app.device.errors import LinkError, SilenceError
from app.device.state import Capability
from app.errors import CancelledError, MhoscopeError
from app.progress import Progress
from app.protection.settings.neutral import describe
from app.protocol.dnp3.link import Frame
from app.protocol.native.lines import Line, MalformedError
from app.protocol.native.payloads import decode_record
from app.simulator.native import memory
from tests.device.lines import (
    PacedPort,
    Scripted,
    connect,
    edited,
    frozen_relay,
    one_in_ten,
    simulated,
)

PHASE_V = 230_000 / np.sqrt(3)


def sent(port, word):
    return [data for data in port.writes if data[6:].startswith(word)]


def test_the_first_poll_gives_a_valid_reading_a_snapshot_and_the_settings():
    relay, test_set = simulated()
    state = connect(PacedPort(relay, 115200)).state
    assert abs(state.reading.phasors[0]) == pytest.approx(PHASE_V, rel=1e-3)
    assert state.reading.frequency_hz == pytest.approx(60, abs=0.005)
    assert state.snapshot.samples.shape == (6, 96)
    assert state.snapshot.samples[0].std() == pytest.approx(PHASE_V, rel=1e-3)
    assert (state.settings, state.settings_verified, state.group) == (
        describe(test_set.settings),
        True,
        1,
    )
    assert state.simulated


def test_class_0_is_read_first_and_the_reads_in_between_keep_its_metering():
    port = PacedPort(frozen_relay(at_s=1), 4_000_000)
    driver = connect(port)
    first = driver.state
    driver.poll()
    full, quick = (data for data in port.writes if data.startswith(b"\x05\x64") and len(data) > 15)
    assert full[12:16] == bytes([1, 60, 1, 6])  # read, group 60 variation 1, all points
    assert quick[13] != 60
    assert driver.state.reading.quantities == first.reading.quantities
    assert driver.state.reading.metered_s < driver.state.reading.received_s


def test_a_fault_gives_targets_events_and_a_record_with_the_settings_then_in_force():
    relay, test_set = simulated(scenario="ag-50")
    port = PacedPort(relay, 115200)
    driver = connect(port)
    port.wait(1)
    before = driver.state.settings
    driver.send_settings(edited(before, {"zone1.reach_ohm": 10}), None)
    driver.poll()
    targets, (entry,) = driver.state.targets, driver.state.records
    assert (targets.elements, targets.fault_type) == (("Z1",), "AG")
    assert targets.location_pu == pytest.approx(0.5, abs=0.01)
    assert abs(targets.phasors[3]) > 3 * abs(targets.phasors[4])
    trip = next(event for event in driver.state.events if event.name == "TRIP")
    record = driver.download(entry, Progress())
    tripped = next(channel.values for channel in record.status if channel.name == "TRIP")
    since_start_s = (trip.time.replace(tzinfo=None) - record.start).total_seconds()
    assert since_start_s == pytest.approx(record.time_s[tripped.argmax()], abs=1e-5)
    assert record.relay_settings == before
    driver.reset_targets()
    driver.operate_breaker(close=True)
    port.wait(0.3)
    driver.poll()
    assert driver.state.targets is None
    assert test_set.state.breaker_closed


def test_groups_are_set_apart_and_switch_without_stopping_the_relay():
    relay, _ = simulated()
    port = PacedPort(relay, 115200)
    driver = connect(port)
    first = driver.state.settings
    third = edited(first, {"measurement.samples_per_cycle": 32, "system.name": 'Bahía $2 "*"'})
    assert driver.send_settings(third, 3) == third
    assert driver.state.settings == first
    driver.select_group(3)
    port.wait(0.5)
    driver.poll()
    assert (driver.state.group, driver.state.settings) == (3, third)
    assert driver.state.snapshot.rate_hz == 1920
    assert abs(driver.state.reading.phasors[0]) == pytest.approx(PHASE_V, rel=1e-3)
    assert driver.read_settings(1) == first
    assert relay.unit.time_ms() / 1000 - relay.unit._epoch_s == pytest.approx(port.now(), abs=0.1)


def test_a_change_made_by_someone_else_is_noticed():
    relay = frozen_relay()
    driver = connect(PacedPort(relay, 115200))
    relay.receive(b"begin\rset zone2.delay_s=0.45\rcommit\r")
    driver.poll()
    assert driver.state.settings.zones[1].delay_s == 0.45


def test_settings_that_read_back_wrong_are_reported():
    relay = frozen_relay()
    driver = connect(PacedPort(relay, 115200))
    relay.unit.store = lambda group, settings: None
    with pytest.raises(MhoscopeError, match=r"does not hold what was sent.*Delay"):
        driver.send_settings(edited(driver.state.settings, {"zone2.delay_s": 0.5}), None)


def test_a_locked_relay_says_how_to_unlock_it():
    driver = connect(PacedPort(frozen_relay(allow_writes=False), 115200))
    assert "--allow-writes" in driver.why_not(Capability.SEND_SETTINGS)
    with pytest.raises(MhoscopeError, match=r"--allow-writes.*as they were"):
        driver.send_settings(driver.state.settings, None)


def test_typed_commands_write_nothing_until_control_is_allowed():
    port = PacedPort(frozen_relay(), 115200)
    driver = connect(port)
    assert driver.type_command("get zone2.delay_s") == "OK zone2.delay_s=0.3"
    with pytest.raises(MhoscopeError, match="read-only"):
        driver.type_command("breaker open")
    assert driver.type_command("id\rbreaker open").startswith("ERR")
    driver.control_allowed = True
    assert driver.type_command("group 2") == "OK"


def test_everything_works_at_1200_baud_with_no_request_repeated():
    relay = frozen_relay("ag-50", 1)
    port = PacedPort(relay, 1200)
    driver = connect(port)
    assert driver.state.reading is not None
    driver.poll()
    wanted = edited(driver.state.settings, {"zone1.reach_ohm": 20})
    assert driver.send_settings(wanted, None) == wanted
    assert driver.download(driver.state.records[0], Progress()).analog
    lines = [data for data in port.writes if data.startswith(b"$")]
    assert len(set(lines)) == len(lines)


def test_a_late_reply_does_not_answer_the_next_request():
    port = PacedPort(frozen_relay(), 115200)
    driver = connect(port)
    port.delay_s = 5.5
    with pytest.raises(SilenceError):
        driver.type_command("GET zone1.delay_s")
    port.delay_s = 0
    assert driver.type_command("GET zone2.delay_s") == "OK zone2.delay_s=0.3"


@pytest.mark.parametrize(
    "junk",
    [b"\xff\x00\x05", b"hello\r\nworld", b"$12", Frame(0xC4, 10, 1, bytes(200)).encode()[:30]],
    ids=["noise", "text", "half a line", "half a frame"],
)
def test_the_very_next_poll_works_after_junk_either_way(junk):
    relay = frozen_relay()
    port = PacedPort(relay, 115200)
    driver = connect(port)
    relay.receive(junk)
    port.inject(junk)
    port.wait(0.5)
    driver.listen(port.read(0))
    began_s = port.now()
    driver.poll()
    assert began_s < driver.state.reading.received_s < began_s + 0.5


def test_with_one_message_in_ten_damaged_no_value_is_wrong_and_no_upload_is_half_applied():
    relay = frozen_relay("ag-50", 1)
    port = PacedPort(relay, 115200)
    driver = connect(port)
    truth, port.damage, uploads = driver.state, one_in_ten(seed=1), 0
    for step in range(150):
        old = describe(relay.unit.settings)
        with suppress(LinkError):
            driver.poll()
            if step % 15 == 0:
                new = edited(old, {"line.z1_ohm": 20 + step / 7, "zone3.delay_s": step / 100})
                try:
                    uploads += driver.send_settings(new, None) == new
                finally:
                    assert describe(relay.unit.settings) in (old, new)
        assert set(map(repr, points_of(driver.state).points)) == set(
            map(repr, points_of(truth).points)
        )
        np.testing.assert_array_equal(driver.state.snapshot.samples, truth.snapshot.samples)
    assert uploads >= 9
    record = driver.download(truth.records[0], Progress())
    held = decode_record(relay.unit.memory.records[1].blob)
    np.testing.assert_array_equal(record.analog[3].values, held.analog[3].values)


@pytest.mark.parametrize(
    ("last", "applied"), [(b"BEGIN", False), (b"SET", False), (b"COMMIT", True)]
)
def test_a_cable_cut_during_an_upload_leaves_all_or_nothing(last, applied):
    relay = frozen_relay()
    port = PacedPort(relay, 115200)
    driver = connect(port)
    old = driver.state.settings
    new = edited(old, {"line.z1_ohm": 21})

    def cut(data, outgoing):
        crossing = not sent(port, last) or (outgoing and data is sent(port, last)[0])
        return data if crossing else b""

    port.damage = cut
    with pytest.raises(LinkError, match="either all" if applied else "No setting was changed"):
        driver.send_settings(new, None)
    assert describe(relay.unit.settings) == (new if applied else old)


def test_a_download_resumes_where_it_stopped_and_polling_goes_on_meanwhile():
    port = PacedPort(frozen_relay("ag-50", 1), 9600)
    driver = connect(port)
    entry, first_s = driver.state.records[0], driver.state.reading.received_s

    class StopsHalfway(Progress):
        def report(self, done, total):
            self.cancelled = done > total / 2
            super().report(done, total)

    with pytest.raises(CancelledError):
        driver.download(entry, StopsHalfway())
    assert driver.state.reading.received_s > first_s
    driver.connect()
    assert driver.download(entry, Progress()).relay_settings
    offsets = [int(line.split()[3]) for line in sent(port, b"READ")]
    assert offsets == sorted(set(offsets))


def test_a_relay_that_restarted_is_read_afresh():
    port = PacedPort(frozen_relay("ag-50", 1), 115200)
    driver = connect(port)
    (entry,), events = driver.state.records, driver.state.events
    port.device = frozen_relay()
    driver.poll()
    assert (driver.state.records, driver.state.events, driver.state.targets) == ((), events, None)
    with pytest.raises(MhoscopeError, match="no longer holds"):
        driver.download(entry, Progress())


def test_the_relay_forgets_its_oldest_records_and_the_host_follows(monkeypatch):
    monkeypatch.setattr(memory, "MAX_RECORDS", 6)
    relay = frozen_relay("ag-50", 1)
    driver = connect(PacedPort(relay, 115200))
    record = decode_record(relay.unit.memory.records[1].blob)
    for _ in range(9):
        relay.unit.memory.keep(record, datetime.now(), None)
    driver.poll()
    assert [entry.number for entry in driver.state.records] == [5, 6, 7, 8, 9, 10]


@pytest.mark.parametrize(
    ("answer", "advice"),
    [
        (lambda data: b"", "does not answer.*cable"),
        (
            lambda data: random.Random(1).randbytes(40),
            r"no valid reply.*baud rate \(now 9600, 8N1\)",
        ),
        (lambda data: b"x" * 100_000, "no valid reply"),
        (lambda data: data, "Only an echo"),
        (lambda data: Line("OK protocol=2", int(data[1:5], 16)).encode(), "version 2"),
    ],
    ids=["silence", "wrong baud rate", "babble", "echo", "later protocol"],
)
def test_a_line_with_no_relay_on_it_gets_advice_within_seconds(answer, advice):
    port = PacedPort(Scripted(answer))
    with pytest.raises(LinkError, match=advice):
        connect(port)
    assert port.now() < 15


def test_a_wrong_dnp3_address_is_named():
    with pytest.raises(LinkError, match="address is 11"):
        connect(PacedPort(frozen_relay(), 115200), address=11)


def test_intact_nonsense_is_refused_in_words():
    relay = Scripted(lambda data: Line("OK protocol=1 group=[]", int(data[1:5], 16)).encode())
    with pytest.raises(MalformedError, match="status does not follow"):
        connect(PacedPort(relay))
