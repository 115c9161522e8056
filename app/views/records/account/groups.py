"""All the findings of one end or of two, in the order in which they are read."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QCoreApplication

from app.analysis.analyze import Analysis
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
    if result.far and any(figure.label for group in recorded for figure in group.figures):
        recorded = [
            replace(group, figures=(Figure("", end.name, "accent"), *group.figures))
            for group, end in zip(recorded, result.ends, strict=True)
        ]
    return [
        *dict.fromkeys(recorded),
        figures.calculated_group(result.analysis, units),
        location(result, units),
        figures.model_group(result.analysis),
    ]


def findings(result: Result, secondary: bool) -> list[Group]:
    recorded, calculated, model = by_end(result, secondary)
    has_place = result.analysis.fault or result.analysis.location
    groups = [
        *named(recorded, result),
        *named(calculated, result),
        *[location(result, result.prepared.units(secondary))] * bool(has_place),
        *named(model, result),
        warnings(result),
    ]
    return [group for group in groups if group.figures]


def by_end(result: Result, secondary: bool) -> tuple[list[Group], list[Group], list[Group]]:
    """What was recorded, what is calculated and what our model does, each for every end."""
    ends = result.ends
    return (
        [figures.recorded_group(end.analysis) for end in ends],
        [
            figures.calculated_group(e.analysis, e.prepared.units(secondary), e.shift_s)
            for e in ends
        ],
        [figures.model_group(end.analysis) for end in ends],
    )


def named(groups: Sequence[Group], result: Result) -> list[Group]:
    """A group of each end, with that end's name in its title."""
    return [
        replace(group, title=f"{group.title}: {end.name}") if end.name else group
        for group, end in zip(groups, result.ends, strict=True)
    ]


def workings(result: Result, secondary: bool) -> list[Group]:
    """How the location and the replay came about."""
    units = result.prepared.units(secondary)
    groups = working_groups(result.analysis.location, units, end_names(result)[0])
    if far := result.far:
        how = (
            _tr("by their waveforms")
            if result.is_aligned
            else _tr("only roughly, by their inceptions or triggers")
        )
        shift = _tr("The record of {0} begins at {1}.").format(far.name, format_time(far.shift_s))
        aligned = figures.reason(f"{_tr('They are aligned {0}.').format(how)} {shift}", "text")
        groups.append(Group(_tr("The two records"), (aligned,)))
    if left_out := _said_once(result, lambda analysis: analysis.left_out):
        sentences = tuple(figures.reason(text, "text") for text in left_out)
        groups.append(Group(_tr("Where our model differs from the settings"), sentences))
    return groups


def location(result: Result, units: Units) -> Group:
    group = location_group(result.analysis, units, end_names(result))
    if result.both and result.both.refusal and result.analysis.location:
        refused = Figure(_tr("⚠ Far end"), _tr("not used; see the warnings"), "warning")
        return replace(group, figures=(refused, *group.figures))
    return group


def end_names(result: Result) -> tuple[str, str]:
    """Empty where they are not known."""
    ends = (result.name, result.far.name) if result.far else (result.prepared.record.site, "")
    return ("", "") if ends == unnamed_ends() else ends


def warnings(result: Result) -> Group:
    texts = _said_once(result, lambda analysis: analysis.warnings)
    return Group(_tr("Warnings"), tuple(figures.reason(f"⚠ {text}", "warning") for text in texts))


def _said_once(result: Result, sentences: Callable[[Analysis], Sequence[str]]) -> list[str]:
    """Of every end. One that holds for only one of two has that end's name before it."""
    ends: dict[str, list[str]] = {}
    for end in result.ends:
        for text in dict.fromkeys(sentences(end.analysis)):
            ends.setdefault(text, []).append(end.name)
    of_both = result.both.refusal if result.both else ""
    return [
        text if len(names) == len(result.ends) or text == of_both else f"{names[0]}: {text}"
        for text, names in ends.items()
    ]
