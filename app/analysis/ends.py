"""The records of a line's two ends, analysed together."""

from dataclasses import dataclass, replace

from app.analysis.analyze import Analysis
from app.analysis.location.both import join
from app.analysis.pilot import replay_together
from app.analysis.travelling.both import analyze_by_waves
from app.analysis.travelling.channels import holds_only_waves, is_megahertz
from app.analysis.travelling.pair import WavePair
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
    waves: WavePair | None = None  # of megahertz records, if both have a front
    far: Analysis | None = None  # the remote end's, if a pilot scheme joined the two replays


def analyze_ends(local: End, remote: End) -> BothEnds:
    """Places are from the `local` end. With a pilot scheme, both relays are replayed together."""
    both = _located(local, remote)
    if both.refusal and both.refusal == both.analysis.where:  # they are not of one fault
        return both
    records = local.record, remote.record
    together = replay_together(records, both.analysis, remote.analysis, both.offset_s)
    return replace(both, analysis=together.near, far=together.far)


def _located(local: End, remote: End) -> BothEnds:
    records = local.record, remote.record
    if any(map(holds_only_waves, records)) or all(map(is_megahertz, records)):
        found = analyze_by_waves(records, local.analysis, remote.analysis)
        if not found.refusal or any(map(holds_only_waves, records)):
            return BothEnds(found.analysis, found.offset_s, found.refusal, found.pair)
        local = End(local.record, found.analysis)  # the phasors may still locate it
    joined = join(records, (local.analysis, remote.analysis))
    return BothEnds(joined.analysis, joined.offset_s, joined.refusal)
