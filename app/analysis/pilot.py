"""The relays of both ends, replayed together over their pilot channel."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from app.analysis import wording
from app.analysis.analyze import Analysis
from app.analysis.recorded import comparing
from app.analysis.replay import (
    ALONE,
    LEAD_CYCLES,
    Playing,
    Replay,
    picks_up,
    recorded_bit,
    sample_count,
)
from app.analysis.waves import Waves, find_waves
from app.declarations.schema import flatten
from app.model.record import Record
from app.protection.logic.terms import CHANNEL_FAIL
from app.protection.output import join
from app.protection.pair import RelayPair
from app.protection.relay import Relay
from app.protection.settings.group import Settings

_BY_CLOCKS = "The pilot replay goes by the records' clocks, so its times are as good as they are."
_LENT_SETTINGS = "The far end has no settings that can be replayed, so it is given this end's."
_LENT_SCHEME = "The far end's settings have no pilot scheme, so it is given this end's."


@dataclass(frozen=True, eq=False)
class Together:
    near: Analysis
    far: Analysis | None = None  # None if they were not replayed together


def replay_together(
    records: tuple[Record, Record], near: Analysis, far: Analysis, offset_s: float | None
) -> Together:
    """Add `offset_s` to the far record's times to have the near's. With None, clocks must serve."""
    if not (near.settings and near.replay and near.settings.pilot.enabled):
        return Together(near)
    notes = []
    if offset_s is None:
        offset_s = _clock_offset_s(*records)
        notes.append(_BY_CLOCKS)
    waves = _waves(records[0], near), _waves(records[1], far)
    if not (waves[0] and waves[1]) or near.frequency_hz != far.frequency_hz:
        return _refused(near, "each needs primary three-phase waveforms of one frequency")
    if offset_s is None:
        return _refused(near, "neither their waveforms nor their clocks line them up")
    settings = near.settings, _far_settings(near.settings, far.settings, notes)
    replays = replay_pair((waves[0], waves[1]), settings, offset_s)
    if replays is None:
        return _refused(near, "a record begins with elements picked up")
    near, far = _with_replay(near, replays[0]), _with_replay(far, replays[1])
    verdict = f"{near.verdict} {_far_verdict(replays[1], offset_s)}"
    return Together(replace(near, verdict=verdict, warnings=(*near.warnings, *notes)), far)


def replay_pair(
    waves: tuple[Waves, Waves], settings: tuple[Settings, Settings], offset_s: float
) -> tuple[Replay, Replay] | None:
    """Each on its own record's times. The channel fails where a record says so, or ends.

    None if a record has no healthy start, from which the two relays could settle.
    """
    rate_hz, (near, far) = settings[0].sample_rate_hz, waves
    # Samples are numbered from the near record's first.
    far_first = int(np.ceil((far.from_s + offset_s - near.from_s) * rate_hz))
    spans = [
        (0, sample_count(near, rate_hz)),
        (far_first, far_first + sample_count(far, rate_hz) - 1),
    ]
    first = min(0, far_first) - LEAD_CYCLES * settings[0].measurement.samples_per_cycle
    cuts = sorted({first, *spans[0], *spans[1]})
    time_s = near.from_s + np.arange(first, cuts[-1]) / rate_hz
    ends = Playing.of(near, settings[0], time_s), Playing.of(far, settings[1], time_s - offset_s)
    pair = RelayPair(*(Relay(end.settings) for end in ends))
    failed = np.arange(first, cuts[-1]) >= min(spans[0][1], spans[1][1])
    for each, at_s in ((near, time_s), (far, time_s - offset_s)):
        if (recorded := recorded_bit(each.record, CHANNEL_FAIL, at_s)) is not None:
            failed |= recorded
    blocks = []
    for start, stop in pairwise(cuts):
        span = slice(start - first, stop - first)
        blocks.append(
            pair.process(ends[0].inputs.part(span), ends[1].inputs.part(span), failed[span])
        )
    replays = []
    for number, (end, (start, stop)) in enumerate(zip(ends, spans, strict=True)):
        own = [block[number] for block in blocks]
        before = join(own[: cuts.index(start)])
        if picks_up(before):
            return None
        output = join(own[cuts.index(start) : cuts.index(stop)])
        replays.append(end.result(before, output, start - first))
    return replays[0], replays[1]


def _waves(record: Record, analysis: Analysis) -> Waves | None:
    hz, assignment = analysis.frequency_hz, analysis.assignment
    if not (hz and assignment.is_complete):
        return None
    with np.errstate(all="ignore"):
        waves = find_waves(record, assignment, analysis.basis.ratings, hz)
    return waves if waves and waves.is_primary and not waves.is_snapshot else None


def _clock_offset_s(near: Record, far: Record) -> float | None:
    """If their clocks say that the records overlap."""
    starts = near.start_utc_ns, far.start_utc_ns
    first, second = (near.start_ns, far.start_ns) if None in starts else starts
    if first is None or second is None:
        return None
    offset_s = (second - first) / 1e9
    return offset_s if -far.duration_s < offset_s < near.duration_s else None


def _far_settings(near: Settings, far: Settings | None, notes: list[str]) -> Settings:
    if far is None:
        notes.append(_LENT_SETTINGS)
        return near
    changes = {"measurement.samples_per_cycle": near.measurement.samples_per_cycle}
    if far.pilot.enabled:
        return far.edited(changes)
    notes.append(_LENT_SCHEME)
    return far.edited({**changes, **{f"pilot.{k}": v for k, v in flatten(near.pilot).items()}})


def _refused(near: Analysis, reason: str) -> Together:
    warning = f"The two ends are not replayed together: {reason}."
    return Together(replace(near, warnings=(*near.warnings, warning)))


def _with_replay(analysis: Analysis, replay: Replay) -> Analysis:
    if not (analysis.replay and analysis.source):
        return replace(analysis, replay=replay)
    outdated = set(comparing.with_model(analysis.recorded, analysis.replay))
    kept = (each for each in analysis.disagreements if each not in outdated)
    inception_s = analysis.fault.inception_s if analysis.fault else None
    return replace(
        analysis,
        replay=replay,
        verdict=wording.verdict(replay, analysis.source, inception_s),
        disagreements=(*kept, *comparing.with_model(analysis.recorded, replay)),
        warnings=tuple(warning for warning in analysis.warnings if warning != ALONE),
    )


def _far_verdict(replay: Replay, offset_s: float) -> str:
    trip = replay.trip
    if trip is None or trip.time_s is None:
        return "At the far end it does not trip."
    return f"At the far end it trips by {trip.by} at {trip.time_s + offset_s:.4f} s."
