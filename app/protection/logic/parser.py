"""An equation as the engineer types it, in either case.

equation := product (OR product)*
product  := factor (AND factor)*
factor   := NOT factor | ( equation ) | 0 | 1 | a bit's name
          | TIMER(equation, pickup_s [, dropout_s]) | LATCH(set, reset)
"""

import re
from collections.abc import Callable, Collection

from app.errors import MhoscopeError
from app.protection.logic.terms import And, Delay, Latch, Not, Or, Term
from app.storage.toml import suggestion

MAX_LENGTH = 240  # even at four bytes a character, it fits a request of the native protocol
MAX_DEPTH = 12
MAX_TIMER_S = 600
KEYWORDS = ("AND", "OR", "NOT", "TIMER", "LATCH")

_TOKEN = re.compile(r"[A-Za-z0-9_.]+|\S")
_SECONDS = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_CONSTANTS: dict[str, Term] = {"0": Or(()), "1": And(())}


class EquationError(MhoscopeError):
    """A mistake in the characters from `start`, counted from 0, up to `end`."""

    def __init__(self, start: int, end: int, reason: str) -> None:
        super().__init__(start, end, reason)
        self.start, self.end, self.reason = start, end, reason

    def __str__(self) -> str:
        return f"at character {self.start + 1}: {self.reason}"


def parse(text: str, names: Collection[str]) -> Term:
    """`names` are the bits that it may read."""
    if len(text) > MAX_LENGTH:
        raise EquationError(MAX_LENGTH, len(text), f"at most {MAX_LENGTH} characters are allowed.")
    parser = _Parser(text, names)
    term = parser.equation(0)
    if parser.word:
        raise parser.expected("AND or OR")
    return term


class _Parser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        self._names = names
        self._tokens = _TOKEN.finditer(text)
        self._end = len(text)
        self._advance()

    def equation(self, depth: int) -> Term:
        return self._joined("OR", Or, lambda: self._joined("AND", And, lambda: self._factor(depth)))

    def expected(self, what: str) -> EquationError:
        found = f"not “{self.word}”" if self.word else "but the equation ends"
        return EquationError(*self._span, f"expected {what}, {found}.")

    def _advance(self) -> None:
        token = next(self._tokens, None)
        self.word = token[0].upper() if token else ""
        self._span = token.span() if token else (self._end, self._end)

    def _take(self, word: str) -> bool:
        if found := self.word == word:
            self._advance()
        return found

    def _need(self, word: str) -> None:
        if not self._take(word):
            raise self.expected(f"“{word}”")

    def _joined(self, word: str, gate: type[And | Or], operand: Callable[[], Term]) -> Term:
        terms = [operand()]
        while self._take(word):
            terms.append(operand())
        return gate(tuple(terms)) if len(terms) > 1 else terms[0]

    def _factor(self, depth: int) -> Term:
        if depth > MAX_DEPTH:
            raise EquationError(*self._span, f"at most {MAX_DEPTH} levels may be nested.")
        if self._take("NOT"):
            return Not(self._factor(depth + 1))
        term: Term
        if self._take("("):
            term = self.equation(depth + 1)
        elif self._take("TIMER"):
            inner = self._first_argument(depth)
            term = Delay(inner, self._seconds(), self._seconds() if self._take(",") else 0)
        elif self._take("LATCH"):
            term = Latch(self._first_argument(depth), self.equation(depth + 1))
        else:
            return self._bit()
        self._need(")")
        return term

    def _first_argument(self, depth: int) -> Term:
        self._need("(")
        term = self.equation(depth + 1)
        self._need(",")
        return term

    def _bit(self) -> Term:
        word = self.word
        if word in KEYWORDS or not word[:1].isalnum():
            raise self.expected("a bit")
        if word not in self._names and word not in _CONSTANTS:
            hint = suggestion(word, sorted([*self._names, *KEYWORDS]))
            raise EquationError(*self._span, f"there is no bit “{word}”.{hint}")
        self._advance()
        return _CONSTANTS.get(word, word)

    def _seconds(self) -> float:
        if not _SECONDS.fullmatch(self.word) or (seconds := float(self.word)) > MAX_TIMER_S:
            raise self.expected(f"a time from 0 to {MAX_TIMER_S}, in seconds")
        self._advance()
        return seconds
