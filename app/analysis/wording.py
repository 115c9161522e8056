"""An analysis in three sentences: what happened, where, and whether the relay would trip."""

from app.analysis.basis import BESIDE, DEFAULT, GIVEN, HEADER, RECORD, RELAY, WHAT_IF, Basis
from app.analysis.replay import Replay
from app.protection.status import DETAILS, STATUS

NO_CHANNELS = "No phase voltages or currents were recognised. Choose the channels to analyse it."
NO_WAVEFORMS = "The record holds no whole cycle of 50 or 60 Hz waveforms, so it is not analysed."
NOTHING_TO_LOCATE = "There is no fault to locate."
NO_LINE = "No location: there is no data for this line."
NO_Z0 = "No location: a ground fault needs the line's Z0, which is not known."
NO_RATIOS = "No location: the values are secondary, and the CT or VT ratio is not known."
NOT_MEASURED = "No location: that needs the three phase-to-ground voltages and the currents."
INJECTED = "No location: voltage and current do not change together, as in an injection test."
BEHIND = "The fault is behind the relay, so it is not on this line."
NO_DIRECTION = "No location: it is not known whether the fault is ahead of the relay or behind."
DISAGREE = "No location: the methods differ by more than the length of the line."
TOO_FAR = "No location: the fault is too far away, too short or too resistive to measure."
NO_SETTINGS = "Not replayed: there are no settings for this line."
NOT_MODELLED = "Not replayed: these settings do not say enough to model the relay."
INCOMPLETE = "The record lacks some of the six channels, so a real relay may differ."
NOT_REPLAYED = "Not replayed."

_WHOSE = {
    WHAT_IF: "With the what-if settings",
    RELAY: "With the relay's settings of that time",
    GIVEN: "With these settings",
    RECORD: "With the settings saved in the record",
    HEADER: "With the distance zones in the record's header",
    DEFAULT: "With the default settings, which may not be those of this line",
}
_LINES = {
    WHAT_IF: "a what-if",
    GIVEN: "from the settings given",
    RELAY: "that of {relay}",
    BESIDE: "from the file beside the record",
    RECORD: "from the settings saved in the record",
    HEADER: "from the record's header",
    None: "none",
}
_SETTINGS = {
    WHAT_IF: "a what-if",
    GIVEN: "those given",
    RELAY: "from the history of {relay}",
    RECORD: "saved in the record",
    HEADER: "from the record's header",
    DEFAULT: "the default",
    None: "none",
}


def whose(basis: Basis) -> str:
    """Where the line and the settings in use came from."""
    if basis.line_source == basis.source and basis.source in (RECORD, HEADER, None):
        return f"Line and settings: {_SETTINGS[basis.source]}."
    line = _LINES[basis.line_source].format(relay=basis.relay)
    name = f"{basis.line.name}, " if basis.line and basis.line.name else ""
    return f"Line: {name}{line}. Settings: {_SETTINGS[basis.source].format(relay=basis.relay)}."


def refused(lead: str, misfit: str) -> str:
    return f"{lead}: {misfit[0].lower()}{misfit[1:]}"


def swing(replay: Replay) -> str:
    """What the swing elements saw, if anything."""
    if (blocked_s := replay.raised_s("PSB")) is None:
        return ""
    text = f"A power swing is detected at {blocked_s:.3f} s"
    if (slipped_s := replay.raised_s("OST")) is not None:
        text += f", and goes out of step at {slipped_s:.3f} s"
    if (lifted_s := replay.raised_s("UNBLOCK")) is not None:
        text += f". A fault lifts the block at {lifted_s:.3f} s"
    return f"{text}."


def verdict(replay: Replay, source: str, inception_s: float | None) -> str:
    text = _tripping(replay, source, inception_s)
    return f"{text} {replay.swing}." if replay.swing else text


def _tripping(replay: Replay, source: str, inception_s: float | None) -> str:
    if trip := replay.trip:
        text = f"{_WHOSE[source]}, our model trips by {trip.by}"
        if trip.time_s is not None:
            text += f" at {trip.time_s:.4f} s"
            if inception_s is not None and trip.time_s > inception_s:
                text += f", {1000 * (trip.time_s - inception_s):.1f} ms after inception"
        return f"{text}."
    status = {name: bits for name, bits in replay.output.status.items() if name not in DETAILS}
    seen = [name for name, bits in status.items() if STATUS[name].starts_record and bits.any()]
    if timing := [name for name in seen if status[name][-1]]:
        return (
            f"{_WHOSE[source]}, our model has no trip within the record, "
            f"which ends with {listed(timing)} picked up."
        )
    if seen:
        return f"{_WHOSE[source]}, our model does not trip, after a pickup of {listed(seen)}."
    return f"{_WHOSE[source]}, nothing picks up and our model does not trip."


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
