import json
from dataclasses import replace

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.analysis.basis import Origin
from app.analysis.ends import End, analyze_ends
from app.analysis.opening import open_record
from app.cli import main
from app.model.line import Section
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from tests import emt
from tests.analysis.location import cases

SYSTEM = emt.System(off_nominal_hz=0.05)


def solved(kind, pu=0.3, ohm=5, bus=None, system=SYSTEM):
    plant = emt.Plant(system, pu)
    plant.circuit.fault(plant.point if bus is None else plant.buses[bus], kind, 0.1, ohm)
    near, far = plant.waveforms(0.2)
    return plant.recorded(near, 32), plant.recorded(far[:, 500:], 24)


def together(near, far, line=None):
    line = line or SYSTEM.line
    ends = (near, line), (far, line.reversed())
    return analyze_ends(*(End(r, analyze(r, origin=Origin(line=each))) for r, each in ends))


def reordered(record, order, signs=(1,) * 6):
    rows = zip(record.analog, order, signs, strict=True)
    analog = (replace(own, values=sign * record.analog[n].values) for own, n, sign in rows)
    return replace(record, analog=tuple(analog))


@pytest.mark.parametrize(("kind", "ohm"), [("AG", 100), ("BC", 10), ("CAG", 40), ("ABC", 2)])
def test_place_resistance_and_offset_with_no_clock(shared, kind, ohm):
    both = together(*solved(kind, ohm=ohm))
    location = both.analysis.location
    assert (location.method, location.on_line) == ("two-ended", True)
    assert location.pu == pytest.approx(0.3, abs=0.005)
    assert location.resistance_ohm == pytest.approx(ohm, rel=0.1)
    assert both.offset_s == pytest.approx(500 / 384 / 60, abs=5e-4)  # the filters' delays differ


@pytest.mark.parametrize("order", [(0, 2, 1, 3, 5, 4), (1, 0, 2, 4, 3, 5)])
def test_the_remote_end_has_the_other_rotation(shared, order):
    near, far = solved("BG")
    assert together(near, reordered(far, order)).analysis.location.pu == pytest.approx(
        0.3, abs=0.005
    )


@pytest.mark.parametrize(("bus", "side"), [(0, "behind this end"), (1, "beyond the far end")])
@pytest.mark.parametrize("kind", ["AG", "ABC"])
def test_a_fault_outside(shared, bus, side, kind):
    analysis = together(*solved(kind, bus=bus)).analysis
    assert (analysis.on_line, analysis.location) == (False, None)
    assert side in analysis.where


def test_overhead_then_cable(shared):
    solver, system = emt.solver(), SYSTEM
    cable = solver.balanced(0.02 + 0.13j, 0.1 + 0.09j), np.eye(3) * 2e-7
    circuit = solver.Circuit(60)
    buses, ends, point, joint = (
        [circuit.nodes(), circuit.nodes()],
        [circuit.nodes(), circuit.nodes()],
        circuit.nodes(),
        circuit.nodes(),
    )
    watched = []
    for n in (0, 1):
        circuit.source(buses[n], system.peak_v * solver.ABC * np.exp(-0.2j * n), system.source(n))
        watched += buses[n] + circuit.breaker(buses[n], ends[n])
    circuit.line(ends[0], point, *system.constants, 70)
    circuit.line(point, joint, *system.constants, 30)
    circuit.line(joint, ends[1], *cable, 25)
    circuit.fault(point, "CG", 0.1, 20)
    rows = circuit.run(0.22, watched)
    section = Section(25, 0.5 + 3.25j, 2.5 + 2.25j, 200, 200, cable=True)
    line = replace(system.line, sections=(*system.line.sections, section))
    near, far = (emt.Plant(system).recorded(part) for part in (rows[:6], rows[6:]))
    assert together(near, far, line).analysis.location.km == pytest.approx(70, abs=0.6)


@pytest.mark.parametrize(
    ("remote", "reason"),
    [
        (lambda: solved("BG")[1], "not of one fault"),
        (lambda: solved("AG", pu=0.9)[1], "not of one fault"),
        (lambda: solved("AG")[0], "same end"),
        (lambda: solved("AG", system=replace(SYSTEM, load_deg=-5))[1], "MW came out"),
        (lambda: reordered(solved("AG")[1], range(6), (1, 1, 1, -1, -1, -1)), "polarity"),
    ],
)
def test_records_that_do_not_belong_together_are_refused(shared, remote, reason):
    both = together(solved("AG")[0], remote())
    assert (both.analysis.location, both.analysis.on_line) == (None, None)
    assert reason in both.refusal
    assert both.refusal in both.analysis.warnings


