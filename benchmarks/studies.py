"""A 500-shot plan against real time, and an outage table against pandapower."""

import logging
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from pandapower.shortcircuit import calc_sc

from app.grid.network.files import network_from_tables
from app.grid.network.model import Terminal
from app.studies.bench.export import LEAD_IN_S
from app.studies.bench.files import load_plan
from app.studies.bench.runner import run_plan
from app.studies.zones.outages import single_outages
from app.studies.zones.study import study
from benchmarks import Result
from tests.grid.network.make_fixture import to_pandapower

ROWS, COLUMNS = 15, 20


def meshed_tables() -> dict[str, Any]:
    """300 buses in a grid, with a source on every seventh."""
    random = np.random.default_rng(8)

    def ohms(low: float, high: float) -> dict[str, list[float]]:
        x = random.uniform(low, high)
        return {"z1_ohm": [x / 12, x], "z0_ohm": [x / 2, 3 * x]}

    buses = range(ROWS * COLUMNS)
    pairs = [(n, n + 1) for n in buses if (n + 1) % COLUMNS]
    pairs += [(n, n + COLUMNS) for n in buses[:-COLUMNS]]
    return {
        "nominal_kv": 230,
        "source": [{"name": f"G{n}", "bus": str(n)} | ohms(20, 80) for n in buses[::7]],
        "line": [
            {"name": f"{a}-{b}", "from": str(a), "to": str(b)} | ohms(15, 60) for a, b in pairs
        ],
    }


def outages() -> Iterator[Result]:
    tables = meshed_tables()
    began = time.process_time()
    result = study(network_from_tables(tables), Terminal("149-150", "149"))
    rows = single_outages(result, result.zones).rows[1:]
    ours_s = time.process_time() - began

    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    net, buses = to_pandapower(tables)
    calc_sc(net, bus=buses["150"], case="min")  # its first run also loads modules
    began = time.process_time()
    for row in rows:
        net.line["in_service"] = net.line["name"] != row.element
        net.ext_grid["in_service"] = [source["name"] != row.element for source in tables["source"]]
        calc_sc(net, bus=buses["150"], case="min")
    theirs_s = time.process_time() - began
    name = f"{len(rows)} outages round a relay, 300 buses"
    yield Result(name, ours_s / theirs_s, "× pandapower's time", at_most=1)


def plan() -> Iterator[Result]:
    sir = load_plan("sir")
    began = time.perf_counter()
    checks = run_plan(sir, sir.expect.settings).checks
    taken_s = time.perf_counter() - began
    shots, injected_s = sum(c.shots for c in checks), sum(c.injected_s for c in checks)
    yield Result(f"{shots}-shot plan, simulated time only", injected_s / taken_s, "× real time", 20)
    played_s = injected_s + shots * LEAD_IN_S
    yield Result(
        f"{shots}-shot plan, as a test set plays it", played_s / taken_s, "× real time", 20
    )


def measure() -> Iterator[Result]:
    yield from plan()
    yield from outages()
