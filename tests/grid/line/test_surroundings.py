"""The far end, the parallel circuit and the inverter, against the independent solver."""

import cmath
import math

import numpy as np
import pytest

from app.dsp.sequence import A
from app.errors import MhoscopeError
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from tests.emt import solver
from tests.grid.waves import CYCLE, RATE, SETTINGS, line, phasors

Z1, Z0 = SETTINGS.line.z1, SETTINGS.line.z0
PEAK_V = 230e3 * math.sqrt(2 / 3)
FINER = 8  # the solver's steps in one of ours
AT_S = 1.25 / 60
INVERTER = {"enabled": True, "rating_mva": 160}
RATED_A = 160e6 / (math.sqrt(3) * 230e3)


def sequence(three, order):
    return three @ A ** (order * np.arange(3)) / 3


def solved(circuit, watched, cycles):
    """At our steps. The mean of two cancels the trapezoidal rule's ringing after a switching."""
    rows = circuit.run((cycles + 0.01) / 60, watched)
    return ((rows[:, :-1] + rows[:, 1:]) / 2)[:, ::FINER][:, : cycles * CYCLE]


def double_circuit(kind, position, ohm, on_parallel):
    """Both buses' voltages and the line's currents. The faulted circuit opens far end first."""
    emt = solver()
    circuit, z = emt.Circuit(60, FINER * CYCLE), emt.balanced(Z1, Z0)
    lag = cmath.rect(1, -math.radians(15))
    gain = PEAK_V / (1 - 0.6 * (1 - lag) / (0.6 + 0.5 + 1.2))
    mutual = np.full((3, 3), 0.8 * (Z0 - Z1) / 3)
    both, points, watched = np.block([[z, mutual], [mutual, z]]), circuit.nodes(6), []
    for emf, sir, share, cycles in ((1, 0.6, position, 3.5), (lag, 1.2, 1 - position, 2)):
        bus, ends = circuit.nodes(), circuit.nodes(6)
        circuit.source(bus, gain * emf * emt.ABC, sir * z, damping=0)
        circuit.impedance(ends, points, share * both)
        opens = [(None,) * 3, (AT_S + cycles / 60,) * 3][:: 1 if on_parallel else -1]
        watched += [*bus, *circuit.breaker(bus, ends[:3], open=opens[0])]
        circuit.breaker(bus, ends[3:], open=opens[1])
    circuit.fault(points[3:] if on_parallel else points[:3], kind, AT_S, ohm)
    return solved(circuit, watched, 7)


@pytest.mark.parametrize(
    ("kind", "position", "ohm", "on_parallel"),
    [("AG", 0.95, 5, True), ("BC", 0.3, 2, True), ("CAG", 0.8, 10, False), ("BG", 0.5, 0, False)],
)
def test_a_double_circuit_through_a_fault_and_both_openings(
    shared, kind, position, ohm, on_parallel
):
    parallel = {"enabled": True, "faulted": on_parallel, "near_cycles": 3.5, "far_cycles": 2}
    fault = {"type": kind, "position_pu": position, "resistance_ohm": ohm}
    system = line(fault, AT_S, sources={"load_deg": 15}, parallel=parallel)
    if not on_parallel:
        for end, cycles in enumerate((3.5, 2)):
            system.operate(end, False, AT_S + cycles / 60, alone=True)
    waveforms = system.advance(7 * CYCLE)
    ours = np.vstack([waveforms.local, waveforms.far.local])
    theirs = double_circuit(kind, position, ohm, on_parallel)
    peaks = np.abs(theirs).reshape(4, -1).max(axis=1).repeat(3)[:, None]
    error = np.sort(np.abs(ours - theirs) / peaks, axis=1)
    # A voltage steps at each of the seven switchings, and the two may place that a step apart.
    currents, voltages = error[[3, 4, 5, 9, 10, 11], -1], error[[0, 1, 2, 6, 7, 8], -8]
    print(f"currents {100 * currents.max():.2f} %, voltages {100 * voltages.max():.2f} % of peak")
    assert max(currents.max(), voltages.max()) < 0.01


def test_an_inverter_gives_its_output_at_unity_power_factor():
    measured = phasors(line(inverter=INVERTER).advance(CYCLE).local)
    assert measured[0] == pytest.approx(PEAK_V / math.sqrt(2))
    assert measured[3:] == pytest.approx(0.8 * RATED_A * A ** -np.arange(3))


@pytest.mark.parametrize("kind", ["BC", "AG", "CAG", "ABC"])
@pytest.mark.parametrize("position", [0.1, 0.9])
def test_an_inverter_settles_as_a_current_source_on_the_sequence_networks(kind, position):
    """With no I2, the bus has the fault point's V2, and its V1 plus the line's drop."""
    fault = {"type": kind, "position_pu": position}
    measured = phasors(line(fault, AT_S, inverter=INVERTER).advance(30 * CYCLE).local)
    v1, v2 = (sequence(measured[:3], order) / (PEAK_V / math.sqrt(2)) for order in (1, 2))
    i1, i2 = (sequence(measured[3:], order) / RATED_A for order in (1, 2))
    reactive = min(2 * max(0.9 - abs(v1), 0), 1.15)
    active = min(0.8 / abs(v1), math.sqrt(1.15**2 - reactive**2))
    assert i1 == pytest.approx(complex(active, -reactive), abs=0.002)
    assert abs(i2) < 0.03
    point_v1 = v1 - i1 * position * Z1 / (230**2 / 160)
    expected = {"BC": v2, "ABC": 0, "CAG": v2 / A}.get(kind)
    assert expected is None or point_v1 == pytest.approx(expected, abs=0.005)


def test_an_inverter_cut_off_with_a_fault_keeps_under_its_ceiling_and_then_stops():
    system = line({"type": "BC", "position_pu": 0.3}, AT_S, inverter=INVERTER)
    system.operate(1, False, 0.05, alone=True)
    system.operate(0, False, 0.2, alone=True)
    volts = np.abs(phasors(system.advance(round(0.2 * RATE)).local[:3]))
    assert volts.max() == pytest.approx(1.2 * PEAK_V / math.sqrt(2), rel=1e-3)
    assert np.abs(system.advance(6 * CYCLE).local[:, -CYCLE:]).max() < 1


def test_a_swing_refuses_an_inverter():
    scenario = load_scenario("swing-stable").edited({"inverter.enabled": True})
    with pytest.raises(MhoscopeError, match="cannot be on during a swing"):
        scenario.setup(load_settings()).build(11_520)
