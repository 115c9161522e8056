from dataclasses import replace

import numpy as np
import pytest

from app import api
from app.analysis.analyze import analyze
from app.analysis.basis import Origin
from app.model.line import Tower
from app.model.record import AnalogChannel
from tests import emt
from tests.analysis.location import cases


def test_ranges_hold_seeded_faults(shared):
    seeded = [cases.seeded(seed, 30, imperfect=True) for seed in range(12)]
    assert sum(cases.holds(case.end(0).analysis.location, case.pu) for case in seeded) >= 11


@pytest.mark.parametrize(
    ("name", "pu", "cause"),
    [
        ("parallel", 0.97, "the parallel circuit"),
        ("series-capacitor", 0.094, "series compensation"),
        ("untransposed", 0.824, "the line's impedance"),
    ],
)
def test_the_range_names_what_moved_the_place(shared, name, pu, cause):
    path = shared / f"cases/relay/analysis-{name}-location.cfg"
    analysis = analyze(api.read_record(path), api.load_settings(path.with_suffix(".toml")))
    assert cases.holds(analysis.location, pu)
    assert (analysis.location.dominant, analysis.on_line is False) == (cause, False)


def double_circuit():
    """AG at 0.9 on one of two circuits between common buses, and the other's residual current."""
    solver, system = emt.solver(), emt.System()
    places = [(x, y) for x in (-5, 5) for y in (18, 24, 30)]
    z, c = solver.tower(60, places, 0.016, 0.06)
    circuit = solver.Circuit(60)
    near, far, start, point = (circuit.nodes(count) for count in (3, 3, 6, 6))
    for number, bus in enumerate((near, far)):
        circuit.source(
            bus, system.peak_v * solver.ABC * np.exp(-0.2j * number), system.source(number)
        )
    poles = circuit.breaker(near, start[:3]) + circuit.breaker(near, start[3:])
    end = circuit.nodes(6)
    circuit.breaker(far, end[:3]), circuit.breaker(far, end[3:])
    circuit.line(start, point, z, c, 90), circuit.line(point, end, z, c, 10)
    circuit.fault(point[:3], "AG", 0.1, 0.5)
    rows = solver.recorder(circuit.run(0.22, near + poles), circuit.dt, circuit.w, 12)
    record = emt.Plant(system).recorded(np.ones((6, 12 * rows.shape[1])))
    analog = tuple(replace(a, values=row) for a, row in zip(record.analog, rows, strict=False))
    z1, z0 = solver.sequences(z)
    section = replace(system.line.sections[0], z1=complex(100 * z1), z0=complex(100 * z0))
    line = replace(system.line, sections=(section,), mutual_z0=complex(300 * z[0, 3]))
    other = AnalogChannel("IN parallel", "A", rows[6:].sum(axis=0), is_secondary=False)
    return replace(record, analog=analog), other, replace(line, parallel_circuit=True)


def test_a_parallel_circuit_is_compensated_when_its_current_is_recorded(shared):
    record, other, line = double_circuit()
    line = replace(line, towers=(Tower("40", 60), Tower("71", 89)), in_miles=True)
    without = analyze(record, origin=Origin(line=line)).location
    assert without.pu > 0.98
    assert cases.holds(without, 0.9)
    found = analyze(replace(record, analog=(*record.analog, other)), origin=Origin(line=line))
    assert found.location.pu == pytest.approx(0.9, abs=0.01)
    assert "mi from the far end, near tower 71" in found.where
