"""The analysis of a line's two ends, where their records are sampled at megahertz rates."""

from dataclasses import dataclass, replace

from app.analysis.analyze import Analysis
from app.analysis.travelling.channels import is_megahertz
from app.analysis.travelling.pair import WavePair, pair_waves
from app.analysis.travelling.placing import Finding, place
from app.analysis.travelling.terminal import NoLocationError
from app.model.record import Record


@dataclass(frozen=True, eq=False)
class ByWaves:
    analysis: Analysis  # the first end's, with what the waves at both ends show
    pair: WavePair | None = None
    refusal: str = ""

    @property
    def offset_s(self) -> float | None:
        return None if self.refusal or self.pair is None else self.pair.clocks.offset_s


def analyze_by_waves(records: tuple[Record, Record], alone: Analysis, far: Analysis) -> ByWaves:
    """`alone` and `far` are the two records' own analyses, whose lines begin at their own ends."""
    if not all(map(is_megahertz, records)):
        return _refused(alone, "Only one of the two records is sampled at a megahertz rate.")
    lines = alone.basis.line, far.basis.line and far.basis.line.reversed()
    try:
        pair = pair_waves(*records, [line for line in lines if line])
    except NoLocationError as error:
        return _refused(alone, str(error))
    return placed_by(pair, alone)


def placed_by(pair: WavePair, alone: Analysis) -> ByWaves:
    finding = place(pair)
    if finding.is_refused:
        return replace(_refused(alone, finding.where), pair=pair)
    found = replace(
        alone,
        where=finding.where,
        location=finding.location,
        on_line=finding.on_line,
        warnings=(*alone.warnings, *finding.warnings),
    )
    if alone.fault is None:
        event = "fault" if finding.on_line else alone.event
        found = replace(found, what=_what(pair, finding), event=event)
    return ByWaves(found, pair)


def _refused(alone: Analysis, reason: str) -> ByWaves:
    refusal = f"No location by travelling waves. {reason}"
    where = alone.where if alone.fault else refusal
    return ByWaves(replace(alone, where=where, warnings=(*alone.warnings, refusal)), None, refusal)


def _what(pair: WavePair, finding: Finding) -> str:
    first, second = (pair.local, pair.remote) if pair.lag_s < 0 else (pair.remote, pair.local)
    lag_us = 1e6 * abs(pair.lag_s)
    text = f"A travelling wave reached {first.name} {lag_us:.1f} µs before {second.name}."
    if finding.on_line:
        return f"{text} It began on the line. The fault's type needs power-frequency records."
    return text
