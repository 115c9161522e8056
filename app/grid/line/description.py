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
from app.grid.setup import Setup


@dataclass(frozen=True)
class LineDescription(Setup):
    sources: Sources = section(Sources, "Sources")
    line: Conductors = section(Conductors, "Line")
    system: Ratings = section(Ratings, "System")
    evolution: Evolution = section(Evolution, "Evolving fault")
    ct: CurrentTransformers = section(CurrentTransformers, "Current transformers")
    vt: VoltageTransformers = section(VoltageTransformers, "Voltage transformers")
    distortion: Distortion = section(Distortion, "Distortion")
