"""The analysis of a line's two megahertz records."""

from dataclasses import replace

from app.analysis.analyze import Analysis
from app.analysis.travelling.pair import WavePair
from app.analysis.travelling.placing import Finding, place


def with_waves(alone: Analysis, pair: WavePair) -> Analysis:
    """The first end's analysis, with what the waves at both ends show."""
    finding = place(pair)
    if finding.is_refused:
        return refused(alone, finding.where)
    found = replace(
        alone,
        where=finding.where,
        location=finding.location,
        on_line=finding.on_line,
        warnings=(*alone.warnings, *finding.warnings),
    )
    if alone.fault:
        return found
    return replace(
        found, what=_what(pair, finding), event="fault" if finding.on_line else "unknown"
    )


def refused(alone: Analysis, reason: str) -> Analysis:
    where = f"No location by travelling waves. {reason}"
    return replace(alone, where=where, warnings=(*alone.warnings, where))


def _what(pair: WavePair, finding: Finding) -> str:
    ends = (pair.local, pair.remote) if pair.lag_s < 0 else (pair.remote, pair.local)
    text = (
        f"A travelling wave reached {ends[0].name} {1e6 * abs(pair.lag_s):.1f} µs "
        f"before {ends[1].name}."
    )
    if finding.on_line:
        return f"{text} It began on the line. The fault's type needs power-frequency records."
    return text
