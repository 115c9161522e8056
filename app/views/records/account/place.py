"""A fault's location as labelled figures."""

from collections.abc import Iterator

from PySide6.QtCore import QCoreApplication

from app.analysis.analyze import Analysis
from app.analysis.fault import PHASE_UNKNOWN
from app.analysis.location.result import ONE_ENDED, TRAVELLING_WAVE, TWO_ENDED, Location
from app.views.records.account.figures import Figure, Group, reason
from app.views.units import Units, format_fixed


def _tr(text: str) -> str:
    return QCoreApplication.translate("Place", text)


def percent(share: float) -> str:
    return format_fixed(100 * share, "%", 1)


def location_group(analysis: Analysis, units: Units, ends: tuple[str, str] = ("", "")) -> Group:
    """`ends` name those that the line's data does not."""
    location = analysis.location
    figures = [*_figures(location, units, ends)] if location else [reason(analysis.where)]
    if location is None and analysis.on_line is False:
        figures.insert(0, Figure(_tr("On the line"), _tr("no"), "warning"))
    return Group(_tr("Location"), tuple(figures))


def names_of(location: Location, ends: tuple[str, str]) -> tuple[str, str]:
    near, far = (own or given for own, given in zip(location.line.ends, ends, strict=True))
    return near or _tr("this end"), far or _tr("the far end")


def verdict(analysis: Analysis, ends: tuple[str, str]) -> str:
    """What it was and where, in a sentence or two."""
    fault, location = analysis.fault, analysis.location
    if fault is None and location is None:
        return analysis.what
    has_type = fault and fault.type != PHASE_UNKNOWN and not fault.doubts
    what = _tr("{0} fault").format(fault.type) if fault and has_type else _tr("Fault")
    if location is None or location.on_line is False:
        return f"{what}. {analysis.where}"
    if location.km is not None and location.range_km:
        place, low, high = map(location.distance, (location.km, *location.range_km))
    else:
        place = _tr("{0} of the line").format(percent(location.pu))
        low, high = map(percent, location.range_pu)
    text = _tr("{fault}, {place} from {end} (range {low} to {high}).").format(
        fault=what, place=place, end=names_of(location, ends)[0], low=low, high=high
    )
    if tower := location.tower:
        text += " " + _tr("The nearest tower is {0}.").format(tower.name)
    return text if location.on_line else f"{text} {_tr('It may not be on this line.')}"


def _figures(location: Location, units: Units, ends: tuple[str, str]) -> Iterator[Figure]:
    km, range_km = location.km, location.range_km
    near, far = names_of(location, ends)
    if location.on_line is False:
        yield Figure(_tr("On the line"), _tr("no"), "warning")
    share, shares = percent(location.pu), _between(*map(percent, location.range_pu))
    if km is not None and range_km:
        yield Figure(_tr("From {0}").format(near), location.distance(km))
        yield Figure(_tr("Range"), _between(*map(location.distance, range_km)))
    else:
        yield Figure(_tr("From {0}").format(near), _tr("{0} of the line").format(share))
        yield Figure(_tr("Range"), shares)
    if (far_km := location.far_km) is not None and far_km >= 0:
        yield Figure(_tr("From {0}").format(far), location.distance(far_km))
    if tower := location.tower:
        yield Figure(_tr("Nearest tower"), tower.name)
    if towers := location.range_towers:
        yield Figure(_tr("Towers in range"), _between(towers[0].name, towers[1].name), leads=False)
    if km is not None:
        yield Figure(_tr("Of the line"), f"{share} ({shares})", leads=False)
    methods = {
        ONE_ENDED: _tr("one-ended"),
        TWO_ENDED: _tr("two-ended"),
        TRAVELLING_WAVE: _tr("travelling waves"),
    }
    yield Figure(_tr("Method"), methods[location.method])
    if location.dominant:
        yield Figure(_tr("Range mostly due to"), location.dominant, leads=False)
    if location.on_line is not False:
        answer = _tr("yes") if location.on_line else _tr("not certain")
        yield Figure(_tr("On the line"), answer, leads=not location.on_line)
    if location.resistance_ohm is not None:
        ohms = units.format(location.resistance_ohm, "Ω", 2)
        yield Figure(_tr("Fault resistance"), _tr("about {0}").format(ohms), leads=False)


def working_groups(location: Location | None, units: Units, end: str) -> list[Group]:
    """What the range is made of, and what each algorithm gave."""
    if location is None:
        return []
    allowances = (
        Figure(
            each.cause[:1].upper() + each.cause[1:],
            _tr("{0} nearer, {1} farther").format(
                percent(each.nearer_pu), percent(each.farther_pu)
            ),
        )
        for each in location.allowances
    )
    estimates = (
        Figure(
            _tr("{0} (used)").format(each.method)
            if each.method == location.algorithm
            else each.method,
            f"{percent(each.pu)}, {units.format(each.resistance_ohm, 'Ω', 2)}",
        )
        for each in location.estimates
    )
    alone = _tr("From {0} alone, by algorithms that share their errors")
    groups = (
        Group(_tr("The range allows for"), tuple(allowances)),
        Group(alone.format(end or _tr("this end")), tuple(estimates)),
    )
    return [group for group in groups if group.figures]


def _between(low: str, high: str) -> str:
    return _tr("{0} to {1}").format(low, high)
