"""Parsing the expression of a calculated channel. Nothing in it is ever run as code.

sum      product { (+ | -) product }
product  signed { (* | /) signed }
signed   (+ | -) signed | atom [ ^ signed ]
atom     number | channel | "any channel's name" | function ( sum {, sum} ) | ( sum )
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.errors import MhoscopeError
from app.storage.toml import suggestion

MAX_LENGTH = 500
MAX_DEPTH = 20
MAX_TOKENS = 120  # each may cost a pass over millions of samples

# By name, the number of arguments.
FUNCTIONS = {"abs": 1, "sqrt": 1, "mean": 1, "rms": 1, "mag": 1, "angle": 2, "p": 2, "q": 2}
FUNCTIONS |= {"zero": 3, "positive": 3, "negative": 3}

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<word>[^\W\d][\w.]*)
      | (?P<quoted>"(?:[^"]|"")*+")
      | (?P<sign>[-+*/^(),])
      | (?P<other>\S)""",
    re.VERBOSE,
)
_TYPOGRAPHY = {"−": "-", "×": "*", "·": "*", "÷": "/"}


class ExpressionError(MhoscopeError):
    pass


@dataclass(frozen=True)
class Channel:
    name: str
    is_quoted: bool = False  # and so one of the record's own, even if it is called IA


@dataclass(frozen=True)
class Operation:
    name: str  # a sign, or one of FUNCTIONS
    arguments: tuple["Node", ...]


Node = float | Channel | Operation


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    place: int  # from 1


def parse(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise ExpressionError(f"An expression has {MAX_LENGTH} characters at most.")
    tokens = list(_tokens(text))
    if not tokens:
        raise ExpressionError("Enter an expression, such as IA + IB + IC.")
    if len(tokens) > MAX_TOKENS:
        raise ExpressionError(f"An expression has {MAX_TOKENS} names, numbers and signs at most.")
    return _Parser([*tokens, _Token("end", "", len(text) + 1)]).whole()


def quoted(name: str) -> str:
    """A record's channel, as an expression names it."""
    return '"' + name.replace('"', '""') + '"'


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind, word, place = match.lastgroup or "", match[0], match.start() + 1
        if word in _TYPOGRAPHY:
            kind, word = "sign", _TYPOGRAPHY[word]
        if word == '"':
            raise ExpressionError(f"The quotes at character {place} are not closed.")
        yield _Token(kind, word, place)


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._left = tokens[::-1]
        self._depth = 0

    def whole(self) -> Node:
        node = self._sum()
        if self._left[-1].kind != "end":
            raise _unexpected(self._left[-1], "a sign such as +")
        return node

    def _take(self, signs: str) -> str:
        token = self._left[-1]
        return self._left.pop().text if token.kind == "sign" and token.text in signs else ""

    def _chain(self, signs: str, operand: Callable[[], Node]) -> Node:
        node = operand()
        while sign := self._take(signs):
            node = Operation(sign, (node, operand()))
        return node

    def _sum(self) -> Node:
        return self._chain("+-", lambda: self._chain("*/", self._signed))

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise ExpressionError(f"An expression is nested {MAX_DEPTH} deep at most.")
        if sign := self._take("+-"):
            node: Node = Operation("*", (float(f"{sign}1"), self._signed()))
        else:
            node = self._atom()
            if self._take("^"):
                node = Operation("^", (node, self._signed()))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if self._take("("):
            return self._closed(self._sum())
        token = self._left.pop()
        if token.kind == "number":
            if not math.isfinite(number := float(token.text)):
                raise ExpressionError(f"The number at character {token.place} is too large.")
            return number
        if token.kind == "quoted":
            return Channel(token.text[1:-1].replace('""', '"'), is_quoted=True)
        if token.kind != "word":
            raise _unexpected(token, "a channel or a number")
        return self._call(token.text.lower()) if self._take("(") else Channel(token.text)

    def _call(self, name: str) -> Node:
        if name not in FUNCTIONS:
            raise ExpressionError(f"There is no function {name!r}.{suggestion(name, FUNCTIONS)}")
        arguments = [self._sum()]
        while self._take(","):
            arguments.append(self._sum())
        node = self._closed(Operation(name, tuple(arguments)))
        if len(arguments) != FUNCTIONS[name]:
            raise ExpressionError(
                f"{name}() takes {FUNCTIONS[name]} between its brackets, not {len(arguments)}."
            )
        return node

    def _closed(self, node: Node) -> Node:
        if not self._take(")"):
            raise _unexpected(self._left[-1], "a closing bracket")
        return node


def _unexpected(token: _Token, wanted: str) -> ExpressionError:
    if token.kind == "end":
        return ExpressionError(f"The expression ends where it needs {wanted}.")
    return ExpressionError(f"Character {token.place} has {token.text!r}, where it needs {wanted}.")
