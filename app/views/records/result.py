"""An analysis made ready to show, with that of the line's other end if there is one."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QCoreApplication

from app.analysis.analyze import Analysis
from app.analysis.ends import BothEnds, End, analyze_ends
from app.analysis.travelling.both import placed_by
from app.dsp.signals import Floats
from app.formats.notes_file import Mark, Notes
from app.views.records.choice.arrangement import Arrangement
from app.views.records.choice.calculated import Inputs
from app.views.records.choice.entries import Sheet
from app.views.records.locus import Locus, trace_locus
from app.views.records.prepared import Prepared, replayed_lanes
from app.views.records.traces.lanes import StatusLane


@dataclass(frozen=True, eq=False)
class Result:
    analysis: Analysis
    locus: Locus
    lanes: list[StatusLane]
    prepared: Prepared
    name: str = ""  # of its end, if there are two
    shift_s: float = 0.0  # from its own time to the first end's
    far: "Result | None" = None
    both: BothEnds | None = None
    alone: Analysis | None = None  # before the far end was taken in

    @classmethod
    def of(cls, prepared: Prepared, analysis: Analysis) -> "Result":
        scaled = prepared.with_ratios_of(analysis.basis.ratings)
        locus = trace_locus(scaled.probe, analysis)
        return cls(analysis, locus, replayed_lanes(analysis.replay), scaled)

    @property
    def ends(self) -> list["Result"]:
        return [self, self.far] if self.far else [self]

    @property
    def end(self) -> End:
        return End(self.prepared.record, self.alone or self.analysis)

    @property
    def time_s(self) -> Floats:
        """This end's samples, and the far end's before and after them."""
        own = self.prepared.record.time_s
        if self.far is None:
            return own
        far = self.far.prepared.record.time_s + self.far.shift_s
        return np.concatenate([far[far < own[0]], own, far[far > own[-1]]])

    @property
    def is_aligned(self) -> bool:
        """By the waveforms, and so closely enough to add one end's currents to the other's."""
        return self.both is not None and self.both.offset_s is not None

    def with_far_end(self, far: "Result") -> "Result":
        both = analyze_ends(self.end, far.end)
        near_name, far_name = _names(self, far)
        shift_s = _onset_s(self) - _onset_s(far) if both.offset_s is None else both.offset_s
        far = replace(far, name=far_name, shift_s=shift_s)
        near = replace(self, analysis=both.analysis, alone=self.analysis)
        if both.far:  # the two were replayed together
            far = replace(far, analysis=both.far, alone=far.analysis)
            near, far = (replace(r, lanes=replayed_lanes(r.analysis.replay)) for r in (near, far))
        return replace(near, name=near_name, far=far, both=both)

    def timed_at(self, arrivals_s: tuple[float, float] | None) -> "Result":
        """With the place that follows from the arrivals of waves that the engineer chose."""
        if not (arrivals_s and self.both and self.both.waves):
            return self
        found = placed_by(self.both.waves.timed_at(*arrivals_s), self.end.analysis).analysis
        moved = QCoreApplication.translate("Result", "The waves' arrivals were moved by hand.")
        return replace(self, analysis=replace(found, warnings=(*found.warnings, moved)))

    def sheets(self, arrangements: list[Arrangement]) -> list[Sheet]:
        """With an arrangement for each end."""
        sheets = []
        for end, other, chosen in zip(self.ends, self.ends[::-1], arrangements, strict=True):
            partner = other.prepared if self.is_aligned else None
            inputs = Inputs(end.prepared, partner, other.shift_s - end.shift_s)
            sheets.append(Sheet(inputs, chosen, end.lanes, end.name, end.shift_s))
        return sheets

    def marks(self, own: Notes, far: Notes) -> list[Mark]:
        """Those of both ends, on the first's time axis."""
        shift_s = self.far.shift_s if self.far else 0.0
        return sorted([*own.marks, *(Mark(m.time_s + shift_s, m.text) for m in far.marks)])


def _onset_s(result: Result) -> float:
    fault = result.analysis.fault
    return (fault.inception_s if fault else None) or result.prepared.record.trigger_s or 0.0


def _names(near: Result, far: Result) -> tuple[str, str]:
    """The first two that tell the ends apart."""
    line, first, second = near.analysis.basis.line, near.prepared.record, far.prepared.record
    for names in (line.ends if line else ("", ""), (first.site, second.site)):
        if all(names) and names[0] != names[1]:
            return names
    return unnamed_ends()


def unnamed_ends() -> tuple[str, str]:
    return (
        QCoreApplication.translate("Result", "This end"),
        QCoreApplication.translate("Result", "Far end"),
    )
