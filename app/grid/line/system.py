"""The two-source line in operation: its faults and its breakers."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from app.grid.agenda import Agenda
from app.grid.circuit import Circuit, Topology
from app.grid.line import wiring
from app.grid.line.description import LineDescription
from app.grid.line.instruments import Instruments
from app.grid.line.inverter import InverterControl
from app.grid.line.wiring import BREAKER, EARTHING, FAR_BREAKER, LEGS
from app.grid.system import FAR, NEAR, Fault, Waveforms
from app.grid.transient import Transient

# One breaker follows the other as by a transfer trip and a synchronism check.
_FOLLOWING_CYCLES = {False: 1, True: 12}  # to open, and to close
_BREAKERS = BREAKER, FAR_BREAKER


class LineSystem:
    """A `PowerSystem` that is `TwoEnded`. In service, VA at the near bus is a cosine from step 0.

    The scenario's instruments are the near end's. The far end's are ideal, with VTs on the bus.
    """

    def __init__(self, setup: LineDescription, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self._setup = setup
        self._agenda = Agenda()
        self._instruments = Instruments(setup, rate_hz)
        self._voltage_gain = wiring.voltage_gain(setup)
        self._closed = [not setup.line.dead] * 2  # each breaker, as last commanded
        self._faults = 0  # changes with each, so that what was planned for an earlier one lapses
        circuit = self._circuit(Fault())
        opened = [*LEGS, EARTHING]
        in_service, control = Topology(circuit, opened), None
        if setup.inverter.enabled:
            inverter = InverterControl(setup, in_service)
            gain, control = inverter.gain, inverter.emf
        else:
            bus_v = in_service.forced().probes[wiring.BUS.start, 0]
            gain = math.sqrt(2) * setup.system.nominal_v * setup.sources.voltage_pu / bus_v
        if setup.line.dead:
            opened += BREAKER + FAR_BREAKER
        self._transient = Transient(circuit, opened, rate_hz, gain, control)

    def advance(self, steps: int) -> Waveforms:
        transient, first = self._transient, self._transient.step
        probes = np.empty((wiring.FAR_SYNC.stop, steps))
        closed = np.empty((2, steps), bool)
        while (done := transient.step - first) < steps:
            block = transient.advance(self._agenda.run(transient.step, steps - done))
            span = slice(done, done + block.shape[1])
            probes[:, span] = block[: len(probes)]
            for end, poles in enumerate(_BREAKERS):
                closed[end, span] = not transient.opened.issuperset(poles)
        probes[:3] *= self._voltage_gain
        self._instruments.distort(probes[wiring.LOCAL], first)
        far = Waveforms(
            probes[wiring.FAR_LOCAL], closed[FAR], probes[wiring.BUS], {}, probes[wiring.FAR_SYNC]
        )
        return Waveforms(
            probes[wiring.LOCAL], closed[NEAR], probes[wiring.FAR_BUS], {}, probes[wiring.SYNC], far
        )

    def apply_fault(self, fault: Fault, at_s: float) -> None:
        self._at(at_s, lambda: self._begin_fault(fault))

    def clear_fault(self, at_s: float) -> None:
        self._at(at_s, self._end_fault)

    def open_breaker(self, at_s: float) -> None:
        self.operate(NEAR, False, at_s, alone=False)

    def close_breaker(self, at_s: float) -> None:
        self.operate(NEAR, True, at_s, alone=False)

    def operate(self, end: int, close: bool, at_s: float, *, alone: bool) -> None:
        self._at(at_s, lambda: self._command(end, close, alone))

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
        if self._setup.is_on_parallel(fault.position_pu):
            self._clear_parallel()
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

    def _clear_parallel(self) -> None:
        """As its own protection would. It stays out of service."""
        parallel, cycle_s = self._setup.parallel, 1 / self._setup.system.frequency_hz
        delays = parallel.near_cycles, parallel.far_cycles
        for poles, cycles in zip(wiring.PARALLEL_BREAKERS, delays, strict=True):
            self._after(cycles * cycle_s, partial(self._transient.part, poles))

    def _command(self, end: int, close: bool, alone: bool) -> None:
        self._closed[end] = close
        if close:
            self._transient.switch(close=_BREAKERS[end])
        else:
            self._transient.part(_BREAKERS[end])
        if not alone:
            self._after(
                _FOLLOWING_CYCLES[close] / self._setup.system.frequency_hz,
                lambda: self._command(1 - end, close, True) if self._closed[end] == close else None,
            )
