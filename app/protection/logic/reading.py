"""What can be said of a term from outside the relay, without the state of its timers."""

from collections.abc import Mapping

from app.protection.logic.terms import And, Delay, Latch, Not, Or, Term, walk


def names_in(term: Term) -> list[str]:
    return list(dict.fromkeys(inner for inner in walk(term) if isinstance(inner, str)))


def value_of(term: Term, bits: Mapping[str, bool | None]) -> bool | None:
    """None where it depends on a bit that is unknown, or on what happened earlier."""
    match term:
        case str():
            return bits.get(term)
        case Not(inner):
            value = value_of(inner, bits)
            return None if value is None else not value
        case And(terms) | Or(terms):
            values, deciding = [value_of(inner, bits) for inner in terms], isinstance(term, Or)
            return deciding if deciding in values else None if None in values else not deciding
        case Delay(inner, pickup_s, dropout_s):
            value = value_of(inner, bits)
            return None if (pickup_s if value else dropout_s) else value
        case Latch(set_, reset):
            value = value_of(set_, bits)
            return value if value or value_of(reset, bits) else None
