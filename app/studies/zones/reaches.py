"""The reach of each zone, and how it was found.

Adaptive zone 2 follows Sidhu, Baltazar, Palomino and Sachdev, IEEE Transactions on Power Delivery
19(1), 2004, as given in section 4.3.2 of A. Caballero Rodríguez's thesis (IPN, 2005).
"""

import cmath
import math
from collections.abc import Collection
from dataclasses import dataclass

from app.grid.network.model import Line
from app.studies.zones.view import RelayView

FLOOR = 1.2  # zone 2 is at least this many times the line
_K2_MARGIN = 0.05
_CUT = 0.9
_FOUR_WHOLE_DIGITS = 999.9
_ZONE3_MARGIN = 1.2


@dataclass(frozen=True)
class Reach:
    ohm: float  # along the line's angle
    working: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def ohms(value: float) -> str:
    """To four digits, as the settings are shown."""
    return f"{value:#.4g} Ω" if value < _FOUR_WHOLE_DIGITS else f"{value:.0f} Ω"


def polar(z: complex) -> str:
    return f"{ohms(abs(z))} ∠{math.degrees(cmath.phase(z)):.1f}°"


def zone1(line: Line, fraction: float) -> Reach:
    z = fraction * line.z1_ohm
    return Reach(abs(z), (f"{fraction:g} × {polar(line.z1_ohm)} ({line.name}) = {polar(z)}",))


def conventional_zone2(view: RelayView) -> Reach:
    """The line and half of the shortest remote line."""
    lines = view.remote_lines()
    if not lines:
        return _floored(view, 0, [f"No other line leaves bus {view.remote_bus}."])
    shortest = min(lines, key=lambda line: abs(line.z1_ohm))
    z = view.line.z1_ohm + 0.5 * shortest.z1_ohm
    working = [
        f"The shortest remote line is {shortest.name}.",
        f"{polar(view.line.z1_ohm)} + 0.5 × {polar(shortest.z1_ohm)} = {polar(z)}",
    ]
    return _floored(view, abs(z), working)


def least_infeed_zone2(view: RelayView) -> Reach:
    """As the conventional, with the half line scaled by the least infeed that can be counted on."""
    lines = view.remote_lines()
    at_bus = [e.name for e in view.network.by_bus[view.remote_bus] if e.in_service]
    factors = [
        (abs((z - view.line.z1_ohm) / line.z1_ohm), line.name, out)
        for out in [(), *((name,) for name in at_bus if name != view.line.name)]
        for line in view.remote_lines(out)
        if cmath.isfinite(z := view.beyond(line, 1, out)[0])
    ]
    if not factors:
        return _floored(view, 0, ["The relay feeds no fault at the end of a remote line."])
    factor, name, out = min(factors)
    shortest = min(lines, key=lambda line: abs(line.z1_ohm))
    z = view.line.z1_ohm + 0.5 * factor * shortest.z1_ohm
    outage = f"with {out[0]} out" if out else "with no outage"
    working = [
        f"The least infeed factor is {factor:.3f}, for a fault at the end of {name} {outage}.",
        f"{polar(view.line.z1_ohm)} + 0.5 × {factor:.3f} × {polar(shortest.z1_ohm)} = {polar(z)}",
    ]
    return _floored(view, abs(z), working)


def adaptive_zone2(view: RelayView, fraction: float, out: Collection[str] = ()) -> Reach:
    """As far as the network, as it stands, lets zone 2 go short of every remote zone 1."""
    lines, z_line = view.remote_lines(out), view.line.z1_ohm
    if not lines:
        return _floored(view, 0, [f"No other line leaves bus {view.remote_bus}."])
    k2 = fraction - _K2_MARGIN
    working = [
        f"Three-phase faults at {100 * fraction:g} % of each remote line, far breaker open. "
        f"The candidate is Z + {k2:g} × (seen − Z), where Z is {polar(z_line)}."
    ]
    candidates = {}
    for line in lines:
        seen = complex(view.beyond(line, fraction, out, far_open=True)[0])
        fed = cmath.isfinite(seen)
        candidates[line.name] = z_line + k2 * (seen - z_line) if fed else FLOOR * z_line
        what = f"seen {polar(seen)}" if fed else "no forward current"
        working.append(f"{line.name}: {what}, candidate {polar(candidates[line.name])}")
    name = min(candidates, key=lambda name: abs(candidates[name]))
    ohm = abs(candidates[name])
    working.append(f"The smallest is {name}'s, {ohms(ohm)}.")

    closed = {line.name: complex(view.beyond(line, fraction, out)[0]) for line in lines}
    seen_closed = ", ".join(f"{n} {polar(z)}" for n, z in closed.items() if cmath.isfinite(z))
    working.append(f"The same faults with all breakers closed: {seen_closed or 'none is seen'}.")
    inside = [name for name, z in closed.items() if view.reach_to(z) <= ohm]
    if inside:
        name = min(inside, key=lambda name: abs(closed[name]))
        ohm = _CUT * abs(closed[name])
        working.append(f"{name}'s lies inside the zone, so cut to {_CUT:g} × it = {ohms(ohm)}.")
    else:
        working.append("None lies inside the zone.")
    reach = _floored(view, ohm, working)
    if reach.ohm <= ohm * (1 + 1e-9):
        return reach
    warning = (
        f"Zone 2 must be {ohms(reach.ohm)} to cover {view.line.name}, but only {ohms(ohm)} keeps "
        f"its margin short of zone 1 of {name}. Give zone 2 a longer delay than {name}'s zone 2, "
        "or use a pilot scheme."
    )
    return Reach(reach.ohm, reach.working, (warning,))


def zone3(view: RelayView, zone2_ohm: float) -> Reach:
    """Past the end of every remote line, with the infeed as it stands."""
    working = ["Three-phase faults at the end of each remote line, far breaker open."]
    needed = {"zone 2": zone2_ohm}
    for line in view.remote_lines():
        seen = complex(view.beyond(line, 1, far_open=True)[0])
        if cmath.isfinite(seen):
            needed[line.name] = ohm = float(view.reach_to(seen))
            working.append(f"{line.name}: seen {polar(seen)}, which takes a reach of {ohms(ohm)}")
        else:
            working.append(f"{line.name}: no forward current")
    name = max(needed, key=needed.__getitem__)
    ohm = _ZONE3_MARGIN * needed[name]
    working.append(f"{_ZONE3_MARGIN:g} × {ohms(needed[name])} ({name}) = {ohms(ohm)}")
    return Reach(ohm, tuple(working))


def _floored(view: RelayView, ohm: float, working: list[str]) -> Reach:
    floor = FLOOR * abs(view.line.z1_ohm)
    verdict = "is raised to" if ohm < floor * (1 - 1e-9) else "meets"
    last = f"The reach {verdict} the floor of {FLOOR:g} × the line, {ohms(floor)}."
    return Reach(max(ohm, floor), (*working, last))
