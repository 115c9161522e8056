"""The settings of any relay: kept whole by their own names, with what is derived from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from app.declarations.declaration import Value
from app.model.line import Line
from app.model.zone import Zone

OURS = "mhoscope"  # the family of our own relay


@dataclass(frozen=True)
class RelaySettings:
    """`family` and `values` are what is stored. None stands for what the values do not say."""

    family: str  # whose names and units `values` has
    values: Mapping[str, Value] = field(hash=False)
    name: str = ""  # that the relay gives itself
    line: Line = field(default_factory=Line)  # that it is set for
    ct_ratio: float | None = None
    vt_ratio: float | None = None
    zones: tuple[Zone, ...] = ()  # those that are on
    warnings: tuple[str, ...] = ()  # what was not understood
    needs: tuple[
        str, ...
    ] = ()  # "ct_ratio", "vt_ratio" or "frequency_hz", if they must be supplied
    areas: tuple[Zone, ...] = ()  # such as load encroachment: drawn, but no zones

    @property
    def k0(self) -> complex | None:
        """With which the relay measures: its first zone's that has one, or else its line's."""
        return next((zone.k0 for zone in self.zones if zone.k0 is not None), self.line.k0)
