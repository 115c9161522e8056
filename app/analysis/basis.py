"""Whose line and settings a record is judged by.

The line, which locates, and the settings, which are replayed, are chosen apart. Each is the first
that is known of these:

    line        what-if, given, the relay's, beside the record, that of the settings chosen
    settings    what-if, given, in the record or its header, the relay's of that time, default

Nothing from outside the record is taken on trust. If the record's voltage or frequency contradicts
it, it is dropped, and nothing further down stands in for it.
"""

from dataclasses import dataclass, replace
from functools import cache

from app.analysis.misfit import Shown
from app.analysis.ratings import UNRATED, Ratings
from app.model.line import Line
from app.model.record import Record
from app.model.settings import OURS, RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe

WHAT_IF, GIVEN, RECORD, HEADER = "what-if", "given", "record", "header"
RELAY, BESIDE, DEFAULT = "relay", "beside", "default"

_SAME_LENGTH = 0.001
_SAME_LINE = 0.02  # of Z1; settings are rounded, but by less than this


@dataclass(frozen=True)
class Origin:
    """What is known of a record from outside it."""

    relay: str = ""  # its name in the project
    line: Line | None = None  # that relay's, beginning at its end
    settings: RelaySettings | None = None  # that relay's, when the record was made
    settings_are_later: bool = False  # it has no revision as old as the record
    beside: RelaySettings | None = None  # the line data kept beside the record
    tried_line: RelaySettings | None = None  # line data, as a what-if
    tried_settings: RelaySettings | None = None
    warnings: tuple[str, ...] = ()  # why some of this could not be looked up


STRANGER = Origin()


@dataclass(frozen=True)
class Basis:
    line: Line | None = None  # which has Z1 at least, or for travelling waves a length
    line_source: str | None = None
    settings: RelaySettings | None = None
    source: str | None = None
    ratings: Ratings = UNRATED
    relay: str = ""
    misfit: str = ""  # how the record contradicts what it was said to be of
    warnings: tuple[str, ...] = ()


def expected_ratings(record: Record, given: RelaySettings | None, origin: Origin) -> Ratings:
    """What is said of the record's circuit, before its waveforms are looked at."""
    own = record.relay_settings
    return Ratings.of(origin.tried_line, given, origin.beside, own, origin.settings, origin.line)


def choose_basis(
    record: Record,
    shown: Shown,
    given: RelaySettings | None,
    origin: Origin,
    default: Settings | None,
) -> Basis:
    if given and (misfit := shown.misfit(Ratings.of(given), given.line.z1)):
        misfit = f"The settings are for {misfit}."
        if not _is_example(given):
            return Basis(misfit=misfit)
        misfit += " Their line is still the default, so they are not used."
        return replace(choose_basis(record, shown, None, origin, None), misfit=misfit)
    recorded, source = _settings(record, given, origin)
    tried, lines = origin.tried_settings, _lines(given, origin, recorded)
    settings = tried or recorded
    basis = Basis(settings=settings, source=WHAT_IF if tried else source, relay=origin.relay)
    is_own = basis.source in (RECORD, HEADER)
    if misfit := _first_misfit(shown, lines, None if is_own else settings):
        if not is_own:
            return Basis(relay=origin.relay, misfit=misfit)
        return replace(basis, ratings=Ratings.of(settings), misfit=misfit)
    if settings is None and not lines and default and _fits(default, shown):
        warning = "No settings were given, so it is replayed with those of the example 230 kV line."
        return Basis(None, None, describe(default), DEFAULT, warnings=(warning,))
    own = record.relay_settings
    others = ((source, recorded), (_own_source(own), own))
    choices = [*lines.items(), *((name, each.line) for name, each in others if each)]
    line_source, line = next((each for each in choices if each[1].z1), (None, None))
    ratings = Ratings.of(
        origin.tried_line, given, origin.beside, own, origin.settings, tried, line, origin.line
    )
    basis = replace(basis, line=line, line_source=line_source, ratings=ratings)
    return replace(basis, warnings=_remarks(basis, origin))


