"""Secondary injection into the intertie relay, through its analog front end."""

from app.closed_loop import shoot
from app.grid.scenario import Scenario
from app.protection.registry import FUNCTIONS
from app.protection.settings.files import load_settings

SECTIONS = {name: function.section for name, function in FUNCTIONS.items()}
PRESET = load_settings("intertie-690v")
CYCLE_S = 1 / 60
PREFAULT_S = 0.5


def only(*elements, **changes):
    """The preset with just these elements on. Changes are given as `table__key=value`."""
    enables = {f"{table}.enabled": name in elements for name, table in SECTIONS.items()}
    return PRESET.edited(enables | {k.replace("__", "."): v for k, v in changes.items()})


def state(duration_s, v_pu=None, v_deg=None, i_a=None, i_deg=None, f_hz=None, ramp=False):
    """Each quantity is one value for all three phases, or one for each."""
    values = {"duration_s": duration_s, "ramp": ramp}
    for key, given, scale in (
        ("v{}_v", v_pu, PRESET.system.nominal_v),
        ("v{}_deg", v_deg, 1),
        ("i{}_a", i_a, 1),
        ("i{}_deg", i_deg, 1),
    ):
        if given is not None:
            each = given if isinstance(given, list | tuple) else [given] * 3
            values |= {key.format(p): x * scale for p, x in zip("abc", each, strict=True)}
    return values if f_hz is None else values | {"frequency_hz": f_hz}


def sequence(*states, angle_deg=90, load_a=900, f_hz=60, harmonics=()):
    values = {
        "fault.at_s": PREFAULT_S,
        "fault.inception_deg": angle_deg,
        "duration_s": PREFAULT_S + CYCLE_S + sum(s["duration_s"] for s in states),
        "injection.frequency_hz": f_hz,
        **{f"injection.i{phase}_a": load_a for phase in "abc"},
    }
    return Scenario(values, "injection", {"state": states, "harmonic": harmonics})


def inject(settings, *states, **options):
    return shoot(sequence(*states, **options), settings)


def tripped_by(shot):
    return shot.trip and shot.trip.by