def test_a_remote_record_without_voltages_leaves_the_one_ended_answer(shared):
    near, far = solved("AG")
    both = together(near, replace(far, analog=far.analog[3:]))
    assert both.analysis.location.method == "one-ended"
    assert "lacks three-phase voltages" in both.refusal


def test_real_pairs(shared):
    ends = cases.field(shared)
    for a, b in cases.field_pairs(ends):
        location = analyze_ends(ends[a][0], ends[b][0]).analysis.location
        assert (location.method, location.pu) == ("two-ended", pytest.approx(ends[a][1], abs=0.04))


def test_the_command(shared, capsys):
    near, far = (shared / "field" / f"dfr525kv-ag-single-pole-reclose-{end}" for end in "ab")
    command = ["analyze", str(near / "record.zip"), "--json", "--settings", str(near / "line.toml")]
    assert main([*command, "--remote", str(far / "record.zip")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["location_method"], found["on_line"]) == ("two-ended", True)
    assert found["location_range_pu"][0] < 0.149 < found["location_range_pu"][1]
    assert main([*command, "--remote", str(shared / "field/dfr230kv-ag-end-b/record.zip")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["location_pu"] is None
    assert sum("not of" in warning for warning in found["warnings"]) == 1


def test_a_fault_that_grows_slowly_and_is_not_cleared(shared):
    plant = emt.Plant(SYSTEM, 0.7)

    def tree(t, volts, ohms):
        return [volts[0] / (ohms[0] + 150 / ((t - 0.099) / 0.4) ** 2)]

    plant.circuit.nonlinear(plant.point[:1], None, tree, 0.1)
    near, far = plant.waveforms(0.5)
    both = together(plant.recorded(near), plant.recorded(far[:, 1000:], 24))
    assert both.analysis.location.method == "two-ended"
    assert both.analysis.location.pu == pytest.approx(0.7, abs=0.01)


def test_a_slow_fault_with_one_end_filtered_is_not_called_two_faults(shared):
    folders = [shared / f"field/dfr230kv-slow-high-resistance-{end}" for end in ("cco", "sqt")]
    near, far = (open_record(folder / "record.zip") for folder in folders)
    count = round(far.rate_hz / 60)
    cosine = 2 * np.cos(2 * np.pi * np.arange(count) / count) / count
    analog = tuple(replace(c, values=np.convolve(c.values, cosine, "valid")) for c in far.analog)
    far = replace(
        far, time_s=far.time_s[: 1 - count], analog=analog, status=(), cosine_filtered=True
    )
    line = describe(load_settings(folders[0] / "line.toml")).line
    assert "only one record is filtered" in together(near, far, line).refusal


@pytest.mark.parametrize("order", [(1, 2, 0, 4, 5, 3), (2, 0, 1, 5, 3, 4)])
def test_ends_whose_phases_are_lettered_differently_are_told_so(shared, order):
    near, far = solved("AG")
    both = together(near, reordered(far, order))
    assert both.analysis.location is None
    assert "letter their phases differently" in both.refusal


@pytest.mark.parametrize("pu", [0.2, 0.8])
def test_a_series_capacitor_between_the_ends_gives_no_confident_wrong_answer(shared, pu):
    plant = emt.Plant(SYSTEM, pu, emt.End(compensation=0.4))
    plant.circuit.fault(plant.point, "AG", 0.1, 2)
    both = together(*plant.records(0.22))
    assert cases.holds(both.analysis.location, pu)


@pytest.mark.parametrize("seed", [1058, 1061, 1100])
def test_a_fault_between_phases_of_an_untransposed_line(shared, seed):
    """The negative sequence alone is 1.7 % or more out on these."""
    case = cases.seeded(seed, 100, imperfect=False)
    assert not case.system.transposed
    location = analyze_ends(case.end(0), case.end(1)).analysis.location
    assert location.pu == pytest.approx(case.pu, abs=0.01)
