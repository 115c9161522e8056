"""Lines, relays and events as the tables of project.toml. What is unknown has no key."""

from typing import Any

from app.formats.towers import tower_rows
from app.model.line import Line, Section, degrees
from app.model.project import Event, Relay

Item = Line | Relay | Event
Table = dict[str, Any]


def kind_of(item: Item) -> str:
    """The name of its table."""
    return {Line: "line", Relay: "relay", Event: "event"}[type(item)]


def table_of(item: Item) -> Table:
    if isinstance(item, Line):
        return _known(_line(item))
    if isinstance(item, Event):
        records = [path.as_posix() for path in item.records]
        return _known(
            {"name": item.name, "line": item.line, "records": records, "notes": item.notes}
        )
    own = {
        "name": item.name,
        "substation": item.substation,
        "line": item.line,
        "profile": item.profile,
        "port": item.port,
        "serial_number": item.serial_number,
    }
    return _known(own) | {key: value for key, value in item.options.items() if key not in own}


def _line(line: Line) -> Table:
    sections = [_known(_section(section)) for section in line.sections]
    return {
        "name": line.name,
        "nominal_kv": _number(line.nominal_kv),
        "frequency_hz": line.frequency_hz,
        "ends": list(line.ends) if any(line.ends) else None,
        "series_capacitor": line.series_capacitor,
        "parallel_circuit": line.parallel_circuit,
        **_impedance("far_source", line.far_source),
        **_impedance("z0m", line.mutual_z0),
        "in_miles": line.in_miles,
        "towers": tower_rows(line.towers),
        **(sections[0] if len(sections) == 1 else {"section": sections}),
    }


def _section(section: Section) -> Table:
    return {
        "length_km": _number(section.length_km),
        **_impedance("z1", section.z1),
        **_impedance("z0", section.z0),
        "c1_nf_per_km": _number(section.c1_nf_per_km),
        "c0_nf_per_km": _number(section.c0_nf_per_km),
        "velocity_pu": _number(section.velocity_pu),
        "cable": section.cable,
    }


def _impedance(stem: str, z: complex | None) -> Table:
    return {f"{stem}_ohm": _number(abs(z)), f"{stem}_deg": _number(degrees(z))} if z else {}


def _number(value: float | None) -> float | None:
    """As it was typed: 17.2 and 78, without what the turn into a complex number left on them."""
    if value is None:
        return None
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() else rounded


def _known(table: Table) -> Table:
    return {k: v for k, v in table.items() if v is not False and v not in (None, "", [])}
