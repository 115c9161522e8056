"""The relay engine. Its clock is the sample count, and its results do not depend on block size."""

import numpy as np

from app.dsp.frontend import FrontEnd, full_scale
from app.dsp.signals import Bools, Floats
from app.protection.element import Decisions, Element
from app.protection.measuring import Measuring
from app.protection.output import Event, RelayOutput, join
from app.protection.registry import ELEMENTS
from app.protection.settings.group import Settings
from app.protection.status import STATUS
from app.protection.tripping import TripLogic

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
        self._tripping = TripLogic(settings, diagnosing)
        self._elements: dict[type[Element], Element] = {}
        self._raised: set[str] = set()
        self.apply(settings)

    def apply(self, settings: Settings) -> None:
        """Use these settings from the next sample, with no gap: filters and timers run on.

        Only another sample rate restarts the measurement. The caller then needs a new front end.
        """
        if settings.sample_rate_hz != self.settings.sample_rate_hz:
            self._measuring = Measuring(settings)
            self._elements = {}
        self.settings = settings
        self._measuring.apply(settings)
        self._tripping.apply(settings)
        self._elements = {
            kind: self._elements.get(kind) or kind(settings)
            for kind in ELEMENTS
            if kind.enabled(settings)
        }
        for element in self._elements.values():
            element.apply(settings)

    def reset_targets(self) -> None:
        """Release the trip. An element that is still operated trips again at the next sample."""
        self._tripping.reset()
        for element in self._elements.values():
            element.reset()

    def process(
        self, samples: Floats, remote_v: Floats | None = None, breaker_closed: Bools | None = None
    ) -> RelayOutput:
        """Take the next samples, as CHANNELS, with the far bus's voltages and 52A if known."""
        samples = np.asarray(samples, float)
        if not samples.shape[1]:
            none, trip = np.empty((6, 0), complex), self._tripping.trip
            return RelayOutput(self.sample, samples, none, np.empty(0), none, {}, {}, (), trip)
        spans = (slice(start, start + _CHUNK) for start in range(0, samples.shape[1], _CHUNK))
        return join(
            [
                self._process(
                    samples[:, span],
                    None if remote_v is None else remote_v[:, span],
                    None if breaker_closed is None else np.array(breaker_closed[span], bool),
                )
                for span in spans
            ]
        )

    def _process(
        self, samples: Floats, remote_v: Floats | None, breaker_closed: Bools | None
    ) -> RelayOutput:
        first = self.sample
        measured = self._measuring.process(first, samples, remote_v, breaker_closed)
        decisions = Decisions()
        if breaker_closed is not None:
            decisions.status["52A"] = breaker_closed
        for element in self._elements.values():
            element.process(measured, decisions)
        self._tripping.process(measured, decisions)
        status = {name: decisions.status[name] for name in STATUS if name in decisions.status}
        self.sample += measured.count
        return RelayOutput(
            first_sample=first,
            samples=measured.samples,
            phasors=measured.phasors,
            frequency_hz=measured.frequency_hz,
            impedances=measured.impedances,
            status=status,
            traces=decisions.traces,
            events=self._events(first, status),
            trip=self._tripping.trip,
        )

    def _events(self, first: int, status: dict[str, Bools]) -> tuple[Event, ...]:
        """Changes in order of time. A bit whose element was turned off falls at once."""
        if first == 0 and "52A" in status and status["52A"][0]:
            self._raised.add("52A")
        dropped = [Event(first, name, False) for name in sorted(self._raised - status.keys())]
        names = list(status)
        bits = np.array(list(status.values()))
        before = np.array([[name in self._raised] for name in names])
        changed = bits != np.concatenate([before, bits[:, :-1]], axis=1)
        self._raised = {name for name, on in zip(names, bits[:, -1].tolist(), strict=True) if on}
        changes = np.argwhere(changed.T).tolist() if changed.any() else []
        return *dropped, *(Event(first + k, names[row], bool(bits[row, k])) for k, row in changes)
