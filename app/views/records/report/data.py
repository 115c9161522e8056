"""The data and files that a report rests on, so that another engineer can repeat it."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QCoreApplication

from app.analysis.analyze import Analysis
from app.model.line import Section, degrees
from app.model.zone import Zone
from app.views.records.account.figures import Figure, Group, record_group
from app.views.records.choice.arrangement import Arrangement
from app.views.records.result import Result
from app.views.units import format_time, format_value


def _tr(text: str) -> str:
    return QCoreApplication.translate("FaultReport", text)


def line_groups(analysis: Analysis) -> list[Group]:
    if (line := analysis.basis.line) is None:
        return []
    sections = (
        (_tr("Section {0}").format(number) if len(line.sections) > 1 else _tr("Line"), _section(s))
        for number, s in enumerate(line.sections, 1)
    )
    facts = (
        (_tr("Ends"), " – ".join(line.ends) if any(line.ends) else ""),
        (_tr("Voltage"), f"{line.nominal_kv:g} kV" if line.nominal_kv else ""),
        *sections,
        (_tr("Far source"), _impedance(line.known_far_source)),
        (_tr("Series capacitor"), _tr("yes") * line.series_capacitor),
        (_tr("Parallel circuit"), _tr("yes") * line.parallel_circuit),
        (_tr("Mutual Z0"), _impedance(line.mutual_z0)),
        (_tr("Towers listed"), str(len(line.towers) or "")),
    )
    return [Group(_tr("Line data used"), tuple(Figure(*fact) for fact in facts if fact[1]))]


def record_groups(end: Result, arrangement: Arrangement) -> tuple[Group, Group]:
    """The zones with which the record is replayed, and the record."""
    record, analysis = end.prepared.record, end.analysis
    ratios = zip((_tr("VT ratio"), _tr("CT ratio")), end.prepared.ratios, strict=True)
    figures = (
        *record_group(record, analysis).figures,
        Figure(_tr("Channels"), analysis.assignment.describe(record)),
        *(Figure(name, f"{ratio:.6g}") for name, ratio in ratios if ratio),
        *(Figure(each.name, f"= {each.expression}") for each in arrangement.formulas),
    )
    settings = analysis.basis.settings if analysis.replay else None
    zones = (Figure(z.label, ", ".join(_zone(z))) for z in (settings.zones if settings else ()))
    return Group(_tr("Zones given to our model"), tuple(zones)), Group(_tr("Record used"), figures)


def fingerprints(result: Result) -> list[str]:
    return [_fingerprint(path) for end in result.ends for path in end.prepared.record.read_from]


def _impedance(z: complex | None) -> str:
    return "" if z is None else f"{format_value(abs(z), 'Ω')} at {degrees(z):.1f}°"


def _section(section: Section) -> str:
    facts = (
        _tr("cable") * section.cable,
        section.length_km and f"{section.length_km:.6g} km",
        section.z1 and f"Z1 {_impedance(section.z1)}",
        section.z0 and f"Z0 {_impedance(section.z0)}",
        section.c1_nf_per_km and f"C1 {section.c1_nf_per_km:.4g} nF/km",
        section.c0_nf_per_km and f"C0 {section.c0_nf_per_km:.4g} nF/km",
        section.velocity_pu and _tr("waves at {0:.5g} c").format(section.velocity_pu),
    )
    return ", ".join(str(fact) for fact in facts if fact)


def _zone(zone: Zone) -> Iterator[str]:
    direction = "" if zone.direction == "forward" else zone.direction
    yield from filter(None, (zone.shape, direction, zone.loops * (zone.loops != "all")))
    if zone.reach_ohm is not None:
        yield format_value(zone.reach_ohm, "Ω")
    if zone.delay_s is not None:
        yield format_time(zone.delay_s)


def _fingerprint(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {path.name}"
    except OSError:
        return _tr("{0}, which is no longer there").format(path.name)
