import cmath
import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.device.errors import LinkError, LoginError
from app.device.state import Targets
from app.errors import CancelledError, MhoscopeError
from app.progress import Progress
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from app.protocol.sel import fast_meter
from app.protocol.sel.replies import frame
from tests.device.lines import PacedPort, Scripted, make_driver, one_in_ten
from tests.device.sel.relays import (
    answering,
    ignoring,
    loaded,
    log_in,
    only_reads,
    poll_for,
    refusing,
    relay,
    saying,
)

BOTH = pytest.mark.parametrize("series", [300, 400])


def capture(shared, name):
    text = (shared / "vendors" / "sel-sessions" / name).read_text()
    return text.removesuffix("=>").replace("\n", "\r\n")


def another_event(device, later_s=60):
    newest = device.relay.events[0]
    time = newest.time + timedelta(seconds=later_s)
    device.relay.events.appendleft(replace(newest, serial=newest.serial + 1, time=time))


def download(driver, index=-1, progress=None):
    return driver.download(driver.state.records[index], progress or Progress())


@BOTH
def test_it_identifies_the_relay_and_shows_its_load(series):
    device = loaded(series)
    driver = log_in(device)
    state = driver.state
    assert state.identity.startswith({300: "SEL-311C", 400: "SEL-421"}[series])
    assert (state.serial_number, state.simulated, state.group) == ("SIM-0001", True, 1)
    assert state.reading.phasors == pytest.approx(list(device.relay.phasors.values()), rel=1e-3)
    assert state.reading.impedances == pytest.approx(device.relay._latest.impedances[:, -1], 0.03)
    assert {name: state.reading.status[name] for name in ("TRIP", "52A", "Z1")} == {
        "TRIP": False,
        "52A": True,
        "Z1": False,
    }
    assert (state.targets, state.records, state.notices) == (None, (), ())
    assert only_reads(driver.port.writes)


@BOTH
def test_a_trip_shows_its_targets_history_and_sequence(series):
    state = log_in(relay(series)).state
    assert state.targets == Targets(("Z1",), "AG", pytest.approx(0.5, abs=0.02))
    assert [entry.number for entry in state.records] == [{300: 1, 400: 10000}[series]]
    events = [(event.name, event.state) for event in state.events]
    assert events.index(("Z1G", True)) < events.index(("Z1G", False))
    assert ({300: "52A", 400: "52AA1"}[series], False) in events
    assert abs(state.events[0].time - state.records[0].time) < timedelta(seconds=0.05)


def test_a_new_trip_is_not_explained_by_an_older_event():
    device = relay()
    lamps, device.relay.lamps = device.relay.lamps, None
    driver = log_in(device)
    poll_for(driver, 2)
    device.relay.lamps = lamps
    poll_for(driver, 2)
    assert driver.state.targets == Targets()
    another_event(device)
    poll_for(driver, 4)
    assert driver.state.targets.fault_type == "AG"


@BOTH
def test_any_groups_settings_give_the_engines_zones(series):
    device = loaded(series)
    other = load_settings().edited({"zone1.reach_ohm": 20, "zone3.direction": "reverse"})
    device.relay.unit.groups = device.relay.unit.groups | {3: other}
    driver = log_in(device)
    for group, wanted in ((None, load_settings()), (3, other)):
        held = driver.read_settings(group)
        assert (held.values["GROUP"], held.warnings) == (group or 1, ())
        assert len(held.zones) == 6
        for zone in held.zones:
            ours = describe(wanted).zones[zone.number - 1]
            assert (zone.direction, zone.trips) == (ours.direction, True)
            assert (zone.reach_ohm, zone.delay_s) == pytest.approx(
                (ours.reach_ohm, ours.delay_s), rel=3e-3
            )
    assert driver.state.settings.values["GROUP"] == 1
    with pytest.raises(MhoscopeError, match="from 1 to 6"):
        driver.read_settings(7)


