"""Settings of the frequency functions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.declarations.declaration import Lookup, number, section
from app.protection.settings.shared import DATED, off_by_default
from app.protection.settings.system import GeneralSettings

HERTZ = (40, 70, 0.05)


def off_nominal_frequency(offset_hz: float) -> Callable[[Lookup], float]:
    return lambda at: offset_hz + at("system.frequency_hz")


def _blocking_voltage() -> float:
    return number(
        0.8,
        "Block below",
        "pu",
        (0.2, 1, 0.01),
        "The element is blocked and reset while any phase voltage is below this, and for six "
        "cycles after.",
        advanced=True,
    )


@dataclass(frozen=True)
class FrequencyStages:
    """What over- and underfrequency have in common. Their sections give the thresholds."""

    enabled: bool = off_by_default()
    delayed_hz: float = number(60, "Delayed stage", "Hz", HERTZ, "Its pickup." + DATED)
    delay_s: float = number(
        5, "Delay", "s", (0.1, 600, 0.1), "The delayed stage's time from pickup to trip."
    )
    fast_hz: float = number(
        60,
        "Fast stage",
        "Hz",
        HERTZ,
        "Pickup of the fast stage, which trips two cycles after the frequency is measured." + DATED,
    )
    block_below_pu: float = _blocking_voltage()


@dataclass(frozen=True)
class Overfrequency(FrequencyStages):
    def problems(self) -> Iterator[tuple[str, str]]:
        if self.fast_hz < self.delayed_hz:
            yield "fast_hz", f"must not be below the delayed stage, {self.delayed_hz:g} Hz."


@dataclass(frozen=True)
class Underfrequency(FrequencyStages):
    def problems(self) -> Iterator[tuple[str, str]]:
        if self.fast_hz > self.delayed_hz:
            yield "fast_hz", f"must not be above the delayed stage, {self.delayed_hz:g} Hz."


@dataclass(frozen=True)
class RateOfChange:
    enabled: bool = off_by_default()
    pickup_hz_per_s: float = number(
        1, "Pickup", "Hz/s", (0.1, 20, 0.1), "Rate of change of frequency, rising or falling."
    )
    delay_s: float = number(0.1, "Delay", "s", (0, 60, 0.05), "Time from pickup to trip.")
    block_below_pu: float = _blocking_voltage()


@dataclass(frozen=True)
class FrequencySettings(GeneralSettings):
    overfrequency: Overfrequency = section(
        Overfrequency,
        "Overfrequency (81O)",
        delayed_hz=off_nominal_frequency(0.5),
        fast_hz=off_nominal_frequency(1.2),
    )
    underfrequency: Underfrequency = section(
        Underfrequency,
        "Underfrequency (81U)",
        delayed_hz=off_nominal_frequency(-0.7),
        fast_hz=off_nominal_frequency(-2.5),
    )
    rocof: RateOfChange = section(RateOfChange, "Frequency rate (81R)")
