"""The voltage element."""

import numpy as np

from app.protection.declaration import Element, Trace, pickup_and_target, timer_trace
from app.protection.elements.voltage.element import (
    CLOCK_TRACE,
    HIGHEST_TRACE,
    LOWEST_TRACE,
    VoltageElement,
    ride_through_time,
)
from app.protection.elements.voltage.settings import VoltageSettings
from app.protection.function import Characteristic, Function, Injection, Quantity

LOWEST_VOLTAGE = Quantity(
    "lowest", "pu", lambda phasors, _, volts: np.abs(phasors[:3]).min(axis=0) / volts, LOWEST_TRACE
)
HIGHEST_VOLTAGE = Quantity(
    "highest",
    "pu",
    lambda phasors, _, volts: np.abs(phasors[:3]).max(axis=0) / volts,
    HIGHEST_TRACE,
)

_BALANCED_VOLTAGE = Injection(
    "pu",
    tolerance=0.002,
    value=lambda level, *_: level,
    state=lambda pu, settings: {f"v{phase}_v": pu * settings.system.nominal_v for phase in "abc"},
)

ELEMENT = Element[VoltageSettings](
    settings=VoltageSettings,
    algorithm=VoltageElement,
    bits=(
        *pickup_and_target("59", "Overvoltage", 108),
        *pickup_and_target("27", "Undervoltage", 110),
    ),
    lamps=("27", "59"),
    traces=(
        timer_trace("59", 104),
        timer_trace("27", 105),
        Trace(CLOCK_TRACE, "s", "Time on the ride-through clock", 109),
    ),
    functions=(
        Function(
            name="59",
            section="overvoltage",
            pickup="pickup_pu",
            quantity=HIGHEST_VOLTAGE,
            injection=_BALANCED_VOLTAGE,
            colour="Z1",
        ),
        Function(
            name="27",
            section="undervoltage",
            pickup="pickup_pu",
            quantity=LOWEST_VOLTAGE,
            under=True,
            characteristic=Characteristic.ENVELOPE,
            curve=lambda settings, pu: ride_through_time(settings.undervoltage, pu),
            injection=_BALANCED_VOLTAGE,
            clock=CLOCK_TRACE,
            colour="Z3",
        ),
    ),
)