def test_settings_come_whole_through_pauses_and_one_damaged_reply(shared):
    header = (shared / "records" / "sel311l-cg" / "1991-ascii-sel.hdr").read_text()
    text = header[header.index("Group 1") : header.index("SELogic")].replace("\n", "\r\n")
    first, cut, rest = text.partition("Z1PD")
    device, replies = loaded(), [first, first.replace("1.43", "7.43"), first, first]
    pages = []

    def show(*_):
        pages.append(frame(cut + rest))
        return frame(replies.pop(0) + "Press RETURN to continue")

    answering(device, "SHO 1", show)
    answering(device, "", lambda _, usual: (pages.pop() if pages else b"") + usual())
    values = log_in(device).read_settings(None).values
    assert (values["Z1P"], values["Z2PD"], replies) == (1.43, 25, [])


@pytest.mark.parametrize(
    ("series", "options", "endings", "per_cycle"),
    [
        (300, {}, [".cev"], 16),
        (400, {}, [".cfg", ".dat", ".hdr"], 24),
        (400, {"event_format": "cev"}, [".cev"], 8),
    ],
)
def test_a_download_is_the_relays_own_file_and_locates_the_fault(
    series, options, endings, per_cycle
):
    driver = log_in(relay(series), **options)
    record = download(driver)
    assert (list(record.originals), record.zone_offset) == (endings, None)
    assert record.rate_hz / record.frequency_hz == pytest.approx(per_cycle)
    assert abs(record.trigger - driver.state.records[0].time) < timedelta(milliseconds=1)
    made = driver.port.device.relay.events[0].record.analog[3].values
    peak = np.abs(next(c for c in record.analog if c.name[:2] == "IA").values[:per_cycle]).max()
    assert peak == pytest.approx(np.abs(made[:24]).max(), rel=1 - math.cos(math.pi / per_cycle))
    if not record.cosine_filtered:
        assert analyze(record).location.pu == pytest.approx(0.5, abs=0.02)
    driver.poll()
    assert only_reads(driver.port.writes)


