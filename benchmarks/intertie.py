"""The relay with every element on, and the wind generator, against real time."""

from collections.abc import Iterator

from app.closed_loop import run_scenario
from app.declarations.schema import declarations
from app.grid.scenario import load_scenario
from app.protection.registry import FUNCTIONS
from app.protection.relay import Relay
from app.protection.settings.files import load_settings
from benchmarks import Result, cpu_s


def measure() -> Iterator[Result]:
    preset = load_settings("intertie-690v")
    nine = preset.edited({f"{each.section}.enabled": True for each in FUNCTIONS.values()})
    enables = [key for key in declarations(type(preset)) if key.endswith(".enabled")]
    everything = preset.edited(dict.fromkeys(enables, True))

    # With nothing on, the fault stays for the whole record and no timer is ever at rest.
    scenario = load_scenario("wind-unbalanced-fault").edited(
        {"fault.type": "BCG", "duration_s": 20}
    )
    blind = preset.edited(dict.fromkeys(enables, False))
    samples = run_scenario(scenario, blind).output.samples
    for name, settings in (("the nine intertie elements", nine), ("every element", everything)):
        speed = 20 / cpu_s(lambda settings=settings: Relay(settings).process(samples))
        yield Result(f"Replay of a fault with {name} on", speed, "× real time", at_least=50)

    scenario = load_scenario("wind-ride-through")
    speed = scenario.values["duration_s"] / cpu_s(lambda: run_scenario(scenario, preset))
    yield Result("Wind generator in closed loop, through a fault", speed, "× real time", at_least=2)
