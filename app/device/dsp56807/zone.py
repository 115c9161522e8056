"""The one circle that a DSP56807 relay would hold for a group of settings."""

import cmath
import math

from app.device.driver import Preview
from app.errors import MhoscopeError
from app.formats.dsp56807 import FREQUENCY_HZ
from app.protection.elements.distance.settings import Zone
from app.protection.settings.group import Settings
from app.protocol.dsp56807 import K0, MAX_STEPS, R_STEP_OHM, X_STEP_OHM

_SLACK = 1e-3  # so that a reach typed to four figures finds its own step
_LEAST_SHARE = 0.9  # of the reach asked for, below which the shortfall is a warning
_MAX_TURN_DEG = 3
_MAX_K0_ERROR = 0.05
_KEPT_ON = ("distance.enabled", "zone1.enabled")


def choose_centre(settings: Settings) -> complex:
    """The nearest centre that the link can carry and that does not lengthen zone 1."""
    zone = settings.zone1
    if not (settings.distance.enabled and zone.enabled):
        raise MhoscopeError("The DSP56807 relay's zone cannot be turned off. Enable zone 1.")
    if (zone.shape, zone.direction) != ("mho", "forward"):
        raise MhoscopeError("The DSP56807 relay holds a forward mho only. Make zone 1 one.")
    wanted = centre_of(zone)
    r, x = wanted.real / R_STEP_OHM, wanted.imag / X_STEP_OHM
    if max(r, x) > MAX_STEPS * (1 + _SLACK) or x < 1 - _SLACK:
        raise MhoscopeError(
            f"The DSP56807 relay cannot hold zone 1: its centre would be {rectangular(wanted)}, "
            "and the relay takes R from 0 to 10 Ω and X from 1 to 100 Ω. Change the reach or "
            "the angle."
        )
    around = (
        complex(r_steps * R_STEP_OHM, x_steps * X_STEP_OHM)
        for r_steps in (math.floor(r), min(math.ceil(r), MAX_STEPS))
        for x_steps in (max(math.floor(x), 1), min(math.ceil(x), MAX_STEPS))
    )
    longest = abs(wanted) * (1 + _SLACK)
    return min(around, key=lambda centre: (abs(centre) > longest, abs(centre - wanted)))


def preview(settings: Settings) -> Preview:
    centre = choose_centre(settings)
    held = _as_held(settings, centre)
    notes = (
        f"The relay will hold a mho circle of reach {_polar(held)} (centre {rectangular(centre)}), "
        f"for the {_polar(settings)} asked. Its reach moves in steps of about 2 Ω.",
        "Only zone 1 is sent. The relay compares only the A-to-ground loop with it.",
        "The relay cannot report its setting, so it will be sent, but not verified.",
    )
    return Preview(held, notes, tuple(_warnings(settings, held)))


def centre_of(zone: Zone) -> complex:
    return cmath.rect(_reach_ohm(zone) / 2, math.radians(zone.angle_deg))


def rectangular(ohms: complex) -> str:
    return f"{round(ohms.real, 4):z.4g} + j{ohms.imag:.4g} Ω"


def _reach_ohm(zone: Zone) -> float:
    """The one circle meets faults of both kinds, and must overreach for neither."""
    return min(zone.reach_ohm, zone.ground_reach_ohm)


def _polar(settings: Settings) -> str:
    return f"{_reach_ohm(settings.zone1):.2f} Ω ∠{settings.zone1.angle_deg:.1f}°"


def _as_held(settings: Settings, centre: complex) -> Settings:
    values = settings.values()
    values |= {key: False for key in values if key.endswith(".enabled") and key not in _KEPT_ON}
    reach_ohm = round(2 * abs(centre), 6)
    values |= {
        "zone1.reach_ohm": reach_ohm,
        "zone1.ground_reach_ohm": reach_ohm,
        "zone1.angle_deg": round(math.degrees(cmath.phase(centre)), 6),
        "zone1.delay_s": 0,
    }
    return Settings.from_values(values)


def _warnings(settings: Settings, held: Settings) -> list[str]:
    zone, share = settings.zone1, _reach_ohm(held.zone1) / _reach_ohm(settings.zone1)
    turn_deg = abs(held.zone1.angle_deg - zone.angle_deg)
    concerns = {
        f"Rounding lengthens zone 1 by {share - 1:.3%}.": share > 1 + 1e-5,
        f"Rounding shortens zone 1 by {1 - share:.0%}.": share < _LEAST_SHARE,
        f"Rounding turns zone 1 by {turn_deg:.1f}°.": turn_deg > _MAX_TURN_DEG,
        "The relay has one reach, so the shorter of the phase and ground reaches is sent.": (
            zone.reach_ohm != zone.ground_reach_ohm
        ),
        "The relay has no timer, and will trip with no delay.": zone.delay_s > 0,
        f"The relay works at {FREQUENCY_HZ} Hz only.": settings.system.frequency_hz != FREQUENCY_HZ,
        "The relay's residual compensation is built in (k0 = 0.79 ∠−19.7°) and does not fit this "
        "line, so its reach for ground faults will be off.": (
            abs(settings.line.k0 - K0) > _MAX_K0_ERROR
        ),
    }
    return [text for text, applies in concerns.items() if applies]
