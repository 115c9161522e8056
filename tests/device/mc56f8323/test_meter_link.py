import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.cli import main
from app.device.errors import LinkError
from app.device.mc56f8323.driver import to_reading
from app.device.traffic import Chunk
from app.device.transcript import Style, Transcript
from app.protocol import mc56f8323 as link
from app.protocol.dnp3.link import Frame, FrameReader
from app.simulator.mc56f8323 import firmware
from tests.device.lines import PacedPort, Scripted, connect, one_in_ten, served, simulated
from tests.metering_reference import combined, injected, vectors, wave

REQUEST = link.request(784, 1).encode()
WORDS = link.Words(24395, 17678, 10, 600, 17130, 17585, 459, 262, 7905, -4688, 9189, 28189)
REPLY = link.reply(WORDS, 784, 1).encode()


def test_the_frames_are_the_reference_ones_byte_for_byte(shared):
    frames = vectors(shared)["legacy_frames"]
    assert bytes.fromhex(frames["request"]["hex"]) == REQUEST
    assert bytes.fromhex(frames["response"]["hex"]) == REPLY
    (frame,) = FrameReader().feed(REPLY, 0)
    hz, v, a, v_thd, i_thd, p, q, s, pf = link.to_values(link.decode_reply(frame))
    ours = [hz, v, a, v_thd, i_thd, p / 1e6, -q / 1e6, s / 1e6, pf]
    assert ours == pytest.approx(list(frames["response"]["decoded"].values()), rel=1e-4)


def test_the_estimator_gives_tables_5_1_to_5_4(shared):
    for row in vectors(shared)["frequency_sweep"]["rows"]:
        voltage = wave([(1, 13800, 0)], per_cycle=240 / row["f_hz"], count=64)
        assert firmware.estimate_frequency(voltage) == pytest.approx(row["exact_hz"])


def test_the_combined_case_is_within_the_published_readings(shared):
    published = vectors(shared)["combined"]["published"]
    words = firmware.measure(60, firmware.convert(combined(shared)))
    got = link.to_values(words)
    assert words.reactive < 0 < got.reactive_var
    assert got.voltage_v == pytest.approx(published["v_rms"], rel=0.002)
    assert got.current_a == pytest.approx(published["i_rms"], rel=0.002)
    assert got.active_w / 1e6 == pytest.approx(published["p_mw"], rel=0.004)
    assert got.voltage_thd_pct == pytest.approx(published["thd_v_pct"], abs=0.15)
    assert got.current_thd_pct == pytest.approx(published["thd_i_pct"], abs=0.15)
    assert got.power_factor == pytest.approx(published["pf"], abs=0.015)


@pytest.mark.parametrize("hertz", [20, 45, 50, 55, 60, 65, 99])
def test_sampling_follows_the_frequency(hertz):
    values = {"frequency_hz": hertz, "ia_a": 10_000, "ia_deg": -30}
    port = injected("mc56f8323", values, [{"order": 15, "current_pct": 10}])
    driver = connect(port, "mc56f8323")
    for _ in range(3):
        driver.poll()
        got = driver.state.reading.quantities
        assert got["frequency"] == pytest.approx(hertz, abs=0.11)
        assert got["VA rms"] == pytest.approx(13_800, rel=0.003)
        assert got["IA rms"] == pytest.approx(10_000 * math.hypot(1, 0.1), rel=0.003)
        assert got["IA THD"] == pytest.approx(10, abs=0.6)
        assert got["QA"] == pytest.approx(69e6, rel=0.006)
        assert np.angle(driver.state.reading.phasors[3], deg=True) == pytest.approx(-30, abs=0.2)


