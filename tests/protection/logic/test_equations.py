import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.declarations.schema import SettingError
from app.protection.logic.parser import KEYWORDS, MAX_LENGTH, EquationError, parse
from app.protection.logic.reading import value_of
from app.protection.logic.terms import Delay, Latch, Not
from app.protection.settings.files import load_settings, save_settings
from app.protection.settings.neutral import describe
from tests.device.lines import PacedPort, connect, simulated
from tests.protection.waves import DEFAULTS, fault, load, replay, rises

NAMES = ("A", "B", "C")
STATES = (load(), 9), (fault("BC", 0.95 * DEFAULTS.line.z1), 25), (load(), 9)

GATES = st.recursive(
    st.sampled_from([*NAMES, "0", "1"]),
    lambda inner: st.one_of(
        st.builds("not {}".format, inner),
        st.builds("({})".format, inner),
        st.builds("{} {} {}".format, inner, st.sampled_from(["and", "or"]), inner),
    ),
    max_leaves=6,
).filter(lambda text: text.count("not") + text.count("(") < 12)


@given(GATES)
def test_gates_mean_what_they_do_in_python(text):
    term = parse(text, NAMES)
    for values in itertools.product((False, True), repeat=len(NAMES)):
        bits = dict(zip(NAMES, values, strict=True))
        assert value_of(term, bits) == bool(eval(text, {}, bits))


WORDS = st.sampled_from([*NAMES, *KEYWORDS, *"(),ß٣", "0.5", "1e9"])


@given(st.lists(WORDS).map(" ".join) | st.text())
def test_any_text_is_parsed_or_refused_at_a_place_within_it(text):
    try:
        parse(text, NAMES)
    except EquationError as error:
        place = error.start, error.end
    else:
        place = 0, 0
    assert 0 <= place[0] <= place[1] <= len(text)


def test_timers_and_latches():
    assert parse("latch(timer(A, 0.1, 2), not b)", NAMES) == Latch(Delay("A", 0.1, 2), Not("B"))
    assert value_of(parse("TIMER(A, 1)", NAMES), {"A": True}) is None
    assert value_of(parse("TIMER(A, 1) AND C", NAMES), {"A": False}) is False


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "character 1: expected a bit, but the equation ends"),
        ("Z1 Z2", "character 4: expected AND or OR, not “Z2”"),
        ("Z1 OR Z2_OPP", "character 7: there is no bit “Z2_OPP”.*Z2_OP"),
        ("(Z1 OR Z2", "character 10: expected “\\)”"),
        ("TIMER(Z1, 601)", "character 11: expected a time from 0 to 600"),
        ("Z1 AND OR", "character 8: expected a bit"),
        ("(" * 200, "character 14: at most 12 levels"),
        ("Z1 OR " * 50, f"at most {MAX_LENGTH} characters"),
    ],
)
def test_a_mistake_is_refused_with_its_place(text, message):
    with pytest.raises(SettingError) as raised:
        DEFAULTS.edited({"logic.trip": text})
    assert raised.value.key == "logic.trip"
    assert re.search(message, raised.value.reason)


def test_the_default_equations_written_out_change_nothing():
    edited = DEFAULTS.edited({"logic.trip": "(any_op)"})
    assert replay(*STATES, settings=edited).events == replay(*STATES).events


def test_an_equation_can_trip_send_and_read_a_target():
    logic = {"sv1": "TIMER(Z2, 0.1)", "trip": "SV1 OR Z2_OP", "send": "Z2_TRIP", "close": "0"}
    output = replay(*STATES, settings=DEFAULTS.edited({f"logic.{k}": v for k, v in logic.items()}))
    assert (output.trip.by, output.trip.fault_type) == ("TR", "BC")
    assert output.trip.sample == rises(output, "Z2")[0] + 144
    assert rises(output, "SEND") == [rises(output, "Z2_TRIP")[0] + 1]


def test_the_longest_equations_cross_the_files_and_the_wire(tmp_path):
    text = ("timer(Z2, 0.25, 1) or " * 10 + "Z1_OP").ljust(MAX_LENGTH)
    keys = [key for key in DEFAULTS.values() if key.startswith("logic.")]
    settings = DEFAULTS.edited(dict.fromkeys(keys, text) | {"logic.sv4": "1"})
    save_settings(settings, tmp_path / "a.toml")
    assert load_settings(tmp_path / "a.toml") == settings
    port = PacedPort(simulated()[0], 115200)
    driver = connect(port)
    driver.send_settings(describe(settings), None)
    port.wait(0.2)
    state = connect(port).state
    assert state.settings == describe(settings)
    assert (state.reading.status["SV4"], state.reading.status["SEND"]) == (True, False)
