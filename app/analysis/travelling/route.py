"""The line as a wave sees it: lengths and velocities, and how well they are known."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.travelling.terminal import NoLocationError, Terminal
from app.model.line import Line, Section

LIGHT_KM_S = 299_792.458

# Usual, least and greatest, over the speed of light. Overhead they include the conductors' sag.
_OVERHEAD = (0.985, 0.975, 0.997)
_CABLE = (0.55, 0.2, 0.67)
_STATED_WITHIN = 0.003
_SAME_LENGTH = 0.01


@dataclass(frozen=True)
class Stretch:
    km: float
    velocity_pu: float
    slowest_pu: float
    fastest_pu: float
    cable: bool = False
    is_assumed: bool = False


@dataclass(frozen=True)
class Route:
    line: Line  # beginning at the first record's end
    stretches: tuple[Stretch, ...]
    unplaced_s: float = 0.0  # by how much the relay's setting makes the line's transit longer
    warnings: tuple[str, ...] = ()

    @property
    def marks_km(self) -> list[float]:
        """The ends, and the joints between them."""
        return [0.0, *np.cumsum([each.km for each in self.stretches]).tolist()]

    @property
    def marks_s(self) -> list[float]:
        """When a wave from the first end passes each of those."""
        times = [each.km / each.velocity_pu / LIGHT_KM_S for each in self.stretches]
        return [0.0, *np.cumsum(times).tolist()]

    @property
    def length_km(self) -> float:
        return self.marks_km[-1]

    @property
    def transit_s(self) -> float:
        return self.marks_s[-1]

    def place_pu(self, lag_s: float) -> float:
        """Where a wave began that reached the first end `lag_s` later than the second.

        Past an end it goes on at the overhead velocity, which shows by how much the times misfit.
        """
        travel_s = (self.transit_s + lag_s) / 2
        beyond_s = travel_s - min(max(travel_s, 0), self.transit_s)
        km = float(np.interp(travel_s, self.marks_s, self.marks_km))
        return (km + beyond_s * _OVERHEAD[0] * LIGHT_KM_S) / self.length_km

    def extremes(self) -> list["Route"]:
        """With the overhead sections, and then the cables, at their slowest and fastest."""
        return [
            replace(self, stretches=tuple(_at_limit(s, cable, slow) for s in self.stretches))
            for cable in (False, True)
            for slow in (False, True)
        ]


def _at_limit(stretch: Stretch, cable: bool, slow: bool) -> Stretch:
    limit = stretch.slowest_pu if slow else stretch.fastest_pu
    return replace(stretch, velocity_pu=limit) if stretch.cable == cable else stretch


def find_route(lines: Sequence[Line], local: Terminal, remote: Terminal) -> Route:
    """By the first of the `lines` that has a length, or else by a relay's header."""
    header = next((e.header for e in (local, remote) if e.header.length_km), local.header)
    measured = [line for line in lines if line.length_km]
    warnings = []
    if not measured and header.length_km:
        measured = [Line(sections=(Section(header.length_km),))]
        warnings.append(
            f"The length, {header.length_km:g} km, is the relay's setting. If the line has cable "
            "in it, distances are of equivalent overhead line, and not along the route."
        )
    if not measured:
        raise NoLocationError("The line's length is not known. Give its line data.")
    line = _facing(measured[0], local, remote)
    uniform = [each.sections[0].velocity_pu for each in lines if len(each.sections) == 1]
    stated = next(filter(None, (*uniform, header.velocity_pu)), None)
    is_mixed = len({section.cable for section in line.sections}) > 1
    stretches = tuple(
        _stretch(section, None if is_mixed and section.cable else stated)
        for section in line.sections
    )
    route = Route(line, stretches)
    warnings += dict.fromkeys(_assumption(each) for each in stretches if each.is_assumed)
    if header.length_km and header.velocity_pu:
        unplaced_s = header.length_km / header.velocity_pu / LIGHT_KM_S - route.transit_s
        if abs(unplaced_s) > _SAME_LENGTH * route.transit_s:
            route = replace(route, unplaced_s=unplaced_s)
            warnings.append(
                f"The relay is set for a transit time of {1e6 * (route.transit_s + unplaced_s):.0f}"
                f" µs, but the line data give {1e6 * route.transit_s:.0f} µs. If the line has "
                "cable in it, enter its sections and their velocities."
            )
    return replace(route, warnings=tuple(warnings))


def _stretch(section: Section, stated_pu: float | None) -> Stretch:
    km, velocity = section.length_km or 0.0, section.velocity_pu or stated_pu
    if velocity is None:
        return Stretch(km, *(_CABLE if section.cable else _OVERHEAD), section.cable, True)
    slowest, fastest = velocity * (1 - _STATED_WITHIN), velocity * (1 + _STATED_WITHIN)
    return Stretch(km, velocity, slowest, fastest, section.cable)


def _assumption(stretch: Stretch) -> str:
    return (
        f"The wave velocity {'in cable' if stretch.cable else 'overhead'} is assumed to be "
        f"{stretch.velocity_pu:g} c ({stretch.slowest_pu:g} to {stretch.fastest_pu:g} c), "
        "which widens the range."
    )


def _facing(line: Line, local: Terminal, remote: Terminal) -> Line:
    """The station names inside the records decide, since files get swapped."""
    stations = local.record.station, remote.record.station
    along, against = (sum(map(_is_named, stations, ends)) for ends in (line.ends, line.ends[::-1]))
    line = line.reversed() if against > along else line
    return replace(line, ends=(line.ends[0] or local.name, line.ends[1] or remote.name))


def _is_named(station: str, end: str) -> bool:
    """As SE_OAK is by Oak."""
    words, wanted = (set(re.findall(r"[^\W_]+", name.casefold())) for name in (station, end))
    return bool(wanted) and wanted <= words
