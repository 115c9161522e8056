"""The logic stage, against equations solved at every sample."""

import random

import numpy as np
import pytest

from app.protection.logic.stage import LogicStage
from app.protection.logic.terms import And, Delay, Equation, Latch, Not, Or
from app.protection.timers import Timer

INPUTS, OUTPUTS = ("A", "B", "C"), ("X", "Y", "Z")


def run(equations, bits, block):
    """At one sample a second, so that times are counts."""
    stage, count = LogicStage(equations, 1), len(bits["A"])
    blocks = [
        stage.process(k, min(block, count - k), {n: on[k : k + block] for n, on in bits.items()})
        for k in range(0, count, block)
    ]
    return {name: np.concatenate([each[name] for each in blocks]).tolist() for name in blocks[0]}


def every_sample(equations, bits):
    state, now, results = {}, {}, {each.name: [] for each in equations}

    def solve(term, path):
        match term:
            case str():
                return now.get(term, False)
            case Not():
                return not solve(term.term, (*path, 0))
            case Delay():
                high = np.array([solve(term.term, (*path, 0))])
                return bool(state.setdefault(path, Timer())(high, term.pickup_s, term.dropout_s)[0])
            case Latch():
                set_, reset = solve(term.set, (*path, 0)), solve(term.reset, (*path, 1))
                state[path] = set_ or (state.get(path, False) and not reset)
                return state[path]
        values = [solve(inner, (*path, k)) for k, inner in enumerate(term.terms)]
        return all(values) if isinstance(term, And) else any(values)

    for k in range(len(bits["A"])):
        now |= {name: bool(on[k]) for name, on in bits.items()}
        for each in equations:
            now[each.name] = solve(each.term, (each.name,))
            results[each.name].append(now[each.name])
    return results


def random_term(dice, depth):
    if not depth:
        return dice.choice(INPUTS + OUTPUTS)
    a, b = (random_term(dice, dice.randrange(depth)) for _ in range(2))
    delay = Delay(a, dice.randrange(12), dice.randrange(12))
    return dice.choice([Not(a), And((a, b)), Or((a, b)), Latch(a, b), delay, delay])


@pytest.mark.parametrize("seed", range(40))
def test_any_equations_give_what_solving_every_sample_does_in_any_blocks(seed):
    dice, noise = random.Random(seed), np.random.default_rng(seed)
    equations = [Equation(name, random_term(dice, 3)) for name in OUTPUTS]
    bits = {name: np.cumsum(noise.random(200) < 0.07) % 2 == 1 for name in INPUTS}
    expected = every_sample(equations, bits)
    for block in (1, 7, 200):
        assert run(equations, bits, block) == expected


def test_a_name_read_before_its_equation_is_a_sample_old():
    pulse = {"A": np.array([0, 1, 0, 0], bool)}
    results = run([Equation("X", "Y"), Equation("Y", "A"), Equation("Z", "Y")], pulse, 4)
    assert results == {"X": [0, 0, 1, 0], "Y": [0, 1, 0, 0], "Z": [0, 1, 0, 0]}


def test_it_works_only_where_a_bit_changes_or_a_timer_ends(monkeypatch):
    passes, solve = [], LogicStage._solve
    monkeypatch.setattr(LogicStage, "_solve", lambda self, k: passes.append(k) or solve(self, k))
    run([Equation("X", Delay("A", 3000))], {"A": np.arange(10_000) >= 1000}, 64)
    assert passes == [0, 1000, 4000, 4001]


def test_new_equations_leave_an_unchanged_timer_running():
    timer, high = Equation("X", Delay("A", 15)), {"A": np.ones(10, bool)}
    stage = LogicStage([timer], 1)
    stage.process(0, 10, high)
    stage.apply([Equation("Y", "A"), timer], 1)
    assert stage.process(10, 10, high)["X"].argmax() == 5
