"""Gathering channels into sets of voltages and of currents, by name or else by waveform."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.analysis.channels.assignment import Indexes
from app.analysis.channels.names import (
    ABC,
    NamedSet,
    is_residual,
    kind_of,
    named_sets,
    names_its_kind,
    plain_name,
)
from app.analysis.channels.survey import Survey
from app.model.record import AnalogChannel

MOST_CHANNELS = 600  # that are considered

_MOST_UNNAMED = 48  # channels that are tried by their waveforms
_GROWS_MORE = 1.25  # one set's growth over another's, to tell them apart
_FAULT_GROWTH = 1.8  # no voltage grows by more than √3
_FAR_SMALLER = 10


def find_sets(survey: Survey, notes: list[str]) -> list[NamedSet]:
    """Each is of the kind "V" or "I". What the engineer should know is added to `notes`."""
    named = named_sets(survey.record.analog[:MOST_CHANNELS])
    sets = [each for each in named if not _is_spare(survey, each)]
    if not {"V", "I"} <= {each.kind for each in sets}:
        sets += _unnamed_sets(survey, sets, notes)
    return _with_kinds(survey, sets)


def is_lone_ir(channel: AnalogChannel, analog: Sequence[AnalogChannel]) -> bool:
    """IR is the residual, unless IS or IY makes it the first phase."""
    return plain_name(channel) == "ir" and not {"is", "iy"} & set(map(plain_name, analog))


def _is_spare(survey: Survey, each: NamedSet) -> bool:
    """Channels that are only numbered, as ch1 to ch3, must behave as three phases."""
    if not each.is_numbered:
        return False
    is_named = any(names_its_kind(c) or c.phase for c in survey.channels(each.indexes))
    return not each.kind or not (is_named or survey.is_balanced(each.indexes))


def _unnamed_sets(survey: Survey, named: list[NamedSet], notes: list[str]) -> Iterator[NamedSet]:
    """Balanced sets among the other columns, side by side or interleaved as V, I, V, I."""
    analog = survey.record.analog[:_MOST_UNNAMED]
    taken = {n for each in named for n in each.indexes}
    kinds = {n: k for n, c in enumerate(analog) if n not in taken and (k := kind_of(c)) is not None}
    wanted = {"V", "I"} - {each.kind for each in named}
    free = [n for n in kinds if kinds[n] in ("", *wanted) and not is_residual(analog[n])]
    found: list[Indexes] = []
    for stride in (1, 2):
        for a, b, c in zip(free, free[stride:], free[2 * stride :], strict=False):
            unused = not {a, b, c} & {n for indexes in found for n in indexes}
            if unused and kinds[a] == kinds[b] == kinds[c] and survey.is_balanced((a, b, c)):
                found.append((a, b, c))
    rest = [n for n in free if not any(n in indexes for indexes in found)]
    if (
        len(found) + len(named) == 1
        and len(rest) >= 3
        and {kinds[n] for n in rest[:3]} in ({""}, {"I"})
    ):
        found.append((rest[0], rest[1], rest[2]))  # an unloaded line's currents show no balance
    for kind in wanted - {kinds[indexes[0] or 0] for indexes in found}:
        lone = [n for n in free if kinds[n] == kind]
        if len(lone) == 1 and not found and not is_lone_ir(analog[lone[0]], analog):
            yield NamedSet(kind, (lone[0], None, None), ABC)
    if found:
        notes.append("Some channels are guessed from their waveforms and their order.")
    yield from (NamedSet(kinds[indexes[0] or 0], indexes, ABC) for indexes in found)


def _with_kinds(survey: Survey, sets: list[NamedSet]) -> list[NamedSet]:
    """Of two unknown sets, the currents are those that grow, or else are far smaller."""
    known = [each for each in sets if each.kind]
    wanted = [kind for kind in "VI" if all(each.kind != kind for each in known)]

    def growth(each: NamedSet) -> float:
        sizes = np.abs(survey.phasors(each.indexes)).max(axis=0)
        return float(sizes.max() / max(sizes[0], 1e-3 * sizes.max(), 1e-30))

    unknown = [each for each in sets if not each.kind and survey.level(each).greatest]
    if len(wanted) == 2 and len(unknown) > 1:
        first, second = unknown[:2]
        rise = growth(first) / growth(second)
        smaller = _FAR_SMALLER * survey.level(first).first < survey.level(second).first
        if rise > _GROWS_MORE or (rise > 1 / _GROWS_MORE and smaller):
            unknown[:2] = second, first
    elif len(wanted) == 2 and unknown and growth(unknown[0]) > _FAULT_GROWTH:
        wanted = ["I"]
    named = [replace(each, kind=kind) for each, kind in zip(unknown, wanted, strict=False)]
    return known + named
