"""Settings of one distance zone. Its ground loops follow its phase loops until set apart."""

from dataclasses import dataclass
from functools import cached_property

from app.declarations.declaration import Lookup, choice, flag, number
from app.declarations.system import LINE_ANGLES, OHMS
from app.model.line import degrees, polar

SHAPES = {
    "mho": "Mho",
    "offset-mho": "Offset mho",
    "impedance": "Impedance",
    "reactance": "Reactance",
    "quadrilateral": "Quadrilateral",
}
POLYGONS = ("quadrilateral", "reactance")

_DELAYS = (0, 60, 0.01)
_TILTS = (-40, 20, 0.5)


def _line_k0(at: Lookup) -> complex:
    z1, z0 = (polar(at(f"line.{z}_ohm"), at(f"line.{z}_deg")) for z in ("z1", "z0"))
    return (z0 - z1) / (3 * z1)


@dataclass(frozen=True)
class Zone:
    enabled: bool = flag(True, "Enabled", "A zone that is off neither picks up nor trips.")
    reach_ohm: float = number(
        lambda at: 0.8 * at("line.z1_ohm"),
        "Reach",
        "Ω",
        OHMS,
        "Reach of the phase loops along the zone's angle. By default 80 %, 120 %, 200 %, 50 % "
        "and 250 % of the line for zones 1 to 5.",
    )
    ground_reach_ohm: float = number(
        lambda at: at("reach_ohm"),
        "Ground reach",
        "Ω",
        OHMS,
        "Reach of the ground loops. It follows the phase reach until it is set apart.",
    )
    angle_deg: float = number(
        lambda at: at("line.z1_deg"),
        "Angle",
        "°",
        LINE_ANGLES,
        "The angle along which the reach is measured. By default the line's.",
    )
    delay_s: float = number(0, "Delay", "s", _DELAYS, "Time from pickup to trip.")
    ground_delay_s: float = number(
        lambda at: at("delay_s"),
        "Ground delay",
        "s",
        _DELAYS,
        "The same for a fault from one phase to ground.",
        added=True,
    )
    shape: str = choice("mho", "Shape", SHAPES, "The characteristic on the R-X plane.")
    ground_shape: str = choice(
        lambda at: at("shape"), "Ground shape", SHAPES, "That of the ground loops.", added=True
    )
    direction: str = choice(
        "forward",
        "Direction",
        {"forward": "Forward", "reverse": "Reverse"},
        "Forward looks into the line, and reverse into the bus.",
    )
    offset_ohm: float = number(
        lambda at: 0.1 * at("reach_ohm"),
        "Offset",
        "Ω",
        (0, 10_000, 0.1),
        "How far an offset mho reaches behind the relay.",
        applies=lambda at: "offset-mho" in (at("shape"), at("ground_shape")),
    )
    resistive_ohm: float = number(
        lambda at: 0.5 * at("reach_ohm"),
        "Resistive reach",
        "Ω",
        OHMS,
        "Where the right-hand side crosses the R axis, for the phase loops.",
        applies=lambda at: at("shape") == "quadrilateral",
    )
    ground_resistive_ohm: float = number(
        lambda at: at("resistive_ohm"),
        "Ground resistive reach",
        "Ω",
        OHMS,
        "Where the right-hand side crosses the R axis, for the ground loops.",
        applies=lambda at: at("ground_shape") == "quadrilateral",
    )
    tilt_deg: float = number(
        0,
        "Tilt",
        "°",
        _TILTS,
        "Turns the top about the reach. A negative tilt lowers it towards the right, which keeps "
        "zone 1 from overreaching where the sources' angles differ from the line's.",
        applies=lambda at: at("shape") in POLYGONS,
        added=True,
    )
    ground_tilt_deg: float = number(
        lambda at: at("tilt_deg"),
        "Ground tilt",
        "°",
        _TILTS,
        "The same for the ground loops.",
        applies=lambda at: at("ground_shape") in POLYGONS,
        added=True,
    )
    trips: bool = flag(
        True,
        "Trips",
        "A zone that does not trip only supervises: it picks up, for a scheme or an equation.",
        added=True,
    )
    ground_trips: bool = flag(
        lambda at: at("trips"),
        "Ground trips",
        "The same for the ground loops.",
        advanced=True,
        added=True,
    )
    loops: str = choice(
        "all",
        "Loops",
        {"all": "Phase and ground", "phase": "Phase only", "ground": "Ground only"},
        "The loops that the zone measures. Two phases to ground count as a phase fault.",
        advanced=True,
        added=True,
    )
    k0: float = number(
        lambda at: abs(_line_k0(at)),
        "k0",
        "",
        (0, 1e6, 0.01),
        "Residual compensation of this zone's ground loops. By default the line's (Z0 − Z1) / 3Z1.",
        advanced=True,
        added=True,
    )
    k0_deg: float = number(
        lambda at: degrees(_line_k0(at)),
        "k0 angle",
        "°",
        (-180, 180, 0.1),
        "Its angle. By default the line's.",
        advanced=True,
        added=True,
    )

    def shape_of(self, ground: bool) -> str:
        return self.ground_shape if ground else self.shape

    def delay_of(self, ground: bool) -> float | None:
        """None if these loops only supervise."""
        if ground:
            return self.ground_delay_s if self.ground_trips else None
        return self.delay_s if self.trips else None

    def measures(self, ground: bool) -> bool:
        return self.enabled and self.loops != ("phase" if ground else "ground")

    @cached_property
    def residual_factor(self) -> complex:
        return polar(self.k0, self.k0_deg)

    @cached_property
    def same_for_ground(self) -> bool:
        """Whether one figure on the R-X plane serves all six loops."""
        phase = (self.shape, self.reach_ohm, self.resistive_ohm, self.tilt_deg)
        ground = (
            self.ground_shape,
            self.ground_reach_ohm,
            self.ground_resistive_ohm,
            self.ground_tilt_deg,
        )
        return self.loops == "all" and phase == ground
