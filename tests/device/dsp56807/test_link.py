import cmath
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.device.dsp56807.zone import centre_of, preview
from app.device.errors import LinkError, PortError
from app.errors import MhoscopeError
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protocol.dsp56807 import decode_reply, encode_reply
from tests.device.lines import PacedPort, Scripted, connect, simulated


def zone(reach_ohm, angle_deg=87.17, **others):
    values = {"reach_ohm": reach_ohm, "angle_deg": angle_deg, **others}
    return describe(Settings.from_values({f"zone1.{key}": value for key, value in values.items()}))


def linked(scenario="steady", **options):
    relay, test_set = simulated("dsp56807", scenario, **options)
    port = PacedPort(relay)
    return connect(port, "dsp56807"), port, relay, test_set


def test_a_short_count_keeps_the_tail_of_the_one_before():
    reply = encode_reply([31018, 987, 5, 1234, *[16384] * 140])
    assert reply.startswith(b"31018\n\r987\x008\n\r5\x007\x008\n\r1234\x00\n\r16384\n\r")
    assert len(reply) == 1008


@given(st.lists(st.integers(0, 32767), min_size=6, max_size=6), st.integers(0, 1007))
def test_a_reply_is_read_whole_or_not_at_all(counts, at):
    reply = encode_reply(counts * 24)
    assert decode_reply(reply) == counts * 24
    assert decode_reply(reply[:at] + reply[at + 1 :] + b"1") is None
    assert decode_reply(reply[:at] + b"\xb1" + reply[at + 1 :]) is None


@pytest.mark.parametrize("name", ["ag_line_end", "abc_line_end"])
def test_published_cycles_over_the_wire_give_the_published_impedances(shared, name):
    published = json.loads((shared / "reference" / "distance.json").read_text())["records"][name]
    device = Scripted()
    driver = connect(PacedPort(device), "dsp56807")
    for cycle, ohm in enumerate(published["z_a_ohm_by_cycle"]):
        rows = (published["counts"][channel] for channel in ("VA", "IA", "VB", "IB", "VC", "IC"))
        reply = encode_reply([count for row in rows for count in row[24 * cycle :][:24]])
        device.answer = lambda data, reply=reply: reply
        driver.capture()
        magnitude, angle = cmath.polar(driver.state.capture.impedance)
        assert magnitude == pytest.approx(ohm, abs=0.05)
        assert math.degrees(angle) == pytest.approx(published["z_a_deg_by_cycle"][cycle], abs=0.15)


def test_nothing_is_sent_unasked():
    driver, port, _, _ = linked()
    driver.poll()
    driver.connect()
    assert port.writes == []


def test_the_published_setting_goes_in_one_write_and_is_never_called_verified():
    driver, port, relay, _ = linked()
    driver.send_settings(zone(74.06, 87.68), None)
    assert port.writes == [b"(>"]
    assert relay.centre == pytest.approx(1.5 + 37j)
    assert centre_of(driver.state.settings) == pytest.approx(1.5 + 37j)
    assert not driver.state.settings_verified


def test_the_thesis_example_is_previewed_as_the_circle_really_held():
    held = preview(zone(32.21, 87.5))
    assert centre_of(held.settings) == pytest.approx(0.7 + 16j)
    assert "32.03 Ω" in held.notes[0]
    assert [each.number for each in held.settings.zones] == [1]
    assert held.settings.line.z1 is None
    assert held.warnings == ()


@given(st.floats(2.1, 100), st.floats(80, 90))
def test_rounding_never_lengthens_the_zone_without_a_warning(reach_ohm, angle_deg):
    held = preview(zone(reach_ohm, angle_deg))
    share = held.settings.zones[0].reach_ohm / reach_ohm
    assert reach_ohm - 2.1 < held.settings.zones[0].reach_ohm <= 1.0011 * reach_ohm
    assert share <= 1.00001 or "lengthens" in held.warnings[0]


@pytest.mark.parametrize(
    "settings",
    [zone(250), zone(1), zone(60, 45), zone(30, shape="reactance"), zone(30, enabled=False)],
)
def test_a_zone_that_it_cannot_hold_is_refused_not_clamped(settings):
    with pytest.raises(MhoscopeError, match="DSP56807"):
        preview(settings)


def test_a_capture_takes_a_second_and_is_a_record_of_one_cycle():
    driver, port, _, _ = linked()
    record = driver.capture()
    assert 1.05 < port.now() < 1.45
    assert [channel.name for channel in record.analog] == ["VA", "VB", "VC", "IA", "IB", "IC"]
    assert record.analog[0].values.std() == pytest.approx(230_000 / math.sqrt(3), rel=2e-3)
    assert len(record.time_s) == 24
    assert not driver.state.reading.status["Z1"]


def test_it_trips_in_one_to_two_cycles_and_keeps_that_cycle_until_it_is_reset():
    driver, port, _, test_set = linked("ag-50")
    port.wait(1)
    assert 0.5 / 60 < test_set.state.operating_time_s <= 2 / 60
    driver.capture()
    assert driver.state.reading.status["Z1"]
    test_set.close_breaker()
    port.wait(0.3)
    driver.capture()
    assert not driver.state.reading.status["Z1"]


def test_it_is_blind_while_it_sends():
    driver, port, _, test_set = linked("ag-50")
    driver.capture()
    port.wait(0.2)
    assert test_set.state.operating_time_s > 0.6


def test_half_a_pair_swaps_r_and_x_for_good_and_a_setting_cancels_a_request():
    relay, _ = simulated("dsp56807")
    relay.receive(b"(\r\n(>(")
    assert relay.centre == pytest.approx(3.7 + 15j)
    assert relay.run_until(0.5) == b""


def test_without_leave_to_write_it_keeps_its_zone():
    driver, _, relay, _ = linked(allow_writes=False)
    driver.send_settings(zone(20), None)
    assert relay.centre == 1 + 17j


def test_a_setting_waits_for_a_pending_reply_to_run_out():
    driver, port, relay, _ = linked()
    relay.receive(b"\n")
    driver.send_settings(zone(20), None)
    assert port.traffic.bytes_received == 1008
    assert port.traffic.after()[-1].sent


def test_a_failed_write_warns_of_the_swap_and_forgets_the_setting():
    driver, port, _, _ = linked()
    driver.send_settings(zone(20), None)

    def unplug(data, sent):
        raise PortError("COM9 has gone.")

    port.damage = unplug
    with pytest.raises(PortError, match="swap R and X"):
        driver.send_settings(zone(30), None)
    assert driver.state.settings is None


@pytest.mark.parametrize(
    "reply", [b"", b"16384\n\r" * 143, b"\xf0" * 1008, b"99999\n\r" * 144], ids=len
)
def test_a_bad_reply_gives_advice_and_is_not_asked_for_again(reply):
    port = PacedPort(Scripted(lambda data: reply))
    driver = connect(port, "dsp56807")
    with pytest.raises(LinkError, match="baud rate"):
        driver.capture()
    assert (port.writes, driver.state.capture) == ([b"\n"], None)


def test_continuous_reading_leaves_the_protection_time_to_work():
    driver, port, _, _ = linked()
    driver.capturing = True
    while port.now() < 4:
        driver.poll()
        port.wait(driver.poll_interval_s)
    assert port.writes == [b"\n"] * 2
