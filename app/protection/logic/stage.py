"""Runs logic equations over a block of bits.

The result is that of solving the equations in order, once at every sample. A name that is read
before its own equation has the value of the sample before, which is how logic feeds back.

But nothing can change unless an input changes, a timer ends or the last pass changed an output. So
the equations are solved only at those samples, and each result holds until the next. That makes a
quiet block almost free, and the result the same for any block size. Even then, an equation with no
timer is solved only if a name that it reads has changed.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Bools
from app.protection.logic.terms import And, Delay, Equation, Latch, Not, Or, Term, walk


@dataclass
class _Timer:
    """Times are sample numbers."""

    rose: int | None = None  # its input, if that is high
    timed_out: bool = False
    held_until: int = 0

    def step(self, now: int, high: bool, pickup: int, dropout: int) -> tuple[bool, float]:
        """Its output, and when that may next change of itself."""
        if not high:
            self.rose = None
        elif self.rose is None:
            self.rose = now
        ends = math.inf if self.rose is None else self.rose + pickup
        if self.timed_out and now < ends:
            self.held_until = now + dropout
        self.timed_out = now >= ends
        due = min((each for each in (ends, self.held_until) if each > now), default=math.inf)
        return self.timed_out or now < self.held_until, due


class LogicStage:
    def __init__(self, equations: Sequence[Equation], rate_hz: float) -> None:
        self._values: dict[str, bool] = {}
        # Each by its equation's name, and its own term.
        self._timers: dict[tuple[str, Term], _Timer] = {}
        self._latches: dict[tuple[str, Term], bool] = {}
        self.apply(equations, rate_hz)

    def apply(self, equations: Sequence[Equation], rate_hz: float) -> None:
        """Take new equations. A timer or latch that is written as before keeps its state."""
        self._equations, self._rate_hz = tuple(equations), rate_hz
        self._outputs = [equation.name for equation in equations]
        terms = [(each.name, term) for each in equations for term in walk(each.term)]
        self._readers: dict[str, list[str]] = {}  # the equations that read each name
        for owner, term in terms:
            if isinstance(term, str):
                self._readers.setdefault(term, []).append(owner)
        self._timed = {owner for owner, term in terms if isinstance(term, Delay)}
        self._stale = set(self._outputs)  # the equations that the next pass must solve
        self.inputs = [name for name in self._readers if name not in self._outputs]
        names = (*self.inputs, *self._outputs)
        self._values = {name: self._values.get(name, False) for name in names}
        self._timers = {key: timer for key, timer in self._timers.items() if key in terms}
        self._latches = {key: state for key, state in self._latches.items() if key in terms}
        self._due: float = 0  # the next sample that needs a pass even if no input changes

    def process(self, first: int, count: int, bits: Mapping[str, Bools]) -> dict[str, Bools]:
        """Each equation's result, for `count` samples from sample `first`."""
        steady, moving = {}, {}
        for name in self.inputs:
            high = np.count_nonzero(bits[name]) if name in bits else 0
            if 0 < high < count:
                moving[name] = bits[name]
            else:
                steady[name] = bool(high)
        edges = (np.flatnonzero(on[1:] != on[:-1]) + 1 for on in moving.values())
        changes = sorted({count, *(column for each in edges for column in each.tolist())})
        outputs = {name: np.zeros(count, bool) for name in self._outputs}
        column = 0
        while column < count:
            present = steady | {name: bool(on[column]) for name, on in moving.items()}
            if first + column >= self._due or not present.items() <= self._values.items():
                for name, value in present.items() - self._values.items():
                    self._change(name, value)
                self._solve(first + column)
            end = int(min(changes[bisect_right(changes, column)], self._due - first))
            for name, on in outputs.items():
                if self._values[name]:
                    on[column:end] = True
            column = end
        return outputs

    def _solve(self, now: int) -> None:
        self._due = math.inf
        self._stale |= self._timed
        for equation in self._equations:
            if equation.name in self._stale:
                self._stale.remove(equation.name)
                value = self._value(equation.term, equation.name, now)
                if value != self._values[equation.name]:
                    self._change(equation.name, value)
                    self._due = now + 1

    def _change(self, name: str, value: bool) -> None:
        self._values[name] = value
        self._stale.update(self._readers.get(name, ()))

    def _value(self, term: Term, owner: str, now: int) -> bool:
        """Every term is visited, even once a gate's result is known, so that all timers run."""
        match term:
            case str():
                return self._values[term]
            case Not(inner):
                return not self._value(inner, owner, now)
            case And(terms) | Or(terms):
                values = [self._value(inner, owner, now) for inner in terms]
                return all(values) if isinstance(term, And) else any(values)
            case Latch():
                set_, reset = self._value(term.set, owner, now), self._value(term.reset, owner, now)
                state = set_ or (self._latches.get((owner, term), False) and not reset)
                self._latches[owner, term] = state
                return state
            case Delay(inner, pickup_s, dropout_s):
                pickup, dropout = round(pickup_s * self._rate_hz), round(dropout_s * self._rate_hz)
                timer = self._timers.setdefault((owner, term), _Timer())
                state, due = timer.step(now, self._value(inner, owner, now), pickup, dropout)
                self._due = min(self._due, due)
                return state
