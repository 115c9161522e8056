"""Logic equations, and the names that mean something to the relay.

A term is the name of a bit, or a gate, timer or latch over other terms. A name that nothing drives
is low, as is a contact that is not wired or the bit of an element that is off.
"""

from collections.abc import Iterator
from dataclasses import dataclass

# Inputs, beside the elements' bits and the other contacts.
BREAKER_CLOSED = "52A"
RECEIVE = "RX"  # from the pilot channel
CHANNEL_FAIL = "CHANNEL_FAIL"
TARGET_RESET = "TARGET_RESET"  # high for one sample, after the targets are reset
OPERATED_SUFFIX = "_OP"  # "Z2_OP": zone 2 has timed out, and asks for a trip
ANY_OPERATED = "ANY_OP"

# Outputs.
TRIP_SUFFIX = "_TRIP"  # "Z2_TRIP": zone 2's target
TRIP_CONDITION = "TR"
TRIP = "TRIP"
CLOSE = "CLOSE"
SEND = "SEND"


@dataclass(frozen=True)
class Not:
    term: "Term"


@dataclass(frozen=True)
class And:
    terms: tuple["Term", ...]


@dataclass(frozen=True)
class Or:
    terms: tuple["Term", ...]


@dataclass(frozen=True)
class Delay:
    """Rises once its term has been high for `pickup_s`, and falls `dropout_s` after it."""

    term: "Term"
    pickup_s: float = 0
    dropout_s: float = 0


@dataclass(frozen=True)
class Latch:
    """Set wins."""

    set: "Term"
    reset: "Term"


Term = str | Not | And | Or | Delay | Latch


@dataclass(frozen=True)
class Equation:
    name: str
    term: Term


def all_of(*terms: Term) -> And:
    return And(terms)


def any_of(*terms: Term) -> Or:
    return Or(terms)


def held(set_: Term, reset: Term) -> Latch:
    """A latch in which reset wins."""
    return Latch(all_of(set_, Not(reset)), reset)


def walk(term: Term) -> Iterator[Term]:
    """The term, and every term within it."""
    yield term
    match term:
        case Not(inner) | Delay(inner):
            yield from walk(inner)
        case And(terms) | Or(terms):
            for inner in terms:
                yield from walk(inner)
        case Latch(set_, reset):
            yield from walk(set_)
            yield from walk(reset)
