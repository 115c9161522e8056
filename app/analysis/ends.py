"""The records of a line's two ends, analysed together."""

from dataclasses import dataclass

from app.analysis.analyze import Analysis
from app.model.record import Record


@dataclass(frozen=True, eq=False)
class End:
    record: Record
    analysis: Analysis  # of that record alone


@dataclass(frozen=True, eq=False)
class BothEnds:
    analysis: Analysis  # the first end's, with the place, `on_line` and warnings from both
    offset_s: float | None = None  # add it to the remote record's times to have the first's
    refusal: str = ""  # why they give no two-ended answer, which is among the warnings too


def analyze_ends(local: End, remote: End) -> BothEnds:
    """Places are from the `local` end."""
    return BothEnds(local.analysis, None, f"{remote.record.station} is not used.")
