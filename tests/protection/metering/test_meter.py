import math

import numpy as np
import pytest

from app.protection.metering import quantities
from app.protection.metering.meter import Meter
from app.protection.metering.totals import Demand, Energy
from app.protection.settings.group import Settings
from tests.device.lines import connect
from tests.metering_reference import exactly, injected, vectors, wave

SETTINGS = Settings.from_values()


def phases(volts=1e5, amperes=1000, lag_deg=30, count=288):
    return np.array(
        [
            wave([(1, rms, -120 * phase - lag)], per_cycle=24, count=count)
            for rms, lag in ((volts, 0), (amperes, lag_deg))
            for phase in range(3)
        ]
    )


def metered(samples):
    meter = Meter(SETTINGS)
    meter.process(samples)
    return meter.values


def read(port):
    port.wait(0.25)  # the first window holds the start of the waveforms
    return connect(port).state.reading


@pytest.mark.parametrize("offset_hz", [-5, -1.3, 5])
@pytest.mark.parametrize("per_cycle", [24, 32])
@pytest.mark.parametrize("nominal_hz", [50, 60])
def test_accuracy_through_the_test_set_the_converter_and_the_link(nominal_hz, per_cycle, offset_hz):
    hertz, volts = nominal_hz + offset_hz, 230e3 / math.sqrt(3)
    settings = {"system.frequency_hz": nominal_hz, "measurement.samples_per_cycle": per_cycle}
    values = {"frequency_hz": hertz, "ia_a": 1200, "ib_a": 1200, "ic_a": 1200}
    reading = read(injected("native", values, settings=settings))
    got = reading.quantities
    for phase in "ABC":
        assert got[f"V{phase} rms"] == pytest.approx(volts, rel=1e-5)
        assert got[f"I{phase} rms"] == pytest.approx(1200, rel=1e-4)
    assert got["mean frequency"] == pytest.approx(hertz, abs=1e-4)
    assert got["P"] == pytest.approx(3 * volts * 1200, rel=1e-4)
    # Protection's own phasors and frequency, which the Live page shows.
    assert abs(reading.phasors[:3]) == pytest.approx(volts, rel=1e-3)
    assert abs(reading.phasors[3:]) == pytest.approx(1200, rel=2e-3)
    assert reading.frequency_hz == pytest.approx(hertz, abs=0.005)


def test_the_combined_case_without_its_dc_through_the_whole_chain_at_55_hz(shared):
    exact = vectors(shared)["combined"]["exact"]
    values = {f"v{p}_v": 12580 for p in "abc"} | {f"i{p}_a": 9456 for p in "abc"}
    values |= {"frequency_hz": 55, "ia_deg": -15, "ib_deg": -135, "ic_deg": 105}
    harmonics = [
        {"order": order, "voltage_pct": volts / 125.8, "voltage_deg": v_deg}
        | {"current_pct": amperes / 94.56, "current_deg": i_deg + 15 * order}
        for order, volts, v_deg, amperes, i_deg in (
            (3, 800, 20, 800, -25),
            (5, 200, 35, 120, -30),
            (7, 0, 0, 100, -45),
        )
    ]
    settings = {"system.nominal_kv": 23, "system.ct_ratio": 2000, "line.z1_ohm": 0.1}
    got = read(injected("native", values, harmonics, settings)).quantities
    assert math.hypot(got["VA rms"], 500) == exactly(exact["v_rms"])
    assert math.hypot(got["IA rms"], 200) == exactly(exact["i_rms"])
    assert got["VB THD"] == exactly(exact["thd_v_pct"])
    assert got["IB THD"] == exactly(exact["thd_i_pct"])
    assert (got["PC"] + 500 * 200) / 1e6 == exactly(exact["p_mw"])
    assert got["Q"] / 3e6 == exactly(exact["q_standard_mvar"])
    assert got["IN rms"] == pytest.approx(3 * 800, rel=1e-4)  # the third is of zero sequence


@pytest.mark.parametrize(("per_cycle", "highest"), [(24, 9), (32, 13)])
def test_harmonics_go_only_as_far_as_aliases_are_cut_to_a_quarter(per_cycle, highest):
    harmonics = [
        {"order": highest, "voltage_pct": 4},
        {"order": per_cycle - highest, "current_pct": 10},
    ]
    settings = {"measurement.samples_per_cycle": per_cycle}
    got = read(injected("native", {}, harmonics, settings)).quantities
    assert got[f"VA H{highest}"] == pytest.approx(4, abs=0.005)
    assert f"VA H{highest + 1}" not in got
    assert 1 < got[f"IA H{highest}"] < 2.5


