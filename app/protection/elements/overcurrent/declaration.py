"""The overcurrent element."""

import numpy as np

from app.protection.declaration import Element, pickup_and_target, timer_trace
from app.protection.elements.overcurrent.element import OvercurrentElement, inverse_time
from app.protection.elements.overcurrent.settings import OvercurrentSettings
from app.protection.function import Characteristic, Function, Injection, Quantity

PHASE_CURRENT = Quantity("phase", "A", lambda phasors, *_: np.abs(phasors[3:]).max(axis=0))
RESIDUAL_CURRENT = Quantity(
    "residual", "A", lambda phasors, *_: np.abs(phasors[3:].sum(axis=0)), to_ground=True
)


def current_in(phases: str) -> Injection:
    return Injection(
        "× pickup",
        tolerance=0.002,
        value=lambda level, pickup_a, _: level * pickup_a,
        state=lambda amperes, _: {f"i{phase}_a": amperes for phase in phases},
    )


ELEMENT = Element[OvercurrentSettings](
    settings=OvercurrentSettings,
    algorithm=OvercurrentElement,
    bits=(
        *pickup_and_target("50", "Overcurrent", 100),
        *pickup_and_target("51", "Time overcurrent", 104),
        *pickup_and_target("50N", "Ground overcurrent", 102),
        *pickup_and_target("51N", "Ground time overcurrent", 106),
    ),
    lamps=("50", "51"),
    traces=(
        timer_trace("50", 100),
        timer_trace("50N", 101),
        timer_trace("51", 102),
        timer_trace("51N", 103),
    ),
    functions=(
        Function(
            name="50",
            section="overcurrent",
            pickup="pickup_a",
            quantity=PHASE_CURRENT,
            injection=current_in("abc"),
            colour="Z1",
        ),
        Function(
            name="51",
            section="time_overcurrent",
            pickup="pickup_a",
            quantity=PHASE_CURRENT,
            characteristic=Characteristic.INVERSE_TIME,
            curve=lambda settings, amperes: inverse_time(settings.time_overcurrent, amperes),
            injection=current_in("abc"),
            colour="Z3",
        ),
        Function(
            name="50N",
            section="ground_overcurrent",
            pickup="pickup_a",
            quantity=RESIDUAL_CURRENT,
            injection=current_in("a"),
            colour="Z2",
        ),
        Function(
            name="51N",
            section="ground_time_overcurrent",
            pickup="pickup_a",
            quantity=RESIDUAL_CURRENT,
            characteristic=Characteristic.INVERSE_TIME,
            curve=lambda settings, amperes: inverse_time(settings.ground_time_overcurrent, amperes),
            injection=current_in("a"),
            colour="overlay",
        ),
    ),
)
