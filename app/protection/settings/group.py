"""One complete group of relay settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from app.declarations import schema
from app.declarations.declaration import Value, section
from app.dsp.impedance import MeasuringLoops
from app.protection.elements.distance.settings import Distance, Zone
from app.protection.elements.intertie import settings as intertie
from app.protection.elements.swing.settings import Blinders, PhasePlane, Swing, SwingCentre
from app.protection.metering.settings import Metering
from app.protection.settings.system import Line, Measurement, Recording, System

GROUPS = 4  # how many of these a relay holds


@dataclass(frozen=True)
class Settings:
    """Valid, complete and immutable. Impedances, volts and amperes are primary."""

    system: System = section(System, "System")
    line: Line = section(Line, "Line")
    distance: Distance = section(Distance, "Distance")
    zone1: Zone = section(Zone, "Zone 1")
    zone2: Zone = section(Zone, "Zone 2", reach_ohm=lambda at: 1.2 * at("line.z1_ohm"), delay_s=0.3)
    zone3: Zone = section(Zone, "Zone 3", reach_ohm=lambda at: 2.0 * at("line.z1_ohm"), delay_s=1.0)
    swing: Swing = section(Swing, "Power swings")
    blinders: Blinders = section(Blinders, "Blinders")
    swing_centre: SwingCentre = section(SwingCentre, "Swing-centre voltage")
    phase_plane: PhasePlane = section(PhasePlane, "Phase plane")
    overcurrent: intertie.Overcurrent = section(intertie.Overcurrent, "Overcurrent (50)")
    time_overcurrent: intertie.TimeOvercurrent = section(
        intertie.TimeOvercurrent, "Time overcurrent (51)"
    )
    ground_overcurrent: intertie.Overcurrent = section(
        intertie.Overcurrent,
        "Ground overcurrent (50N)",
        pickup_a=intertie.times_nominal_current(1.2),
        delay_s=0.1,
    )
    ground_time_overcurrent: intertie.TimeOvercurrent = section(
        intertie.TimeOvercurrent,
        "Ground time overcurrent (51N)",
        pickup_a=intertie.times_nominal_current(0.3),
    )
    overvoltage: intertie.Overvoltage = section(intertie.Overvoltage, "Overvoltage (59)")
    undervoltage: intertie.Undervoltage = section(intertie.Undervoltage, "Undervoltage (27)")
    overfrequency: intertie.Overfrequency = section(
        intertie.Overfrequency,
        "Overfrequency (81O)",
        delayed_hz=intertie.off_nominal_frequency(0.5),
        fast_hz=intertie.off_nominal_frequency(1.2),
    )
    underfrequency: intertie.Underfrequency = section(
        intertie.Underfrequency,
        "Underfrequency (81U)",
        delayed_hz=intertie.off_nominal_frequency(-0.7),
        fast_hz=intertie.off_nominal_frequency(-2.5),
    )
    rocof: intertie.RateOfChange = section(intertie.RateOfChange, "Frequency rate (81R)")
    measurement: Measurement = section(Measurement, "Measurement")
    recording: Recording = section(Recording, "Recording")
    metering: Metering = section(Metering, "Metering")

    @classmethod
    def from_values(cls, values: Mapping[str, object] | None = None) -> "Settings":
        """Build from values such as `{"zone1.reach_ohm": 30.3}`. The rest take their defaults."""
        return schema.build(cls, values or {})

    def values(self) -> dict[str, Value]:
        return schema.flatten(self)

    def edited(self, changes: Mapping[str, object]) -> "Settings":
        """A changed copy. Settings at a derived default follow, as zone 1 follows the line."""
        return schema.edit(self, changes)

    @property
    def zones(self) -> tuple[Zone, Zone, Zone]:
        return self.zone1, self.zone2, self.zone3

    @cached_property
    def loops(self) -> MeasuringLoops:
        """How a relay with these settings finds its impedances. Whatever draws them does too."""
        line = self.line.model(self.system.frequency_hz)
        return MeasuringLoops(line, reach_pu=self.zone1.reach_ohm / self.line.z1_ohm)

    @property
    def sample_rate_hz(self) -> int:
        return self.system.frequency_hz * self.measurement.samples_per_cycle

    @property
    def load_ohm(self) -> float:
        """The impedance of the heaviest load, at nominal voltage."""
        return self.system.nominal_kv**2 / self.line.max_load_mva
