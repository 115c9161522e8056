"""An analysis without its arrays: a row of a table, or a line of JSON."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from app.analysis import wording
from app.analysis.analyze import Analysis
from app.analysis.calculated.instant import Instant
from app.analysis.fault import PHASE_UNKNOWN, Fault
from app.analysis.location.result import Estimate
from app.analysis.recorded.account import Recorded
from app.analysis.replay import ReplayEvent, ReplayTrip
from app.analysis.sequence import Step
from app.dsp.signals import CHANNELS
from app.model.record import Record
from app.storage.table import write_table


@dataclass(frozen=True)
class FaultSummary:
    fault_type: str | None  # None where only residuals are recorded
    inception_s: float | None
    duration_s: float | None


@dataclass(frozen=True)
class Summary:
    path: Path
    error: str | None = None  # why it could not be analysed
    station: str = ""
    start: datetime | None = None
    utc_offset: timedelta | None = None
    channels: tuple[int | None, ...] = (None,) * 6  # as CHANNELS, numbered from 1
    assignment: str = ""
    settings_source: str | None = None
    whose: str = ""  # the line and the settings in use
    replayed: bool = False
    event: str | None = None
    direction: str | None = None
    faults: tuple[FaultSummary, ...] = ()
    sequence: tuple[Step, ...] = ()
    recorded: Recorded = field(default_factory=Recorded)
    disagreements: tuple[str, ...] = ()
    fault_type: str | None = None
    inception_s: float | None = None
    duration_s: float | None = None
    current_a: float | None = None
    location_pu: float | None = None
    location_range_pu: tuple[float, float] | None = None
    location_method: str | None = None
    on_line: bool | None = None
    location_km: float | None = None
    resistance_ohm: float | None = None
    spread_pu: float | None = None
    estimates: tuple[Estimate, ...] = ()
    trip: ReplayTrip | None = None
    events: tuple[ReplayEvent, ...] = ()
    what: str = ""
    where: str = ""
    verdict: str = ""
    left_out: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    at: Instant | None = None

    @property
    def remarks(self) -> list[str]:
        """All that qualifies the answer, as one list."""
        replay = [" ".join(["In the replay:", *self.left_out])] * bool(self.left_out)
        return [*self.disagreements, *self.warnings, *replay]

    def as_json(self) -> dict[str, Any]:
        warnings = list(dict.fromkeys((*self.remarks, *self._unanswered())))
        return {
            "record": str(self.path),
            "error": self.error,
            "event": self.event,
            "direction": self.direction,
            "faults": [asdict(fault) for fault in self.faults],
            "recorded": {
                "fault_type": self.recorded.fault_type,
                "location": self.recorded.location,
                "trip_s": self.recorded.trip_s,
            },
            "fault_type": self.fault_type,
            "inception_s": self.inception_s,
            "duration_s": self.duration_s,
            "current_a": self.current_a,
            "location_pu": self.location_pu,
            "location_range_pu": self.location_range_pu and list(self.location_range_pu),
            "location_method": self.location_method,
            "on_line": self.on_line,
            "spread_pu": self.spread_pu,
            "resistance_ohm": self.resistance_ohm,
            "methods": [
                {"name": each.method, "location_pu": each.pu, "resistance_ohm": each.resistance_ohm}
                for each in self.estimates
            ],
            "settings": self.settings_source,
            "channels": dict(zip(CHANNELS, self.channels, strict=True)),
            "trip": asdict(self.trip) if self.trip else None,
            "events": [asdict(event) for event in self.events],
            "at": self.at.as_json() if self.at else None,
            "warnings": [self.error] if self.error else warnings,
        }

    def _unanswered(self) -> list[str]:
        """The sentences that say why a value is null."""
        reasons = [self.what] * (self.fault_type is None)
        reasons += [self.where] * (bool(self.faults) and self.location_pu is None)
        return reasons + [self.verdict] * (not self.replayed)


def summarise(path: Path, record: Record, analysis: Analysis) -> Summary:
    fault, location, replay = analysis.fault, analysis.location, analysis.replay
    return Summary(
        path,
        station=record.site,
        start=record.start,
        utc_offset=record.zone_offset,
        channels=tuple(None if n is None else n + 1 for n in analysis.assignment.indexes),
        assignment=analysis.assignment.describe(record),
        settings_source=analysis.source,
        whose=wording.whose(analysis.basis),
        replayed=replay is not None,
        event=analysis.event,
        direction=analysis.direction,
        faults=tuple(FaultSummary(_type(f), f.inception_s, f.duration_s) for f in analysis.faults),
        sequence=analysis.sequence,
        recorded=analysis.recorded,
        disagreements=analysis.disagreements,
        fault_type=_type(fault) if fault else None,
        inception_s=fault.inception_s if fault else None,
        duration_s=fault.duration_s if fault else None,
        current_a=analysis.current_a,
        location_pu=location.pu if location else None,
        location_range_pu=location.range_pu if location else None,
        location_method=location.method if location else None,
        on_line=analysis.on_line,
        location_km=location.km if location else None,
        resistance_ohm=location.resistance_ohm if location else None,
        spread_pu=location.spread_pu if location else None,
        estimates=location.estimates if location else (),
        trip=replay.trip if replay else None,
        events=replay.events if replay else (),
        what=analysis.what,
        where=analysis.where,
        verdict=analysis.verdict,
        left_out=analysis.left_out,
        warnings=analysis.warnings,
    )


def _type(fault: Fault) -> str | None:
    return None if fault.type == PHASE_UNKNOWN else fault.type


def write_summaries(path: Path, summaries: Iterable[Summary]) -> None:
    columns = (
        *("station", "start", "fault_type", "inception_s", "duration_s", "current_a"),
        *("location_pu", "location_km", "spread_pu", "resistance_ohm"),
    )
    rows = [
        (
            summary.path,
            *(getattr(summary, name) for name in columns),
            *((summary.trip.by, summary.trip.time_s) if summary.trip else (None, None)),
            summary.error or " ".join((summary.verdict, *summary.remarks)),
        )
        for summary in summaries
    ]
    write_table(path, [("record", *columns, "trip_by", "trip_s", "remarks"), *rows])
