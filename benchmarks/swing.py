"""A seeded sweep of swings and faults against the default power-swing settings.

Each case draws a line, its sources and the relay's measurement. Only the line's data are set.
"""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import FAULT_TYPES, OVERSAMPLING
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.protection.output import RelayOutput
from app.protection.relay import Relay, front_end
from app.protection.settings.group import Settings
from benchmarks import Result, cpu_s

START_S = 0.15
METHODS_OFF = {f"{name}.enabled": False for name in ("blinders", "swing_centre", "phase_plane")}

_LINES = ((230, 37.88, 87.17), (230, 86.8, 78.8), (500, 87.4, 87.3), (132, 20, 72), (115, 8, 75))


@dataclass(frozen=True)
class Case:
    settings: Settings
    scenario: Scenario

    def samples(self) -> tuple[np.ndarray, np.ndarray, float]:
        """The relay's samples and the far bus's, with the breaker stuck, and the inception."""
        test_set = TestSet(self.scenario, self.settings)
        count = round(test_set.setup.duration_s * self.settings.sample_rate_hz)
        waveforms = test_set.advance(count * OVERSAMPLING)
        return (
            front_end(self.settings).process(waveforms.local),
            front_end(self.settings, voltages=3).process(waveforms.remote_v),
            test_set.state.inception_s or math.inf,
        )

    def run(self) -> tuple[RelayOutput, float]:
        local, remote, inception_s = self.samples()
        return Relay(self.settings).process(local, remote), inception_s

    def trip_s(self, output: RelayOutput) -> float:
        return output.trip.sample / self.settings.sample_rate_hz if output.trip else math.inf


def _case(draw: random.Random, values: dict, kind: str = "slip") -> Case:
    """The sources put the electrical centre between 10 % and 90 % of the line."""
    kv, ohm, degrees = draw.choice(_LINES)
    settings = Settings.from_values(
        {
            "system.nominal_kv": kv,
            "system.frequency_hz": draw.choice((50, 60)),
            "line.z1_ohm": ohm,
            "line.z1_deg": degrees,
            "measurement.samples_per_cycle": draw.choice((24, 32)),
            "measurement.filter": draw.choice(("les", "les", "dft", "cosine", "mimic")),
        }
    )
    weaker, centre = _spread(draw, 0.15, 3), draw.uniform(0.1, 0.9)
    sir, far_sir = weaker + max(1 - 2 * centre, 0), weaker + max(2 * centre - 1, 0)
    heaviest_deg = min(math.degrees((sir + 1 + far_sir) * ohm / settings.load_ohm), 45)
    sources = {
        "sources.sir": sir,
        "sources.far_sir": far_sir,
        "sources.load_deg": draw.uniform(-1, 1) * heaviest_deg,
        "sources.angle_deg": draw.uniform(80, 88),
        "sources.far_angle_deg": draw.uniform(80, 88),
        "distortion.fifth_pct": draw.choice((0, 2)),
        "distortion.noise_pct": draw.choice((0, 0.1)),
    }
    if kind == "slip":
        sources |= {"slip.at_s": START_S, "slip.voltage_pu": draw.uniform(0.95, 1.05)}
    return Case(settings, Scenario(sources | values, kind))


def _spread(draw: random.Random, low: float, high: float) -> float:
    """Evenly spread in ratio, and one time in five at one end."""
    if draw.random() < 0.2:
        return draw.choice((low, high))
    return low * (high / low) ** draw.random()


def _fault(draw: random.Random, at_s: float, positions: tuple[float, float]) -> dict:
    return {
        "fault.type": draw.choice((*FAULT_TYPES, "ABC", "ABC", "ABC")),
        "fault.position_pu": draw.uniform(*positions),
        "fault.inception_deg": draw.uniform(0, 360),
        "fault.at_s": at_s,
    }


def pole_slip(draw: random.Random) -> Case:
    slip_hz = _spread(draw, 0.2, 7) * draw.choice((1, -1))
    turns = 1 if abs(slip_hz) < 1 else 3
    return _case(draw, {"slip.rate_hz": slip_hz, "duration_s": START_S + turns / abs(slip_hz)})


