"""The `wind` kind of scenario."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.declarations.declaration import Value, section
from app.declarations.system import Installation
from app.grid.setup import PlannedFault, Setup
from app.grid.system import PowerSystem
from app.grid.wind.machine import pull_out_mw
from app.grid.wind.plant import WindPlant
from app.grid.wind.system import WindSystem


@dataclass(frozen=True)
class WindSetup(Setup):
    """A fault's position is 0 at the generator's terminals, and 1 at the interconnection."""

    fault: PlannedFault = section(PlannedFault, "Fault", type="ABC", position_pu=1)
    wind: WindPlant = section(WindPlant, "Wind plant")

    @classmethod
    def inherited(cls, settings: Installation) -> dict[str, Value]:
        return {"wind.frequency_hz": settings.system.frequency_hz}

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.wind.power_mw >= (most_mw := pull_out_mw(self.wind)):
            yield "wind.power_mw", f"must be below the machine's pull-out power, {most_mw:.3g} MW."

    def build(self, rate_hz: float) -> PowerSystem:
        return WindSystem(self.wind, rate_hz)
