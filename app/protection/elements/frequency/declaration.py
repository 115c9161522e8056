"""The frequency element."""

import numpy as np

from app.protection.declaration import Element, Trace, pickup_and_target, timer_trace
from app.protection.elements.frequency.element import ROCOF_TRACE, FrequencyElement, stage_time
from app.protection.elements.frequency.settings import FrequencySettings
from app.protection.function import Characteristic, Function, Injection, Quantity

FREQUENCY = Quantity("frequency", "Hz", lambda _, hertz, __: hertz)
RATE_OF_CHANGE = Quantity("rocof", "Hz/s", trace=ROCOF_TRACE)

_MEASURING_CYCLES = 4  # a frequency takes this much longer to measure than a magnitude


def _two_stages(name: str, section: str, sign: int, colour: str) -> Function[FrequencySettings]:
    return Function(
        name=name,
        section=section,
        pickup="delayed_hz",
        quantity=FREQUENCY,
        under=sign < 0,
        characteristic=Characteristic.TWO_STAGES,
        curve=lambda settings, hertz: stage_time(
            getattr(settings, section), sign, hertz, settings.system.frequency_hz
        ),
        injection=Injection(
            "Hz off nominal",
            tolerance=0.01,
            value=lambda level, _, settings: settings.system.frequency_hz + sign * level,
            state=lambda hertz, _: {"frequency_hz": hertz},
            extra_cycles=_MEASURING_CYCLES,
        ),
        colour=colour,
    )


ELEMENT = Element[FrequencySettings](
    settings=FrequencySettings,
    algorithm=FrequencyElement,
    bits=(
        *pickup_and_target("81O", "Overfrequency", 112, fault=False),
        *pickup_and_target("81U", "Underfrequency", 114, fault=False),
        *pickup_and_target("81R", "Rate of change of frequency", 116, fault=False),
    ),
    lamps=("81O", "81U"),
    traces=(
        timer_trace("81O", 106),
        timer_trace("81U", 107),
        timer_trace("81R", 108),
        Trace(ROCOF_TRACE, "Hz/s", "Rate of change of frequency, while 81R is on", 110),
    ),
    functions=(
        _two_stages("81O", "overfrequency", 1, "Z1"),
        _two_stages("81U", "underfrequency", -1, "Z3"),
        Function(
            name="81R",
            section="rocof",
            pickup="pickup_hz_per_s",
            quantity=RATE_OF_CHANGE,
            curve=lambda settings, slope: np.where(
                np.abs(slope) > settings.rocof.pickup_hz_per_s, settings.rocof.delay_s, np.inf
            ),
            colour="Z2",
        ),
    ),
)
