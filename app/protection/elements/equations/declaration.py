"""The engineer's equations. They are on as soon as one differs from its default."""

from collections.abc import Iterator

from app.protection.declaration import Bit, Element
from app.protection.elements.equations.advice import advice
from app.protection.elements.equations.settings import OUTPUTS, VARIABLES, LogicSettings
from app.protection.logic.terms import CLOSE, SEND, Equation


def _equations(settings: LogicSettings) -> Iterator[Equation]:
    return (Equation(name, settings.logic.term(key)) for key, name in OUTPUTS.items())


ELEMENT = Element[LogicSettings](
    settings=LogicSettings,
    switches=("logic",),
    equations=_equations,
    bits=(
        Bit(CLOSE, "The close output", 181, alarm=True),
        Bit(SEND, "The output to the pilot channel", 182),
        *(Bit(name, f"The equation {name}", point) for point, name in enumerate(VARIABLES, 183)),
    ),
    advice=advice,
)
