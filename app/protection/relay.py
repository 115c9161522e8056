"""The relay engine. Its clock is the sample count, and its results do not depend on block size.

Each block is measured, and the elements turn the measurements into bits. The logic stage turns
those bits and the contact inputs into trip, close and send. Each trip is then diagnosed.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from app.dsp.frontend import FrontEnd, full_scale
from app.dsp.signals import Bools, Floats
from app.protection.declaration import Element
from app.protection.element import Algorithm, Decisions, Measured
from app.protection.logic.scheme import scheme
from app.protection.logic.stage import LogicStage
from app.protection.logic.terms import (
    ANY_OPERATED,
    BREAKER_CLOSED,
    CLOSE,
    OPERATED_SUFFIX,
    SEND,
    TARGET_RESET,
    TRIP_SUFFIX,
)
from app.protection.measuring import Measuring
from app.protection.output import Event, RelayOutput, join
from app.protection.registry import enabled_elements
from app.protection.rotation import exchanged_back
from app.protection.settings.group import Settings
from app.protection.status import STATUS
from app.protection.tripping import TripReports

# Longer blocks are cut up. That keeps arrays in the cache, and under the 256 kB at which numpy
# reuses temporaries and may swap the factors of a complex product, which changes its last bit.
_CHUNK = 2048


def front_end(settings: Settings, *, voltages: int | None = None) -> FrontEnd:
    """The analog input for the six CHANNELS, or for so many `voltages` alone."""
    limits = full_scale(settings.system.nominal_v, settings.system.nominal_a)
    return FrontEnd(settings.sample_rate_hz, settings.system.frequency_hz, limits[:voltages])


def chunks(count: int) -> Iterator[slice]:
    return (slice(start, start + _CHUNK) for start in range(0, count, _CHUNK))


@dataclass(frozen=True, eq=False)
class Inputs:
    """What is wired to a relay, with a column for each sample."""

    samples: Floats  # rows as CHANNELS
    remote_v: Floats | None = None  # the three voltages of the far bus
    breaker_closed: Bools | None = None
    sync_v: Floats | None = None  # one row: VA on the other side of the breaker

    def part(self, span: slice) -> "Inputs":
        return Inputs(
            self.samples[:, span],
            None if self.remote_v is None else self.remote_v[:, span],
            None if self.breaker_closed is None else np.array(self.breaker_closed[span], bool),
            None if self.sync_v is None else self.sync_v[:, span],
        )


@dataclass(eq=False)
class Block:
    """A block on its way through the relay: sensed, then solved in steps, then reported."""

    measured: Measured
    decisions: Decisions
    bits: dict[str, Bools]  # that the logic reads
    solved: int = 0  # samples
    steps: list[dict[str, Bools]] = field(default_factory=list)  # the logic's results


class Relay:
    def __init__(self, settings: Settings, *, diagnosing: bool = True) -> None:
        """Without `diagnosing`, trips have no type or location, which saves time on a bench."""
        self.settings = settings
        self.sample = 0  # the number of the next one
        self._measuring = Measuring(settings)
        self._reports = TripReports(settings, diagnosing)
        self._algorithms: dict[Element[Any], Algorithm[Any]] = {}
        self._logic = LogicStage((), settings.sample_rate_hz)
        self._resetting = False
        self._tripping: dict[str, None] = {}  # all that have been on, since a target outlasts that
        self._raised: set[str] = set()
        self.apply(settings)

    def apply(self, settings: Settings) -> None:
        """Use these settings from the next sample, with no gap: filters and timers run on.

        Only another sample rate restarts the measurement. The caller then needs a new front end.
        """
        if settings.sample_rate_hz != self.settings.sample_rate_hz:
            self._measuring = Measuring(settings)
            self._algorithms = {}
        self.settings = settings
        self._measuring.apply(settings)
        self._reports.apply(settings)
        elements = enabled_elements(settings)
        self._algorithms = {
            element: self._algorithms.get(element) or element.algorithm(settings)
            for element in sorted(elements, key=lambda element: not element.blocks_others)
            if element.algorithm is not None
        }
        for algorithm in self._algorithms.values():
            algorithm.apply(settings)
        declared = (equation for element in elements for equation in element.equations(settings))
        names = [bit.name for element in elements for bit in element.bits]
        self._tripping |= dict.fromkeys(name for name in names if name + TRIP_SUFFIX in names)
        equations = scheme(declared, list(self._tripping))
        self._logic.apply(equations, settings.sample_rate_hz)
        self.can_close = any(equation.name == CLOSE for equation in equations)

    def reset_targets(self) -> None:
        """Release the trip. An element that is still operated trips again at the next sample."""
        self._reports.reset()
        self._resetting = True
        for algorithm in self._algorithms.values():
            algorithm.reset()

    def process(
        self,
        samples: Floats,
        remote_v: Floats | None = None,
        breaker_closed: Bools | None = None,
        contacts: Mapping[str, Bools] | None = None,
        sync_v: Floats | None = None,
    ) -> RelayOutput:
        """Take the next samples, and the other `Inputs` that are wired.

        `contacts` are the other contact inputs by name, such as a pilot channel's receiver.
        """
        inputs = Inputs(np.asarray(samples, float), remote_v, breaker_closed, sync_v)
        if not (count := inputs.samples.shape[1]):
            none, trip = np.empty((6, 0), complex), self._reports.trip
            return RelayOutput(self.sample, none.real, none, np.empty(0), none, {}, {}, (), trip)
        outputs = []
        for span in chunks(count):
            wired = {name: np.array(bits[span], bool) for name, bits in (contacts or {}).items()}
            block = self.sense(inputs.part(span), wired)
            self.solve(block, block.measured.count)
            outputs.append(self.report(block))
        return join(outputs)

    def sense(self, inputs: Inputs, contacts: dict[str, Bools]) -> Block:
        """Run the elements on one of the `chunks`. A contact's values can wait for `solve`."""
        if inputs.breaker_closed is not None:
            contacts = contacts | {BREAKER_CLOSED: inputs.breaker_closed}
        closed = contacts.get(BREAKER_CLOSED)
        measured = self._measuring.process(self.sample, inputs.samples, inputs.remote_v, closed)
        if inputs.sync_v is not None:
            measured = replace(measured, sync_v=inputs.sync_v)
        decisions = Decisions(status=contacts)
        for algorithm in self._algorithms.values():
            algorithm.process(measured, decisions)
        trips = decisions.trips
        if np.count_nonzero(measured.valid) < measured.count:
            trips.update({name: on & measured.valid for name, on in trips.items()})
        bits = decisions.status | {name + OPERATED_SUFFIX: on for name, on in trips.items()}
        if self._resetting:
            bits[TARGET_RESET], self._resetting = np.arange(measured.count) == 0, False
        return Block(measured, decisions, bits)

    def solve(self, block: Block, stop: int) -> Bools | bool:
        """Run the logic on to the block's column `stop`, and return SEND for that step."""
        start, block.solved = block.solved, stop
        bits = {
            name: block.bits[name][start:stop] for name in self._logic.inputs if name in block.bits
        }
        block.steps.append(self._logic.process(self.sample + start, stop - start, bits))
        return block.steps[-1].get(SEND, False)

    def report(self, block: Block) -> RelayOutput:
        first, measured, decisions = self.sample, block.measured, block.decisions
        outputs = block.steps[0]
        if len(block.steps) > 1:
            outputs = {name: np.hstack([step[name] for step in block.steps]) for name in outputs}
        _take_results(outputs, decisions)
        earlier_trips = self._reports.process(measured, decisions)
        status = {name: decisions.status[name] for name in STATUS if name in decisions.status}
        self.sample += measured.count
        output = RelayOutput(
            first_sample=first,
            samples=measured.samples,
            phasors=measured.phasors,
            frequency_hz=measured.frequency_hz,
            impedances=measured.impedances,
            status=status,
            traces=decisions.traces,
            events=self._events(first, status),
            trip=self._reports.trip,
            logic=outputs,
            earlier_trips=earlier_trips,
        )
        return exchanged_back(output) if self.settings.system.rotation == "acb" else output

    def _events(self, first: int, status: dict[str, Bools]) -> tuple[Event, ...]:
        """Changes in order of time. A bit whose element was turned off falls at once."""
        if first == 0 and BREAKER_CLOSED in status and status[BREAKER_CLOSED][0]:
            self._raised.add(BREAKER_CLOSED)
        dropped = [Event(first, name, False) for name in sorted(self._raised - status.keys())]
        names = list(status)
        bits = np.array(list(status.values()))
        before = np.array([[name in self._raised] for name in names])
        changed = bits != np.concatenate([before, bits[:, :-1]], axis=1)
        self._raised = {name for name, on in zip(names, bits[:, -1].tolist(), strict=True) if on}
        changes = np.argwhere(changed.T).tolist() if changed.any() else []
        return *dropped, *(Event(first + k, names[row], bool(bits[row, k])) for k, row in changes)


def _take_results(outputs: Mapping[str, Bools], decisions: Decisions) -> None:
    """An equation gives a bit, or with the name `X_OP` asks for a trip as element X would."""
    for name, on in outputs.items():
        if name.endswith(OPERATED_SUFFIX):
            if name != ANY_OPERATED:
                decisions.trips[name.removesuffix(OPERATED_SUFFIX)] = on
        elif not name.endswith(TRIP_SUFFIX):
            decisions.status[name] = on
        elif name.removesuffix(TRIP_SUFFIX) in decisions.trips or np.count_nonzero(on):
            decisions.status[name] = on  # a function that is off has only a latched target
