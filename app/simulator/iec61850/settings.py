"""Our zones as distance nodes: a mho in the standard's names, a quadrilateral in SIPROTEC 5's."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import cast

from app.protection.elements.distance.zone_settings import Zone
from app.protection.settings.group import Settings
from app.protocol.mms.values import Tree, Value

KILO = 3  # a multiplier

_MS = 1000
_DIRECTIONS = {"forward": 2, "reverse": 3}
_BY_SHAPE = {
    "mho": {"PoRch": "reach_ohm"},
    "quadrilateral": {"X1": "reach_ohm", "RisPhRch": "resistive_ohm", "RisGndRch": "resistive_ohm"},
}
_COMMON = {"LinAng": "angle_deg", "K0Fact": "k0", "K0FactAng": "k0_deg", "OpDlTmms": "delay_s"}
_SHARED = ("angle_deg", "k0", "k0_deg")  # by the phase and the ground loops


@dataclass(frozen=True)
class ZoneNode:
    number: int
    loops: str  # "P" or "G" if the zone is set apart for phase and ground, as SEL names them

    @property
    def name(self) -> str:
        return f"Z{self.number}{self.loops}PDIS1"

    def objects(self, settings: Settings) -> dict[str, Tree]:
        """A shape that IEC 61850 has no names for has no settings."""
        zone, is_ground = settings.zones[self.number - 1], self.loops == "G"
        values, objects = settings.values(), dict[str, Tree]()
        for name, quantity in self._quantities(zone).items():
            value = cast(float, values[self._keys(name, quantity)[0]])
            if name == "OpDlTmms":
                never = zone.delay_of(is_ground) is None
                objects[name] = {"setVal": -1 if never else round(value * _MS)}
            else:
                objects[name] = {"setMag": {"f": value * (_sine(zone) if name == "X1" else 1.0)}}
        return objects and objects | {"DirMod": {"setVal": _DIRECTIONS[zone.direction]}}

    def edited(self, settings: Settings, name: str, value: Value) -> Settings:
        """Raises `KeyError` for what cannot be edited, and `SettingError` for a bad value."""
        zone = settings.zones[self.number - 1]
        number = float(value) if isinstance(value, int | float) else math.nan
        number /= _MS if name == "OpDlTmms" else _sine(zone) if name == "X1" else 1
        changes = dict.fromkeys(self._keys(name, self._quantities(zone)[name]), number)
        if name == "LinAng" and "X1" in self._quantities(zone) and 0 < number <= 90:
            for key in self._keys("X1", "reach_ohm"):  # the reactance is to stay
                reactance = cast(float, settings.values()[key]) * _sine(zone)
                changes[key] = reactance / math.sin(math.radians(number))
        return Settings.from_values({**settings.values(), **changes})

    def _quantities(self, zone: Zone) -> Mapping[str, str]:
        own = _BY_SHAPE.get(zone.shape_of(self.loops == "G"), {})
        unused = {"P": ("RisGndRch", "K0Fact", "K0FactAng"), "G": ("RisPhRch",)}.get(self.loops, ())
        return own and {name: ours for name, ours in (own | _COMMON).items() if name not in unused}

    def _keys(self, name: str, quantity: str) -> list[str]:
        loops = {"RisPhRch": "P", "RisGndRch": "G"}.get(name, self.loops)
        prefixes = {"P": [""], "G": ["ground_"], "": ["", "ground_"]}[
            "P" if quantity in _SHARED else loops
        ]
        return [f"zone{self.number}.{prefix}{quantity}" for prefix in prefixes]


def zone_nodes(settings: Settings) -> Iterator[ZoneNode]:
    for number, zone in enumerate(settings.zones if settings.distance.enabled else (), 1):
        phase = zone.shape, zone.reach_ohm, zone.delay_of(False)
        ground = zone.ground_shape, zone.ground_reach_ohm, zone.delay_of(True)
        for loops in ("",) if phase == ground and zone.loops == "all" else ("P", "G"):
            if zone.measures(loops == "G"):
                yield ZoneNode(number, loops)


def line_node(settings: Settings) -> Tree:
    line = settings.line
    numbers = {
        "LinLenkm": line.length_km,
        "ZPsMag": line.z1_ohm,
        "ZPsAng": line.z1_deg,
        "ZZerMag": line.z0_ohm,
        "ZZerAng": line.z0_deg,
        "VRtg": settings.system.nominal_kv,
    }
    return {
        "SP": {name: {"setMag": {"f": float(number)}} for name, number in numbers.items()},
        "CF": {"VRtg": {"units": {"multiplier": KILO}}},
    }


def _sine(zone: Zone) -> float:
    return math.sin(math.radians(zone.angle_deg))
