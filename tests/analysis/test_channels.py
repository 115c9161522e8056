from dataclasses import replace

import numpy as np
import pytest

from app.analysis.channels.assignment import primary_at, primary_waveforms
from app.analysis.channels.guess import choose_channels, circuits, guess_channels
from app.analysis.channels.recorders import forget, remember
from app.analysis.ratings import UNRATED, Ratings
from app.analysis.sampling import nominal_frequency, resample
from app.errors import MhoscopeError
from app.model.record import AnalogChannel, Record
from tests.formats.samples import faulted, three_phase
from tests.formats.test_public_records import ENTRIES, public

TIME_S, ROWS = faulted()
PLAIN = "VA,VB,VC,IA,IB,IC"


def named(names=PLAIN, rows=ROWS, units="", **fields):
    units = units.split() or [""] * len(rows)
    channels = zip(names.split(","), units, rows, strict=True)
    return Record(TIME_S, tuple(AnalogChannel(*channel, **fields) for channel in channels))


@pytest.mark.parametrize("entry", [e for e in ENTRIES if "fault" in e], ids=lambda e: e["name"])
def test_the_public_records_channels_are_those_of_the_manifest(entry):
    expected = tuple(channel["index"] for channel in entry["fault"]["channels"].values())
    assert guess_channels(public(entry)).indexes == expected


@pytest.mark.parametrize(
    "names",
    [
        PLAIN,
        "UL1E,UL2E,UL3E,IL1,IL2,IL3",
        "Bus V_R,Bus V_Y,Bus V_B,Line I_R,Line I_Y,Line I_B",
        "Voltage red,Voltage white,Voltage blue,Current red,Current white,Current blue",
        "K1:VT uR,K2:VT uS,K3:VT uT,K4:CT iR,K5:CT iS,K6:CT iT",
        "Uа,Uв,Uс,Iа,Iв,Iс",
        "A相电压,B相电压,C相电压,A相电流,B相电流,C相电流",
        "vBusa,vBusb,vBusc,iBusaLinea,iBusbLineb,iBuscLinec",
        "Vabc:1,Vabc:2,Vabc:3,Iabc:1,Iabc:2,Iabc:3",
    ],
)
def test_names_are_recognised_in_any_order(names):
    order = [5, 0, 3, 2, 1, 4]
    record = named(",".join(np.array(names.split(","))[order]), ROWS[order])
    np.testing.assert_array_equal(primary_waveforms(record, guess_channels(record)), ROWS)


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [3, 4, 5, 0, 1, 2], [0, 3, 1, 4, 2, 5]])
@pytest.mark.parametrize("scales", [(1, 1), (1e-3, 1), (1e-3, 1e-3)], ids=["V", "kV", "kV kA"])
def test_nameless_columns_are_told_by_their_waveforms(order, scales):
    record = named("p,q,x,z,m,k", (ROWS * np.repeat(scales, 3)[:, None])[order])
    assignment = guess_channels(record)
    np.testing.assert_allclose(primary_waveforms(record, assignment), ROWS)
    assert assignment.notes


def test_phase_fields_serve_where_names_do_not():
    record = named("one,two,three,four,five,six", ROWS[::-1], "A A A V V V")
    phases = zip(record.analog, "CBACBA", strict=True)
    record = replace(record, analog=tuple(replace(c, phase=phase) for c, phase in phases))
    assert guess_channels(record).indexes == (5, 4, 3, 2, 1, 0)


def test_secondary_values_take_the_files_ratio_or_else_the_settings():
    system = Ratings(ct_ratio=240, vt_ratio=2000)
    secondary = ROWS / np.repeat([system.vt_ratio, system.ct_ratio], 3)[:, None]
    record = named(rows=secondary, units="V V V A A A")
    np.testing.assert_allclose(primary_waveforms(record, guess_channels(record), system), ROWS)
    record = named(rows=ROWS / 1500, units="V V V A A A", primary=1500, is_secondary=True)
    np.testing.assert_allclose(primary_waveforms(record, guess_channels(record), system), ROWS)


def test_two_line_to_line_voltages_give_the_phases():
    phases = three_phase(TIME_S, 6000)
    record = named("U12,U23", phases[:2] - phases[1:], "V V")
    np.testing.assert_allclose(
        primary_waveforms(record, guess_channels(record))[:3], phases, atol=1e-6
    )


def two_feeders():
    rows = np.vstack([ROWS[:3], three_phase(TIME_S, 900), ROWS[3:]])
    return named("VA,VB,VC,F1 IA,F1 IB,F1 IC,F2 IA,F2 IB,F2 IC", rows, "V V V A A A A A A")


def test_the_faulted_circuit_is_guessed_and_a_correction_is_remembered(home):
    record = two_feeders()
    guess = guess_channels(record)
    assert guess.currents.indexes == (6, 7, 8)
    corrected = replace(guess, currents=replace(circuits(record)[1][0], inverted=True))
    remember(record, corrected)
    assert guess_channels(two_feeders()) == replace(corrected, remembered=True, notes=())
    assert not guess_channels(replace(record, station="Another")).remembered
    next(home.glob("recorders/*")).write_text('{"voltages": {"indexes": [0, 1, 99]}}')
    assert guess_channels(record) == guess
    remember(record, corrected)
    forget(record)
    assert guess_channels(record) == guess


def test_channels_are_chosen_by_name_or_number():
    record = two_feeders()
    chosen = choose_channels(record, {"IA": "f1 ia", "IB": "5", "IC": "F1 IC"})
    assert chosen.indexes == (0, 1, 2, 3, 4, 5)
    for text in ("0", "10", "F3 IA"):
        with pytest.raises(MhoscopeError, match="none of the 9 analog channels"):
            choose_channels(record, {"IA": text})


def test_skew_is_taken_out():
    late = three_phase(TIME_S + 1e-4, 1000)
    record = named("VA,VB,VC", late, "V V V", skew_s=1e-4)
    rows = primary_at(record, guess_channels(record), UNRATED, TIME_S[2:], 60)
    np.testing.assert_allclose(rows[:3], three_phase(TIME_S[2:], 1000), atol=0.01)


@pytest.mark.parametrize("rate_hz", [240, 1000, 100_000])
def test_resampling_keeps_the_fundamental(rate_hz):
    time_s, at_s = np.arange(rate_hz // 10) / rate_hz, np.arange(1, 1000) / 11_520
    values = resample(time_s, three_phase(time_s, 1), at_s, 60)
    np.testing.assert_allclose(values, three_phase(at_s, 1), atol=1e-4)


def test_resampling_does_not_alias_or_bridge_gaps():
    time_s, at_s = np.arange(10_000) / 100_000, np.arange(1, 1000) / 11_520
    assert np.abs(resample(time_s, np.cos(2 * np.pi * 11_580 * time_s), at_s)).max() < 0.01
    gapped = np.r_[time_s[:2000], time_s[5000:]]
    assert np.isnan(resample(gapped, np.ones(7000), np.array([0.01, 0.03, 0.2]))).tolist() == [
        0,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("hertz", "stated", "nominal"), [(50, None, 50), (58, None, 60), (50, 60, 50)]
)
def test_the_nominal_frequency_comes_from_the_waveforms(hertz, stated, nominal):
    record = replace(named("VA,VB,VC", three_phase(TIME_S, 1, 0, hertz)), frequency_hz=stated)
    assert nominal_frequency(record) == nominal
