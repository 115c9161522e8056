"""The relay engine. Its clock is the sample count, and its results do not depend on block size.

Each block is measured, and the elements turn the measurements into bits. The logic stage turns
those bits and the contact inputs into trip, close and send. The targets then note what tripped.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from app.dsp.frontend import FrontEnd, full_scale
from app.dsp.signals import Bools, Floats
from app.protection.declaration import Element
from app.protection.element import Algorithm, Decisions, Measured
from app.protection.logic.scheme import scheme
from app.protection.logic.stage import LogicStage
from app.protection.logic.terms import BREAKER_CLOSED, OPERATED_SUFFIX, TARGET_RESET, TRIP_CONDITION
from app.protection.measuring import Measuring
from app.protection.output import Event, RelayOutput, join
from app.protection.registry import enabled_elements
from app.protection.rotation import exchanged_back
from app.protection.settings.group import Settings
from app.protection.status import STATUS, TRIP_SUFFIX
from app.protection.tripping import Targets

# Longer blocks are cut up. That keeps arrays in the cache, and under the 256 kB at which numpy
# reuses temporaries and may swap the factors of a complex product, which changes its last bit.
_CHUNK = 2048


def front_end(settings: Settings, *, remote: bool = False) -> FrontEnd:
    """The analog input for the six CHANNELS, or for the three voltages of the far bus."""
    limits = full_scale(settings.system.nominal_v, settings.system.nominal_a)
    rows = limits[:3] if remote else limits
    return FrontEnd(settings.sample_rate_hz, settings.system.frequency_hz, rows)


class Relay:
    def __init__(self, settings: Settings, *, diagnosing: bool = True) -> None:
        """Without `diagnosing`, trips have no type or location, which saves time on a bench."""
        self.settings = settings
        self.sample = 0  # the number of the next one
        self._measuring = Measuring(settings)
        self._targets = Targets(settings, diagnosing)
        self._algorithms: dict[Element[Any], Algorithm[Any]] = {}
        self._logic = LogicStage((), settings.sample_rate_hz)
        self._resetting = False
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
        self._targets.apply(settings)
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
        tripping = [name for name in names if name + TRIP_SUFFIX in names]
        self._logic.apply(scheme(declared, tripping), settings.sample_rate_hz)

    def reset_targets(self) -> None:
        """Release the trip. An element that is still operated trips again at the next sample."""
        self._targets.reset()
        self._resetting = True
        for algorithm in self._algorithms.values():
            algorithm.reset()

    def process(
        self,
        samples: Floats,
        remote_v: Floats | None = None,
        breaker_closed: Bools | None = None,
        contacts: Mapping[str, Bools] | None = None,
    ) -> RelayOutput:
        """Take the next samples, as CHANNELS, with the far bus's voltages and 52A if known.

        `contacts` are the other contact inputs by name, such as a pilot channel's receiver.
        """
        wired = dict(contacts or {})
        if breaker_closed is not None:
            wired[BREAKER_CLOSED] = breaker_closed
        samples = np.asarray(samples, float)
        if not samples.shape[1]:
            none, trip = np.empty((6, 0), complex), self._targets.trip
            return RelayOutput(self.sample, samples, none, np.empty(0), none, {}, {}, (), trip)
        spans = (slice(start, start + _CHUNK) for start in range(0, samples.shape[1], _CHUNK))
        return join(
            [
                self._process(
                    samples[:, span],
                    None if remote_v is None else remote_v[:, span],
                    {name: np.array(bits[span], bool) for name, bits in wired.items()},
                )
                for span in spans
            ]
        )

    def _process(
        self, samples: Floats, remote_v: Floats | None, contacts: dict[str, Bools]
    ) -> RelayOutput:
        first = self.sample
        measured = self._measuring.process(first, samples, remote_v, contacts.get(BREAKER_CLOSED))
        decisions = Decisions(status=contacts)
        for algorithm in self._algorithms.values():
            algorithm.process(measured, decisions)
        outputs = self._run_logic(measured, decisions)
        self._targets.process(measured, decisions, outputs[TRIP_CONDITION])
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
            trip=self._targets.trip,
            logic=outputs,
        )
        return exchanged_back(output) if self.settings.system.rotation == "acb" else output

    def _run_logic(self, measured: Measured, decisions: Decisions) -> dict[str, Bools]:
        """An equation gives a bit, or with the name `X_OP` asks for a trip as element X would."""
        if np.count_nonzero(measured.valid) < measured.count:
            decisions.trips.update(
                {name: on & measured.valid for name, on in decisions.trips.items()}
            )
        bits = decisions.status | {
            name + OPERATED_SUFFIX: on for name, on in decisions.trips.items()
        }
        if self._resetting:
            bits[TARGET_RESET], self._resetting = np.arange(measured.count) == 0, False
        outputs = self._logic.process(measured.first_sample, measured.count, bits)
        for name, on in outputs.items():
            if name.endswith(OPERATED_SUFFIX):
                decisions.trips[name.removesuffix(OPERATED_SUFFIX)] = on
            else:
                decisions.status[name] = on
        return outputs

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
