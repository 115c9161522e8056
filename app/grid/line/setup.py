"""The `line` kind of scenario."""

from dataclasses import dataclass, replace

from app.declarations.declaration import Value
from app.declarations.system import Installation
from app.dsp.signals import EXCHANGED_TYPES
from app.grid.line.description import LineDescription
from app.grid.line.system import LineSystem
from app.grid.setup import Ends, Setup
from app.grid.system import PowerSystem

_LINE_KEYS = ("length_km", "z1_ohm", "z1_deg", "z0_ohm", "z0_deg")


@dataclass(frozen=True)
class LineSetup(LineDescription):
    @classmethod
    def inherited(cls, settings: Installation) -> dict[str, Value]:
        return {
            "system.frequency_hz": settings.system.frequency_hz,
            "system.nominal_kv": settings.system.nominal_kv,
            "system.nominal_a": settings.system.nominal_a,
            **{f"line.{key}": getattr(settings.line, key) for key in _LINE_KEYS},
        }

    def positions(self) -> tuple[float, float]:
        return (-0.5, 2)

    def fault_duration_s(self) -> float:
        if not self.fault_opens_others:
            return self.fault.duration_s
        cleared_s = self.parallel_clearing_s + 1 / self.system.frequency_hz
        return min(self.fault.duration_s or cleared_s, cleared_s)

    @property
    def fault_opens_others(self) -> bool:
        return self.is_on_parallel(self.fault.position_pu)

    @property
    def both_ends(self) -> Ends:
        return self.ends

    def has_system_of(self, other: Setup) -> bool:
        return isinstance(other, LineSetup) and super().has_system_of(
            replace(other, ends=self.ends)
        )

    def exchanged(self) -> Setup:
        fuse = self.vt.blown_fuse
        return replace(
            self,
            vt=replace(self.vt, blown_fuse={"B": "C", "C": "B"}.get(fuse, fuse)),
            evolution=replace(self.evolution, type=EXCHANGED_TYPES[self.evolution.type]),
        )

    def build(self, rate_hz: float) -> PowerSystem:
        return LineSystem(self, rate_hz)
