"""The verdict on a power swing: what it was, what was blocked, and whether the relay tripped."""

from collections.abc import Sequence

import numpy as np

from app.dsp.signals import Bools, Floats
from app.protection.logic.terms import TRIP, TRIP_SUFFIX
from app.protection.settings.group import Settings

Edge = tuple[float, str, bool]  # the time, the bit and its new state

_SAME_DEPTH_PU = 0.05  # of swing-centre voltage: some 6° of angle, as readings may miss a turn


def swing_verdict(edges: Sequence[Edge], time_s: Floats, scv_pu: Floats, settings: Settings) -> str:
    """Such as "Stable swing: zones blocked, no trip"; empty if the relay saw no swing.

    `edges` are in order of time. The swing-centre voltage is NaN where it is not known.
    """
    raised = {name: at_s for at_s, name, state in reversed(edges) if state}
    if "OST" in raised:
        kind = "Out of step"
    elif "PSB" not in raised:
        return ""
    elif "UNBLOCK" in raised:
        kind = "Fault during a swing"
    else:
        kind = _outcome(edges, time_s, scv_pu)
    return f"{kind}: {_blocking(raised, settings)}, {_tripping(raised)}"


def spells(edges: Sequence[Edge], name: str) -> list[tuple[float, float]]:
    """Each time that a bit was up, from its rise to its fall, or to infinity if it still is."""
    found: list[tuple[float, float]] = []
    for at_s, _, state in (edge for edge in edges if edge[1] == name):
        up = bool(found) and found[-1][1] == np.inf
        if state and not up:
            found.append((at_s, np.inf))
        elif up and not state:
            found[-1] = found[-1][0], at_s
    return found


def _outcome(edges: Sequence[Edge], time_s: Floats, scv_pu: Floats) -> str:
    """A swing is stable if it was seen from start to end, and left on the side where it came in.

    No OST is no proof of that: the blinders may be off, a slip may pass above them, or a breaker
    may end the swing. The swing-centre voltage changes its sign as the sources pass through
    opposition. It does so too when the load reverses, but that is far from the zones.
    """

    def during(spans: Sequence[tuple[float, float]]) -> Bools:
        return np.asarray(np.any([(a <= time_s) & (time_s <= b) for a, b in spans], axis=0))

    blocks = spells(edges, "PSB")
    near = during([*spells(edges, "OUTER"), *spells(edges, "ZA")] or blocks) & np.isfinite(scv_pu)
    one_sided = all(len(set(scv_pu[near & during([block])] > 0)) < 2 for block in blocks)
    # Live, the event log may be ahead of the readings.
    ended = [block for block in blocks if block[1] <= time_s.max(initial=-np.inf)]
    stable = bool(ended) and one_sided and _turned_back(ended[-1], time_s, scv_pu, near)
    if ended == blocks:
        return "Stable swing" if stable else "Swing of unknown outcome"
    if not stable:
        return "Swing in progress"
    # Another is under way. The verdict stands until it goes deeper than those that returned.
    returned_pu = np.abs(scv_pu[near & during(ended)]).min()
    deeper = np.abs(scv_pu[near & during(blocks)]).min() < returned_pu - _SAME_DEPTH_PU
    return "Swing in progress" if deeper else "Stable swing"


def _turned_back(block: tuple[float, float], time_s: Floats, scv_pu: Floats, near: Bools) -> bool:
    """Whether readings span the block, and show the voltage recover from its lowest."""
    first, last = np.searchsorted(time_s, block)
    inside = first + np.flatnonzero(near[first:last])
    if first == 0 or not inside.size or np.isnan(scv_pu[last]):
        return False
    deepest = inside[np.argmin(np.abs(scv_pu[inside]))]
    later = scv_pu[deepest : last + 1] * np.sign(scv_pu[deepest])
    return bool((later > later[0]).any())


def _blocking(raised: dict[str, float], settings: Settings) -> str:
    chosen = zip(settings.zones, settings.swing.blocked_zones, strict=True)
    in_use = {n: blocks for n, (zone, blocks) in enumerate(chosen, 1) if zone.enabled}
    blocked = [str(number) for number, blocks in in_use.items() if blocks]
    if not (blocked and settings.distance.enabled and "PSB" in raised):
        return "no zone blocked"
    if len(blocked) == len(in_use):
        zones = "zones"
    elif len(blocked) == 1:
        zones = f"zone {blocked[0]}"
    else:
        zones = f"zones {', '.join(blocked[:-1])} and {blocked[-1]}"
    return f"{zones} blocked until the fault" if "UNBLOCK" in raised else f"{zones} blocked"


def _tripping(raised: dict[str, float]) -> str:
    if TRIP not in raised:
        return "no trip"
    targets = sorted((at_s, name) for name, at_s in raised.items() if name.endswith(TRIP_SUFFIX))
    text = f"tripped by {targets[0][1].removesuffix(TRIP_SUFFIX)}" if targets else "tripped"
    return f"{text} before the block" if raised[TRIP] < raised.get("PSB", -np.inf) else text
