"""What happened: on the supplied records, and on seeded cases from the independent solver."""

from dataclasses import replace

import numpy as np
import pytest

from app.analysis.analyze import analyze
from app.analysis.batch import Job
from app.analysis.channels.guess import guess_channels
from tests.analysis import seeded_events
from tests.analysis.closed_form import TwoSources
from tests.analysis.scoring import judge_case, judge_file, supplied


@pytest.fixture
def analysed(shared):
    return lambda name: Job().analyze(supplied(shared)[name][0])[1]


def test_no_supplied_record_is_wrong_without_a_warning(shared):
    verdicts = {name: judge_file(*each) for name, each in supplied(shared).items()}
    wrong = {name: doubted for name, (is_right, doubted) in verdicts.items() if not is_right}
    # Its label is from the far end. At this end, only phase B's voltage falls.
    assert wrong == {"lab-t400l-false-inception": True}
    assert sum(doubted for _, doubted in verdicts.values()) < len(verdicts) / 5


@pytest.mark.parametrize("kind", seeded_events.KINDS)
def test_a_seeded_event_is_named_for_what_it_is(shared, kind):
    assert judge_case(kind(3), with_line=False)[0]


def test_a_saturated_ct_brings_a_warning_and_a_sound_one_does_not(analysed):
    for name, expected in (("lab-relematika-ct-saturation-bcg", True), ("control-ag", False)):
        assert any("seems to saturate" in each for each in analysed(name).warnings) == expected


def test_reclosing_onto_a_fault_is_told_with_its_dead_time(analysed):
    found = analysed("reclose-onto-second-fault")
    assert [each.inception_s for each in found.faults] == pytest.approx([0.1, 0.6], abs=0.002)
    assert "After a dead time of 0.42 s, it is reclosed onto a BC fault" in found.what


def test_each_pole_stops_at_its_own_current_zero():
    case = TwoSources(opens_s=0.16, seconds=0.25)
    time_s, rows = case.waveforms()
    found = analyze(case.record())
    stops = {step.what[-1]: step.time_s for step in found.sequence if step.kind == "open"}
    exact = {
        phase: time_s[np.flatnonzero(row)[-1]] for phase, row in zip("ABC", rows[3:], strict=True)
    }
    assert stops == pytest.approx(exact, abs=0.001)
    assert found.fault.good_s[1] <= min(exact.values()) + 0.001


def test_three_feeders_residuals_are_not_taken_for_phases(analysed):
    assert analysed("lab-dfr10kv-residuals-as-phases").assignment.indexes[3:] == (28, 29, 30)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (lambda a, b, c: (a, -b, c), "IB is reversed"),
        (lambda a, b, c: (a, c, b), "rotate opposite ways"),
        (lambda a, b, c: (a, a, a), "residuals"),
    ],
)
def test_miswired_currents_are_doubted(rows, words):
    record = TwoSources(at_s=0.16).record()
    assert guess_channels(record).doubts == ()
    values = rows(*(channel.values for channel in record.analog[3:]))
    currents = (replace(c, values=v) for c, v in zip(record.analog[3:], values, strict=True))
    (doubt,) = guess_channels(replace(record, analog=(*record.analog[:3], *currents))).doubts
    assert words in doubt


def test_a_slip_whose_voltage_passes_through_nothing_is_a_swing(shared):
    assert analyze(seeded_events.swing(1005).record).event == "swing"


def test_a_faint_growing_fault_that_opens_the_line_is_found(shared):
    assert judge_case(seeded_events.growing(1018), with_line=False)[0]


def test_a_capacitors_ringing_does_not_unbalance_a_three_phase_fault(shared):
    assert judge_case(seeded_events.capacitive_source(1007), with_line=False)[0]


def test_a_residual_current_that_drops_no_voltage_is_doubted(shared):
    assert judge_case(seeded_events.weak_infeed(1019), with_line=False)[1]
