import math

import numpy as np
import pytest

from app.errors import MhoscopeError
from app.grid.machines.systems import SYSTEMS
from app.grid.network.model import Line, Network, Source
from app.protection.settings.group import Settings
from app.studies.swing.blinders import BlinderInputs, design_blinders
from app.studies.swing.centre import equivalents
from app.studies.swing.clearing import critical_clearing_s, swings
from tests.swing_reference import published

NINE_BUS = SYSTEMS["nine-bus"]
BASE_OHM = 529


def designed(relay):
    data = published()["settings"][relay]
    data |= data.get("added", {})
    zl, zone = complex(*data["zl_ohm"]), complex(*data["zone2_ohm"])
    inputs = BlinderInputs(
        line_deg=math.degrees(np.angle(zl)),
        zone_ohm=abs(zone),
        load_ohm=data["zload_ohm_deg"][0],
        load_deg=data["zload_ohm_deg"][1],
        total_ohm=data["zt_ohm"],
        slip_hz=data["fslip_hz"],
    )
    return Settings.from_values(design_blinders(inputs, 60).changes).blinders, data


@pytest.mark.parametrize(("relay", "timers"), [("R1", "blinders"), ("R5", "recomputed")])
def test_calculator_gives_the_published_blinders(relay, timers):
    """R5's printed timers do not follow from the printed formula, so its recomputed ones stand."""
    ours, data = designed(relay)
    reaches = [data["blinders"][key] for key in ("r_inner", "r_outer", "x_inner", "x_outer")]
    assert [ours.inner_r_ohm, ours.outer_r_ohm, ours.inner_x_ohm, ours.outer_x_ohm] == (
        pytest.approx(reaches, abs=0.1)
    )
    assert ours.trip_delay_s * 1000 == pytest.approx(data[timers]["ostd_ms"], abs=0.05)
    assert ours.block_delay_s * 1000 == pytest.approx(data[timers]["osbd_ms"], abs=0.05)


def test_calculator_refuses_a_load_inside_the_inner_blinder():
    with pytest.raises(MhoscopeError, match="no room"):
        design_blinders(BlinderInputs(zone_ohm=100, load_ohm=60), 60)


def test_calculator_warns_of_a_slip_that_outruns_the_blinders():
    assert "cycles" in design_blinders(BlinderInputs(slip_hz=20), 60).warnings[0]


@pytest.mark.parametrize(("case", "out"), [("intact", []), ("line_7_8_open", ["7-8"])])
def test_electrical_centre_verdicts_are_the_published_ones(case, out):
    ours = {item.line.name: item for item in equivalents(NINE_BUS.network, out)}
    for row in published()["electrical_centre"][case]:
        item = ours[row["line"]]
        sources = [item.from_ohm, item.to_ohm][:: -1 if row["line"] == "6-4" else 1]
        impedances = np.array([item.total_ohm / 2, *sources]) / BASE_OHM
        assert item.centre_on_line == row["centre_on_line"] == (0 < item.centre_pu < 1)
        assert impedances == pytest.approx([complex(*z) for z in row["published"]], abs=0.03)
        assert impedances == pytest.approx([complex(*z) for z in row["recomputed"]], abs=2e-4)


def test_centre_of_a_single_line_is_halfway_between_its_sources():
    elements = (
        Source(name="S", bus="A", z1_ohm=10j, z0_ohm=10j),
        Source(name="R", bus="B", z1_ohm=30j, z0_ohm=30j),
        Line(name="AB", from_bus="A", to_bus="B", z1_ohm=40j, z0_ohm=120j),
        Line(name="spur", from_bus="B", to_bus="C", z1_ohm=5j, z0_ohm=15j),
    )
    (only,) = equivalents(Network(230, elements))
    assert only.centre_pu == pytest.approx(0.75)


@pytest.mark.parametrize("line", NINE_BUS.lines)
def test_nine_bus_critical_clearing_times(line):
    rows = published()["critical_clearing"]["nine_bus"]
    expected = next(row["classical"] for row in rows if row["line"] == line)
    assert critical_clearing_s(NINE_BUS, line) == pytest.approx(expected, abs=0.005)


def test_two_machine_and_textbook_critical_clearing_times():
    assert critical_clearing_s(SYSTEMS["two-machine"], "A-B") == pytest.approx(0.2224, abs=0.005)
    assert critical_clearing_s(NINE_BUS, "7-5", fraction=0) == pytest.approx(0.162, abs=0.005)


def test_a_longer_fault_slips_a_pole():
    assert swings(NINE_BUS, "7-8", np.array([0.22, 0.278])).stable == [True, False]
