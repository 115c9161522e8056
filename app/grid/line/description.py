"""What a line's circuit and instruments are built from."""

from dataclasses import dataclass

from app.declarations.declaration import section
from app.grid.line.sections import (
    Conductors,
    CurrentTransformers,
    Distortion,
    Evolution,
    Ratings,
    Sources,
    VoltageTransformers,
)
from app.grid.line.surroundings import Inverter, ParallelCircuit
from app.grid.setup import Ends, Setup


@dataclass(frozen=True)
class LineDescription(Setup):
    sources: Sources = section(Sources, "Sources")
    line: Conductors = section(Conductors, "Line")
    system: Ratings = section(Ratings, "System")
    evolution: Evolution = section(Evolution, "Evolving fault")
    ct: CurrentTransformers = section(CurrentTransformers, "Current transformers")
    vt: VoltageTransformers = section(VoltageTransformers, "Voltage transformers")
    distortion: Distortion = section(Distortion, "Distortion")
    ends: Ends = section(Ends, "Both ends")
    parallel: ParallelCircuit = section(ParallelCircuit, "Parallel circuit")
    inverter: Inverter = section(Inverter, "Inverter")

    def is_on_parallel(self, position_pu: float) -> bool:
        return self.parallel.enabled and self.parallel.faulted and 0 <= position_pu <= 1

    @property
    def parallel_clearing_s(self) -> float:
        """From a fault on the parallel circuit until its last contacts part."""
        return max(self.parallel.near_cycles, self.parallel.far_cycles) / self.system.frequency_hz
