"""One complete group of relay settings: the general ones, and the sections of every element."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from app.declarations import schema
from app.declarations.declaration import Value
from app.protection.registry import ELEMENTS

GROUPS = 4  # how many of these a relay holds

if TYPE_CHECKING:
    # Zones, blinders, pilot and logic are read all over the program. The rest are read only by
    # their own elements, as their own classes, and through their declarations.
    from app.protection.elements.equations.settings import LogicSettings
    from app.protection.elements.pilot.settings import PilotSettings
    from app.protection.elements.swing.settings import SwingSettings

    class _Sections(LogicSettings, PilotSettings, SwingSettings): ...

else:
    # A dataclass lists the fields of its last base first.
    _Sections = type("Sections", tuple(element.settings for element in reversed(ELEMENTS)), {})


@dataclass(frozen=True)
class Settings(_Sections):
    """Valid, complete and immutable. Impedances, volts and amperes are primary."""

    @classmethod
    def from_values(cls, values: Mapping[str, object] | None = None) -> "Settings":
        """Build from values such as `{"zone1.reach_ohm": 30.3}`. The rest take their defaults."""
        return schema.build(cls, values or {})

    def values(self) -> dict[str, Value]:
        return schema.flatten(self)

    def edited(self, changes: Mapping[str, object]) -> "Settings":
        """A changed copy. Settings at a derived default follow, as zone 1 follows the line."""
        return schema.edit(self, changes)
