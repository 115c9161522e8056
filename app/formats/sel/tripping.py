"""When each zone trips, by the trip equation TR.

Only an OR of bits is followed, through any variables that are themselves an OR of bits. Any other
term is listed as not followed. A zone whose bits may reach TR through such a term is neither said
to trip nor said not to.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from app.formats.sel.groups import Named

MAX_TERMS = 500
_MAX_BRACKETS = 14  # as deep as a relay nests them

_WORD = re.compile(r"\w+")
_OR = re.compile(r"[()+]|\bOR\b")
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*:=(.*)")
_VARIABLE = re.compile(r"PSV\d\d|SV\d{1,2}")
# The outputs of the protection logic's variables, timers and latches, with the inputs of each.
_INPUTS = (
    (re.compile(r"(PSV\d\d|SV\d{1,2})T?"), "{}"),
    (re.compile(r"(P[CS]T\d\d)Q"), "{}IN"),
    (re.compile(r"(PLT\d\d)"), "{}S"),
    (re.compile(r"LT(\d{1,2})"), "SET{}"),
)


@dataclass(frozen=True)
class Timing:
    trips: bool | None
    cycles: float | None = None
    timer: str | None = None  # the setting that gives them, if one does


class TripEquation:
    def __init__(self, named: Named) -> None:
        self._named = named
        self._equations = dict(_free_form(named))
        self.is_given = named.spelling("TR") is not None
        self.bits: list[str] = []  # each of which trips by itself
        self.other_terms: list[str] = []
        self._expand(named.word("TR"))
        self._involved, self.undefined = self._trace(self.other_terms)

    def timing(self, number: int, ground: bool) -> Timing:
        """The soonest way in which this zone's phase or ground elements trip."""
        ways = _ways(number, ground)
        sure = [self._by(timer) for bit, timer in ways.items() if bit in self.bits]
        if self.is_given and not self.undefined:
            doubtful = [timer for bit, timer in ways.items() if bit in self._involved]
        else:
            doubtful = [timer for timer in ways.values() if timer]
        if tripping := [way for way in sure if way.trips]:
            return min(tripping, key=lambda way: way.cycles or 0)
        possible = [way for way in (*sure, *map(self._by, doubtful)) if way.trips is not False]
        timed = [way for way in possible if way.timer and way.cycles is not None]
        if timed:
            return Timing(None, timed[0].cycles, timed[0].timer)
        is_off = any(self._by(timer).trips is False for timer in doubtful)
        has_untimed = None in doubtful or (number == 1 and len(doubtful) > 1)
        return Timing(None if possible and (has_untimed or not is_off) else False)

    def not_followed(self) -> list[str]:
        """The terms that trip by something other than a zone."""
        zones = {bit for n in range(1, 6) for ground in (False, True) for bit in _ways(n, ground)}
        return [*(bit for bit in self.bits if bit not in zones), *self.other_terms]

    def _by(self, timer: str | None) -> Timing:
        if timer is None:
            return Timing(True, 0.0)
        if self._named.word(timer) == "OFF":
            return Timing(False)
        cycles = self._named.number(timer)
        is_common = timer[2] == "D"
        if cycles is None or cycles < 0 or (is_common and self._named.word("ECDTD") == "N"):
            return Timing(None)
        return Timing(True, cycles, self._named.spelling(timer))

    def _equation(self, name: str) -> str | None:
        if name in self._equations:
            return self._equations[name]
        return self._named.word(name) if self._named.spelling(name) else None

    def _expand(self, equation: str) -> None:
        waiting, seen = list(_terms(equation)), {"0", "NA", ""}
        while waiting:
            if (term := waiting.pop(0)) in seen:
                continue
            seen.add(term)
            inner = self._equation(term) if _VARIABLE.fullmatch(term) else None
            if inner is not None and len(seen) < MAX_TERMS:
                waiting[:0] = _terms(inner)
            elif _WORD.fullmatch(term) and _input_of(term) is None:
                self.bits.append(term)
            else:
                self.other_terms.append(term)

    def _trace(self, terms: list[str]) -> tuple[set[str], list[str]]:
        """Every name that these terms depend on, and the variables whose equations are absent."""
        waiting = [word for term in terms for word in _WORD.findall(term)]
        seen: set[str] = set()
        undefined = []
        while waiting:
            if (word := waiting.pop()) not in seen and (name := _input_of(word)):
                if (equation := self._equation(name)) is None:
                    undefined.append(word)
                waiting += _WORD.findall((equation or "").partition("#")[0])
            seen.add(word)
        has_logic = bool(self._equations)  # then a variable that it never sets stays at 0
        return seen, [] if has_logic else sorted(undefined)


def _ways(number: int, ground: bool) -> dict[str, str | None]:
    """The zone's bits, each with the setting that delays it."""
    bits = [f"Z{number}G"] if ground else [f"M{number}P", f"Z{number}P"]
    timer = f"Z{number}{'G' if ground else 'P'}D"
    timed = {f"{bit}T": timer for bit in bits}
    return {**dict.fromkeys(bits), **timed, f"Z{number}T": f"Z{number}D"}


def _input_of(bit: str) -> str | None:
    matches = ((pattern.fullmatch(bit), name) for pattern, name in _INPUTS)
    return next((name.format(found[1]) for found, name in matches if found), None)


def _free_form(named: Named) -> Iterator[tuple[str, str]]:
    for name, value in named.values.items():
        if name.upper().startswith("PROTSEL") and (line := _ASSIGNMENT.match(str(value).upper())):
            yield line[1], line[2]


def _terms(equation: str, depth: int = 0) -> Iterator[str]:
    """What is ORed together, with the brackets round a whole term taken off."""
    text = equation.partition("#")[0]
    level, start, terms = 0, 0, []
    for token in _OR.finditer(text):
        level += {"(": 1, ")": -1}.get(token[0], 0)
        if level == 0 and token[0] in ("+", "OR"):
            terms.append(text[start : token.start()])
            start = token.end()
    for term in map(str.strip, (*terms, text[start:])):
        if _is_bracketed(term) and depth < _MAX_BRACKETS:
            yield from _terms(term[1:-1], depth + 1)
        else:
            yield term


def _is_bracketed(term: str) -> bool:
    level = 0
    for n, letter in enumerate(term):
        level += {"(": 1, ")": -1}.get(letter, 0)
        if level == 0:
            return n == len(term) - 1 and letter == ")"
    return False
