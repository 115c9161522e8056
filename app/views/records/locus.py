"""The path of a record's loop impedances, as shapes for the R-X plane."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.analyze import Analysis
from app.analysis.probe import Probe
from app.dsp.signals import LOOPS, Complexes
from app.model.settings import RelaySettings
from app.views import theme
from app.views.plots.backdrop import Shape
from app.views.plots.loops import faulted_loops

_LEAP = 0.03  # of an impedance, from one point to the next; a swing moves far less
_BEFORE_S, _LONGEST_S = 0.05, 3.0
_IN_VIEW = 4  # times the line
_FARTHEST = 30  # times the fault's impedance, or the line's; the rest would only slow the drawing


@dataclass(frozen=True, eq=False)
class Locus:
    impedances: Complexes  # rows as LOOPS
    faulted: tuple[str, ...]  # the loops that measure the fault; all six if there is none
    at_fault: Complexes  # their impedances then

    def shapes(self, all_loops: bool) -> list[Shape]:
        return [
            Shape(path, theme.phase_role(name), 1, theme.SOLID if "G" in name else theme.DASHED)
            for name, path in zip(LOOPS, self.impedances, strict=True)
            if all_loops or name in self.faulted
        ]

    def as_other_end(self, name: str) -> list[Shape]:
        shapes = [replace(each, role="overlay") for each in self.shapes(all_loops=False)]
        if len(self.at_fault):
            shapes[0] = replace(shapes[0], name=name, name_at=None)
        return shapes

    def markers(self, impedances: Complexes) -> Complexes:
        """One instant's six impedances as a column, with only the faulted loops left in it."""
        return np.where(np.isin(LOOPS, self.faulted), impedances, np.nan)[:, np.newaxis]


def _is_noise(path: Complexes) -> bool:
    """On a dead line an impedance is a ratio of two noises, and leaps about."""
    path = path[np.isfinite(path)]
    return len(path) > 1 and bool(np.median(np.abs(np.diff(path)) - _LEAP * np.abs(path[1:])) > 0)


def _last(impedances: Complexes) -> Complexes:
    """Each loop's last impedance or, if the line is dead by then, its first."""
    first = impedances[np.arange(len(impedances)), np.isfinite(impedances).argmax(axis=1)]
    return np.where(np.isfinite(impedances[:, -1]), impedances[:, -1], first)


def drawn_settings(analysis: Analysis) -> RelaySettings | None:
    """The zones in use, on the line in use. Either may be missing."""
    settings, line = analysis.basis.settings, analysis.basis.line
    if line is None:
        return settings
    return replace(settings or RelaySettings("", {}), line=line)


def _size_ohm(analysis: Analysis) -> float:
    drawn = drawn_settings(analysis)
    return abs(drawn.line.z1 or 0) if drawn else 0.0


def trace_locus(probe: Probe, analysis: Analysis) -> Locus:
    """From just before the fault, or the record's start, for a few seconds at most."""
    fault, settings = analysis.fault, analysis.settings
    loops, size_ohm = analysis.loops, _size_ohm(analysis)
    start_s = max(0.0, (fault.inception_s or 0.0) - _BEFORE_S) if fault else 0.0
    end_s = min(start_s + _LONGEST_S, float(probe.time_s[-1]))
    if fault and fault.inception_s is not None and fault.duration_s is not None:
        end_s = min(end_s, fault.inception_s + fault.duration_s)
    phasors = probe.phasors(end_s, max(end_s - start_s, 0) * probe.frequency_hz, settings)
    impedances = probe.impedances(phasors, loops)
    if fault is None:
        impedances[[_is_noise(path) for path in impedances], :-1] = np.nan
    faulted = faulted_loops(fault.type if fault else None)
    steady = probe.impedances(np.asarray(fault.phasors), loops) if fault else _last(impedances)
    at_fault = steady[[name in faulted for name in LOOPS]]
    at_fault = at_fault[np.isfinite(at_fault)]
    farthest = _FARTHEST * np.abs(at_fault).max(initial=size_ohm)
    impedances[np.abs(impedances) > farthest] = np.nan
    if size_ohm:  # a far fault, or load, must not shrink the zones to nothing
        at_fault = at_fault[np.abs(at_fault) < _IN_VIEW * size_ohm]
    return Locus(impedances, faulted, at_fault)
