"""What the test set is doing, in a few words."""

from PySide6.QtCore import QCoreApplication

from app.grid.setup import Setup
from app.grid.testset import TestSetState
from app.views.units import format_time


def outcome(state: TestSetState, setup: Setup) -> tuple[str, str]:
    """The text, and the kind of label for it."""
    translate = QCoreApplication.translate
    if (reclosed := _after_reclosing(state)) is not None:
        return reclosed, "error"
    if (elapsed_s := state.operating_time_s) is not None:
        text = translate("outcome", "Tripped in {0}").format(format_time(elapsed_s))
        detail = setup.describe_moment(elapsed_s) if state.playback_s is None else ""
        return f"{text}: {detail}" if detail else text, "error"
    if state.trip_s is not None:
        return translate("outcome", "Tripped"), "error"
    if state.playback_s:
        return translate("outcome", "Playing, {0:.1f} s left").format(state.playback_s), "warning"
    if state.fault_pending:
        return translate("outcome", "Pre-fault…"), "warning"
    if state.faulted and state.inception_s is not None:
        elapsed_s = state.time_s - state.inception_s
        return translate("outcome", "On for {0:.1f} s, no trip").format(elapsed_s), "warning"
    if state.inception_s is not None and state.traces:  # machines, which may still swing or slip
        return translate("outcome", "Fault cleared, no trip so far"), "muted"
    if state.inception_s is not None:
        return translate("outcome", "Over, with no trip"), "muted"
    if not state.breaker_closed:
        return translate("outcome", "Breaker open"), "warning"
    return translate("outcome", "In service"), "muted"


def _after_reclosing(state: TestSetState) -> str | None:
    """Also once only the other end has closed, since that ends the fault's story for both."""
    translate = QCoreApplication.translate
    if not state.operating_times_s or (first_s := state.operating_times_s[0]) is None:
        return None
    if state.trip_s is None:
        text = translate("outcome", "Tripped in {0}, and reclosed")
    elif len(state.operating_times_s) > 1:
        text = translate("outcome", "Tripped in {0}, reclosed, and tripped again")
    elif state.operating_time_s != first_s:
        text = translate("outcome", "Tripped in {0}")
    else:
        return None
    return text.format(format_time(first_s))
