"""Reading a DSP56807 relay's samples, and keeping them."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QMessageBox, QWidget

from app.project.library import Library
from app.storage.atomic import write_text
from app.views.link.monitor import terminal_text
from app.views.tasks import Task, run_task
from app.views.widgets.basics import (
    ElidedLabel,
    action,
    button,
    column,
    label,
    row,
    set_kind,
    tool_button,
)
from app.views.widgets.feedback import Banner, confirm
from app.views.widgets.files import ask_save
from app.views.workspace import Workspace


class RawTextDialog(QDialog):
    """The reply as it came. Saved, it opens again as a record."""

    def __init__(self, parent: QWidget, raw: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Raw text"))
        self._raw = raw
        self.text = terminal_text(0)
        self.text.setPlainText(raw.replace("␀", " "))  # which few fonts have
        self.banner = Banner()
        legend = self.tr(
            "24 counts each of VA, IA, VB, IB, VC and IC. A short count ends in a NUL, shown as a "
            "space. What follows it is left over from the count before."
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, self)
        save = button(self.tr("Save…"), self._save)
        buttons.addButton(save, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.setLayout(column(label(legend, wrap=True), self.text, self.banner, buttons, margin=12))
        self.resize(380, 520)

    def _save(self) -> None:
        path = ask_save(self, self.tr("Save raw text"), self.tr("Text (*.txt)"), "samples.txt")
        if path is not None:
            run_task(
                self,
                lambda _: write_text(path, self._raw),
                lambda _: self.banner.tell(self.tr("Saved {0}.").format(path.name), "ok"),
                self.banner.error,
            )


class CaptureBar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._link = workspace, workspace.link
        self._reading = False
        self.read = action(self, self.tr("Read samples"), self._read, "F9")
        self.raw_text = action(self, self.tr("Raw text…"), self._show_raw, icon="text-box-outline")
        self.save = action(self, self.tr("Save as record"), self._save, icon="content-save-outline")
        self.hazards = action(self, self.tr("Hazards…"), self._show_hazards, icon="alert-outline")
        self.read_button = button(self.read.text(), self.read.trigger, primary=True)
        self.continuous = QCheckBox(self.tr("Read continuously"))
        self.continuous.clicked.connect(self._choose_continuous)
        self.caution = ElidedLabel(kind="muted")
        self.banner = Banner()
        tools = map(tool_button, (self.raw_text, self.save, self.hazards))
        top = row(self.read_button, self.continuous, self.caution, None, *tools)
        self.setLayout(column(top, self.banner))
        self._link.session_changed.connect(self._start_afresh)
        self._link.updated.connect(self._refresh)
        self._refresh()

    def menu_actions(self) -> list[QAction]:
        return [self.read, self.raw_text, self.save, self.hazards]

    def _start_afresh(self) -> None:
        self._reading = False
        self.continuous.setChecked(False)
        self.banner.clear()
        self._refresh()

    def _refresh(self) -> None:
        state = self._link.state
        able = self._link.session is not None
        for control in (self.read, self.read_button):
            control.setEnabled(able and not self._reading)
        self.continuous.setEnabled(able)
        for needs_samples in (self.raw_text, self.save):
            needs_samples.setEnabled(state.capture is not None)
        blind = self._reading or self.continuous.isChecked()
        set_kind(self.caution, "warning" if blind else "muted")
        if self.continuous.isChecked():
            self.caution.show_text(self.tr("The line is unprotected for half of the time."))
        else:
            self.caution.show_text(self.tr("Each read blinds the protection for about a second."))

    def _read(self) -> None:
        if self._link.session is not None:
            self._reading = True
            self._refresh()
            Task(self, self._link.session.capture(), lambda _: self._finish(""), self._finish)

    def _finish(self, problem: str) -> None:
        self._reading = False
        self.banner.error(problem)
        self._refresh()

    def _choose_continuous(self, on: bool) -> None:
        question = self.tr(
            "The relay stops sampling while it sends. Read continuously, it is blind for one "
            "second in every two, and a fault in that second goes unseen until it ends.\n\n"
            "Do this only on a bench, or where another relay protects the line."
        )
        on = on and confirm(self, self.continuous.text(), question, self.continuous.text())
        self.continuous.setChecked(on)
        if self._link.session is not None:
            self._link.session.capture_continuously(on)
        self._refresh()

    def _show_raw(self) -> None:
        if capture := self._link.state.capture:
            RawTextDialog(self, capture.text).show()

    def _save(self) -> None:
        if (capture := self._link.state.capture) is None:
            return
        record, library = capture.record, self._workspace.library or Library()

        def saved(name: str) -> None:
            view = (self.tr("View"), lambda: self._workspace.record_wanted.emit(record, name))
            self.banner.tell(self.tr("Saved in Records as {}.").format(name), "ok", view)

        run_task(self, lambda _: library.add(record).stem, saved, self.banner.error)

    def _show_hazards(self) -> None:
        hazards = (
            self.tr("The relay stops sampling while it sends, so each read blinds it for 1.05 s."),
            self.tr("It cannot report its setting. Mhoscope shows what it sent, never verified."),
            self.tr(
                "It takes every byte but CR and LF as half of a setting. Never connect to it with "
                "another profile or baud rate, or type at it in a terminal."
            ),
            self.tr(
                "If it ever gets one byte of a pair, it swaps R and X in every later setting. "
                "Mhoscope sends both in one write, and never while a read is pending. If in "
                "doubt, switch the relay off and on, and send the setting again."
            ),
            self.tr(
                "Its reach moves in steps of about 2 Ω. Mhoscope rounds down, or up by at most "
                "0.1 %, and shows the circle that the relay will hold before it sends."
            ),
            self.tr(
                "It watches only the A-to-ground loop. After a trip, every read gives the cycle "
                "that tripped it, until its reset button is pressed. On the simulated relay, "
                "closing the test set's breaker presses that button."
            ),
        )
        title = self.tr("The DSP56807 link")
        QMessageBox.information(self, title, "\n\n".join(hazards))
