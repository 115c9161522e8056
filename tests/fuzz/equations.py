"""The fuzz target for logic equations. One that is accepted is then run."""

import numpy as np

from app.protection.logic.parser import parse
from app.protection.logic.reading import value_of
from app.protection.logic.stage import LogicStage
from app.protection.logic.terms import Equation
from app.protection.status import READABLE
from tests.fuzz.target import Target

_SEEDS = (b"ANY_OP", b"latch(TIMER(Z2 AND NOT (RX OR 0), 0.01, .5), TARGET_RESET) OR SV1")


def equation(data):
    term = parse(data.decode(errors="replace"), READABLE)
    value_of(term, {"Z2": True})
    LogicStage([Equation("SV1", term)], 1440).process(0, 50, {"Z2": np.arange(50) % 20 > 3})


TARGETS = {"equation": Target(equation, lambda: _SEEDS)}
