"""Judging the event, types and direction of an analysis against what is known to be right."""

import json
from dataclasses import dataclass
from pathlib import Path

from app.analysis.analyze import analyze
from app.analysis.basis import Origin
from app.analysis.batch import Job

_SAME_TIME_S = 0.012
# Beyond the manifests' types. Those of field records are model-labelled, from their descriptions.
_NO_FAULTS = {
    "lab-t400l-capacitor-insertion": "switching",
    "bmrz-motor-start": "motor-start",
    "analysis-inrush-named-fault": "inrush",
    "load-pickup": "load",
    "two-ct-motor-start": "motor-start",
    "transformer-inrush": "inrush",
}
_MADE_UP = {
    "control-ag": ("AG",),
    "residual-only-bg": ("BG",),
    "series-capacitor-behind-vt": ("AG",),
    "reclose-onto-second-fault": ("AG", "BC"),
    "relay-summary-in-hdr": ("AG",),
    "unit-v-or-kv": ("AG",),
}


@dataclass(frozen=True)
class Truth:
    event: str
    types: tuple = ()
    direction: str | None = None  # None if it is not known
    times_s: tuple = ()
    is_whole: bool = True  # `types` lists every fault, not just the first


def supplied(shared: Path):
    """The path and truth of each labelled record, by its name."""
    found = {}
    for entry in _entries(shared / "field" / "manifest.json"):
        truth = entry["truth"]
        kind = (truth["fault_type"] or "").replace("single phase to ground, phase unknown", "G")
        types = (kind,) * (1 + ("second_fault_s" in truth))
        way = truth.get("direction", "forward" if "location_pu" in truth else None)
        found[entry["name"]] = (
            shared / "field" / entry["name"] / entry["open"],
            Truth("fault", types, way),
        )
    for entry in _entries(shared / "records" / "manifest.json"):
        if kind := entry.get("fault", {}).get("type"):
            path = shared / "records" / entry["name"] / entry["open"]
            found[entry["name"]] = path, Truth("fault", (kind,), is_whole=False)
    for entry in _entries(shared / "cases" / "relay" / "cases.json"):
        if entry["class"] == "analysis":
            path = shared / "cases" / "relay" / entry["record"]
            found[path.stem] = path, Truth("fault", (entry["right"]["fault_type"],), "forward")
    events = shared / "cases" / "events"
    for name, types in _MADE_UP.items():
        found[name] = events / f"{name}.cfg", Truth("fault", types, "forward")
    for name, event in _NO_FAULTS.items():
        found[name] = found.get(name, [events / f"{name}.cfg"])[0], Truth(event)
    return found


def judge_file(path, truth):
    return judge(Job().analyze(path)[1], truth)


def judge_case(case, with_line):
    analysis = analyze(case.record, origin=Origin(line=case.line if with_line else None))
    return judge(analysis, Truth(case.event, case.types, case.direction, case.times_s))


def judge(analysis, truth):
    """Whether it is right, and whether it warns that its event, type or direction may be wrong."""
    faults = analysis.faults if truth.is_whole else analysis.faults[:1]
    times = zip(faults, truth.times_s, strict=False)
    is_right = (
        (analysis.event, tuple(fault.type for fault in faults)) == (truth.event, truth.types)
        and all(truth.direction in (None, fault.direction) for fault in faults)
        and all(abs((fault.inception_s or 0) - at_s) < _SAME_TIME_S for fault, at_s in times)
    )
    is_doubted = bool(
        analysis.assignment.doubts
        or any(fault.doubts for fault in faults)
        or any("waveforms" in each or "polarity" in each for each in analysis.disagreements)
        or (not faults and any("fault" in warning for warning in analysis.warnings))
    )
    return is_right, is_doubted


def _entries(path):
    content = json.loads(path.read_text(encoding="utf-8"))
    return content["records"] if isinstance(content, dict) else content
