"""The `line` kind of scenario."""

from dataclasses import dataclass

from app.declarations.declaration import Value, section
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
from app.grid.system import PowerSystem
from app.protection.settings.group import Settings

_LINE_KEYS = ("length_km", "z1_ohm", "z1_deg", "z0_ohm", "z0_deg")


@dataclass(frozen=True)
class LineSetup(Setup):
    sources: Sources = section(Sources, "Sources")
    line: Conductors = section(Conductors, "Line")
    system: Ratings = section(Ratings, "System")
    evolution: Evolution = section(Evolution, "Evolving fault")
    ct: CurrentTransformers = section(CurrentTransformers, "Current transformers")
    vt: VoltageTransformers = section(VoltageTransformers, "Voltage transformers")
    distortion: Distortion = section(Distortion, "Distortion")

    @classmethod
    def inherited(cls, settings: Settings) -> dict[str, Value]:
        return {
            "system.frequency_hz": settings.system.frequency_hz,
            "system.nominal_kv": settings.system.nominal_kv,
            "system.nominal_a": settings.system.nominal_a,
            **{f"line.{key}": getattr(settings.line, key) for key in _LINE_KEYS},
        }

    def positions(self) -> tuple[float, float]:
        return (-0.5, 2)

    def build(self, rate_hz: float) -> PowerSystem:
        from app.grid.line.system import LineSystem  # which is described by this class

        return LineSystem(self, rate_hz)
