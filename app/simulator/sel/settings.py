"""Our engine's distance settings in SEL's names, secondary ohms and cycles, as SHO prints them."""

from app.model.line import degrees
from app.protection.settings.group import Settings
from app.simulator.sel.dialect import Dialect

STATION = "SIMULATED"
EVENT_CYCLES = 180

_PAIRS_A_LINE = 4


def group_values(settings: Settings, dialect: Dialect) -> dict[str, str]:
    system, line, is_400 = settings.system, settings.line, dialect.series == 400
    ratios = {"CTRW" if is_400 else "CTR": system.ct_ratio}
    ratios["PTRY" if is_400 else "PTR"] = system.vt_ratio
    values = {} if is_400 else {"RID": system.name, "TID": STATION}
    values |= {name: f"{ratio:g}" for name, ratio in ratios.items()}
    if is_400:
        values["VNOMY"] = f"{1000 * system.nominal_kv / system.vt_ratio:.2f}"
    values |= {"Z1MAG": _ohms(settings, line.z1_ohm), "Z1ANG": f"{line.z1_deg:.2f}"}
    values |= {"Z0MAG": _ohms(settings, line.z0_ohm), "Z0ANG": f"{line.z0_deg:.2f}"}
    values |= {"LL": f"{line.length_km:.2f}"} | _zones(settings, is_400)
    for suffix in ("1", "", "R") if is_400 else ("1", ""):
        values[f"k0M{suffix}"] = f"{abs(line.k0):.3f}"
        values[f"k0A{suffix}"] = f"{degrees(line.k0):.2f}"
    return values | (_trip_equation(settings, dialect) if is_400 else {})


def show_group(settings: Settings, dialect: Dialect, number: int) -> str:
    heading = "Line Configuration" if dialect.series == 400 else "Group Settings:"
    return f"Group {number}\r\n{heading}\r\n{_listed(group_values(settings, dialect), dialect)}"


def show_logic(settings: Settings, dialect: Dialect, number: int) -> str:
    if dialect.series == 400:
        return f"Protection {number}\r\n\r\n1: # NO FREE-FORM LOGIC\r\n"
    return f"SELogic Group {number}\r\n{_listed(_trip_equation(settings, dialect), dialect)}"


def show_global(settings: Settings, dialect: Dialect) -> str:
    system = settings.system
    values = {"NFREQ": str(system.frequency_hz), "PHROT": system.rotation.upper(), "DATE_F": "MDY"}
    if dialect.series == 400:
        return (
            f"Global\r\n{_listed({'SID': STATION, 'RID': settings.system.name} | values, dialect)}"
        )
    return f"Global Settings:\r\n{_listed(values | {'LER': str(EVENT_CYCLES)}, dialect)}"


def show_all(settings: Settings, dialect: Dialect, number: int) -> str:
    """As an event report ends."""
    shown = (show_group(settings, dialect, number), show_logic(settings, dialect, number))
    return "\r\n".join([*shown, show_global(settings, dialect)])


def _zones(settings: Settings, is_400: bool) -> dict[str, str]:
    """A 311C has no phase quadrilateral, and neither has our other shapes, which show as mhos."""
    values: dict[str, str] = {}
    for n, zone in enumerate(settings.zones, 1):
        on, is_quad = settings.distance.enabled and zone.enabled, zone.shape == "quadrilateral"
        ohms = {f"Z{n}MP" if is_400 else f"Z{n}P": zone.reach_ohm}
        if is_quad and is_400:
            ohms = {f"XP{n}": zone.reach_ohm, f"RP{n}": zone.resistive_ohm}
        if is_quad:
            ohms |= {f"XG{n}": zone.ground_reach_ohm, f"RG{n}": zone.ground_resistive_ohm}
            values |= dict.fromkeys(("TANGG", "TANGP") if is_400 else ("TANG",), "0.0")
        else:
            ohms[f"Z{n}MG"] = zone.ground_reach_ohm
        values |= {name: _ohms(settings, ohm) if on else "OFF" for name, ohm in ohms.items()}
        cycles = f"{zone.delay_s * settings.system.frequency_hz:.3f}" if on else "OFF"
        values |= {f"Z{n}PD": cycles, f"Z{n}GD": cycles}
        if n > 2 or zone.direction == "reverse":
            values[f"DIR{n}"] = "R" if zone.direction == "reverse" else "F"
    return values


def _trip_equation(settings: Settings, dialect: Dialect) -> dict[str, str]:
    bits = [
        name.format(n) + "T" * (zone.delay_s > 0)
        for n, zone in enumerate(settings.zones, 1)
        for name in (dialect.phase_bit, "Z{}G")
        if settings.distance.enabled and zone.enabled
    ]
    return {"TR": dialect.either.join(bits) or "0"}


def _ohms(settings: Settings, primary: float) -> str:
    return f"{primary * settings.system.ct_ratio / settings.system.vt_ratio:.2f}"


def _listed(values: dict[str, str], dialect: Dialect) -> str:
    lines: list[list[str]] = [[]]
    for name, value in values.items():
        pair = f"{name:<{5 + len(dialect.sign)}}{dialect.sign} {value:<9} "
        if name in ("RID", "TID", "SID", "TR"):
            lines += [[pair], []]
        elif len(lines[-1]) < _PAIRS_A_LINE:
            lines[-1].append(pair)
        else:
            lines.append([pair])
    return "".join(f"{''.join(line).rstrip()}\r\n" for line in lines if line)
