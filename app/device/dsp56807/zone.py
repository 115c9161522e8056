"""The one circle that a DSP56807 relay would hold for some settings."""

import math
from dataclasses import replace

from app.declarations.declaration import Value
from app.device.driver import Preview
from app.errors import MhoscopeError
from app.formats.dsp56807 import FREQUENCY_HZ, SAMPLES_PER_CYCLE
from app.model.line import Line, degrees, polar
from app.model.settings import OURS, RelaySettings
from app.model.zone import Circle, Zone
from app.protocol.dsp56807 import K0, MAX_STEPS, POWER_UP_CENTRE, R_STEP_OHM, X_STEP_OHM

LINE_KEYS = ("line.z1_ohm", "line.z1_deg", "line.z0_ohm", "line.z0_deg")

_OF_USE = ("system.name", *LINE_KEYS, "zone1.reach_ohm", "zone1.angle_deg")
_SLACK = 1e-3  # so that a reach typed to four figures finds its own step
_LEAST_SHARE = 0.9  # of the reach asked for, below which the shortfall is a warning
_MAX_TURN_DEG = 3
_MAX_K0_ERROR = 0.05


def choose_centre(settings: RelaySettings) -> complex:
    """The nearest centre that the link can carry and that does not lengthen zone 1."""
    wanted = centre_of(settings)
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


def preview(settings: RelaySettings) -> Preview:
    wanted, centre = centre_of(settings), choose_centre(settings)
    notes = (
        f"The relay will hold a mho circle of reach {reach_text(centre)} "
        f"(centre {rectangular(centre)}), for the {reach_text(wanted)} asked. "
        "Its reach moves in steps of about 2 Ω.",
        "It compares only the A-to-ground loop with that circle. It cannot report its setting, "
        "so that will be sent, but not verified.",
    )
    return Preview(as_held(centre), notes, tuple(_warnings(settings, wanted, centre)))


def centre_of(settings: RelaySettings) -> complex:
    """Of zone 1. The one circle meets faults of both kinds, and must overreach for neither."""
    zones = _zone_1(settings)
    if not zones:
        raise MhoscopeError("The DSP56807 relay's zone cannot be turned off. Enable zone 1.")
    if any((zone.shape, zone.direction) != ("mho", "forward") for zone in zones):
        raise MhoscopeError("The DSP56807 relay holds a forward mho only. Make zone 1 one.")
    return min((polar((zone.reach_ohm or 0) / 2, zone.angle_deg or 0) for zone in zones), key=abs)


def centre_in_force(sent: RelaySettings | None) -> complex:
    """As far as can be told: the relay cannot report it, so with none sent it is assumed."""
    return centre_of(sent) if sent else POWER_UP_CENTRE


def is_held(settings: RelaySettings) -> bool:
    """Whether these are what such a relay was sent, and not a whole relay's."""
    return settings.values.keys() == as_held(POWER_UP_CENTRE).values.keys()


def one_zone(settings: RelaySettings) -> RelaySettings:
    """The part of a Mhoscope relay's settings that bears on this one."""
    values = {key: settings.values[key] for key in _OF_USE if key in settings.values}
    zones = tuple(replace(zone, k0=K0) for zone in _zone_1(settings))
    return RelaySettings(settings.family, values, settings.name, settings.line, zones=zones)


def rectangular(ohms: complex) -> str:
    return f"{round(ohms.real, 4):z.4g} + j{ohms.imag:.4g} Ω"


def _zone_1(settings: RelaySettings) -> list[Zone]:
    return [zone for zone in settings.zones if zone.number == 1]


def reach_text(centre: complex) -> str:
    return f"{2 * abs(centre):.2f} Ω ∠{degrees(centre):.1f}°"


def as_held(centre: complex) -> RelaySettings:
    """In our own relay's names. It has no other zone, and knows nothing of its line."""
    reach_ohm, angle_deg = round(2 * abs(centre), 6), round(degrees(centre), 6)
    values: dict[str, Value] = {
        "system.frequency_hz": FREQUENCY_HZ,
        "zone1.enabled": True,
        "zone1.reach_ohm": reach_ohm,
        "zone1.ground_reach_ohm": reach_ohm,
        "zone1.angle_deg": angle_deg,
        "zone1.delay_s": 0.0,
        "zone1.shape": "mho",
        "zone1.direction": "forward",
        "measurement.samples_per_cycle": SAMPLES_PER_CYCLE,
    }
    zone = Zone(1, "all", "mho", Circle(0j, 2 * centre), "forward", reach_ohm, angle_deg, K0, 0.0)
    return RelaySettings(OURS, values, line=Line(frequency_hz=FREQUENCY_HZ), zones=(zone,))


def _warnings(settings: RelaySettings, wanted: complex, centre: complex) -> list[str]:
    zones, line = _zone_1(settings), settings.line
    share, turn_deg = abs(centre / wanted), abs(degrees(centre / wanted))
    concerns = {
        f"Rounding lengthens zone 1 by {100 * (share - 1):.2g} %.": share > 1 + 1e-5,
        f"Rounding shortens zone 1 by {100 * (1 - share):.0f} %.": share < _LEAST_SHARE,
        f"Rounding turns zone 1 by {turn_deg:.1f}°.": turn_deg > _MAX_TURN_DEG,
        "The relay has one reach, so the shorter of the phase and ground reaches is sent.": (
            len({zone.reach_ohm for zone in zones}) > 1
        ),
        "The relay has no timer, and will trip with no delay.": any(z.delay_s for z in zones),
        f"The relay works at {FREQUENCY_HZ} Hz only.": line.frequency_hz
        not in (None, FREQUENCY_HZ),
        "The relay's residual compensation is built in (k0 = 0.79 ∠−19.7°) and does not fit this "
        "line, so its reach for ground faults will be off.": (
            line.k0 is not None and abs(line.k0 - K0) > _MAX_K0_ERROR
        ),
    }
    return [text for text, applies in concerns.items() if applies]
