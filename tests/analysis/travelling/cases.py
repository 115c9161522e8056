"""Pairs of megahertz records: from a closed form, from the independent solver, and supplied."""

import json
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
from scipy import signal

from app.analysis.analyze import analyze
from app.analysis.basis import Origin
from app.analysis.batch import Job
from app.analysis.ends import End, analyze_ends
from app.model.line import Line, Section
from app.model.record import AnalogChannel, Record
from app.protection.settings.files import load_settings
from tests import emt

LIGHT_KM_S = 299_792.458
START = datetime(2024, 5, 1, 23, 59, 59, 999_000)
# The channels' names, their unit and the rate in hertz.
FAMILIES = {
    "voltage": (("TWA", "TWB", "TWC"), "PU", 4.992e6),
    "relay": (("TWIAW", "TWIBW", "TWICW"), "A", 1_562_489.77),
    "fast": (("TW-IL1", "TW-IL2", "TW-IL3"), "A", 10e6),
}


def line_of(km, velocity_pu=None, **details):
    return Line(sections=(Section(km, velocity_pu=velocity_pu),), **details)


def record_of(rows, family, station, start=START):
    names, unit, rate_hz = FAMILIES[family]
    channels = tuple(AnalogChannel(name, unit, row) for name, row in zip(names, rows, strict=True))
    return Record(np.arange(rows.shape[1]) / rate_hz, channels, start=start, station=station)


def fronts(station, *waves, family="relay", rise_s=1e-6, seconds=4e-3, noise=0.001):
    """Waves on phase A, each given by its time and size, that rise and decay exponentially."""
    time_s = np.arange(0, seconds, 1 / FAMILIES[family][2])
    wave = np.zeros_like(time_s)
    for at_s, size in waves:
        age_s = np.maximum(time_s - at_s, 0)
        wave += size * (1 - np.exp(-age_s / rise_s)) * np.exp(-age_s / 100e-6)
    rng = np.random.default_rng(list(station.encode()))
    rows = np.outer([1, -0.5, -0.5], wave) + rng.normal(0, noise, (3, len(wave)))
    return record_of(rows, family, station)


def fault_at(km, length_km=100, velocity_pu=0.985, **options):
    speed = velocity_pu * LIGHT_KM_S
    return (
        fronts("Oak", (1e-3 + km / speed, 1), **options),
        fronts("Elm", (1e-3 + (length_km - km) / speed, 0.6), **options),
    )


def located(near, far, line):
    ends = End(near, analyze(near, origin=Origin(line=line))), End(far, analyze(far))
    return analyze_ends(*ends)


def events(shared):
    return json.loads((shared / "waves/manifest.json").read_text(encoding="utf-8"))["records"]


def located_event(shared, event):
    folder = shared / "waves" / event["name"]
    job = Job(load_settings(folder / event["settings"]))
    return analyze_ends(*(End(*job.analyze(folder / event[key])) for key in ("open_a", "open_b")))


def solved(seed, external=False):
    """Two records, the line as it is on file, and the fault's distance in km.

    One line in three has a cable. The overhead velocity is not on file, nor the exact length.
    """
    rng = np.random.default_rng([seed, 16])
    km, share = rng.uniform(30, 250), rng.uniform(0.06, 0.94)
    overhead = rng.uniform(0.978, 0.995)
    sections = [Section(km, velocity_pu=overhead)]
    if seed % 3 == 2:
        cable = Section(rng.uniform(2, 10), velocity_pu=rng.uniform(0.4, 0.6), cable=True)
        sections = [replace(sections[0], length_km=km * part) for part in (0.3, 0.7)]
        sections.insert(1, cable)
    fault_km = share * sum(section.length_km for section in sections)
    amps, volts, step_s = _solve(rng, sections, None if external else fault_km)
    family = str(rng.choice(list(FAMILIES)))
    rows = volts if family == "voltage" else amps
    records = [
        _recorded(rng, rows[3 * side : 3 * side + 3], step_s, family, station)
        for side, station in enumerate(("Oak", "Elm"))
    ]
    error = rng.uniform(0.997, 1.003)
    filed = [
        replace(s, length_km=s.length_km * error, velocity_pu=s.velocity_pu if s.cable else None)
        for s in sections
    ]
    return (*records, Line(sections=tuple(filed)), fault_km * error)


def _solve(rng, sections, fault_km):
    solver = emt.solver()
    circuit = solver.Circuit(60, per_cycle=2**15)
    buses, turn = [circuit.nodes(), circuit.nodes()], np.exp(1j * rng.uniform(0, 2 * np.pi))
    ends = [circuit.nodes(), circuit.nodes()]
    amps = []
    for bus, end in zip(buses, ends, strict=True):
        circuit.source(bus, 1.9e5 * turn * solver.ABC, 1 + 20j, damping=rng.uniform(5, 40))
        circuit.capacitor(bus, None, rng.uniform(2e-9, 20e-9))
        amps += circuit.breaker(bus, end)
    at, passed_km = ends[0], 0.0
    if fault_km is None:
        point = circuit.nodes()
        _join(circuit, buses[0], point, sections[0], rng.uniform(5, 40))
    for section in sections:
        left_km = section.length_km
        if fault_km is not None and passed_km < fault_km <= passed_km + left_km:
            point = circuit.nodes()
            _join(circuit, at, point, section, fault_km - passed_km)
            at, left_km = point, passed_km + left_km - fault_km
        following = ends[1] if section is sections[-1] else circuit.nodes()
        _join(circuit, at, following, section, left_km)
        at, passed_km = following, passed_km + section.length_km
    kind = str(rng.choice(["AG", "BG", "CG", "AB", "BCG", "ABC"]))
    circuit.fault(point, kind, 1.5e-3, rng.uniform(0, 100))
    rows = circuit.run(3.5e-3, [*amps, *buses[0], *buses[1]])
    return rows[:6], rows[6:], circuit.dt


def _join(circuit, a, b, section, km):
    """Overhead, the ground mode is slower than the aerial ones."""
    balanced, speed = emt.solver().balanced, section.velocity_pu * LIGHT_KM_S
    ohms, slower = ((35, 35), 1) if section.cable else ((380, 700), 0.75)
    speeds = np.array([speed, speed * slower])
    z_km = np.array([0.05, 0.3]) + 1j * circuit.w * np.array(ohms) / speeds
    circuit.line(a, b, balanced(*z_km), balanced(*(1 / (speeds * ohms))), km)


def _recorded(rng, rows, step_s, family, station):
    """Through a band-pass filter, with noise, clipping and a clock error of up to 0.5 µs."""
    band = signal.butter(
        2, [5e3, rng.uniform(150e3, 500e3)], "bandpass", fs=1 / step_s, output="sos"
    )
    rows = emt.solver().steady_filter(band, rows, step_s, 2 * np.pi * 60)[0]
    late_us = int(rng.integers(0, 500))
    time_s = np.arange(late_us / 1e6, 3.4e-3, 1 / FAMILIES[family][2])
    time_s += rng.uniform(0, 0.5e-6)
    rows = np.array([np.interp(time_s, np.arange(len(row)) * step_s, row) for row in rows])
    rows /= np.abs(rows).max()
    limit = rng.uniform(0.3, 1.5)
    rows = np.clip(rows + rng.normal(0, rng.uniform(0.001, 0.01), rows.shape), -limit, limit)
    start = START + timedelta(microseconds=late_us, hours=int(rng.choice([0, 0, -3])))
    return record_of(rows, family, station, start)
