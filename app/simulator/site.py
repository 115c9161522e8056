"""The simulated devices that run on one clock: one alone, or the relays at the ends of a line.

Each device has a test set of its own. While the two ends can share a line, the far relay is wired
to the near one's test set, and its own stands idle. Otherwise each runs as if it were alone.
"""

import math
from dataclasses import dataclass, replace

from app.grid.scenario import Scenario
from app.grid.system import FAR, NEAR
from app.grid.testset import TestSet, TestSetState
from app.protection.settings.group import Settings
from app.simulator.device import SimulatedDevice
from app.simulator.messages import Order

_SAME_LINE = 0.1  # two settings of one line's Z1 or voltage differ by less than this share
_SERIAL_NUMBERS = "SIM-0001", "SIM-0002"


@dataclass(eq=False)
class Member:
    device: SimulatedDevice
    test_set: TestSet
    end: int = NEAR
    origin_s: float = 0.0  # the site's time when it was switched on
    sent: bytes = b""  # and not yet taken


class Site:
    """It is paced as one device is, but keeps what each sends apart."""

    def __init__(self) -> None:
        self.members: list[Member] = []
        self._time_s: float | None = None
        self._joined: tuple[Member, Member] | None = None
        self._why_apart = ""

    def add(self, member: Member) -> None:
        """It takes the place of any other at its end, which is about to be removed."""
        member.device.set_serial_number(_SERIAL_NUMBERS[member.end])
        if self._time_s is not None:
            member.origin_s = self._time_s
            member.sent += member.device.run_until(0)  # so that it can answer at once
        self.members.append(member)
        self.members.sort(key=lambda each: each.end)
        self.rewire()

    def remove(self, member: Member) -> None:
        self.members.remove(member)
        self.rewire()

    def run_until(self, time_s: float) -> bytes:
        """The near end goes first, since it runs the far relay along with its own."""
        self._time_s = time_s
        for member in self.members:
            member.sent += member.device.run_until(time_s - member.origin_s)
        return b""

    def skip(self, seconds: float) -> None:
        for member in self.members:
            member.device.skip(seconds)

    def test_set_of(self, member: Member) -> TestSet:
        return (
            self._joined[NEAR].test_set
            if self._is_far(member) and self._joined
            else member.test_set
        )

    def state_of(self, member: Member) -> TestSetState:
        state = self.test_set_of(member).state_at(FAR if self._is_far(member) else NEAR)
        return replace(state, apart=self._why_apart) if self._why_apart else state

    def obey(self, member: Member, order: Order) -> None:
        """An order at the far end goes to its own test set if it takes that relay off the line."""
        if not self._is_far(member) or _leaves_the_line(order):
            was_far = self._is_far(member)
            getattr(member.test_set, order.method)(*order.arguments)
            self.rewire()
            if was_far or not self._is_far(member):
                return
        own_end = (FAR,) if order.method in ("open_breaker", "close_breaker") else ()
        getattr(self.test_set_of(member), order.method)(*order.arguments, *own_end)

    def rewire(self) -> None:
        """Join or part the ends, after anything that may have changed settings or a scenario."""
        ends = {m.end: m for m in self.members if m.device.relay_unit is not None}
        wanted = (ends[NEAR], ends[FAR]) if len(ends) == 2 else None
        self._why_apart = _why_apart(*wanted) if wanted else ""
        if self._why_apart:
            wanted = None
        if wanted == self._joined:
            return
        for pair, is_joining in ((self._joined, False), (wanted, True)):
            if pair and (near := pair[NEAR].device.relay_unit):
                near.share_line(pair[FAR].device.relay_unit if is_joining else None)
        if wanted:
            wanted[FAR].test_set.start_afresh()  # for when it is next alone
        self._joined = wanted

    def _is_far(self, member: Member) -> bool:
        return self._joined is not None and member is self._joined[FAR]


def _leaves_the_line(order: Order) -> bool:
    scenarios = (each for each in order.arguments if isinstance(each, Scenario))
    return order.method == "play" or any(each.kind != "line" for each in scenarios)


def _why_apart(near: Member, far: Member) -> str:
    """One of the keys that `TestSetState.apart` names, or nothing."""
    if near.test_set.ends is None or far.test_set.ends is None:
        return "scenario"
    return "" if _is_one_line(near.test_set.settings, far.test_set.settings) else "settings"


def _is_one_line(*both: Settings) -> bool:
    near, far = both
    timings = {(s.system.frequency_hz, s.sample_rate_hz, s.system.rotation) for s in both}
    return (
        len(timings) == 1
        and math.isclose(near.system.nominal_kv, far.system.nominal_kv, rel_tol=_SAME_LINE)
        and math.isclose(near.line.z1_ohm, far.line.z1_ohm, rel_tol=_SAME_LINE)
    )
