"""How fast the relay engine replays, in CPU time, against the time that the waveforms span."""

from collections.abc import Iterator

from app.dsp.signals import OVERSAMPLING
from app.grid.scenario import Scenario
from app.grid.testset import TestSet
from app.protection.relay import Relay, front_end
from app.protection.settings.group import Settings
from benchmarks import Result, cpu_s
from benchmarks._release import replay_ratio

SECONDS = 30


def measure() -> Iterator[Result]:
    plain = Settings.from_values()
    switches = [key for key in plain.values() if key.endswith(".enabled")]
    full = plain.edited(dict.fromkeys(switches, True) | {"measurement.samples_per_cycle": 32})
    brief = {"fault.at_s": SECONDS / 2, "fault.duration_s": 0.1}
    standing = {"fault.at_s": 0.2, "fault.position_pu": 0.9}
    for name, settings, values, target in (
        ("Default settings, one fault", plain, brief, 100),
        ("Default settings, a fault throughout", plain, standing, 50),
        ("Every element, 32 a cycle, one fault", full, brief, 50),
    ):
        yield from replays(name, settings, Scenario(values), target)
    yield from against_1_0(plain, brief, standing)


def against_1_0(settings: Settings, brief: dict, standing: dict) -> Iterator[Result]:
    for name, values, seconds in (
        ("one fault in 30 s", brief, SECONDS),
        ("a fault throughout", standing, 10),
        ("a record of 0.5 s", {"fault.at_s": 0.2, "fault.duration_s": 0.1}, 0.5),
    ):
        steps = round(seconds * settings.sample_rate_hz) * OVERSAMPLING
        waveforms = TestSet(Scenario(values), settings).advance(steps).local
        ratio = replay_ratio(front_end(settings).process(waveforms), 5)
        yield Result(f"Default settings, {name}", ratio, "× 1.0's time", at_most=1.2)


def replays(name: str, settings: Settings, scenario: Scenario, target: float) -> Iterator[Result]:
    steps = SECONDS * settings.sample_rate_hz * OVERSAMPLING
    waveforms = TestSet(scenario, settings).advance(steps).local
    samples = front_end(settings).process(waveforms)
    block = 2 * settings.measurement.samples_per_cycle

    def live() -> None:
        relay = Relay(settings)
        for start in range(0, 3 * settings.sample_rate_hz, block):
            relay.process(samples[:, start : start + block])

    engine_s = cpu_s(lambda: Relay(settings).process(samples), 5)
    front_s = cpu_s(lambda: front_end(settings).process(waveforms), 5)
    yield Result(name, SECONDS / engine_s, "× real time", at_least=target)
    yield Result("  with the anti-alias filter", SECONDS / (engine_s + front_s), "× real time")
    yield Result("  live, two cycles a block", 3 / cpu_s(live, 5), "× real time")
