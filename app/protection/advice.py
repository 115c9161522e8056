"""Warnings about settings that are valid but unwise. Any relay's zones get the same."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from app.declarations.schema import declarations
from app.model.line import Line, degrees
from app.model.settings import RelaySettings
from app.model.zone import Zone, covers, reach_along
from app.protection.characteristics import is_load
from app.protection.declaration import Advice
from app.protection.registry import enabled_elements
from app.protection.settings.compare import title
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import if_whole

_ZONE1_MOST_PU = 0.9
_UNTRANSPOSED_MOST_PU = 0.85
_PARALLEL_MOST_PU = 0.7
_SOURCE_LEAD_DEG = 8  # by which a relay's share of a far-bus fault's current often leads the whole
_ZONE2_LEAST_PU = 1.2
_LEAST_DELAY_S = 0.1  # a remote zone 1 and its breaker take about this long
# Well past the usual delays of zones 1 and 2, which are none and 0.2 to 0.6 s.
_LONGEST_ZONE_DELAY_S = {1: 0.2, 2: 1.5}
_LONGEST_DELAY_S = 5.0  # plant is rated to carry a fault for 1 to 3 s
_TIMES_DEFAULT = 20  # an element that is slow by design is questioned only past this
_LOAD_DEG = 30  # a power factor of 0.87
_LOAD_VOLTAGE_PU = 0.9
_LONG_LINE_KM = 150
_SLACK_PU = 5e-4  # so that 120 % of the line, rounded, still counts as 120 %


def advise(settings: Settings | RelaySettings, line: Line | None = None) -> list[Advice]:
    """What needs a value that is not known is not judged. `line` is the project's, if any."""
    ours = settings if isinstance(settings, Settings) else if_whole(settings)
    relay = describe(settings) if isinstance(settings, Settings) else settings
    advice = [*_other_timers(ours), *_declared(ours)] if ours else []
    if ours and not ours.distance.enabled:
        return advice
    phase, ground = (_forward_zones(relay, loops) for loops in ("phase", "ground"))
    forward = list(dict.fromkeys([*phase, *ground]))
    if z1 := relay.line.z1:
        advice += _coverage(forward, z1)
        advice += (each for zone in forward for each in _overreach(zone, z1))
    advice += [*_grading(phase), *_grading(ground)]
    advice += (each for zone in relay.zones for each in _zone_timer(zone, relay.line))
    if ours:
        advice += (each for zone in relay.zones for each in _load(ours, zone))
        advice += [*_charging(ours), *_level_top(ours)]
    advice += _line(relay.line)
    for zone in forward:
        advice += _shared_limits(zone, line or relay.line, relay.line)
    numbered = relay.zones and all(zone.number for zone in relay.zones)
    if (ours or numbered) and not any(zone.number == 1 for zone in (*phase, *ground)):
        key = "direction" if any(zone.number == 1 for zone in relay.zones) else "enabled"
        text = "With no forward zone 1, faults on the line wait for a timer."
        advice.append(Advice(f"zone1.{key}", text))
    return _said_once(advice)


def by_key(advice: list[Advice]) -> dict[str, str]:
    """The text to show at each setting."""
    return {key: item.text for item in advice for key in (item.key, *item.other_keys)}


def _said_once(advice: list[Advice]) -> list[Advice]:
    keys: dict[str, list[str]] = {}
    for item in advice:
        keys.setdefault(item.text, []).append(item.key)
    return [Advice(first, text, tuple(others)) for text, (first, *others) in keys.items()]


def _declared(settings: Settings) -> Iterator[Advice]:
    for element in enabled_elements(settings):
        yield from element.advice(settings)


def _forward_zones(relay: RelaySettings, loops: str) -> list[Zone]:
    """In order. Of a zone that has two shapes for these loops, the longer."""
    angle_deg = degrees(relay.line.z1 or 1j)
    longest: dict[int, Zone] = {}
    for zone in sorted(relay.zones, key=lambda zone: reach_along(zone.figure, angle_deg)):
        ahead, behind = (reach_along(zone.figure, angle_deg + turn) for turn in (0, 180))
        forward = zone.direction != "reverse" if zone.direction else ahead > behind
        if forward and zone.number is not None and zone.loops in (loops, "all"):
            longest[zone.number] = zone
    return [longest[number] for number in sorted(longest)]