def stable_swing(draw: random.Random) -> Case:
    rate_hz = _spread(draw, 0.2, 2.5)
    values = {
        "slip.rate_hz": rate_hz,
        "slip.turn_deg": _spread(draw, 90, 150) * draw.choice((1, -1)),
        "duration_s": START_S + (1 if rate_hz < 0.5 else 2) / rate_hz,
    }
    return _case(draw, values)


def fault_in_swing(draw: random.Random) -> Case:
    """A fault in zone 1, most often while the sources are near opposition."""
    slip_hz = _spread(draw, 0.2, 7)
    turns = draw.choice((draw.uniform(0.2, 0.9), draw.uniform(0.4, 0.55))) + (slip_hz > 1)
    at_s = START_S + turns / slip_hz
    values = {"slip.rate_hz": slip_hz, "duration_s": at_s + 0.25, **_fault(draw, at_s, (0.05, 0.7))}
    if draw.random() < 0.25:
        values["slip.turn_deg"] = 150
        values["slip.rate_hz"] = min(slip_hz, 2)
    return _case(draw, values)


def ordinary_fault(draw: random.Random) -> Case:
    """In any zone or none, with resistance that may leave it between the blinders."""
    values = {
        **_fault(draw, START_S, (-0.3, 1.9)),
        "fault.resistance_ohm": draw.choice((0, _spread(draw, 0.5, 60))),
        "vt.model": draw.choice(("ideal", "ideal", "cvt-passive", "cvt-active")),
        "line.capacitance": draw.random() < 0.2,
        "duration_s": START_S + 1.1,
    }
    return _case(draw, values, "line")


def slip_is_blocked_and_reported(case: Case) -> bool:
    """No trip, and one OST for each time that the sources come back into step."""
    output, _ = case.run()
    values = case.scenario.values
    slips = round(abs(values["slip.rate_hz"]) * (values["duration_s"] - START_S))
    raised = sum(event.name == "OST" and event.state for event in output.events)
    # The last slip may end before it has left the outer blinder.
    pending = output.status["OUTER"][-1]
    return output.trip is None and slips - pending <= raised <= slips


def swing_is_ridden_through(case: Case) -> bool:
    output, _ = case.run()
    return output.trip is None and not output.status["OST"].any()


def clearing_time_s(case: Case) -> float:
    """Infinite if the relay trips before the fault, or never."""
    output, inception_s = case.run()
    elapsed_s = case.trip_s(output) - inception_s
    return elapsed_s if elapsed_s > 0 else math.inf


def fault_is_untouched(case: Case) -> bool:
    """No block, and a trip at the very sample at which it comes with the swing elements off."""
    local, remote, _ = case.samples()
    on, off = (
        Relay(settings).process(local, remote)
        for settings in (case.settings, case.settings.edited(METHODS_OFF))
    )
    swing = on.status["PSB"] | on.status["OST"]
    return case.trip_s(on) == case.trip_s(off) and not swing.any()


def cases(make: Callable[[random.Random], Case], count: int, seed: int = 0) -> Iterator[Case]:
    return (make(random.Random(f"{make.__name__} {seed + n}")) for n in range(count))


def measure() -> Iterator[Result]:
    for name, make, passes, count in (
        ("pole slips: zone trip, or OST missed", pole_slip, slip_is_blocked_and_reported, 150),
        ("stable swings: zone trip or OST", stable_swing, swing_is_ridden_through, 100),
        ("ordinary faults: blocked or slowed", ordinary_fault, fault_is_untouched, 150),
    ):
        failures = sum(not passes(case) for case in cases(make, count))
        yield Result(name, failures, f"of {count}", at_most=0)
    times_ms = [1000 * clearing_time_s(case) for case in cases(fault_in_swing, 200)]
    yield Result("200 faults during a swing: median trip", float(np.median(times_ms)), "ms")
    yield Result("200 faults during a swing: slowest trip", max(times_ms), "ms", at_most=150)

    slipping = Case(Settings.from_values(), Scenario({"duration_s": 20}, "slip"))
    local, remote, _ = slipping.samples()
    quickest_s = cpu_s(lambda: Relay(slipping.settings).process(local, remote), 5)
    yield Result("replay of continuous pole slips", 20 / quickest_s, "× real time", at_least=50)
