"""Two simulated relays on one line, with the clock in the test's hands."""

import pytest

from app.grid.scenario import load_scenario
from app.grid.system import FAR, NEAR
from app.grid.testset import TestSet
from app.protection.settings.files import load_settings
from app.simulator.device import simulate
from app.simulator.messages import Order
from app.simulator.site import Member, Site

SETTINGS = load_settings("line-230kv-pott")
AT_95 = load_scenario().edited({"fault.position_pu": 0.95})


class Line:
    def __init__(self, far_profile="native"):
        self.site, self.time_s = Site(), 0
        self.near = self.add(NEAR, "native")
        self.run(0.31)
        self.far = self.add(FAR, far_profile)
        self.units = [member.device.relay_unit for member in (self.near, self.far)]

    def add(self, end, profile):
        test_set = TestSet(load_scenario(), SETTINGS)
        self.site.add(
            member := Member(simulate(profile, test_set, allow_writes=True), test_set, end)
        )
        return member

    def run(self, seconds):
        self.time_s += seconds
        self.site.run_until(self.time_s)

    def order(self, member, method, *arguments):
        self.site.obey(member, Order(method, arguments))

    def trips(self):
        return [unit.targets and unit.targets.elements[0] for unit in self.units]


@pytest.mark.parametrize("profile", ["native", "sel", "iec61850"])
def test_a_relay_that_comes_later_records_the_same_fault_at_the_same_time(profile):
    line = Line(profile)
    line.order(line.far, "adjust", AT_95)
    line.run(0.4)
    line.order(line.far, "apply_fault")
    line.run(0.5)
    assert line.trips() == ["PILOT", "Z1"]
    near, far = ([held.listing.entry for held in u.memory.records.values()] for u in line.units)
    assert len(near) == len(far) == 1
    assert abs((near[0].time - far[0].time).total_seconds()) < 1 / 60
    assert [unit.serial_number for unit in line.units] == ["SIM-0001", "SIM-0002"]


def test_each_relay_commands_its_own_breaker():
    line = Line()
    line.units[FAR].operate_breaker(close=False)
    line.run(0.3)
    state = line.site.state_of(line.far)
    assert (state.end, state.breaker_closed, state.other.breaker_closed) == (FAR, False, True)


@pytest.mark.parametrize(
    ("end", "change"), [(NEAR, {"measurement.samples_per_cycle": 32}), (FAR, {"line.z1_ohm": 20})]
)
def test_ends_that_are_set_differently_run_apart_until_they_agree(end, change):
    line = Line()
    line.units[end].store(1, SETTINGS.edited(change))
    line.site.rewire()
    line.order(line.near, "apply_fault")
    line.run(1)
    assert line.trips() == ["Z1", None] and line.site.state_of(line.near).apart == "settings"
    line.units[1 - end].store(1, SETTINGS.edited(change))
    line.site.rewire()
    line.order(line.near, "apply_fault")
    line.run(1)
    assert line.trips() == ["Z1", "Z1"]


@pytest.mark.parametrize("end", [NEAR, FAR])
def test_an_injection_goes_only_into_the_relay_at_which_it_was_chosen(end):
    line = Line()
    member = (line.near, line.far)[end]
    line.order(member, "load", load_scenario("sequence"))
    line.run(1.2)
    assert (line.trips()[end], line.trips()[1 - end]) == ("Z2", None)
    line.order(member, "load", load_scenario("bc-95"))
    line.run(0.7)
    assert line.trips() == ["PILOT", "Z1"]


def test_the_far_relay_runs_on_when_the_near_one_is_switched_off():
    line = Line()
    line.run(0.2)
    line.site.remove(line.near)
    line.order(line.far, "apply_fault")
    line.run(1)
    assert line.trips() == [None, "Z1"] and line.site.state_of(line.far).other is None
