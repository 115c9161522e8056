"""The engineer's equations, kept as typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from app.declarations.declaration import section, text
from app.protection.logic.parser import MAX_LENGTH, EquationError, parse
from app.protection.logic.terms import ANY_OPERATED, CLOSE, SEND, TRIP_CONDITION, Term
from app.protection.settings.system import GeneralSettings

VARIABLES = ("SV1", "SV2", "SV3", "SV4")
# The bit that each setting gives, in the order in which they are solved.
OUTPUTS = {
    **{name.lower(): name for name in VARIABLES},
    "send": SEND,
    "close": CLOSE,
    "trip": TRIP_CONDITION,
}


@cache
def known_names() -> frozenset[str]:
    from app.protection.status import READABLE  # it is made from the elements, this one included

    return frozenset(READABLE)


def _variable(name: str) -> str:
    help = f"A bit of your own, which any equation can read as {name}."
    return text("0", name, help, MAX_LENGTH, advanced=True)


@dataclass(frozen=True)
class Logic:
    trip: str = text(
        ANY_OPERATED,
        "Trip",
        "TRIP latches when this is true. Z2 is zone 2's pickup, Z2_OP its request for a trip, "
        "and ANY_OP any element's request.",
        MAX_LENGTH,
    )
    close: str = text("79_CLOSE", "Close", "The breaker closes as this becomes true.", MAX_LENGTH)
    send: str = text("KEY", "Send", "The far end receives this as RX.", MAX_LENGTH)
    sv1: str = _variable("SV1")
    sv2: str = _variable("SV2")
    sv3: str = _variable("SV3")
    sv4: str = _variable("SV4")

    @property
    def enabled(self) -> bool:
        return self != _DEFAULT

    def term(self, key: str) -> Term:
        return parse(getattr(self, key), known_names())

    def problems(self) -> Iterator[tuple[str, str]]:
        for key in OUTPUTS if self.enabled else ():
            try:
                self.term(key)
            except EquationError as error:
                yield key, f"has a mistake {error}"


_DEFAULT = Logic()


@dataclass(frozen=True)
class LogicSettings(GeneralSettings):
    logic: Logic = section(Logic, "Logic equations")
