"""Pilot settings that are valid but unwise."""

from collections.abc import Iterator

from app.protection.declaration import Advice
from app.protection.elements.pilot.settings import PilotSettings

_LEAST_OVERREACH_PU = 1.1  # of the line
_DROPOUT_CYCLES = 2  # that the far end's zone may take, after a reversal
_PICKUP_SPREAD_CYCLES = 0.5  # by which one end may pick up later than the other
_HEALTHY_PU = 0.9


def advice(settings: PilotSettings) -> Iterator[Advice]:
    if settings.distance.enabled:
        yield from _zones(settings)
    else:
        yield Advice("pilot.scheme", "With distance protection off, the scheme has no zones.")
    yield from _timers(settings)
    pilot = settings.pilot
    if pilot.scheme == "pott" and pilot.weak_infeed and pilot.weak_infeed_pu >= _HEALTHY_PU:
        yield Advice("pilot.weak_infeed_pu", "A healthy voltage could pass for a weak infeed.")


def _zones(settings: PilotSettings) -> Iterator[Advice]:
    pilot, line_ohm = settings.pilot, settings.line.z1_ohm
    ahead = settings.zones[pilot.forward_zone - 1]
    reaches = ahead.reach_ohm, ahead.ground_reach_ohm
    if not ahead.enabled or ahead.direction != "forward":
        text = f"The pilot scheme needs zone {pilot.forward_zone} to be on and forward."
        yield Advice("pilot.forward_zone", text)
    elif min(reaches) < _LEAST_OVERREACH_PU * line_ohm:
        text = f"Zone {pilot.forward_zone} may not cover the far end, so the scheme leaves a gap."
        yield Advice("pilot.forward_zone", text)
    if not pilot.reverse_zone:
        return
    behind = settings.zones[pilot.reverse_zone - 1]
    if not behind.enabled or behind.direction != "reverse":
        text = f"The pilot scheme needs zone {pilot.reverse_zone} to be on and reverse."
        yield Advice("pilot.reverse_zone", text)
    elif min(behind.reach_ohm, behind.ground_reach_ohm) <= max(reaches) - line_ohm:
        text = f"A far end set like this one sees faults beyond zone {pilot.reverse_zone}'s reach."
        yield Advice("pilot.reverse_zone", text)


def _timers(settings: PilotSettings) -> Iterator[Advice]:
    pilot, cycle_s = settings.pilot, 1 / settings.system.frequency_hz
    spread_s = _PICKUP_SPREAD_CYCLES * cycle_s
    if pilot.reversal_guard_s < pilot.channel_delay_s + _DROPOUT_CYCLES * cycle_s:
        text = "The guard may end before the far end drops out, so a current reversal could trip."
        yield Advice("pilot.reversal_guard_s", text)
    if pilot.scheme == "blocking" and pilot.coordination_s < pilot.channel_delay_s + spread_s:
        text = "The block may arrive too late, so a fault beyond the line could trip."
        yield Advice("pilot.coordination_s", text)
    if pilot.scheme == "pott" and pilot.echo and pilot.echo_delay_s < spread_s:
        text = "The echo may leave before a fault behind is seen, so that fault could trip."
        yield Advice("pilot.echo_delay_s", text)
