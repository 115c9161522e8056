"""The breaker-failure element."""

from collections.abc import Iterator

from app.protection.declaration import Advice, Bit, Element, pickup_and_target
from app.protection.elements.breaker_failure.element import CurrentDetector, equations
from app.protection.elements.breaker_failure.settings import BreakerFailureSettings

_LEAST_CYCLES = 5  # a three-cycle breaker, the detector's dropout, and a margin


def _advice(settings: BreakerFailureSettings) -> Iterator[Advice]:
    table = settings.breaker_failure
    if table.delay_s * settings.system.frequency_hz < _LEAST_CYCLES:
        text = "A sound breaker may take longer than this, and the whole bus would be tripped."
        yield Advice("breaker_failure.delay_s", text)
    if table.pickup_a > settings.system.nominal_a:
        text = "A breaker that fails on a light fault would go unnoticed."
        yield Advice("breaker_failure.pickup_a", text)


ELEMENT = Element[BreakerFailureSettings](
    settings=BreakerFailureSettings,
    switches=("breaker_failure",),
    algorithm=CurrentDetector,
    equations=equations,
    bits=(
        *pickup_and_target("BF", "Breaker failure", 169),
        Bit("50BF", "Current flows through the breaker", 171),
    ),
    advice=_advice,
)
