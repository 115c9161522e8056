"""Proposing which records of a line's two ends are of one disturbance, by their times alone.

Clocks may be in different zones, and may have drifted. For each two relays at opposite ends, the
zone between them is the one that brings most of their records together. Each record then goes with
the other relay's nearest, if that is near enough. Only the engineer makes an event of a proposal.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import combinations
from pathlib import Path

from app.model.project import Event, Relay
from app.model.record import EPOCH
from app.project.folder import ProjectFolder

MOST_DRIFT_S = 300  # of a clock that is set by hand

_TOGETHER_S = 2  # two triggers of one fault, by good clocks
_ZONE_S = 1800
_ZONES = sorted(
    (*range(-14 * 3600, 14 * 3600 + 1, _ZONE_S), -20_700, 20_700), key=abs
)  # and Nepal's

Stamp = tuple[float, Path]  # seconds by the recorder's own clock, and the path within the project


@dataclass(frozen=True)
class Proposal:
    event: Event  # to add to the project, once it is confirmed
    reason: str
    certain: bool  # the clocks agree, and no other record competes


def propose(folder: ProjectFolder) -> list[Proposal]:
    """The newest first. Two records that are already in one event are not proposed."""
    project = folder.project
    joined = {frozenset(pair) for e in project.events for pair in combinations(e.records, 2)}
    names = {event.name for event in project.events}
    on_line: dict[str, list[Relay]] = {}
    for relay in project.relays:
        if relay.line and relay.substation:
            on_line.setdefault(relay.line, []).append(relay)
    found = []
    for line, relays in on_line.items():
        if len({relay.substation for relay in relays}) < 2:
            continue
        first_end = getattr(project.line(line), "ends", ("",))[0]
        relays.sort(key=lambda relay: relay.substation != first_end)
        stamps = {relay.name: _stamps(folder, relay) for relay in relays}
        for near, far in combinations(relays, 2):
            if near.substation != far.substation:
                found += [(m, line) for m in matches(stamps[near.name], stamps[far.name])]
    found.sort(key=lambda each: -each[0].at_s)
    return [_proposal(m, line, names) for m, line in found if frozenset(m.paths) not in joined]


@dataclass(frozen=True)
class Match:
    paths: tuple[Path, Path]
    at_s: float
    zone_s: int  # by which the second clock is ahead
    apart_s: float  # after that
    is_alone: bool


def matches(near: Sequence[Stamp], far: Sequence[Stamp]) -> list[Match]:
    """Both in order of time. Two zones are tried, as one end may keep summer time."""
    times = [at_s for at_s, _ in far]
    votes = Counter({zone: _votes(near, times, zone) for zone in _ZONES})
    best = max(_ZONES, key=lambda zone: votes[zone])
    drift_s = _drift(near, times, best)
    candidates = []
    for n, (at_s, _) in enumerate(near):
        for zone in (best, best - 3600, best + 3600):
            most_s = MOST_DRIFT_S if zone == best else _TOGETHER_S
            for k in _around(times, at_s + zone + drift_s):
                if (off_s := abs(times[k] - at_s - zone - drift_s)) <= most_s:
                    candidates.append((off_s, zone != best, n, k, zone))
    close = [(n, k) for off_s, _, n, k, _ in candidates if off_s <= _TOGETHER_S]
    rivals = Counter(n for n, _ in close), Counter(k for _, k in close)
    found, taken = [], (set[int](), set[int]())
    for _, _, n, k, zone in sorted(candidates):
        if n not in taken[0] and k not in taken[1]:
            taken[0].add(n)
            taken[1].add(k)
            apart_s, is_alone = times[k] - near[n][0] - zone, max(rivals[0][n], rivals[1][k]) < 2
            found.append(Match((near[n][1], far[k][1]), near[n][0], zone, apart_s, is_alone))
    return found


def _around(times: Sequence[float], at_s: float) -> range:
    k = bisect_left(times, at_s)
    return range(max(k - 1, 0), min(k + 1, len(times)))


def _gaps(near: Sequence[Stamp], times: Sequence[float], zone: int) -> Iterator[float]:
    """To the nearest record of the other end, for a sample of this end's."""
    for at_s, _ in near[:: len(near) // 200 + 1]:
        gaps = (times[k] - at_s - zone for k in _around(times, at_s + zone))
        if abs(gap := min(gaps, key=abs, default=MOST_DRIFT_S + 1.0)) <= MOST_DRIFT_S:
            yield gap


def _votes(near: Sequence[Stamp], times: Sequence[float], zone: int) -> int:
    """A close agreement counts for more, since chance gives many loose ones."""
    return sum(1 if abs(gap) > _TOGETHER_S else 3 for gap in _gaps(near, times, zone))


def _drift(near: Sequence[Stamp], times: Sequence[float], zone: int) -> float:
    gaps = sorted(_gaps(near, times, zone))
    return gaps[len(gaps) // 2] if len(gaps) > 2 else 0.0


def _stamps(folder: ProjectFolder, relay: Relay) -> list[Stamp]:
    timed = ((e.trigger or e.start, e.path) for e in folder.library(relay.name).entries())
    return sorted(
        ((when.replace(tzinfo=None) - EPOCH).total_seconds(), path.relative_to(folder.path))
        for when, path in timed
        if when
    )


def _proposal(match: Match, line: str, names: set[str]) -> Proposal:
    name = stem = f"{EPOCH + timedelta(seconds=match.at_s):%Y-%m-%d %H:%M:%S} {line}"
    number = 1
    while name in names:
        name = f"{stem} ({(number := number + 1)})"
    names.add(name)
    reason = f"They were triggered {abs(match.apart_s):.3g} s apart"
    if match.zone_s:
        reason += f", if the clocks' zones differ by {abs(match.zone_s) / 3600:g} h"
    reason += "." if match.is_alone else ", but another record is about as near."
    certain = match.is_alone and abs(match.apart_s) <= _TOGETHER_S
    return Proposal(Event(name, line, match.paths), reason, certain)
