"""All that a new element has to say. A larger one splits this over several files."""

from dataclasses import dataclass

import numpy as np

from app.declarations.declaration import number, section
from app.dsp.sequence import to_sequence
from app.protection.declaration import Advice, Bit, Element, pickup_and_target, timer_trace
from app.protection.function import Function, Injection, Quantity
from app.protection.logic.terms import SEND, And, Equation
from app.protection.settings.shared import DELAYS, off_by_default
from app.protection.settings.system import GeneralSettings
from app.protection.timing import DefiniteTime


@dataclass(frozen=True)
class Unbalance:
    enabled: bool = off_by_default()
    pickup_a: float = number(200, "Pickup", "A", (1, 10_000, 10), "Negative-sequence current.")
    delay_s: float = number(0.1, "Delay", "s", DELAYS, "Time from pickup to trip.")


@dataclass(frozen=True)
class TrialSettings(GeneralSettings):
    trial: Unbalance = section(Unbalance, "Trial (46T)")


class Trial:
    def __init__(self, settings):
        self._timer = DefiniteTime(settings)

    def apply(self, settings):
        self._table = settings.trial

    def reset(self):
        """Nothing here is latched."""

    def process(self, measured, decisions):
        beyond = np.abs(measured.i_sequence[2]) * measured.trusted > self._table.pickup_a
        self._timer(beyond, self._table.delay_s).report("46T", decisions)


def advise(settings):
    if settings.trial.pickup_a > settings.system.nominal_a:
        yield Advice("trial.pickup_a", "It would miss an open phase at full load.")


ELEMENT = Element(
    settings=TrialSettings,
    algorithm=Trial,
    equations=lambda _: [Equation(SEND, And(("46T", "TRIAL_RX")))],
    advice=advise,
    bits=(*pickup_and_target("46T", "Unbalance", 900), Bit("TRIAL_RX", "Received", 902)),
    lamps=("46T",),
    traces=(timer_trace("46T", 900),),
    functions=(
        Function(
            name="46T",
            section="trial",
            pickup="pickup_a",
            quantity=Quantity("I2", "A", lambda phasors, *_: np.abs(to_sequence(phasors[3:])[2])),
            injection=Injection(
                "× pickup",
                tolerance=0.002,
                value=lambda level, pickup_a, _: level * pickup_a,
                state=lambda amperes, _: {"ia_a": 3 * amperes},
            ),
        ),
    ),
)