def test_a_real_report_of_ninety_seconds_comes_unchanged_with_its_progress(shared):
    data = next((shared / "records" / "sel710-cev").glob("*.cev")).read_bytes()
    driver = log_in(saying(relay(), "CEV .*", data.decode("latin-1")), 9600)
    fractions, progress = [], Progress()
    progress.report = lambda done, total: fractions.append(done / total if total else 0)
    began_s = driver.port.now()
    assert download(driver, progress=progress).originals == {".cev": data}
    assert 90 < driver.port.now() - began_s < 95
    assert fractions == sorted(fractions)
    assert 0.4 < fractions[len(fractions) // 2] < 0.6


@pytest.mark.parametrize("when", ["before it is listed again", "as CEV is sent"])
def test_a_new_fault_in_mid_download_does_not_change_which_event_comes(when):
    device = relay()
    driver = log_in(device)
    entry, faults = driver.state.records[0], [60, 61]

    def renumber(line, usual):
        if faults:
            another_event(device, faults.pop())
        return usual()

    answering(device, "CEV .*" if "CEV" in when else "CHI.*", renumber)
    record = driver.download(entry, Progress())
    assert abs(record.trigger - entry.time) < timedelta(milliseconds=1)
    assert [entry.number for entry in driver.state.records] == [1, 2, 3]
    assert driver.state.records[0] == entry


def test_an_event_that_has_gone_is_said_to_have_gone():
    device = relay()
    driver = log_in(device)
    device.relay.events.clear()
    with pytest.raises(MhoscopeError, match="no longer holds record 1"):
        download(driver)


@pytest.mark.parametrize("harm", ["a digit", "a whole row", "a setting"])
def test_a_damaged_report_is_fetched_again_and_never_kept(harm):
    def damage(line, usual):
        lines = usual().split(b"\r\n")
        if next(times, False):
            at = 20 + len(seen) if harm != "a setting" else -12
            lines[at : at + 1] = [] if harm == "a whole row" else [b"7" + lines[at]]
        seen.append(line)
        return b"\r\n".join(lines)

    seen, times = [], iter([True])
    driver = log_in(answering(relay(), "CEV .*", damage), 115200)
    assert download(driver).originals == download(log_in(relay(), 115200)).originals
    times = iter([True] * 9)
    with pytest.raises(MhoscopeError, match=r"checksum|missing"):
        download(driver)


@pytest.mark.parametrize("series", [300, 400])
def test_a_cancelled_download_leaves_the_relay_ready(series):
    driver, progress = log_in(relay(series), 115200), Progress()

    def report(done, total):
        if done > 1000:
            raise CancelledError("Cancelled.")

    progress.report = report
    with pytest.raises(CancelledError):
        download(driver, progress=progress)
    assert download(driver).originals
    assert only_reads(driver.port.writes)


@pytest.mark.parametrize("lack", [refusing, ignoring])
@pytest.mark.parametrize(
    ("series", "commands"),
    [(300, r"ID|CHI.*|CEV \d+ .*|TAR 0|SER \d+|GRO"), (400, r"CHI.*|FILE.*|CEV \d+ S8|HIS 1")],
)
def test_it_falls_back_when_commands_are_refused_or_not_answered(lack, series, commands):
    driver = log_in(lack(relay(series), commands))
    state = driver.state
    assert state.identity.startswith("SEL-")
    assert state.targets.fault_type == "AG"
    assert state.events
    assert state.settings.zones
    record = download(driver)
    assert (list(record.originals), record.cosine_filtered) == ([".cev"], True)
    sent = len(driver.port.writes)
    poll_for(driver, 40)
    assert b"CHI\r" not in driver.port.writes[sent:]
    assert only_reads(driver.port.writes)


def test_a_reply_that_noise_took_is_asked_for_again():
    lost = {"MET", "SHO 1"}

    def once(line, usual):
        return (lost.remove(line) or b"") if line in lost else usual()

    driver = log_in(answering(loaded(), "MET|SHO 1", once))
    assert len(driver.state.notices) == 2
    assert driver.read_settings(None).zones
    poll_for(driver, 40)
    assert driver.state.notices == ()
    assert np.isfinite(driver.state.reading.phasors).all()


def test_what_cannot_be_had_is_named_and_the_rest_goes_on():
    state = log_in(refusing(loaded(), "SHO.*|SER.*")).state
    assert state.settings is None
    assert [notice.split()[3] for notice in state.notices] == ["SHO", "SER"]
    assert np.isnan(state.reading.impedances[:3]).all()  # k0 is unknown
    assert np.isfinite(state.reading.impedances[3:]).all()


@pytest.mark.parametrize(
    ("change", "is_used"),
    [
        (lambda name, value: value, True),
        (lambda name, value: value / 1000 if name[0] == "V" else value, True),
        (lambda name, value: 1j * value.conjugate(), True),  # the parts the other way round
        (lambda name, value: value / 240 if name[0] == "I" else value, False),  # secondary
        (lambda name, value: value * math.sqrt(2), False),  # peak
        (lambda name, value: -value if name == "IB" else value, False),
    ],
)
def test_fast_meter_is_used_only_where_it_agrees_with_met(change, is_used, monkeypatch):
    device, encode = loaded(), fast_meter.encode_data
    names = ("IA", "IB", "IC", "IP", "VA", "VB", "VC", "VS", "FREQ", "-")
    monkeypatch.setattr(
        fast_meter,
        "encode_data",
        lambda values, *rest: encode([*map(change, names, values)], *rest),
    )
    driver = log_in(device)
    poll_for(driver, 2)
    assert (driver.port.writes.count(b"MET\r") == 1) == is_used == (not driver.state.notices)
    assert driver.state.reading.phasors == pytest.approx([*device.relay.phasors.values()], 1e-3)


def test_a_relay_that_takes_fast_meter_for_text_is_read_by_met():
    device = loaded()
    driver = log_in(device, damage=lambda data, sent: bytes(b & 127 for b in data))
    poll_for(driver, 2)
    assert driver.port.writes.count(b"\xa5\xc1") == 1
    assert (driver.state.notices, driver.state.group) == ((), 1)


def test_delta_vts_give_the_phase_loops_and_no_invented_phase_voltages(shared):
    reading = log_in(saying(loaded(), "MET", capture(shared, "351-delta-meter.txt"))).state.reading
    current = cmath.rect(194.34, math.radians(-33.67)) - cmath.rect(195.474, math.radians(-153.74))
    assert np.isnan(reading.phasors[:3]).all()
    assert np.isnan(reading.impedances[:3]).all()
    assert reading.impedances[3] == pytest.approx(70965 / current)


@pytest.mark.parametrize(
    ("setting", "time", "is_guess"),
    [("DATE_F = YMD\r\n", datetime(2003, 4, 5), False), ("X = 1", datetime(2005, 3, 4), True)],
)
def test_dates_follow_the_relays_own_order_or_are_called_a_guess(setting, time, is_guess):
    table = "# DATE TIME EVENT LOCAT CURR\r\n1 03/04/05 00:00:00.000 ER $$$$$$$ 5\r\n"
    device = saying(saying(refusing(loaded(), "CHI.*|SER.*"), "HIS.*", table), "SHO G", setting)
    state = log_in(device).state
    assert state.records[0].time == time
    assert any("DATE_F" in notice for notice in state.notices) == is_guess


def test_a_real_history_is_listed_with_its_trips(shared):
    device = saying(refusing(loaded(), "CHI.*"), "HIS.*", capture(shared, "351s-history.txt"))
    records = log_in(device, clock="UTC-05:00").state.records
    assert [entry.number for entry in records if not entry.targets] == [20, 21, 22, 24, 25]
    assert records[-1].time.isoformat() == "2026-08-03T10:02:57.833000-05:00"


def test_a_change_of_group_is_followed():
    device = loaded()
    device.relay.unit.groups = device.relay.unit.groups | {2: load_settings()}
    driver = log_in(device)
    device.relay.unit.group = 2
    poll_for(driver, 2)
    assert driver.state.group == driver.state.settings.values["GROUP"] == 2


@pytest.mark.parametrize("place", ["before the echo", "before the reply", "within", "after"])
@pytest.mark.parametrize("prompt", [b"", frame("=>"), b"\r\n=>"])
def test_unasked_reports_disturb_nothing(place, prompt):
    report = frame("OAK  Date: 01/02/26  Time: 01:02:03.004\r\n\r\nEvent: BG T  Location: 9.10\r\n")

    def interrupt(data, sent):
        if sent or b"\r\n\x02" not in data or b"Level" in data or data.startswith(b"\r\n"):
            return data
        echo, _, rest = data.partition(b"\r\n")
        return {
            "before the echo": report + prompt + data,
            "before the reply": echo + b"\r\n" + report + prompt + rest,
            "within": data.replace(b"\x03\x02", b"\x03" + report + b"\x02"),
            "after": data + (report + prompt) * data.endswith(b">\x03"),
        }[place]

    quiet, driver = log_in(relay()), log_in(relay(), damage=interrupt)
    assert driver.state.settings == quiet.state.settings
    assert (driver.state.targets, driver.state.notices) == (quiet.state.targets, ())
    assert download(driver).originals == download(quiet).originals


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.replace(b"\x02\r\n=>\x03", b"\r\n=>").replace(b"\x02\r\n=\x03", b"="),
        lambda data: data.replace(b"\r\n", b"\r"),
        lambda data: data.replace(b"0", b"0\x13\x11"),
        lambda data: (
            data[data.find(b"\x02") :] if data[:1].isalpha() and b"\r\n\x02" in data else data
        ),
    ],
    ids=["bare prompts", "CR alone", "XOFF and XON", "no echo"],
)
def test_other_framings_are_read_alike(change):
    driver = log_in(relay(), damage=lambda data, sent: data if sent else change(data))
    assert (driver.state.targets.fault_type, driver.state.notices) == ("AG", ())
    assert download(driver).relay_settings.zones == driver.state.settings.zones


