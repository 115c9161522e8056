"""All the findings of one end or of two, in the order in which they are read."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QCoreApplication

from app.views.records.account import figures
from app.views.records.account.figures import Figure, Group
from app.views.records.account.place import location_group, working_groups
from app.views.records.result import Result, unnamed_ends
from app.views.units import Units, format_time


def _tr(text: str) -> str:
    return QCoreApplication.translate("Groups", text)


def headline(result: Result, secondary: bool) -> list[Group]:
    """A row for each group. With two ends, what each recorded, and then the first's findings."""
    units = result.prepared.units(secondary)
    recorded = [figures.recorded_group(end.analysis) for end in result.ends]
    if result.far:
        recorded = [
            replace(group, figures=(Figure("", end.name, "accent"), *group.figures))
            for group, end in zip(recorded, result.ends, strict=True)
        ]
    return [
        *recorded,
        figures.calculated_group(result.analysis, units),
        _location(result, units),
        figures.model_group(result.analysis),
    ]


def findings(result: Result, secondary: bool) -> list[Group]:
    def of_each(make: Callable[[Result], Group]) -> list[Group]:
        groups = ((make(end), end.name) for end in result.ends)
        return [replace(g, title=f"{g.title}: {name}") if name else g for g, name in groups]

    units = result.prepared.units(secondary)
    groups = [
        *of_each(lambda end: figures.recorded_group(end.analysis)),
        *of_each(
            lambda e: figures.calculated_group(e.analysis, e.prepared.units(secondary), e.shift_s)
        ),
        *[_location(result, units)] * bool(result.analysis.fault or result.analysis.location),
        *of_each(lambda end: figures.model_group(end.analysis)),
        *of_each(_warnings),
    ]
    return [group for group in groups if group.figures]


def workings(result: Result, secondary: bool) -> list[Group]:
    """How the location came about."""
    groups = working_groups(result.analysis.location, result.prepared.units(secondary))
    if far := result.far:
        how = (
            _tr("by their waveforms")
            if result.is_aligned
            else _tr("only roughly, by their inceptions or triggers")
        )
        shift = Figure(_tr("{0} begins at").format(far.name), format_time(far.shift_s))
        groups.append(Group(_tr("The two records"), (Figure(_tr("Aligned"), how), shift)))
    return groups


def _location(result: Result, units: Units) -> Group:
    ends = (result.name, result.far.name) if result.far else ("", "")
    group = location_group(result.analysis, units, ("", "") if ends == unnamed_ends() else ends)
    if result.both and result.both.refusal:
        refused = Figure(_tr("⚠ Far end"), _tr("not used; see Findings"), "warning")
        return replace(group, figures=(refused, *group.figures))
    return group


def _warnings(end: Result) -> Group:
    texts = dict.fromkeys(end.analysis.warnings)
    return Group(_tr("Warnings"), tuple(figures.reason(f"⚠ {text}", "warning") for text in texts))
