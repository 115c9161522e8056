"""What a plan expects of a relay. It comes from the settings' neutral description alone."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from app.declarations.declaration import number
from app.errors import MhoscopeError
from app.model.line import Line, Section
from app.model.settings import RelaySettings
from app.model.zone import Zone
from app.protection.settings.group import Settings
from app.protection.settings.mapping import OUR_ZONES, map_settings
from app.protection.settings.neutral import describe, own_settings

_USUAL_ZONE1 = 0.8  # of the line


@dataclass(frozen=True)
class Tolerance:
    reach_pct: float = number(5, "Reach", "%", (0.1, 50, 0.5), "Of a zone's reach, either way.")
    time_pct: float = number(1, "Time", "%", (0, 50, 0.5), "Of the time that is set, either way.")
    measuring_cycles: float = number(
        3, "Measuring time", "cycles", (0.1, 60, 0.5), "Allowed on top of the time that is set."
    )


@dataclass(frozen=True)
class Expectation:
    """Shots are aimed and judged by this, whatever the relay has been given.

    For another maker's relay, `other` aims and judges them, and `settings` is our model of it.
    """

    settings: Settings
    tolerance: Tolerance = Tolerance()
    other: RelaySettings | None = None

    @cached_property
    def relay(self) -> RelaySettings:
        return self.other or describe(self.settings)

    @cached_property
    def zones(self) -> tuple[Zone, ...]:
        """A plan picks a zone by its number, so those with none are numbered after the rest."""
        zones = self.relay.zones
        last = max([*OUR_ZONES, *(zone.number or 0 for zone in zones)])
        names = list(dict.fromkeys(zone.label for zone in zones if zone.number is None))
        return tuple(
            replace(zone, name=f"Z{zone.number}")
            if zone.number is not None
            else replace(zone, number=last + 1 + names.index(zone.label), name=zone.label)
            for zone in zones
        )

    @cached_property
    def model(self) -> "Expectation":
        """What our model's own settings promise."""
        return replace(self, other=None)

    def figures(self, number: int, ground: bool) -> list[Zone]:
        """A zone may have several for the same loops, such as a mho and a quadrilateral."""
        return [zone for zone in self.zones if zone.number == number and measures(zone, ground)]

    def k0_of(self, zone: Zone) -> complex | None:
        return self.relay.line.k0 if zone.k0 is None else zone.k0

    def scale(self, zone: Zone, ground: bool) -> complex:
        """What a zone sees of each ohm of a shot, which is compensated by the line's k0."""
        k0 = self.k0_of(zone)
        return (1 + self.settings.line.k0) / (1 + k0) if ground and k0 not in (None, -1) else 1

    @property
    def cycle_s(self) -> float:
        return 1 / self.settings.system.frequency_hz

    def earliest_s(self, set_s: float) -> float:
        return set_s * (1 - self.tolerance.time_pct / 100)

    def latest_s(self, set_s: float) -> float:
        measuring_s = self.tolerance.measuring_cycles * self.cycle_s
        return set_s * (1 + self.tolerance.time_pct / 100) + measuring_s


def measures(zone: Zone, ground: bool) -> bool:
    return zone.loops != ("phase" if ground else "ground")


def expect_of(settings: Settings | RelaySettings, line: Line | None = None) -> Expectation:
    """`line` supplies what another maker's settings lack."""
    if isinstance(settings, Settings):
        return Expectation(settings)
    if own := own_settings(settings):
        return Expectation(own)
    if {"ct_ratio", "vt_ratio"} & set(settings.needs):
        raise MhoscopeError("The settings are in secondary ohms. Give the CT and VT ratios.")
    if not settings.zones:
        raise MhoscopeError("These settings have no distance zone, so there is nothing to test.")
    line = line or Line()
    if line.k0 is None:
        line = replace(line, sections=(_stand_in(settings.zones),))
    return Expectation(map_settings(settings, line).settings, other=settings)


def _stand_in(zones: Sequence[Zone]) -> Section:
    """For an unknown line. It only sizes the shots' currents: no expected value rests on it."""
    first = min(zones, key=lambda zone: zone.reach_ohm or math.inf)
    if not (first.reach_ohm and first.angle_deg):
        return Section()
    z1 = cmath.rect(first.reach_ohm / _USUAL_ZONE1, math.radians(first.angle_deg))
    k0 = next((abs(zone.k0) for zone in zones if zone.k0 is not None), 1)
    return Section(z1=z1, z0=z1 * (1 + 3 * k0))
