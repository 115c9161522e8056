"""All that a record was found to hold: its faults, other disturbances and breaker poles."""

from dataclasses import dataclass, replace

from app.analysis.event.disturbances import Disturbance
from app.analysis.fault import EventKind, Fault

_GRAVEST_FIRST = (
    "fault",
    "inrush",
    "motor-start",
    "vt-failure",
    "swing",
    "switching",
    "load",
    "unknown",
)


@dataclass(frozen=True)
class PoleTime:
    time_s: float
    phase: str
    flows: bool  # its current starts; otherwise it stops


@dataclass(frozen=True, eq=False)
class Findings:
    faults: tuple[Fault, ...] = ()
    disturbances: tuple[Disturbance, ...] = ()
    poles: tuple[PoleTime, ...] = ()

    @property
    def foremost(self) -> Disturbance | None:
        """The disturbance that names a record with no fault."""
        return min(
            self.disturbances, key=lambda each: _GRAVEST_FIRST.index(each.kind), default=None
        )

    @property
    def event(self) -> EventKind:
        return "fault" if self.faults else self.foremost.kind if self.foremost else "none"

    def with_b_and_c_exchanged(self) -> "Findings":
        """The phases by the record's own names, where it has A-C-B rotation."""
        swap = str.maketrans("BC", "CB")
        return Findings(
            tuple(fault.with_b_and_c_exchanged() for fault in self.faults),
            tuple(
                replace(d, phases="".join(sorted(d.phases.translate(swap))))
                for d in self.disturbances
            ),
            tuple(replace(pole, phase=pole.phase.translate(swap)) for pole in self.poles),
        )
