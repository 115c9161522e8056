"""Faults with known places: real ones, and seeded ones from the independent solver."""

import cmath
import itertools
import json
import math
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.analyze import analyze
from app.analysis.basis import Origin
from app.analysis.ends import End
from app.analysis.opening import open_record
from app.dsp.signals import FAULT_TYPES
from app.model.line import Line
from app.model.record import Record
from app.protection.settings.files import load_settings
from tests import emt

_TYPE_ODDS = (0.2, 0.2, 0.2, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05, 0.1)


@dataclass(frozen=True)
class Case:
    system: emt.System
    fault_type: str
    pu: float
    ohm: float
    line: Line  # as it is on file
    records: tuple[Record, Record]

    def end(self, number: int) -> End:
        line, record = self.line.reversed() if number else self.line, self.records[number]
        return End(record, analyze(record, origin=Origin(line=line)))


def seeded(seed: int, most_ohm: float, imperfect: bool, **fixed: object) -> Case:
    """Resistance is log-uniform from 0.3 Ω; between phases it is an arc's, a fifth as much.

    `imperfect` adds CT and VT errors, capacitive VTs, and errors in the line's data.
    """
    rng, system = np.random.default_rng([seed, 3]), emt.System.seeded(seed, **fixed)
    kind, pu = str(rng.choice(FAULT_TYPES, p=_TYPE_ODDS)), rng.uniform(0.02, 0.98)
    ohm = math.exp(rng.uniform(math.log(0.3), math.log(most_ohm))) / (1 if "G" in kind else 5)
    start_s = 0.1 + rng.random() / system.hz
    opens_s = start_s + rng.uniform(2.5, 5, 2) / system.hz
    plant = emt.Plant(system, pu, *(emt.End(opens_s=(at_s,) * 3) for at_s in opens_s))
    plant.circuit.fault(plant.point, kind, start_s, ohm)
    records = []
    for rows, per_cycle in zip(plant.waveforms(0.27), rng.choice([16, 24, 32, 96], 2), strict=True):
        rows = _through_transformers(rows, plant, rng) if imperfect else rows
        records.append(plant.recorded(rows[:, rng.integers(1, 700) :], int(per_cycle)))
    line = _misstated(system.line, rng) if imperfect else system.line
    return Case(system, kind, pu, ohm, line, (records[0], records[1]))


def _through_transformers(
    rows: np.ndarray, plant: emt.Plant, rng: np.random.Generator
) -> np.ndarray:
    """Each set errs by up to 1 % and 0.5°, and its phases differ by up to 0.3 %."""
    circuit, rows = plant.circuit, rows.copy()
    if rng.random() < 0.5:
        rows[:3] = emt.solver().cvt(rows[:3], circuit.dt, circuit.w, active=rng.random() < 0.3)
    gains = 1 + np.repeat(rng.uniform(-0.01, 0.01, 2), 3) + rng.uniform(-0.003, 0.003, 6)
    lead = np.radians(np.repeat(rng.uniform(-0.5, 0.5, 2), 3))
    slopes = np.gradient(rows, axis=1, edge_order=2) / (circuit.w * circuit.dt)
    return np.asarray(gains[:, None] * (rows + lead[:, None] * slopes))


def _misstated(line: Line, rng: np.random.Generator) -> Line:
    """Z1 by up to 2 %, and Z0 by up to 10 % and 3°."""
    section = line.sections[0]
    z0_error = cmath.rect(rng.uniform(0.9, 1.1), math.radians(rng.uniform(-3, 3)))
    z1, z0 = (section.z1 or 0) * rng.uniform(0.98, 1.02), (section.z0 or 0) * z0_error
    return replace(line, sections=(replace(section, z1=z1, z0=z0),))


def field(shared):
    """The real faults with known places: name -> (end, true place, name of the disturbance)."""
    found = {}
    for entry in json.loads((shared / "field/manifest.json").read_text("utf-8"))["records"]:
        if entry["field"] and "location_pu" in entry["truth"]:
            folder = shared / "field" / entry["name"]
            record = open_record(folder / entry["open"])
            end = End(record, analyze(record, load_settings(folder / "line.toml")))
            found[entry["name"]] = end, entry["truth"]["location_pu"], entry["pair"]
    return found


def field_pairs(ends):
    """Every two records of one fault from opposite ends, by their names."""
    return [
        (a, b)
        for a, b in itertools.combinations(ends, 2)
        if ends[a][2] == ends[b][2] and ends[a][1] != ends[b][1]
    ]


def holds(location, pu):
    return bool(location) and location.range_pu[0] <= pu <= location.range_pu[1]