def test_the_simulated_meter_is_silent_but_for_its_own_request(shared):
    meter, _ = simulated("mc56f8323")
    for case in vectors(shared)["legacy_frames"]["must_be_ignored"]:
        meter.receive(bytes.fromhex(case["hex"]))
    assert meter.run_until(1) == b""
    assert meter.receive(b"\x05" + link.request(784, 77).encode()) == b""
    reply = meter.run_until(1.33)
    assert (len(reply), reply[4:8]) == (43, bytes([77, 0, 0x10, 3]))
    assert meter.run_until(2) == b""


def test_with_no_voltage_the_frequency_is_unknown_and_the_driver_says_why():
    state = connect(injected("mc56f8323", {"va_v": 0}), "mc56f8323").state
    assert state.reading.frequency_hz is None
    assert "PFA" not in state.reading.quantities
    assert "outside its range" in state.notices[0]


def test_s_and_the_power_factor_are_mended_where_the_meter_underflows():
    """The second row of table 5.5: the meter sends no S, and 0.99 for 0.209."""
    words = WORDS._replace(active=9, reactive=-43, apparent=0, power_factor=32440)
    got = to_reading(link.to_values(words), 0).quantities
    assert (got["SA"], got["PFA"]) == pytest.approx((900 * 650, 0.209), rel=0.03)


@pytest.mark.parametrize("stray", [1, 3])
def test_the_driver_realigns_a_meter_that_counts_bytes_in_sixteens(stray):
    held = bytearray(stray)

    def answer(data):
        held.extend(data)
        whole = len(held) // 16 * 16
        taken, held[:] = bytes(held[:whole]), held[whole:]
        return REPLY if taken == REQUEST else b""

    port = PacedPort(Scripted(answer))
    for _ in range(stray - 1):
        with pytest.raises(LinkError):
            connect(port, "mc56f8323")
    assert connect(port, "mc56f8323").state.reading.frequency_hz == 60


def test_a_damaged_line_gives_no_wrong_value():
    port = PacedPort(Scripted(lambda data: REPLY * (data == REQUEST)))
    driver = connect(port, "mc56f8323")
    right, port.damage, failures = driver.state.reading.quantities, one_in_ten(3), 0
    for _ in range(300):
        try:
            driver.poll()
        except LinkError:
            failures += 1
        assert driver.state.reading.quantities == right
    assert failures < 10


def test_a_wrong_address_is_named():
    with pytest.raises(LinkError, match="fixed at 784"):
        connect(PacedPort(Scripted()), "mc56f8323", address=10)


@given(st.binary(min_size=24, max_size=24))
def test_any_payload_is_refused_or_gives_finite_values(payload):
    frame = Frame(0, 1, 784, bytes.fromhex("C0 C0 00 00 00") + payload)
    words = link.decode_reply(frame)
    assert (words is None) == (link.describe(frame) is None)
    if words is not None:
        assert all(map(math.isfinite, to_reading(link.to_values(words), 0).quantities.values()))


def test_the_traffic_monitor_shows_the_values_of_table_5_16():
    chunks = [Chunk(1, 1e9, True, REQUEST), Chunk(2, 1e9 + 1, False, REPLY)]
    asked, answered = Transcript(Style.DECODED).lines(chunks)
    assert asked.endswith("send measurements")
    assert "60.0 Hz, 12753 V, 9487 A, THD 1.4 % and 0.8 %, P 104.04 MW, Q 61.70 Mvar" in answered


def test_a_bare_serve_gives_poll_the_rated_voltage(capsys):
    with served("--profile", "mc56f8323", "--tcp", "127.0.0.1:0") as port:
        assert main(["poll", "--port", port, "--profile", "mc56f8323", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["measurements"]["VA"]["rms"] == pytest.approx(13_800, rel=0.002)
    assert report["measurements"]["frequency_hz"] == 60
    assert report["quantities"]["PFA"] > 0.9


def test_poll_prints_the_relay_s_metering_with_units(capsys):
    assert main(["poll", "--port", "sim", "--profile", "native"]) == 0
    text = capsys.readouterr().out
    assert "mean frequency 60.000 Hz" in text
    assert "VA THD 0.00 %" in text
