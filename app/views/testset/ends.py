"""The outcome at this end of the line and at the other, and the switch of their channel."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QWidget

from app.grid.setup import Setup
from app.grid.system import FAR
from app.grid.testset import TestSetState
from app.views.testset.outcome import outcome
from app.views.widgets.basics import ElidedLabel, plain_tip, row, set_kind

_LONGEST_NAME = 16


class Outcomes(QWidget):
    """With one relay it names no end."""

    def __init__(self) -> None:
        super().__init__()
        self.own, self.other = ElidedLabel(), ElidedLabel()
        self.channel = QCheckBox(self.tr("Channel"))
        self.channel.setToolTip(plain_tip(self.tr("The pilot channel between the two ends")))
        self.other.setContentsMargins(12, 0, 0, 0)
        self.setLayout(row(self.own, self.other, None, self.channel))
        self.other.hide()
        self.channel.hide()

    def names(self, state: TestSetState, substations: tuple[str, str]) -> tuple[str, str]:
        """Of this end and the other."""
        usual = self.tr("Near end"), self.tr("Far end")
        own, other = usual[::-1] if state.end == FAR else usual
        return substations[0][:_LONGEST_NAME] or own, substations[1][:_LONGEST_NAME] or other

    def show_state(self, state: TestSetState, setup: Setup, substations: tuple[str, str]) -> None:
        ends = setup.both_ends if state.other else None
        lines = [outcome(state, setup)]
        if state.other or state.apart:
            lines.append(outcome(state.other, setup) if state.other else self._apart(state.apart))
            named = zip(self.names(state, substations), lines, strict=True)
            lines = [(f"{name}: {text}", kind) for name, (text, kind) in named]
        for label, (text, kind) in zip((self.own, self.other), lines, strict=False):
            label.show_text(text)
            set_kind(label, kind)
        self.other.setVisible(len(lines) > 1)
        self.channel.setVisible(ends is not None)
        with QSignalBlocker(self.channel):
            self.channel.setChecked(ends is not None and ends.channel)

    def _apart(self, why: str) -> tuple[str, str]:
        if why == "scenario":
            return self.tr("Not in this scenario"), "muted"
        return self.tr("Runs apart: its system, line or sample rate differs"), "warning"
