"""Warnings about settings that are valid but unwise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.protection.characteristics import contains, is_load, reach_along
from app.protection.elements.distance.settings import Zone
from app.protection.settings.group import Settings

_ZONE1_MOST_PU = 0.9
_ZONE2_LEAST_PU = 1.2
_LEAST_DELAY_S = 0.1  # a remote zone 1 and its breaker take about this long
_LOAD_DEG = 30  # a power factor of 0.87
_LOAD_VOLTAGE_PU = 0.9
_LONG_LINE_KM = 150
_SLACK_PU = 5e-4  # so that 120 % of the line, rounded, still counts as 120 %


@dataclass(frozen=True)
class Advice:
    key: str  # of the setting to change
    text: str


def advise(settings: Settings) -> list[Advice]:
    if not settings.distance.enabled:
        return []
    zones = [(n, zone) for n, zone in enumerate(settings.zones, 1) if zone.enabled]
    forward = [(n, zone) for n, zone in zones if zone.direction == "forward"]
    advice = [each for n, zone in forward for each in _coverage(settings, n, zone)]
    advice += _grading(forward)
    advice += (each for n, zone in zones for each in _load(settings, n, zone))
    advice += _line(settings)
    if not any(n == 1 for n, _ in forward):
        key = "zone1.direction" if settings.zone1.enabled else "zone1.enabled"
        advice.append(Advice(key, "With no forward zone 1, faults on the line wait for a timer."))
    return advice


def _coverage(settings: Settings, number: int, zone: Zone) -> Iterator[Advice]:
    """Against the line, along the line's own angle. The ground reach only if it is set apart."""
    line = settings.line
    for ground in (False, True)[: 1 + (zone.ground_reach_ohm != zone.reach_ohm)]:
        share = reach_along(zone, ground, line.z1_deg) / line.z1_ohm
        key = f"zone{number}.{'ground_' if ground else ''}reach_ohm"
        covers = f"Zone {number} covers {100 * share:.1f} % of the line"
        covers += " for ground faults" if ground else ""
        if number == 1 and share >= 1 - _SLACK_PU:
            text = "so it will trip for faults beyond the far bus. Set 80 % to 90 %."
            yield Advice(key, f"{covers}, {text}")
        elif number == 1 and share > _ZONE1_MOST_PU + _SLACK_PU:
            text = "which leaves little margin for transformer and line errors. Set 80 % to 90 %."
            yield Advice(key, f"{covers}, {text}")
        elif number == 2 and share < _ZONE2_LEAST_PU - _SLACK_PU:
            text = "so it may miss a fault at the far end. Set at least 120 %."
            yield Advice(key, f"{covers}, {text}")
        if number > 1 and not ground and share > 1 and zone.delay_s < _LEAST_DELAY_S:
            yield Advice(
                f"zone{number}.delay_s",
                f"Zone {number} reaches past the far bus, and may trip before the next line's "
                "relay can. Give it a delay of 0.2 s or more.",
            )


def _grading(forward: list[tuple[int, Zone]]) -> Iterator[Advice]:
    for (inner_number, inner), (number, zone) in pairwise(forward):
        if zone.reach_ohm <= inner.reach_ohm:
            yield Advice(
                f"zone{number}.reach_ohm",
                f"Zone {number} reaches no further than zone {inner_number}, so it backs up "
                "nothing. Lengthen it.",
            )
        elif inner.delay_s > 0 and zone.delay_s <= inner.delay_s:
            yield Advice(
                f"zone{number}.delay_s",
                f"Zone {number} is no slower than zone {inner_number}, so they do not grade. "
                "Lengthen its delay.",
            )


def _load(settings: Settings, number: int, zone: Zone) -> Iterator[Advice]:
    """The heaviest load, either way, at low voltage and a poor power factor."""
    export = np.exp(1j * np.radians(np.linspace(-_LOAD_DEG, _LOAD_DEG, 13)))
    load = _LOAD_VOLTAGE_PU**2 * settings.load_ohm * np.concatenate([export, -export])
    covered = contains(zone, False, load)
    if not covered.any():
        return
    key = f"zone{number}.{'resistive' if zone.shape == 'quadrilateral' else 'reach'}_ohm"
    covers = f"Zone {number} covers the heaviest load ({settings.line.max_load_mva:.4g} MVA)"
    if settings.distance.load_encroachment and is_load(settings.distance, load[covered]).all():
        yield Advice(key, f"{covers}. Only load encroachment keeps it from tripping.")
    else:
        remedy = "Shorten it, or set load encroachment to cover that load."
        yield Advice(key, f"{covers}, and may trip with no fault. {remedy}")


def _line(settings: Settings) -> Iterator[Advice]:
    line = settings.line
    if line.length_km > _LONG_LINE_KM and not line.c1_nf_per_km:
        radians = 2 * math.pi * settings.system.frequency_hz * line.length_km / 3e5
        yield Advice(
            "line.c1_nf_per_km",
            f"On a line this long, charging current makes a far fault seem about "
            f"{100 * radians**2 / 3:.0f} % further off. Enter the line's capacitance.",
        )
    if line.z0_ohm < line.z1_ohm:
        yield Advice(
            "line.z0_ohm",
            "Z0 is less than Z1, which is rare but for some cables. Check that both are primary "
            "ohms for the whole line.",
        )
