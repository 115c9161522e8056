import json
import random
from dataclasses import replace

import numpy as np
import pytest

from app.analysis.calculated.evaluate import calculate
from app.analysis.calculated.expression import MAX_DEPTH, ExpressionError
from app.analysis.calculated.instant import measure_at
from app.analysis.calculated.usual import Formula, usual_formulas
from app.analysis.ratings import UNRATED
from app.cli import main
from app.formats.files import write_record
from tests.analysis.calculated.steady import ASSIGNMENT, SECOND_CT, record, signals
from tests.fuzz.analysis import EXPRESSIONS, TARGETS

SIGNALS = signals()


def last(expression, source=SIGNALS):
    signal = calculate(expression, source)
    return signal.values[-1], signal.unit


@pytest.mark.parametrize(
    ("what", "values", "unit"),
    [
        ("Zero-sequence current", [50], "A"),
        ("Positive-sequence current", [400], "A"),
        ("Negative-sequence current", [100], "A"),
        ("RMS voltages", [100e3] * 3, "V"),
        ("Real power", [3 * 100e3 * 400 * np.sqrt(3) / 2], "W"),
        ("Reactive power", [3 * 100e3 * 400 / 2], "var"),
        ("Differential current of the two ends", [0, 0, 0], "A"),
        ("Differential current with X", [30, 0, 0], "A"),
    ],
)
def test_the_usual_channels_have_their_closed_forms(what, values, unit):
    formulas = dict(usual_formulas(SIGNALS.record, ASSIGNMENT, SIGNALS.circuits[1:], True))
    found = [last(part) for part in formulas[what].parts()]
    assert found == [(pytest.approx(value, rel=1e-6, abs=0.01), unit) for value in values]


@pytest.mark.parametrize(
    ("expression", "value", "unit"),
    [
        ("rms(ia + IB + IC)", 150, "A"),
        ('mag("VA")', 100e3, "V"),
        ("angle(VB, VA)", -120, "°"),
        ("mag(VA) / positive(IA, IB, IC)", 250, "Ω"),
        ("2 − 3 × 4 ^ 2 ÷ 8", -4, ""),
        ("-2 ^ 2", -4, ""),
        ("2 ^ 3 ^ 2", 512, ""),
    ],
)
def test_an_expression_has_its_value_and_unit(expression, value, unit):
    assert last(expression) == (pytest.approx(value), unit)


def test_a_faster_far_end_is_averaged_to_within_a_fifth_of_a_per_cent():
    assert last("mag(IA + far.IA) / mag(IA)", signals(far_rate_hz=3200))[0] < 0.002


def test_what_has_no_value_is_missing():
    assert np.isnan(calculate("rms(IA)", SIGNALS).values[:40]).all()
    assert np.isnan(calculate("far.IA", SIGNALS).values[:14]).all()
    for expression in ("1 / 0", "sqrt(-1)", "9 ^ 9 ^ 9 ^ 9"):
        assert np.isnan(calculate(expression, SIGNALS).values).all()


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("", "Enter an expression"),
        ("IA +", "ends where it needs a channel"),
        ("IA IB", "Character 4"),
        ("(IA", "closing bracket"),
        ('"IA', "not closed"),
        ("IAA", "Did you mean 'IA'"),
        ("rsm(IA)", "Did you mean 'rms'"),
        ("p(VA)", "takes 2"),
        ("VA + IA", "in V and in A"),
        ("1e999", "too large"),
        ("far.far.IA", "needs the other end"),
        ("__import__('os')", "no function"),
        ("(" * MAX_DEPTH + "1" + ")" * MAX_DEPTH, "nested"),
        ("1+" * 100 + "1", "signs at most"),
        (" " * 501, "characters at most"),
    ],
)
def test_a_wrong_expression_is_refused_with_its_cause(expression, cause):
    with pytest.raises(ExpressionError, match=cause):
        calculate(expression, SIGNALS)


def test_secondary_amperes_of_no_known_ratio_are_not_added_to_primary_ones():
    circuits = (*SIGNALS.circuits[:2], replace(SECOND_CT, ratio=None))
    with pytest.raises(ExpressionError, match="A sec"):
        calculate('IA + "X a"', replace(SIGNALS, circuits=circuits))


def test_a_semicolon_in_a_name_does_not_part_a_formula():
    assert Formula("", '"a;b" + 1;2').parts() == ['"a;b" + 1', "2"]


def test_arithmetic_agrees_with_pythons():
    rng = random.Random(1)

    def written(depth):
        if not depth:
            return rng.choice(["", "-", "+"]) + f"{rng.uniform(1, 9):.3f}"
        text = f"{written(depth - 1)} {rng.choice('+-*/')} {written(rng.randrange(depth))}"
        return rng.choice([text, f"({text})", f"-({text}) ^ 2"])

    for text in (written(3) for _ in range(300)):
        assert last(text)[0] == pytest.approx(eval(text.replace("^", "**")))


def test_any_mangled_expression_is_calculated_or_refused():
    rng, refused = random.Random(2), 0
    for _ in range(1500):
        data = bytearray(rng.choice(EXPRESSIONS))
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(3)] = rng.choice(
            [*EXPRESSIONS, *map(str.encode, '(),"^-.e0²')]
        )
        refused += TARGETS["expression"].attempt(bytes(data)) is not None
    assert 0 < refused < 1500


def test_analyze_gives_the_values_at_a_time(tmp_path, capsys):
    path = str(write_record(record(), tmp_path / "a.cfg"))
    assert main(["analyze", path, "--at", "0.0537", "--json"]) == 0
    at = json.loads(capsys.readouterr().out)["at"]
    assert (at["time_s"], at["reference"]) == (0.0537, "VA")
    assert at["phasors"]["VB"] == pytest.approx({"magnitude": 100e3, "angle_deg": -120}, rel=1e-4)
    assert at["sequence"]["I1"] == pytest.approx({"magnitude": 400, "angle_deg": -30}, rel=1e-4)
    assert at["sequence"]["I0"] == pytest.approx({"magnitude": 50, "angle_deg": 90}, rel=1e-4)
    assert at["rms"]["VC"] == pytest.approx(100e3, rel=1e-4)
    for time in ("0.01", "5", "nan"):
        assert main(["analyze", path, "--at", time]) == 1
        assert "Give a time from 0.0200 to 0.0995 s" in capsys.readouterr().err


def test_values_that_the_record_cannot_give_are_null():
    currents = replace(ASSIGNMENT.currents, is_secondary=True)
    voltages = replace(ASSIGNMENT.voltages, line_to_line=True)
    assignment = replace(ASSIGNMENT, voltages=voltages, currents=currents)
    at = measure_at(record(), assignment, UNRATED, 50, 0.05).as_json()
    assert [at["phasors"]["IA"], at["rms"]["IA"], at["sequence"]["V0"]] == [None] * 3
    assert at["sequence"]["V1"]["magnitude"] == pytest.approx(100e3 / np.sqrt(3), rel=1e-4)