def _share(zone: Zone, z1: complex) -> float:
    """Of the line, along the line's own angle."""
    return reach_along(zone.figure, degrees(z1)) / abs(z1)


def _coverage(zones: list[Zone], z1: complex) -> Iterator[Advice]:
    """A zone whose phase and ground reaches have the same fault gets one sentence."""
    alike: dict[tuple[int | None, str], list[Zone]] = {}
    for zone in zones:
        if fault := _reach_fault(zone, _share(zone, z1)):
            alike.setdefault((zone.number, fault), []).append(zone)
    for (number, fault), same in alike.items():
        first, last = (f"{100 * _share(zone, z1):.1f} %" for zone in (same[0], same[-1]))
        extent = f"Zone {number} covers {first} of the line"
        if same[0].loops == "ground":
            extent += " for ground faults"
        elif first != last:
            extent += f" ({last} for ground faults)"
        yield from (Advice(zone.key("reach_ohm"), f"{extent}, {fault}") for zone in same)


def _reach_fault(zone: Zone, share: float) -> str:
    if zone.number == 1 and zone.trips is not False:
        if share >= 1 - _SLACK_PU:
            return "so it will trip for faults beyond the far bus. Set 80 % to 90 %."
        if share > _ZONE1_MOST_PU + _SLACK_PU:
            return "which leaves little margin for transformer and line errors. Set 80 % to 90 %."
    if zone.number == 2 and round(share, 2) < _ZONE2_LEAST_PU:  # as the table of zones shows it
        return "so it may miss a fault at the far end. Set at least 120 %."
    return ""


def _overreach(zone: Zone, z1: complex) -> Iterator[Advice]:
    number, share = zone.number, _share(zone, z1)
    if number != 1 and share > 1 and zone.delay_s is not None and zone.delay_s < _LEAST_DELAY_S:
        yield Advice(
            zone.key("delay_s"),
            f"Zone {number} reaches past the far bus, and may trip before the next line's "
            "relay can. Give it a delay of 0.2 s or more.",
        )


def _shared_limits(zone: Zone, plant: Line, set_for: Line) -> Iterator[Advice]:
    """What makes any distance relay's zone 1 overreach."""
    z1 = set_for.z1 or plant.z1
    if zone.number != 1 or zone.trips is False or not z1:
        return
    share = _share(zone, z1)
    if _UNTRANSPOSED_MOST_PU + _SLACK_PU < share <= _ZONE1_MOST_PU + _SLACK_PU:
        yield Advice(
            zone.key("reach_ohm"),
            "If the line is not transposed, a loop can measure 10 % short, which leaves zone 1 "
            "little margin at the far bus. Set 85 % or less on such a line.",
        )
    if plant.parallel_circuit and zone.loops != "phase" and share > _PARALLEL_MOST_PU + _SLACK_PU:
        yield Advice(
            f"zone{zone.number}.ground_reach_ohm",
            "With the parallel circuit out and earthed, a ground fault at the far bus can measure "
            "as little as 70 % of the line. Cut zone 1's ground reach to 65 %.",
        )


def _level_top(settings: Settings) -> Iterator[Advice]:
    """The polarised top allows for load, and for the far source only as far as that is set."""
    zone, line = settings.zone1, settings.line
    margin_ohm = line.z1_ohm - zone.ground_reach_ohm
    is_wide = zone.ground_resistive_ohm * math.tan(math.radians(_SOURCE_LEAD_DEG)) > margin_ohm > 0
    is_level = zone.ground_shape == "quadrilateral" and zone.ground_tilt_deg >= 0
    if zone.measures(True) and is_wide and is_level and line.far_source_deg == line.z1_deg:
        yield Advice(
            "zone1.ground_tilt_deg",
            "So wide a zone 1 can overreach through resistance if the far source's angle is above "
            "the line's. Enter that angle, or tilt the top down by 5° to 10°.",
        )


