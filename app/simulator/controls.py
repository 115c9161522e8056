"""The engineer's side of a test set, and the one that works a test set in another process."""

import threading
from collections.abc import Callable
from typing import Protocol

from app.dsp.signals import Floats
from app.grid.scenario import Scenario
from app.grid.setup import Setup
from app.grid.testset import TestSetState
from app.protection.settings.group import Settings
from app.simulator.messages import Order, Report


class TestSetControls(Protocol):
    """As `TestSet` describes them."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def setup(self) -> Setup: ...
    @property
    def state(self) -> TestSetState: ...
    def load(self, scenario: Scenario) -> None: ...
    def adjust(self, scenario: Scenario) -> None: ...
    def restart(self) -> None: ...
    def apply_fault(self) -> None: ...
    def clear_fault(self) -> None: ...
    def open_breaker(self) -> None: ...
    def close_breaker(self) -> None: ...
    def play(self, samples: Floats) -> None: ...


class RemoteTestSet:
    """It checks a scenario here, so a mistake is refused at once and no order is waited for."""

    def __init__(self, scenario: Scenario, settings: Settings) -> None:
        self.scenario, self.settings = scenario, settings
        self.setup = scenario.setup(settings)
        self.state = TestSetState()
        self._problem = ""
        self._send: Callable[[Order], None] | None = None
        self._orders_sent = 0
        self._lock = threading.RLock()

    def wire(self, send: Callable[[Order], None] | None) -> None:
        """Give orders to a new test set from now on, or to none."""
        with self._lock:
            self._send, self._orders_sent = send, 0

    def take_report(self, report: Report) -> None:
        with self._lock:
            self.state, self._problem = report.state, report.problem or self._problem
            if report.wiring is None:
                return
            scenario, self.settings, setup = report.wiring
            overtaken = report.orders_done < self._orders_sent
            if not overtaken and (scenario, setup) != (self.scenario, self.setup):
                self.scenario, self.setup = scenario, setup

    def take_problem(self) -> str:
        with self._lock:
            problem, self._problem = self._problem, ""
        return problem

    def load(self, scenario: Scenario) -> None:
        self._change("load", scenario)

    def adjust(self, scenario: Scenario) -> None:
        self._change("adjust", scenario)

    def restart(self) -> None:
        self._order("restart")

    def apply_fault(self) -> None:
        self._order("apply_fault")

    def clear_fault(self) -> None:
        self._order("clear_fault")

    def open_breaker(self) -> None:
        self._order("open_breaker")

    def close_breaker(self) -> None:
        self._order("close_breaker")

    def play(self, samples: Floats) -> None:
        self._order("play", samples)

    def _change(self, method: str, scenario: Scenario) -> None:
        setup = scenario.setup(self.settings)
        with self._lock:
            self.scenario, self.setup = scenario, setup
            self._order(method, scenario)

    def _order(self, method: str, *arguments: object) -> None:
        with self._lock:
            if self._send is not None:
                self._orders_sent += 1
                self._send(Order(method, arguments))
