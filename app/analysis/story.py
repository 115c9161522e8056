"""What happened, in sentences and as a sequence of events."""

from collections.abc import Iterator

from app.analysis.event.disturbances import Disturbance
from app.analysis.event.findings import Findings
from app.analysis.fault import PHASE_UNKNOWN, Fault
from app.analysis.recorded.account import Recorded
from app.analysis.sequence import Step
from app.analysis.wording import listed

NO_FAULT = "No fault was found."
NO_FAULT_IN_SNAPSHOT = "This one cycle shows no fault."

_TOGETHER_S = 0.1  # the poles of one operation
_MOST_TOLD = 4  # faults; the sequence has the rest


def what(findings: Findings, is_primary: bool) -> str:
    """The faults in turn, with any dead time between; or else what it was instead."""
    if not findings.faults:
        other = findings.foremost
        return f"No fault. {_disturbance(other)} at {other.time_s:.3f} s." if other else NO_FAULT
    first, *later = findings.faults
    sentences = [_fault(first, is_primary, later[0] if later else None)]
    for fault, after in zip(later[: _MOST_TOLD - 1], [*later[1:], None], strict=False):
        lead = "It evolves into" if fault.onset == "evolved" else "Then"
        if fault.onset == "closed" and (dead_s := _dead_s(findings, fault.inception_s or 0)):
            lead = f"After a dead time of {dead_s:.2f} s, it is reclosed onto"
        sentences.append(f"{lead} {_article(fault)} {_fault(fault, is_primary, after)}")
    if len(later) >= _MOST_TOLD:
        sentences.append(f"There are {len(findings.faults)} faults in all.")
    last_s = findings.faults[-1].cleared_s
    closings = (p.time_s for p in findings.poles if p.flows and last_s and p.time_s > last_s)
    if (again_s := next(closings, None)) and (dead_s := _dead_s(findings, again_s)):
        sentences.append(
            f"After a dead time of {dead_s:.2f} s, current flows again, with no fault."
        )
    return " ".join(sentences)


def doubts(findings: Findings) -> Iterator[str]:
    for number, fault in enumerate(findings.faults):
        lead = f"Of the fault at {fault.inception_s or 0:.3f} s: " if number else ""
        yield from (lead + doubt for doubt in fault.doubts)
        if fault.saturated:
            yield (
                f"{lead}A CT seems to saturate on {_phases(fault.saturated)}, so the current reads "
                "low, and the fault is nearer than it seems."
            )
    if not findings.faults and findings.foremost and findings.foremost.doubt:
        yield findings.foremost.doubt


def steps(findings: Findings) -> Iterator[Step]:
    faults = findings.faults
    for fault, after in zip(faults, [*faults[1:], None], strict=False):
        words = {"new": "", "evolved": ", evolved from the last", "closed": ", on closing"}
        way = "" if fault.direction == "unknown" else f", {fault.direction}"
        how = ", from the first sample" if fault.inception_s is None else words[fault.onset]
        text = _name(fault) + way + how
        yield Step(fault.inception_s or fault.good_s[0], "fault", text[0].upper() + text[1:], False)
        if fault.cleared_s is not None and not (after and after.onset == "evolved"):
            yield Step(fault.cleared_s, "cleared", "The fault is cleared", False)
    for other in findings.disturbances:
        yield Step(other.time_s, "disturbance", _disturbance(other), False)
    for pole in findings.poles:
        if pole.flows:
            yield Step(pole.time_s, "close", f"Current starts in phase {pole.phase}", False)
        else:
            yield Step(pole.time_s, "open", f"Current stops in phase {pole.phase}", False)


def recorded(account: Recorded, inception_s: float | None = None) -> str:
    """What the real relay said and did. Empty if the record does not say."""
    said = [f"{account.fault_type} fault"] if account.fault_type else []
    if account.location is not None:
        said.append(f"location {account.location:g} {account.location_unit}".strip())
    said += [f"targets {' '.join(account.targets)}"] * bool(account.targets)
    if (trip_s := account.trip_s) is not None:
        is_after = inception_s is not None and trip_s > inception_s
        delay = f", {1000 * (trip_s - (inception_s or 0)):.0f} ms after inception" * is_after
        said.append(f"trip at {trip_s:.4f} s{delay}")
    elif account.has_trip_bit:
        said.append("no trip")
    poles = {pole: at_s for pole, at_s in zip("ABC", account.open_s, strict=True) if at_s}
    if len(poles) == 3 and len(set(poles.values())) == 1:
        said.append(f"breaker open at {poles['A']:.4f} s")
    elif poles:
        said.append(", ".join(f"pole {pole} open at {at_s:.4f} s" for pole, at_s in poles.items()))
    if account.reclose_s is not None:
        said.append(f"reclose at {account.reclose_s:.3f} s")
    return f"Recorded: {'; '.join(said)}." if said else ""


def _name(fault: Fault) -> str:
    name = "ground fault" if fault.type == PHASE_UNKNOWN else f"{fault.type} fault"
    return f"{name}, growing slowly through a high resistance" if fault.is_gradual else name


def _article(fault: Fault) -> str:
    return "an" if fault.type.startswith("A") else "a"


def _fault(fault: Fault, is_primary: bool, after: Fault | None) -> str:
    name = _name(fault) + "," * fault.is_gradual
    when = "from the first sample" if fault.inception_s is None else f"at {fault.inception_s:.4f} s"
    if fault.is_gradual and fault.inception_s is not None:
        when = f"from about {fault.inception_s:.2f} s"
    words = [f"{name[0].upper()}{name[1:]} {when}"]
    if fault.duration_s is not None:
        verb = "for" if after and after.onset == "evolved" else "lasting"
        words.append(f"{verb} {1000 * fault.duration_s:.0f} ms")
    elif fault.cleared_s is not None:
        words.append(f"until {fault.cleared_s:.3f} s")
    else:
        words.append("not cleared within the record")
    if amperes := fault.current_a:
        size = f"{amperes / 1000:.3g} kA" if amperes >= 999.5 else f"{amperes:.3g} A"
        words.append(size if is_primary else f"{size} secondary")
    return f"{', '.join(words)}."


def _dead_s(findings: Findings, closed_s: float) -> float | None:
    stops = [p.time_s for p in findings.poles if not p.flows and p.time_s < closed_s - _TOGETHER_S]
    return closed_s - stops[-1] if stops else None


def _disturbance(other: Disturbance) -> str:
    return f"{other.what} on {_phases(other.phases)}" if other.phases else other.what


def _phases(letters: str) -> str:
    return f"phase{'s' * (len(letters) > 1)} {listed(list(letters))}"
