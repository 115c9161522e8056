"""How fast the simulated power system runs, alone and in closed loop."""

import time
from collections.abc import Callable, Iterator

from app.closed_loop import ClosedLoop, shoot
from app.grid.scenario import Scenario, load_scenario
from app.grid.testset import TestSet
from app.protection.settings.files import load_settings
from benchmarks import Result

SHOT_S = 0.3


def _speed(simulated_s: float, work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return simulated_s / (time.process_time() - start)


def _shots(capacitance: bool) -> list[Scenario]:
    common = {"fault.at_s": 0.1, "duration_s": SHOT_S, "line.capacitance": capacitance}
    return [Scenario(common | {"fault.position_pu": k / 50}) for k in range(50)]


def measure() -> Iterator[Result]:
    settings = load_settings()
    steps = round(SHOT_S * TestSet(Scenario(), settings).rate_hz)
    for capacitance, name in ((False, "without"), (True, "with")):
        shots = _shots(capacitance)
        speed = _speed(
            len(shots) * SHOT_S,
            lambda shots=shots: [TestSet(shot, settings).advance(steps) for shot in shots],
        )
        yield Result(f"Waveforms of a 0.3 s shot, {name} capacitance", speed, "× real time", 20)
    shots = _shots(capacitance=False)
    speed = _speed(len(shots) * SHOT_S, lambda: [shoot(shot, settings) for shot in shots])
    yield Result("A 0.3 s shot through the relay", speed, "× real time")
    loop = ClosedLoop(TestSet(load_scenario(), settings))
    speed = _speed(30, lambda: sum(1 for _ in loop.advance(30 * settings.sample_rate_hz)))
    yield Result("Steady load in closed loop", speed, "× real time")