def _grading(forward: list[Zone]) -> Iterator[Advice]:
    for inner, zone in pairwise(zone for zone in forward if zone.trips is not False):
        if zone.reach_ohm and inner.reach_ohm and zone.reach_ohm <= inner.reach_ohm:
            yield Advice(
                zone.key("reach_ohm"),
                f"Zone {zone.number} reaches no further than zone {inner.number}, so it backs up "
                "nothing. Lengthen it.",
            )
        elif zone.delay_s is not None and _is_too_quick(zone.delay_s, inner):
            yield Advice(
                zone.key("delay_s"),
                f"Zone {zone.number} is no slower than zone {inner.number}, so they do not grade. "
                "Lengthen its delay.",
            )


def _is_too_quick(delay_s: float, inner: Zone) -> bool:
    """Where the inner zone's delay is implausible, that is the mistake to name."""
    return bool(inner.delay_s and delay_s <= inner.delay_s <= _longest_delay_s(inner))


def _longest_delay_s(zone: Zone) -> float:
    number = 0 if zone.direction == "reverse" else zone.number or 0
    return _LONGEST_ZONE_DELAY_S.get(number, _LONGEST_DELAY_S)


def _zone_timer(zone: Zone, line: Line) -> Iterator[Advice]:
    if zone.delay_s is not None and zone.delay_s > _longest_delay_s(zone):
        name = zone.label if zone.number is None else f"Zone {zone.number}"
        text = f"{name} waits {zone.delay_s:.4g} s, which is unusually long."
        yield Advice(zone.key("delay_s"), text + _in_cycles(zone.delay_s, line.frequency_hz))


def _other_timers(settings: Settings) -> Iterator[Advice]:
    values = settings.values()
    for key, declared in declarations(Settings).items():
        section, value, usual = key.partition(".")[0], values[key], declared.default
        if declared.unit != "s" or section.startswith("zone") or not isinstance(value, float):
            continue
        longest_s = max(_LONGEST_DELAY_S, _TIMES_DEFAULT * usual if isinstance(usual, float) else 0)
        if values.get(f"{section}.enabled", True) and value > longest_s:
            text = f"{title(key)} is {value:.4g} s, which is unusually long."
            yield Advice(key, text + _in_cycles(value, settings.system.frequency_hz))


def _in_cycles(delay: float, frequency_hz: int | None) -> str:
    """Many relays count their timers in cycles, so that is the likely slip."""
    if not frequency_hz or delay < 1:
        return ""
    return f" Did you mean {delay:.4g} cycles ({delay / frequency_hz:.3g} s)?"


def _load(settings: Settings, zone: Zone) -> Iterator[Advice]:
    """The heaviest load, either way, at low voltage and a poor power factor."""
    export = np.exp(1j * np.radians(np.linspace(-_LOAD_DEG, _LOAD_DEG, 13)))
    load = _LOAD_VOLTAGE_PU**2 * settings.load_ohm * np.concatenate([export, -export])
    covered = covers(zone.figure, load)
    if zone.loops == "ground" or not covered.any():
        return
    key = zone.key("resistive_ohm" if zone.shape == "quadrilateral" else "reach_ohm")
    text = f"Zone {zone.number} covers the heaviest load ({settings.line.max_load_mva:.4g} MVA)"
    if settings.distance.load_encroachment and is_load(settings.distance, load[covered]).all():
        yield Advice(key, f"{text}. Only load encroachment keeps it from tripping.")
    else:
        remedy = "Shorten it, or set load encroachment to cover that load."
        yield Advice(key, f"{text}, and may trip with no fault. {remedy}")


def _charging(settings: Settings) -> Iterator[Advice]:
    line = settings.line
    if line.length_km > _LONG_LINE_KM and not line.c1_nf_per_km:
        radians = 2 * math.pi * settings.system.frequency_hz * line.length_km / 3e5
        yield Advice(
            "line.c1_nf_per_km",
            f"On a line this long, charging current makes a far fault seem about "
            f"{100 * radians**2 / 3:.0f} % further off. Enter the line's capacitance.",
        )


def _line(line: Line) -> Iterator[Advice]:
    if line.z0 and line.z1 and abs(line.z0) < (1 - _SLACK_PU) * abs(line.z1):
        yield Advice(
            "line.z0_ohm",
            "Z0 is less than Z1, which is rare but for some cables. Check that both are primary "
            "ohms for the whole line.",
        )
