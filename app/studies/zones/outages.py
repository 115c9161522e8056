"""What each single outage near a relay does to its zones."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from app.dsp.signals import Bools, Complexes
from app.grid.network.model import listed
from app.progress import Progress
from app.protection.characteristics import contains
from app.protection.elements.distance.zone_settings import Zone
from app.protection.settings.group import Settings
from app.studies.zones.reaches import FLOOR, Reach, adaptive_zone2, ohms
from app.studies.zones.study import Study, covered

_ROUNDING = 1e-3  # a reach that was rounded to be set is still that reach


@dataclass(frozen=True)
class Outage:
    element: str | None  # None for the network as it stands
    fed: bool  # the relay carries current to a fault at the remote bus
    limit_ohm: complex | None  # the nearest that a fault at the end of a remote zone 1 is seen
    adaptive_ohm: float
    least_coverage: float | None  # of any remote line, by the present zone 2
    overreach: tuple[str, ...]
    underreach: tuple[str, ...]

    @property
    def finding(self) -> str:
        if not self.fed:
            return "The relay sees no current."
        return "; ".join(self.overreach + self.underreach) or "In order"


@dataclass(frozen=True)
class OutageTable:
    rows: tuple[Outage, ...]
    needs_adaptive: bool  # the adaptive reach for the network as it stands would overreach
    fixed: Reach  # the longest zone 2 that suits every row
    verdict: str

    def overreach(self, settings: Settings) -> str:
        """A warning, if these settings' zone 2 holds the nearest remote zone 1 end of any row."""
        zone = zones_in_force(settings)[1]
        rows = [
            row
            for row in self.rows
            if row.limit_ohm is not None
            and zone.enabled
            and any(contains(zone, ground, row.limit_ohm) for ground in (False, True))
        ]
        if not rows:
            return ""
        names = [row.element for row in rows if row.element]
        when = f"with {'any of ' * (len(names) > 1)}{listed(names)} out" if names else ""
        when = when if rows[0].element else "with the network as it stands"
        text = f"By the setting study, zone 2 overreaches a remote line's zone 1 {when}."
        if max(zone.reach_ohm, zone.ground_reach_ohm) > self.fixed.ohm * (1 + _ROUNDING):
            text += f" The reach for every outage is {ohms(self.fixed.ohm)} primary."
        return text


def all_reaches(result: Study, table: OutageTable) -> dict[str, Reach]:
    zone1, *others = result.reaches.items()
    return dict([zone1, ("Zone 2, every outage", table.fixed), *others])


def zones_in_force(settings: Settings) -> list[Zone]:
    on = settings.distance.enabled
    return [replace(zone, enabled=zone.enabled and on) for zone in settings.zones[:3]]


def single_outages(
    result: Study, present: Sequence[Zone], progress: Progress | None = None
) -> OutageTable:
    view = result.view
    names = [name for name, e in view.near.items() if e.in_service and e is not view.line]
    rows: list[Outage] = []
    for name in [None, *names]:
        if progress:
            progress.report(len(rows), len(names) + 1)
        rows.append(_outage(result, present, name))
    limited = [row for row in rows if row.limit_ohm is not None]
    ohm = result.adaptive.ohm
    fixed = _fixed(result, limited)
    fixed_ohm = fixed.ohm
    upsetting = [
        row.element
        for row in limited
        if row.element
        and row.adaptive_ohm < ohm * (1 - _ROUNDING)
        and view.reach_to(row.limit_ohm or 0) <= ohm
    ]
    out = sorted(view.network.out_of_service)
    subject = f"With {listed(out)} out, this network" if out else "This network"
    if not rows[0].fed:
        verdict = f"{subject} gives the relay no current for a fault beyond its line."
    elif upsetting:
        verdict = (
            f"{subject} needs adaptive settings: a zone 2 of {ohms(ohm)} overreaches with "
            f"{'any of ' * (len(upsetting) > 1)}{listed(upsetting)} out. A fixed zone 2 would "
            f"have to stay at {ohms(fixed_ohm)}."
        )
    else:
        verdict = (
            f"{subject} does not need adaptive settings: no {'other' if out else 'single'} outage "
            f"makes a zone 2 of {ohms(ohm)} overreach. A fixed {ohms(fixed_ohm)} keeps the full "
            "margin in them all."
        )
    return OutageTable(tuple(rows), bool(upsetting), fixed, verdict)


def _fixed(result: Study, limited: Sequence[Outage]) -> Reach:
    worst = min(limited, key=lambda row: row.adaptive_ohm, default=None)
    if worst is None or worst.element is None:
        step = "No single outage shortens the adaptive reach:"
        return replace(result.adaptive, working=(step, *result.adaptive.working))
    reach = adaptive_zone2(result.view, result.zone1_fraction, [worst.element])
    step = f"The adaptive reach is shortest with {worst.element} out:"
    return replace(reach, working=(step, *reach.working))


def _outage(result: Study, present: Sequence[Zone], element: str | None) -> Outage:
    view, out = result.view, [element] if element else []
    lines = view.remote_lines(out)
    zone1, zone2, zone3 = (partial(_holds, zone) for zone in present)
    limits = [
        (line.name, z)
        for line in lines
        for far_open in (True, False)
        if cmath.isfinite(z := view.beyond(line, result.zone1_fraction, out, far_open)[0])
    ]
    bus = view.beyond(view.line, 0, out)
    overreach = [f"Z1 overreaches bus {view.remote_bus}"] if zone1(bus).all() else []
    if passed := dict.fromkeys(name for name, z in limits if zone2(z).all()):
        overreach.append(f"Z2 overreaches zone 1 of {listed(passed)}")
    underreach = []
    if not present[1].enabled:
        underreach.append("Z2 is off")
    elif not zone2(bus * FLOOR * (1 - _ROUNDING)).all():
        underreach.append(f"Z2 underreaches {100 * FLOOR:g} % of {view.line.name}")
    if present[2].enabled and present[2].direction == "forward":
        short = [e.name for e in lines if not zone3(view.beyond(e, 1, out, far_open=True)).all()]
        underreach += [f"Z3 underreaches the end of {listed(short)}"] if short else []
    fed = bool(cmath.isfinite(bus[0]))
    return Outage(
        element,
        fed,
        min((complex(z) for _, z in limits), key=lambda z: float(view.reach_to(z)), default=None),
        adaptive_zone2(view, result.zone1_fraction, out).ohm,
        min((covered(view, line, zone2, out) for line in lines), default=None),
        tuple(overreach),
        tuple(underreach) if fed else (),
    )


def _holds(zone: Zone, z: Complexes) -> Bools:
    return contains(zone, False, z) & zone.enabled
