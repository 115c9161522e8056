"""What every simulated power system offers to the relay and to the test set."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, runtime_checkable

import numpy as np

from app.declarations.declaration import choice, number
from app.dsp.signals import EXCHANGED_CHANNELS, FAULT_TYPES, Bools, Floats

NEAR, FAR = 0, 1  # the ends of a line. Positions are from the near one.


@dataclass(frozen=True)
class Fault:
    type: str = choice("AG", "Type", {name: name for name in FAULT_TYPES}, "The phases involved.")
    position_pu: float = number(
        0.5,
        "Position",
        "pu",
        (-0.5, 2, 0.01),
        "From the relay, in lengths of the line: below 0 is behind it, above 1 beyond the far bus.",
    )
    resistance_ohm: float = number(
        0,
        "Resistance",
        "Ω",
        (0, 1000, 1),
        "To ground, or between the phases if there is no ground.",
    )
    duration_s: float = number(
        0,
        "Duration",
        "s",
        (0, 600, 0.01),
        "After this it clears itself. With 0 it stays on.",
        zero="Stays on",
    )


@dataclass(frozen=True, eq=False)
class Waveforms:
    """A block of instantaneous primary values at the relay's terminals, one column a step."""

    local: Floats  # rows as CHANNELS
    breaker_closed: Bools
    remote_v: Floats | None = None  # VA, VB and VC at the far bus
    traces: Mapping[str, Floats] = field(default_factory=dict)  # such as rotor angles
    sync_v: Floats | None = None  # one row: VA on the side of the breaker that the VTs are not
    far: "Waveforms | None" = None  # the same, for a relay at the far end

    def exchanged(self) -> "Waveforms":
        """With B and C changing places."""
        remote_v = None if self.remote_v is None else self.remote_v[EXCHANGED_CHANNELS[:3]]
        far = self.far and self.far.exchanged()
        return replace(self, local=self.local[EXCHANGED_CHANNELS], remote_v=remote_v, far=far)


def joined(blocks: Sequence[Waveforms]) -> Waveforms:
    """Only what every block has is kept, since they may come from different systems."""
    if len(blocks) == 1:
        return blocks[0]
    remote = [block.remote_v for block in blocks if block.remote_v is not None]
    sync = [block.sync_v for block in blocks if block.sync_v is not None]
    far = [block.far for block in blocks if block.far is not None]
    names = [name for name in blocks[0].traces if all(name in block.traces for block in blocks)]
    return Waveforms(
        np.hstack([block.local for block in blocks]),
        np.hstack([block.breaker_closed for block in blocks]),
        np.hstack(remote) if len(remote) == len(blocks) else None,
        {name: np.hstack([block.traces[name] for block in blocks]) for name in names},
        np.hstack(sync) if len(sync) == len(blocks) else None,
        joined(far) if len(far) == len(blocks) else None,
    )


class PowerSystem(Protocol):
    """Its clock is the count of steps, and its waveforms do not depend on the block size.

    Times are in seconds from its first step. One that has passed means now.
    """

    rate_hz: float

    def advance(self, steps: int) -> Waveforms: ...

    def apply_fault(self, fault: Fault, at_s: float) -> None: ...

    def clear_fault(self, at_s: float) -> None: ...

    def open_breaker(self, at_s: float) -> None:
        """Part the contacts. Each pole then interrupts at its next current zero."""

    def close_breaker(self, at_s: float) -> None: ...


@runtime_checkable
class TwoEnded(Protocol):
    """A `PowerSystem` whose waveforms have a `far` end, with a breaker of its own."""

    def operate(self, end: int, close: bool, at_s: float, *, alone: bool) -> None:
        """Unless this end operates `alone`, the other follows it."""
