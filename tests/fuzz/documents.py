"""Fuzz targets for the files that engineers keep. What is read is then put to work and saved."""

import re
from dataclasses import replace
from functools import cache, partial

import numpy as np

from app.closed_loop import ClosedLoop
from app.declarations.declaration import Kind
from app.declarations.schema import declarations
from app.device.dnp3.map_files import load_point_map, save_point_map
from app.device.dnp3.reading import mapped_reading
from app.formats.families import supply
from app.formats.rio.read import read_rio
from app.formats.rio.write import write_rio
from app.grid.network.files import load_network, save_network
from app.grid.scenario import KINDS, Scenario, load_scenario, save_scenario, setup_class
from app.grid.testset import TestSet
from app.protection.advice import advise
from app.protection.settings.files import load_settings, save_settings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protocol.dnp3.objects import Point
from app.storage.folders import shipped
from app.storage.toml import literal
from app.studies.bench.files import KINDS as PLAN_KINDS
from app.studies.bench.files import load_plan
from app.studies.bench.runner import run_plan
from app.studies.zones.study import study
from tests.fuzz.target import SAMPLES, Target, saved

SHAPES = {
    "MHOSHAPE": "ANGLE 75\nREACH 6\nOFFSET 2",
    "LENSTOMATOSHAPE": "ANGLE 90\nREACH 8\nWIDTH 4\nAB 2",
    "SHAPE": "LINE 0,0,0,LEFT\nARC 0,0,5,0,90,CCW\nARCP 2,80,4,0,360,CW\nLINEP 6,90,250,RIGHT",
}
CORNERS = """BEGIN PROTECTIONDEVICE\nBEGIN ZONE\nNAME Z1\nTIME1 0.3\nBEGIN TRIPCHAR-EARTH
START 0, 0\nLINE 2, 5\nLINE -1.5, 5\nCLOSE\nEND\nEND ZONE\nEND PROTECTIONDEVICE\n"""

preset = cache(load_settings)


def extreme_values(cls):
    """Each key with the ends of its range, or with each of its options."""
    for key, declared in declarations(cls).items():
        low, high = declared.low, declared.high
        values = {
            Kind.NUMBER: [low, high, low + (high - low) * 1e-12, (low + high) / 2],
            Kind.FLAG: [True, False],
            Kind.CHOICE: declared.options,
            Kind.TEXT: ["", "x"],
            Kind.CURVE: [[[0, low], [0, low]], [[0, high], [600, low]]],
        }
        yield from ((key, value) for value in values[declared.kind])


def toml_lines(pairs):
    return [f"{key} = {literal(value)}\n".encode() for key, value in pairs]


@cache
def extreme_lines(cls):
    return toml_lines(extreme_values(cls))


def lines_of_kind(kinds, pattern, data):
    """The extreme lines for the last of these kinds that the input names."""
    named = [name for name in re.findall(pattern, data.decode("latin-1")) if name in kinds]
    return extreme_lines(kinds[named[-1]]) if named else ()


def run_a_fault(scenario, settings):
    """A cycle before it and three of it, with a trip if one comes."""
    loop = ClosedLoop(TestSet(scenario, settings))
    per_cycle = settings.measurement.samples_per_cycle
    loop.measure(per_cycle)
    loop.test_set.apply_fault()
    for output in loop.advance(3 * per_cycle):
        assert np.isfinite(output.samples).all()


def settings_file(data):
    with saved(data, "a.toml") as path:
        settings = load_settings(path)
        save_settings(settings, path)
        assert load_settings(path) == settings
        advise(settings)
        run_a_fault(Scenario(), settings)
        if settings.distance.enabled and any(zone.enabled for zone in settings.zones):
            write_rio(describe(settings), path.with_suffix(".rio"))


def settings_seeds():
    yield b"format = 1\n"
    yield shipped("presets")["intertie-690v"].read_bytes()
    switches = [(key, True) for key in declarations(Settings) if key.endswith(".enabled")]
    yield b"".join(toml_lines([("format", 1), *switches]))


def scenario_file(data):
    with saved(data, "a.toml") as path:
        scenario = load_scenario(path)
        save_scenario(scenario, path)
    run_a_fault(scenario, preset(scenario.preset))


def scenario_seeds():
    """With dotted keys, so that a line can be added at the end."""
    yield (SAMPLES / "scenario-injection.toml").read_bytes()
    for name in (
        *("ct-saturation", "cvt-transient", "ringing", "injection", "swing-fault"),
        *("two-machine-line-fault", "nine-bus-stable", "network-infeed-lost", "wind-terminal-ag"),
    ):
        scenario = load_scenario(name)
        heading = {"format": 1, "kind": scenario.kind, "settings": scenario.preset}
        yield b"".join(toml_lines({**heading, **scenario.values}.items()))


def network_file(data):
    with saved(data, "a.toml") as path:
        network = load_network(path)
        save_network(network, path)
    if network.relay:
        result = study(network, network.relay)
        assert all(np.isfinite(reach.ohm) for reach in result.reaches.values())
        result.changes()


def network_seeds():
    return [
        path.read_bytes() for path in (SAMPLES / "network-1.toml", *shipped("networks").values())
    ]


def plan_file(data):
    with saved(data, "a.toml") as path:
        loaded = load_plan(path)
    run_plan(replace(loaded, cases=loaded.cases[-1:]), loaded.expect.settings, workers=1)


def plan_seeds():
    yield (SAMPLES / "plan-1.toml").read_bytes()
    yield from (f"format = 1\n[[{kind}]]\n".encode() for kind in ("shot", "boundary", "fault"))
    yield (SAMPLES / "plan-2.toml").read_bytes()


def point_map_file(name, data):
    with saved(data, name) as path:
        point_map = load_point_map(path)
        save_point_map(point_map, path)
        assert len(load_point_map(path).points) == len(point_map.points)
    mapped_reading(point_map, [Point(*point.key, 2**31, 1) for point in point_map.points], 0)


def point_map_seeds(name):
    with saved(b"", name) as path:
        save_point_map(load_point_map(SAMPLES / "point-map-1.toml"), path)
        return [path.read_bytes()]


def rio_file(data):
    with saved(data, "a.rio") as path:
        settings = supply(read_rio(path), ct_ratio=240, vt_ratio=2000)
        assert all(np.isfinite(zone.outline).all() for zone in settings.zones)


def rio_seeds():
    yield CORNERS.encode()
    for name, rows in SHAPES.items():
        blocks = f"BEGIN TESTOBJECT\nBEGIN DISTANCE\nBEGIN ZONE\nBEGIN {name}\n{rows}\n"
        yield (blocks + "END\n" * 4).encode()
    with saved(b"", "a.rio") as path:
        write_rio(describe(preset().edited({"zone1.shape": "quadrilateral"})), path)
        yield path.read_bytes()


TARGETS = {
    "settings": Target(settings_file, settings_seeds, lambda data: extreme_lines(Settings)),
    "scenario": Target(
        scenario_file,
        scenario_seeds,
        partial(lines_of_kind, {kind: setup_class(kind) for kind in KINDS}, r'kind = "(\w+)'),
    ),
    "network": Target(network_file, network_seeds),
    "plan": Target(plan_file, plan_seeds, partial(lines_of_kind, PLAN_KINDS, r"\[\[(\w+)")),
    "map-toml": Target(partial(point_map_file, "a.toml"), partial(point_map_seeds, "a.toml")),
    "map-csv": Target(partial(point_map_file, "a.csv"), partial(point_map_seeds, "a.csv")),
    "rio": Target(rio_file, rio_seeds),
}