def test_nothing_is_sent_between_xoff_and_xon():
    driver = log_in(loaded())
    port = driver.port
    port.inject(b"\x13")
    port.inject(b"\x11", 8)
    port.wait(0.1)
    began_s = port.now()
    assert "Active Group = 1" in driver.type_command("gro")
    assert 7.9 < port.now() - began_s < 8.5


def test_a_level_that_times_out_is_regained_once():
    driver = log_in(relay())
    driver.port.wait(301)
    assert download(driver).originals
    assert driver.port.writes.count(b"OTTER\r") == 2
    assert only_reads(driver.port.writes)


@pytest.mark.parametrize("password", [None, "WRONG", "", "OTTER\rHIS C"])
def test_a_password_is_sent_at_most_once_and_no_blank_follows(password):
    device = loaded()
    driver = make_driver(PacedPort(device), "sel")
    driver.password = password
    with pytest.raises(LoginError):
        driver.connect()
    after = driver.port.writes[driver.port.writes.index(b"ACC\r") + 1 :]
    assert after == [b"WRONG\r"] * (password == "WRONG") + [b"\x18"]
    assert device.console._wrong == (password == "WRONG")


def test_no_password_is_sent_to_a_relay_that_asks_for_none():
    device = loaded()
    device.console.asks_password = False
    assert b"OTTER\r" not in log_in(device).port.writes


