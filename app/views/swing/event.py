"""One swing, as the view draws it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from app.analysis.replay import Replay
from app.analysis.swing import Edge, spells
from app.dsp.impedance import ratio
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats
from app.grid.machines.simulation import ROTOR_SUFFIX
from app.model.record import Record
from app.protection.elements.swing.element import METHOD_BITS, TRACES
from app.protection.logic.terms import TRIP_SUFFIX
from app.protection.measuring import LEAST_CURRENT_PU
from app.protection.settings.group import Settings
from app.protection.status import TRIPPING

# The rows of the timeline: what the relay did, and on request how each method saw it.
MAIN_BITS = ("Z1", "Z2", "Z3", "PSB", "OST", "TRIP")
ALL_BITS = (*(name for bits in METHOD_BITS.values() for name in bits), *MAIN_BITS)
KEPT_BITS = frozenset((*ALL_BITS, "UNBLOCK", *(name + TRIP_SUFFIX for name in TRIPPING)))
# An event begins when one of these rises.
STARTING_BITS = ("OUTER", "ZA", "PSD", "PSB")

_MAX_POINTS = 4000


@dataclass(frozen=True, eq=False)
class SwingEvent:
    """Times are in seconds from the start of the event."""

    time_s: Floats
    impedance: Complexes  # positive sequence
    traces: Mapping[str, Floats]  # all of the element's TRACES; NaN where unknown
    rotors_deg: Mapping[str, Floats]  # by machine; only a simulation knows them
    edges: tuple[Edge, ...]  # in order of time

    def raised_s(self, name: str) -> float | None:
        """When a bit first rose. A rise before the start belongs to an earlier event."""
        rises = (at_s for at_s, bit, state in self.edges if state and bit == name)
        return next((at_s for at_s in rises if at_s >= 0), None)

    def spells(self, name: str) -> list[tuple[float, float]]:
        """Each time that a bit was up, from its rise to its fall or to the end."""
        end_s = float(self.time_s[-1]) if len(self.time_s) else 0.0
        return [(rise, max(rise, min(fall, end_s))) for rise, fall in spells(self.edges, name)]


def positive_impedance(phasors: Complexes, settings: Settings) -> Complexes:
    least_a = LEAST_CURRENT_PU * settings.system.nominal_a
    return ratio(to_sequence(phasors[:3])[1], to_sequence(phasors[3:])[1], least_a)


def start_of(edges: Iterable[Edge]) -> float | None:
    return next((at_s for at_s, name, state in edges if state and name in STARTING_BITS), None)


def replayed_event(
    replay: Replay, settings: Settings, record: Record, origin_s: float
) -> SwingEvent:
    """`origin_s` is on the record's clock."""
    output = replay.output
    kept = slice(None, None, output.count // _MAX_POINTS + 1)
    time_s = replay.time_s[kept]
    unknown = np.full(output.count, np.nan)
    rotors = (channel for channel in record.analog if channel.name.endswith(ROTOR_SUFFIX))
    return SwingEvent(
        time_s - origin_s,
        positive_impedance(output.phasors[:, kept], settings),
        {name: output.traces.get(name, unknown)[kept] for name in TRACES},
        {
            channel.name.removesuffix(ROTOR_SUFFIX): np.interp(
                time_s, record.time_s, channel.values
            )
            for channel in rotors
        },
        tuple((e.time_s - origin_s, e.name, e.state) for e in replay.events if e.name in ALL_BITS),
    )
