"""The bytes on the line, as they pass."""

from collections import deque

from PySide6.QtCore import QTimer
from PySide6.QtGui import (
    QAction,
    QFontDatabase,
    QHideEvent,
    QShowEvent,
    QSyntaxHighlighter,
    QTextDocument,
)
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QWidget

from app.device.traffic import MAX_CHUNKS, Chunk, Traffic
from app.device.transcript import SENT, Style, Transcript
from app.storage.atomic import write_text
from app.views import theme
from app.views.tasks import run_task
from app.views.widgets.basics import Switch, action, column, label, row, tool_button
from app.views.widgets.feedback import Banner
from app.views.widgets.files import ask_save

_REFRESH_MS = 200
_MAX_LINES = 1000
_MAX_NEW_CHUNKS = 120  # any before those are skipped
_BATCH = 20  # drawn in one turn
_SHOWN_BYTES = 200  # of one line
_TIME_WIDTH = len("12:00:00.000")


def terminal_text(lines: int) -> QPlainTextEdit:
    """Read-only text in a fixed font, which keeps its last so many lines."""
    text = QPlainTextEdit(readOnly=True, maximumBlockCount=lines, undoRedoEnabled=False)
    text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
    text.setFrameShape(QFrame.Shape.NoFrame)
    return text


class _Colours(QSyntaxHighlighter):
    def __init__(self, document: QTextDocument) -> None:
        super().__init__(document)
        theme.on_change(self.rehighlight)

    def highlightBlock(self, text: str) -> None:  # noqa: N802 (Qt's name)
        self.setFormat(0, _TIME_WIDTH, theme.colour("muted"))
        if text.startswith(SENT, _TIME_WIDTH + 1):
            self.setFormat(_TIME_WIDTH, len(text), theme.colour("accent"))


class TrafficMonitor(QWidget):
    """What was last on the line stays after a disconnection, since it often tells why."""

    def __init__(self) -> None:
        super().__init__()
        self._traffic = Traffic()
        self._chunks: deque[Chunk] = deque(maxlen=MAX_CHUNKS)
        self._backlog: deque[Chunk] = deque()  # still to be drawn
        self._seen, self._profile = 0, ""
        self._transcript = Transcript(Style.DECODED, _SHOWN_BYTES)
        self.text = terminal_text(_MAX_LINES)
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setPlaceholderText(self.tr("Nothing has crossed the line yet."))
        self._colours = _Colours(self.text.document())
        self.styles = Switch(self.tr("Decoded"), self.tr("Text"), self.tr("Hex"))
        self.styles.changed.connect(self._redraw)
        self.pause = action(self, self.tr("Pause traffic"), icon="pause")
        self.pause.setCheckable(True)
        self.clear = action(self, self.tr("Clear traffic"), self._clear, icon="broom")
        self.save = action(self, self.tr("Save traffic…"), self._save, icon="content-save-outline")
        self.banner = Banner()
        self._totals = label(kind="muted")
        tools = row(self.styles, self._totals, None, *map(tool_button, self.menu_actions()))
        self.setLayout(column(tools, self.banner, self.text))
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)

    def menu_actions(self) -> list[QAction]:
        return [self.pause, self.clear, self.save]

    def watch(self, traffic: Traffic, profile: str = "") -> None:
        self._traffic, self._seen, self._profile = traffic, 0, profile
        self._chunks.clear()
        self._redraw()

    def refresh(self) -> None:
        sent, received = self._traffic.bytes_sent, self._traffic.bytes_received
        self._totals.setText(
            self.tr("Sent (TX) {:,} bytes · received (RX) {:,} bytes").format(sent, received)
        )
        fresh = self._take_fresh()
        if len(self._backlog) + len(fresh) > _MAX_NEW_CHUNKS:
            self._redraw()
        else:
            self._append(fresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()
        QTimer.singleShot(0, self, self.refresh)

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    @property
    def _style(self) -> Style:
        return list(Style)[self.styles.index]

    def _take_fresh(self) -> list[Chunk]:
        fresh = [] if self.pause.isChecked() else self._traffic.after(self._seen)
        self._chunks.extend(fresh)
        self._seen = fresh[-1].number if fresh else self._seen
        return fresh

    def _append(self, chunks: list[Chunk]) -> None:
        self._backlog.extend(chunks)
        batch = [self._backlog.popleft() for _ in range(min(_BATCH, len(self._backlog)))]
        if lines := list(self._transcript.lines(batch)):
            self.text.appendPlainText("\n".join(lines))
        if self._backlog:
            QTimer.singleShot(0, self, lambda: self._append([]))

    def _redraw(self) -> None:
        self._transcript = Transcript(self._style, _SHOWN_BYTES, self._profile)
        self.text.clear()
        self._backlog.clear()
        self._append(list(self._chunks)[-_MAX_NEW_CHUNKS:])
        self.text.horizontalScrollBar().setValue(0)

    def _clear(self) -> None:
        self._seen = max([self._seen, *(chunk.number for chunk in self._traffic.after(self._seen))])
        self._chunks.clear()
        self._redraw()

    def _save(self) -> None:
        self.refresh()
        chunks, transcript = list(self._chunks), Transcript(self._style, None, self._profile)
        path = ask_save(self, self.tr("Save traffic"), self.tr("Text (*.txt)"), "traffic.txt")
        if path is not None:
            run_task(
                self,
                lambda _: write_text(path, "\n".join(transcript.lines(chunks)) + "\n"),
                lambda _: self.banner.tell(self.tr("Saved as {}.").format(path), "ok"),
                self.banner.error,
            )
