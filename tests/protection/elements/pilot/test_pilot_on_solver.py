"""The quick part of `benchmarks/schemes.py`, and each feature beside the lack of it."""

import numpy as np
import pytest

from app.protection.output import join
from app.protection.pair import RelayPair
from app.protection.relay import Relay
from tests.emt import End
from tests.protection.elements.pilot import cases
from tests.protection.elements.pilot.cases import SCHEMES, has_pilot_trip

pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize("seed", [0, 4, 8, 9])
def test_every_scheme_trips_both_ends_for_a_fault_at_95_per_cent_within_three_cycles(seed):
    case = cases.inside(seed)
    for scheme in SCHEMES:
        near, far = case.run(scheme)
        assert near.trip.by == "PILOT"
        assert 0 < min(map(case.cycles, (near, far))) <= max(map(case.cycles, (near, far))) < 3


@pytest.mark.parametrize("seed", [1, 3, 9])
@pytest.mark.parametrize("make", [cases.outside, cases.reversal])
def test_no_scheme_trips_for_a_fault_that_is_not_on_the_line(make, seed):
    case = make(seed)
    for scheme in SCHEMES:
        outputs = case.run(scheme, sensitive=True)
        assert any(output.status["PILOT_FWD"].any() for output in outputs)
        assert not has_pilot_trip(outputs)


def test_it_is_the_guard_that_holds_in_a_current_reversal():
    case = cases.reversal(0)
    assert has_pilot_trip(case.run("pott", sensitive=True, reversal_guard_s=0))
    assert not has_pilot_trip(case.run("pott", sensitive=True))


def test_an_end_with_no_source_echoes_once_and_trips():
    case = cases.weak_infeed(4)
    near, far = case.run("pott")
    assert (near.trip.by, far.trip.by) == ("PILOT", "PILOT")
    assert far.status["WEAK_INFEED"][far.trip.sample]
    assert [event.state for event in far.events if event.name == "ECHO"] == [True, False]
    near, far = case.run("pott", weak_infeed=False)
    assert (near.trip.by, far.trip) == ("PILOT", None)
    assert not has_pilot_trip(case.run("pott", echo=False))
    assert case.run("blocking")[0].trip.by == "PILOT"


def test_an_open_far_breaker_echoes_and_does_not_trip():
    near, far = cases.inside(0, far=End(closes_s=(9, 9, 9))).run("pott")
    assert (near.trip.by, far.trip) == ("PILOT", None)


def test_67n_covers_a_fault_that_is_too_resistive_for_the_zones():
    case = cases.inside(0, position_pu=0.5, ohm=200, kv=230, km=40)
    assert not has_pilot_trip(case.run("pott"))
    assert all(case.cycles(output) < 3 for output in case.run("pott", sensitive=True))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_failed_channel_leaves_the_fault_to_the_zones(scheme):
    near, far = cases.inside(0).run(scheme, failed=True)
    assert near.status["CHANNEL_FAIL"].all()
    assert (near.trip, far.trip.by) == (None, "Z1")


def test_a_relay_with_no_channel_does_not_take_silence_for_permission():
    case = cases.inside(0)
    settings = case.settings("blocking")
    output = Relay(settings).process(case.inputs(settings)[0].samples)
    assert output.status["Z2"].any()
    assert output.trip is None


@pytest.mark.parametrize(("block", "delay_s"), [(5, 0.008), (61, 0.03), (97, 0)])
def test_the_signal_takes_the_delay_whatever_the_block_size(block, delay_s):
    case = cases.weak_infeed(0)
    settings = case.settings("pott", channel_delay_s=delay_s)
    near, far = case.inputs(settings)
    failed = np.arange(near.samples.shape[1]) > 370
    whole = RelayPair(Relay(settings), Relay(settings)).process(near, far, failed)
    pair = RelayPair(Relay(settings), Relay(settings))
    spans = (slice(k, k + block) for k in range(0, len(failed), block))
    cut = zip(*(pair.process(near.part(s), far.part(s), failed[s]) for s in spans), strict=True)
    for parts, expected in zip(cut, whole, strict=True):
        assert (join(parts).events, join(parts).trip) == (expected.events, expected.trip)
    late = whole[1].status["RX"].argmax() - whole[0].send.argmax()
    assert late == max(round(delay_s * settings.sample_rate_hz), 1)