def test_a_password_that_draws_no_answer_is_spent():
    with pytest.raises(LoginError, match="not sent again"):
        log_in(loaded(), damage=lambda data, sent: b"" if b"Level 1" in data else data)


def test_another_relay_on_the_port_is_not_sent_the_first_ones_password():
    driver, other = log_in(loaded()), loaded()
    other.set_serial_number("2")
    driver.port.device = other
    with pytest.raises(LoginError):
        driver.connect()
    assert driver.port.writes.count(b"OTTER\r") == 1


def test_an_echoed_password_is_not_in_the_traffic():
    driver = log_in(loaded(), 2400, damage=lambda data, sent: data.replace(b"*****", b"OTTER"))
    assert b"Password" in (traffic := b"".join(chunk.data for chunk in driver.traffic.after()))
    assert b"OTT" not in traffic


def test_what_someone_left_on_the_port_is_not_carried_out():
    device = relay()
    device.receive(b"2AC\rACC\rOTTER\r2AC\rTAIL\rHIS C")
    assert device.console.level == 2
    assert log_in(device).state.records
    assert device.console.level == 1


@pytest.mark.parametrize("prompt", [b"*", b"*>", b"#", b"!>"])
def test_it_stops_at_the_prompt_of_another_device(prompt):
    port = PacedPort(Scripted(lambda data: b"\r\n" + prompt if data == b"\r" else b""))
    driver = make_driver(port, "sel")
    for _ in range(2):
        with pytest.raises(MhoscopeError, match="nothing more is sent"):
            driver.connect()
    assert port.writes == [b"\x18", b"\r"]


def test_a_dead_line_is_a_lost_link():
    driver = log_in(loaded())
    driver.port.device = Scripted()
    with pytest.raises(LinkError, match="does not answer"):
        driver.poll()


@pytest.mark.parametrize("seed", range(3))
def test_ymodem_comes_whole_through_a_noisy_line(seed):
    whole, driver = download(log_in(relay(400), 115200)), log_in(relay(400), 115200)
    harm = one_in_ten(seed)
    line = driver._conversation.line
    driver.port.damage = lambda data, sent: harm(data, sent) if line.is_transferring else data
    assert download(driver).originals == whole.originals
    assert only_reads(driver.port.writes)


@pytest.mark.parametrize("series", [300, 400])
def test_every_zone_that_is_set_has_its_pickup_read(series):
    driver = log_in(loaded(series))
    poll_for(driver, 3)  # the first bits are read before the settings
    assert driver.state.reading.status.keys() >= {"Z1", "Z2", "Z3"}
    assert only_reads(driver.port.writes)