def test_one_open_phase_gives_the_textbook_sequence_components():
    samples = phases()
    samples[5] = 0
    got = metered(samples)
    assert [got[name] for name in ("I0", "I1", "I2")] == pytest.approx([1e3 / 3, 2e3 / 3, 1e3 / 3])
    assert (got["I unbalance"], got["IN rms"]) == pytest.approx((50, 1000))
    assert got["VAB rms"] == pytest.approx(1e5 * math.sqrt(3))
    assert got["S"] == pytest.approx(2e8)
    assert math.isnan(got["PFC"])
    assert math.isnan(got["IC THD"])


@pytest.mark.parametrize(
    ("lag_deg", "lagging"), [(30, True), (-30, False), (150, False), (210, True), (0, None)]
)
def test_power_factor_in_each_quadrant(lag_deg, lagging):
    got = metered(phases(lag_deg=lag_deg))
    assert got["PF"] == pytest.approx(math.cos(math.radians(lag_deg)))
    assert got["Q"] == pytest.approx(3e8 * math.sin(math.radians(lag_deg)), abs=10)
    assert quantities.is_lagging("PF", got) is lagging


def test_a_step_within_a_window_leaves_rms_and_power_true():
    samples = phases(lag_deg=0)
    samples[:, 96:] = 0
    got = metered(samples)
    assert got["IA rms"] == pytest.approx(1000 / math.sqrt(3), rel=1e-3)
    assert got["P"] == pytest.approx(1e8, rel=1e-3)
    assert math.isnan(got["mean frequency"])


def test_dead_inputs_give_zeros_and_no_ratios_and_bad_samples_give_nothing():
    got = metered(np.zeros((6, 288)))
    assert got["VA rms"] == got["P"] == got["energy delivered"] == 0
    assert all(math.isnan(got[name]) for name in ("PF", "V unbalance", "mean frequency"))
    assert metered(phases() * np.nan) == {}


def test_with_no_voltage_the_currents_give_the_frequency():
    assert metered(phases(volts=0))["mean frequency"] == pytest.approx(60)


def test_the_block_size_does_not_matter():
    samples, meter = phases(count=1000), Meter(SETTINGS)
    for start in range(0, 1000, 37):
        meter.process(samples[:, start : start + 37])
    np.testing.assert_equal(meter.values, metered(samples))


def test_energy_outlasts_new_settings_but_not_a_reset():
    meter = Meter(SETTINGS)
    meter.process(phases(lag_deg=0, count=1440))
    meter.apply(SETTINGS.edited({"system.ct_ratio": 400, "metering.demand_min": 5}))
    meter.process(phases(lag_deg=0, count=1440))
    assert meter.values["energy delivered"] == pytest.approx(3e8 * 2 / 3600)
    meter.reset()
    meter.process(phases(lag_deg=180))
    assert meter.values["energy delivered"] == 0
    assert meter.values["energy received"] == pytest.approx(3e8 * 0.2 / 3600)


def load(watts):
    return {"P": watts, "Q": -watts / 2} | dict.fromkeys(quantities.CURRENTS, abs(watts) / 10)


def test_demand_is_a_rolling_mean_and_its_peak_waits_for_a_whole_interval():
    demand = Demand(900)

    def run(watts, minutes):
        return [demand.add(load(watts), 10) for _ in range(6 * minutes)][-1]

    early = run(100, 14)
    assert early["P demand"] == pytest.approx(100)
    assert math.isnan(early["P peak demand"])
    assert run(400, 5)["P demand"] == pytest.approx(200)
    late = run(0, 15)
    assert (late["P demand"], late["P peak demand"]) == pytest.approx((0, 200))
    assert (late["Q peak demand"], late["IA peak demand"]) == pytest.approx((-100, 20))


def test_energy_has_a_register_for_each_direction():
    energy = Energy()
    energy.add(load(1000), 3600)
    assert energy.add(load(-400), 1800) == {
        "energy delivered": 1000,
        "energy received": 200,
        "reactive energy delivered": 100,
        "reactive energy received": 500,
    }


@pytest.mark.parametrize(
    ("profile", "options"), [("native", {}), ("dnp3", {"point_map": "mhoscope"})]
)
def test_energy_is_counted_and_reset_over_the_link(profile, options):
    port = injected(profile, {})
    port.baud = 115200
    port.wait(1.5)
    driver = connect(port, profile, **options)
    before = driver.state.reading.quantities
    assert before["kWh delivered"] == before["energy delivered"] // 1000 > 50
    assert before["VC H9"] < 0.01
    driver.control_allowed = True
    driver.reset_meter()
    port.wait(0.6)
    driver.poll()
    assert driver.state.reading.quantities["energy delivered"] < before["energy delivered"] * 0.7