def wave_basis(given: RelaySettings | None, origin: Origin) -> Basis:
    """For travelling waves, which need a line's length and not its impedances.

    A less trusted line of the same length is taken if it says more of sections or velocities.
    """
    lines = _lines(None if given and _is_example(given) else given, origin, None)
    lengths = {source: km for source, line in lines.items() if (km := line.length_km)}
    if not lengths:
        return Basis(relay=origin.relay)
    first_km = next(iter(lengths.values()))
    source = max(
        (source for source, km in lengths.items() if abs(km - first_km) <= _SAME_LENGTH * km),
        key=lambda source: sum(1 + bool(each.velocity_pu) for each in lines[source].sections),
    )
    return Basis(lines[source], source, relay=origin.relay)


def _settings(
    record: Record, given: RelaySettings | None, origin: Origin
) -> tuple[RelaySettings | None, str | None]:
    """A header that gives no zones, only ratios or a line, yields to the relay's history."""
    own = record.relay_settings
    if given:
        return given, GIVEN
    if own and (own.zones or own.family == OURS or origin.settings is None):
        return own, _own_source(own)
    return (origin.settings, RELAY) if origin.settings else (None, None)


def _own_source(own: RelaySettings | None) -> str:
    return RECORD if own and own.family == OURS else HEADER


def _lines(
    given: RelaySettings | None, origin: Origin, recorded: RelaySettings | None
) -> dict[str, Line]:
    """Those from outside the record, by their sources, the most trusted first.

    Settings that are tried bring their line only if it is another.
    """
    tried = origin.tried_settings
    if tried and (tried.line.z1 is None or (recorded and recorded.line == tried.line)):
        tried = None
    tried = origin.tried_line or tried
    lines = {
        WHAT_IF: tried and tried.line,
        GIVEN: given and given.line,
        RELAY: origin.line,
        BESIDE: origin.beside and origin.beside.line,
    }
    return {source: line for source, line in lines.items() if line}


def _first_misfit(shown: Shown, lines: dict[str, Line], settings: RelaySettings | None) -> str:
    """A line that is outranked by one with impedances is not used, and so is not judged."""
    for source, line in lines.items():
        if misfit := shown.misfit(Ratings.of(line), line.z1):
            whose = "The relay's line" if source == RELAY else "The line data"
            return f"{whose} is for {misfit}."
        if line.z1:
            break
    if settings and (misfit := shown.misfit(Ratings.of(settings), settings.line.z1)):
        return f"The settings are for {misfit}."
    return ""


def _remarks(basis: Basis, origin: Origin) -> tuple[str, ...]:
    settings = basis.settings
    remarks = list(settings.warnings) if settings and settings.family == OURS else []
    if basis.source == RELAY and origin.settings_are_later:
        remarks.append(
            f"The earliest settings kept for {origin.relay} are later than this record, "
            "so they may not be those that were in force."
        )
    set_for = settings.line.z1 if settings else None
    z1 = basis.line.z1 if basis.line else None
    if z1 and set_for and abs(z1 - set_for) > _SAME_LINE * abs(z1):
        remarks.append(
            f"It is located on a line of {abs(z1):.4g} Ω, but the settings have a Z1 of "
            f"{abs(set_for):.4g} Ω, or another angle."
        )
    return tuple(remarks)


def _fits(default: Settings, shown: Shown) -> bool:
    steady = Shown(shown.frequency_hz, shown.first_kv)
    return shown.first_kv is not None and not steady.misfit(Ratings.of(describe(default)))


def _is_example(given: RelaySettings) -> bool:
    """Whether they still have the shipped line, which is nobody's."""
    return bool(given.zones) and abs((given.line.z1 or 0) - _example_z1()) < 1e-6


@cache
def _example_z1() -> complex:
    return Settings.from_values().line.z1
