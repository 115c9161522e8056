"""The two-source line in operation: its faults and its breakers."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from app.grid.agenda import Agenda
from app.grid.circuit import Circuit, Topology
from app.grid.line import wiring
from app.grid.line.description import LineDescription
from app.grid.line.instruments import Instruments
from app.grid.line.wiring import BREAKER, EARTHING, FAR_BREAKER, LEGS
from app.grid.system import Fault, Waveforms
from app.grid.transient import Transient

# The far breaker follows the relay's own, as by a transfer trip and a synchronism check.
_FAR_OPENING_CYCLES = 1
_FAR_CLOSING_CYCLES = 12


class LineSystem:
    """A `PowerSystem`. With the line in service, VA at the bus is a cosine from step 0."""

    def __init__(self, setup: LineDescription, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self._setup = setup
        self._agenda = Agenda()
        self._instruments = Instruments(setup, rate_hz)
        self._voltage_gain = wiring.voltage_gain(setup)
        self._closed = not setup.line.dead  # as last commanded
        self._faults = 0  # changes with each, so that what was planned for an earlier one lapses
        circuit = self._circuit(Fault())
        opened = [*LEGS, EARTHING]
        bus_v = Topology(circuit, opened).forced().probes[wiring.BUS_VA, 0]
        gain = math.sqrt(2) * setup.system.nominal_v * setup.sources.voltage_pu / bus_v
        if setup.line.dead:
            opened += BREAKER + FAR_BREAKER
        self._transient = Transient(circuit, opened, rate_hz, gain)

    def advance(self, steps: int) -> Waveforms:
        transient, first = self._transient, self._transient.step
        probes = np.empty((wiring.SYNC.stop, steps))
        closed = np.empty(steps, bool)
        while (done := transient.step - first) < steps:
            block = transient.advance(self._agenda.run(transient.step, steps - done))
            span = slice(done, done + block.shape[1])
            probes[:, span] = block[: len(probes)]
            closed[span] = not transient.opened.issuperset(BREAKER)
        probes[:3] *= self._voltage_gain
        self._instruments.distort(probes[wiring.LOCAL], first)
        return Waveforms(
            probes[wiring.LOCAL], closed, probes[wiring.REMOTE], {}, probes[wiring.SYNC]
        )

    def apply_fault(self, fault: Fault, at_s: float) -> None:
        self._at(at_s, lambda: self._begin_fault(fault))

    def clear_fault(self, at_s: float) -> None:
        self._at(at_s, self._end_fault)

    def open_breaker(self, at_s: float) -> None:
        self._at(at_s, lambda: self._command(False, _FAR_OPENING_CYCLES))

    def close_breaker(self, at_s: float) -> None:
        self._at(at_s, lambda: self._command(True, _FAR_CLOSING_CYCLES))

    def _circuit(self, fault: Fault) -> Circuit:
        return wiring.line_circuit(self._setup, fault)

    def _at(self, at_s: float, action: Callable[[], None]) -> None:
        self._agenda.add(round(at_s * self.rate_hz) + 1, action)

    def _after(self, delay_s: float, action: Callable[[], None]) -> None:
        self._agenda.add(self._transient.step + round(delay_s * self.rate_hz), action)

    def _begin_fault(self, fault: Fault) -> None:
        self._faults += 1
        number, evolution = self._faults, self._setup.evolution

        def unless_lapsed(action: Callable[[], None]) -> Callable[[], None]:
            return lambda: action() if number == self._faults else None

        self._connect(fault)
        if fault.duration_s:
            self._after(fault.duration_s, unless_lapsed(self._end_fault))
        if evolution.after_s:
            evolved = replace(fault, type=evolution.type)
            self._after(evolution.after_s, unless_lapsed(lambda: self._connect(evolved)))

    def _connect(self, fault: Fault) -> None:
        paths = dict(zip("ABCG", (*LEGS, EARTHING), strict=True))
        self._transient.switch(
            close=[paths[letter] for letter in fault.type],
            chop=list(paths.values()),
            circuit=self._circuit(fault),
        )

    def _end_fault(self) -> None:
        self._faults += 1
        self._transient.part(LEGS)

    def _command(self, close: bool, far_cycles: float) -> None:
        self._closed = close
        self._operate(BREAKER)
        self._after(
            far_cycles / self._setup.system.frequency_hz,
            lambda: self._operate(FAR_BREAKER) if self._closed == close else None,
        )

    def _operate(self, poles: tuple[str, ...]) -> None:
        if self._closed:
            self._transient.switch(close=poles)
        else:
            self._transient.part(poles)
