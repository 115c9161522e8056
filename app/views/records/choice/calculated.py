"""The lanes of calculated channels."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QCoreApplication

from app.analysis.calculated.evaluate import calculate
from app.analysis.calculated.expression import ExpressionError
from app.analysis.calculated.signals import Signals
from app.analysis.calculated.usual import Formula
from app.analysis.probe import sliding_rms
from app.dsp.envelope import Envelope
from app.views.records.prepared import Prepared
from app.views.records.traces.lanes import AnalogLane, Trace

_PHASES = "ABC"


@dataclass(frozen=True)
class Inputs:
    """What the expressions of one end can name."""

    own: Prepared
    other: Prepared | None = None  # only if the two are truly aligned
    shift_s: float = 0.0  # from the other's time to this one's

    def signals(self) -> Signals:
        far = _signals(self.other) if self.other else None
        return replace(_signals(self.own), far=far, far_shift_s=self.shift_s)


def calculated_lane(formula: Formula, inputs: Inputs, rms: bool = False) -> AnalogLane:
    """Raises `ExpressionError`. With `rms`, a waveform is shown as its RMS, like the others."""
    parts, signals, probe = formula.parts(), inputs.signals(), inputs.own.probe
    if len(parts) > len(_PHASES):
        raise ExpressionError(_tr("A lane takes three expressions at most."))
    results = [calculate(part, signals) for part in parts]
    if len({result.unit for result in results}) > 1:
        raise ExpressionError(_tr("The expressions of one lane must have the same unit."))
    traces = []
    for number, result in enumerate(results):
        values = result.values.astype(np.float32)
        if rms and result.is_waveform:
            values = sliding_rms(probe.time_s, values, probe.frequency_hz)
        name, role = formula.name, "accent"
        if len(parts) > 1:
            role = _PHASES[number]
            name = f"{name} {role if len(parts) == len(_PHASES) else number + 1}"
        traces.append(Trace(name, role, probe.time_s, values, Envelope(values)))
    return AnalogLane(traces, results[0].unit or "")


def _signals(prepared: Prepared) -> Signals:
    assigned = filter(None, (prepared.assignment.voltages, prepared.assignment.currents))
    circuits = [*assigned, *prepared.circuits[0], *prepared.circuits[1]]
    return Signals(prepared.record, prepared.probe, circuits, prepared.ratings)


def _tr(text: str) -> str:
    return QCoreApplication.translate("Calculated", text)
