"""The setting study for one relay."""

import cmath
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from app.declarations.declaration import Value
from app.dsp.signals import Bools, Complexes
from app.grid.network.model import Line, Network, NetworkError, Terminal, Transformer, listed
from app.protection.elements.distance.zone_settings import Zone
from app.protection.settings.compare import Difference, differences_among
from app.protection.settings.group import Settings
from app.studies.zones import reaches
from app.studies.zones.reaches import Reach
from app.studies.zones.view import RelayView

DEFAULT_ZONE1 = 0.8
ZONE1_RANGE = (0.5, 0.95)

_SAME = 0.002  # a number that was rounded to be typed is still the same
_ALONG = np.linspace(0, 1, 1001)


@dataclass(frozen=True)
class Coverage:
    """The share of a remote line within each zone, for three-phase faults, breakers closed."""

    line: str
    conventional: float
    adaptive: float
    zone3: float


@dataclass(frozen=True, eq=False)
class Study:
    view: RelayView
    zone1_fraction: float
    zone1: Reach
    conventional: Reach
    least_infeed: Reach
    adaptive: Reach
    zone3: Reach
    coverage: tuple[Coverage, ...]
    warnings: tuple[str, ...]

    @property
    def reaches(self) -> dict[str, Reach]:
        return {
            "Zone 1": self.zone1,
            "Zone 2, conventional": self.conventional,
            "Zone 2, least infeed": self.least_infeed,
            "Zone 2, adaptive": self.adaptive,
            "Zone 3": self.zone3,
        }

    @property
    def angle_deg(self) -> float:
        return math.degrees(cmath.phase(self.view.line.z1_ohm))

    @property
    def zones(self) -> list[Zone]:
        """The result as mho zones, with the adaptive zone 2."""
        mho = Settings.from_values().zone1
        return [
            replace(mho, reach_ohm=reach.ohm, angle_deg=self.angle_deg)
            for reach in (self.zone1, self.adaptive, self.zone3)
        ]

    def changes(self, zone2: Reach | None = None) -> dict[str, Value]:
        """The result as settings: the line's data, and three forward zones along its angle."""
        line = self.view.line
        values: dict[str, Value] = {"system.nominal_kv": self.view.network.nominal_kv}
        values["distance.enabled"] = True
        for name, z in (("z1", line.z1_ohm), ("z0", line.z0_ohm)):
            values[f"line.{name}_ohm"] = _rounded(abs(z))
            values[f"line.{name}_deg"] = _rounded(math.degrees(cmath.phase(z)))
        if line.length_km:
            values["line.length_km"] = line.length_km
        for number, reach in enumerate((self.zone1, zone2 or self.adaptive, self.zone3), 1):
            values[f"zone{number}.reach_ohm"] = _rounded(reach.ohm)
            values[f"zone{number}.ground_reach_ohm"] = _rounded(reach.ohm)
            values[f"zone{number}.angle_deg"] = values["line.z1_deg"]
            values[f"zone{number}.direction"] = "forward"
        return values

    def zone_changes(self, zone2: Reach | None = None) -> dict[str, Value]:
        """As `changes`, but with the engineer's line left as it is."""
        return {key: value for key, value in self.changes(zone2).items() if not _is_line(key)}

    def line_differences(self, present: Settings) -> list[Difference]:
        """How `changes` would alter the line, beyond the rounding of what was typed."""
        line = {key: value for key, value in self.changes().items() if _is_line(key)}
        return [
            change
            for change in differences_among(present.values(), line)
            if not math.isclose(cast(float, change.old), cast(float, change.new), rel_tol=_SAME)
        ]

    def adaptation(self, present: Settings) -> dict[str, Value]:
        """Zones 2 and 3. No outage moves zone 1, so it is left as it is."""
        changes = self.zone_changes()
        if not present.distance.enabled:
            return changes
        return {key: value for key, value in changes.items() if key.startswith(("zone2", "zone3"))}


def _is_line(key: str) -> bool:
    return key.startswith(("line.", "system."))


def study(network: Network, relay: Terminal, zone1_fraction: float = DEFAULT_ZONE1) -> Study:
    """`zone1_fraction` is the share of its line that zone 1 covers, here and at the remote bus."""
    if not network.line_at(relay).in_service:
        raise NetworkError(
            f"line {relay.line!r} is out of service. Put it back to study its relay."
        )
    live = network.live_buses(network.out_of_service)
    if relay.bus not in live:
        raise NetworkError(
            f"line {relay.line!r} is on an island with no source in service. Put one back."
        )
    view = RelayView(network, relay)
    conventional = reaches.conventional_zone2(view)
    adaptive = reaches.adaptive_zone2(view, zone1_fraction)
    zone3 = reaches.zone3(view, max(adaptive.ohm, conventional.ohm))

    def within(line: Line, reach: Reach) -> float:
        return covered(view, line, lambda z: view.reach_to(z) <= reach.ohm)

    coverage = tuple(
        Coverage(line.name, *(within(line, reach) for reach in (conventional, adaptive, zone3)))
        for line in view.remote_lines()
    )
    warnings = [*adaptive.warnings, *_transformer_warnings(view, adaptive)]
    if dead := [bus for bus in network.by_bus if bus not in live]:
        warnings.append(f"The outages leave an island with no source: bus {listed(dead)}.")
    if not np.isfinite(view.beyond(view.line, 0)).all():
        warnings.append("No source stands behind the relay, so it sees no fault beyond its line.")
    return Study(
        view,
        zone1_fraction,
        reaches.zone1(view.line, zone1_fraction),
        conventional,
        reaches.least_infeed_zone2(view),
        adaptive,
        zone3,
        coverage,
        tuple(warnings),
    )


def covered(
    view: RelayView,
    line: Line,
    contains: Callable[[Complexes], Bools],
    out: Collection[str] = (),
    far_open: bool = False,
) -> float:
    """How far along a remote line a zone holds every fault, to a thousandth of the line."""
    inside = contains(view.beyond(line, _ALONG, out, far_open))
    return 1.0 if inside.all() else float(_ALONG[max(int(inside.argmin()) - 1, 0)])


def _transformer_warnings(view: RelayView, zone2: Reach) -> list[str]:
    return [
        f"Zone 2 reaches through transformer {element.name} to bus {bus}, where a fault is seen "
        f"at {reaches.polar(z)}. Shorten it, or grade its delay with the protection there."
        for element in view.network.by_bus[view.remote_bus]
        if isinstance(element, Transformer) and element.in_service
        for bus in [element.far_from(view.remote_bus)]
        for z in [complex(view.beyond(element, 1)[0])]
        if view.reach_to(z) <= zone2.ohm
    ]


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
