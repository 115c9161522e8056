"""Schemes that are written as equations, in the whole relay."""

from functools import cache

import numpy as np
import pytest

from app.closed_loop import ClosedLoop
from app.grid import testset
from app.grid.scenario import load_scenario
from app.protection import registry
from app.protection.declaration import Element, pickup_and_target
from app.protection.logic.terms import CLOSE, SEND, TRIP, And, Delay, Equation, Latch, Not
from app.protection.output import join
from app.protection.relay import Relay
from app.protection.settings.files import load_settings
from app.protection.settings.system import GeneralSettings

SETTINGS = load_settings()
RATE_HZ = SETTINGS.sample_rate_hz
SAMPLES = np.arange(RATE_HZ)


@cache
def far_fault():
    """A second of BC at 95 %, which zone 2 sees."""
    loop = ClosedLoop(testset.TestSet(load_scenario("bc-95"), SETTINGS))
    return loop.measure(RATE_HZ).samples


@pytest.fixture
def replay(monkeypatch):
    def run(equations, block=RATE_HZ, **contacts):
        scheme = Element(
            settings=GeneralSettings,
            switches=("distance",),
            equations=lambda _: equations,
            bits=pickup_and_target("KEYED", "Permissive", 900),
        )
        monkeypatch.setattr(registry, "ELEMENTS", (*registry.ELEMENTS, scheme))
        relay, spans = Relay(SETTINGS), (slice(k, k + block) for k in range(0, RATE_HZ, block))
        return join(
            [
                relay.process(far_fault()[:, s], contacts={n: on[s] for n, on in contacts.items()})
                for s in spans
            ]
        )

    return run


PERMISSIVE = [Equation(SEND, "Z2"), Equation("KEYED_OP", And(("Z2", "RX")))]


@pytest.mark.parametrize("block", [13, RATE_HZ])
def test_a_received_signal_trips_at_once_and_names_its_scheme(replay, block):
    arrives = int(Relay(SETTINGS).process(far_fault()).status["Z2"].argmax()) + 12
    output = replay(PERMISSIVE, block, RX=arrives <= SAMPLES)
    assert (output.trip.sample, output.trip.by, output.trip.fault_type) == (arrives, "KEYED", "BC")
    assert output.status[TRIP].argmax() == arrives
    np.testing.assert_array_equal(output.send, output.status["Z2"])


def test_a_contact_that_is_not_wired_is_low(replay):
    output = replay(PERMISSIVE)
    assert output.trip == Relay(SETTINGS).process(far_fault()).trip
    assert output.trip.by == "Z2"
    assert not output.close.any()


def test_the_trip_feeds_back_to_close_after_a_dead_time(replay):
    waiting = Latch(And((TRIP, Not("SHOT"))), CLOSE)
    output = replay([Equation(CLOSE, Delay(waiting, 0.1)), Equation("SHOT", Latch(TRIP, "never"))])
    assert np.flatnonzero(output.close).tolist() == [output.trip.sample + 1 + RATE_HZ // 10]


def test_an_element_that_the_trip_equation_leaves_out_gives_no_trip_or_target(replay):
    output = replay([Equation("TR", "Z1_OP")])
    assert output.trip is None
    assert output.status["Z2"].any()
    assert not output.status["Z2_TRIP"].any()
