"""Reports as PDF: headings, paragraphs, tables and plots, flowed onto A4 pages.

Drawing one needs a thread with widgets for up to some seconds, so the window has another process
do it. Plots are kept and printed as strokes, and the text is laid out a section at a time, so a
long report needs little more memory than a short one.
"""

import os
import sys
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from html import escape

from PySide6.QtCore import QBuffer, QEvent, QMarginsF, QPoint, QPointF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QFont,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QPicture,
    QRegion,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtWidgets import QApplication, QWidget

from app import __version__
from app.views import theme
from app.views.widgets.figures import coloured, figures_table, plain_lines

WIDTH = 680  # of the text, in the pixels by which plots are sized
_DPI = 96
_FOOTER = 24
_KEPT_WHOLE = 0.5  # of a page; a shorter part under a heading is never split
_LEAST_START = 100  # pixels of a longer one that must fit under its heading
_LABEL_WIDTH = 22  # per cent, as in a table of figures
_PEN_ROOM = 20  # pixels, which make a row 9 mm high
_BLANK = "&nbsp;"  # after a table that ends in an empty cell, Qt drops a heading's margin

Ink = tuple[str, str]  # a text, and the role of its colour

_STYLE = """
h1 { font-size: 20px; margin: 0; }
h2 { font-size: 13px; margin-top: 10px; margin-bottom: 2px; }
p { margin-top: 3px; margin-bottom: 3px; }
p.answer { font-size: 14px; font-weight: bold; margin-top: 8px; }
p.small { font-size: 9px; }
td.cell, th { padding-right: 8px; }
th { text-align: left; background: #eef0f3; }
"""


def ensure_application() -> None:
    """On Linux this needs no display. Elsewhere, Qt has no fonts without its usual platform."""
    if QApplication.instance() is None:
        if sys.platform == "linux":
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QApplication(["mhoscope"])
        theme.install("light")


@dataclass(frozen=True)
class Drawing:
    """The strokes of a plot, which take a small part of the room that its pixels would."""

    strokes: bytes  # a QPicture's, compressed
    width: int
    height: int


_Placed = tuple[QPointF, Drawing]


def picture(plot: QWidget, width: int, height: int) -> Drawing:
    """Draw a widget that was made for the report, inside `theme.paper()`, and dispose of it."""
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.setFixedSize(width, height)
    plot.show()
    for _ in range(2):  # an axis learns how wide its numbers are by drawing them
        strokes = QPicture()
        with QPainter(strokes) as painter:
            QWidget.render(plot, painter, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)
        QApplication.sendPostedEvents()
    plot.hide()
    plot.deleteLater()
    QApplication.sendPostedEvents(plot, QEvent.Type.DeferredDelete)  # no event loop runs here
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    strokes.save(buffer)
    return Drawing(zlib.compress(buffer.data().data()), width, height)


@dataclass(frozen=True)
class _Section:
    """What begins on a new page, and flows over as many as it needs."""

    parts: list[str]
    drawings: list[tuple[Drawing, ...]] = field(default_factory=list)


class Report:
    """All text is plain: markup in a name from a file or a device is printed as it stands."""

    def __init__(self, title: str, subtitle: str = "", author: str = "") -> None:
        self._title, self._author = title, author
        self._sections: list[_Section] = []
        self.new_page()
        if subtitle:
            self.paragraph(subtitle, "muted")

    def new_page(self, title: str = "") -> None:
        """Begin a page under this title, or else the report's own."""
        self._parts = [f"<h1>{escape(title or self._title)}</h1>"]
        self._sections.append(_Section(self._parts))

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str, role: str = "text") -> None:
        with theme.paper():
            self._parts.append(f"<p {coloured(role)}>{plain_lines(text)}</p>")

    def answer(self, text: str) -> None:
        """What the reader came for, in large type."""
        self._parts.append(f"<p class=answer>{plain_lines(text)}</p>")

    def small_print(self, lines: Sequence[str]) -> None:
        text = "<br>".join(map(escape, lines))
        self._parts.append(f"<p class=small>{text}</p>")

    def side_by_side(self, names: Sequence[str], rows: Sequence[tuple[str, Sequence[Ink]]]) -> None:
        """Each row is a label, and a value for each name."""
        head = "".join(f"<th align=left>{escape(name)}</th>" for name in ("", *names))
        size = f"class=cell width={(100 - _LABEL_WIDTH) // len(names)}%"
        body = ""
        with theme.paper():
            for label, values in rows:
                body += f"<tr><td width={_LABEL_WIDTH}% {coloured('muted')}>{escape(label)}</td>"
                body += "".join(
                    f"<td {size} {coloured(r)}>{plain_lines(v)}</td>" for v, r in values
                )
                body += "</tr>"
        self._parts.append(
            f"<table width=100% cellspacing=0 cellpadding=2><tr>{head}</tr>{body}</table>"
        )

    def figures(self, figures: Sequence[tuple[str, str, str]]) -> None:
        """Each is a label, its value, and the value's colour."""
        with theme.paper():
            self._parts.append(figures_table(figures))

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """A table, whose headers, if it has any, repeat on each page."""
        head = "".join(f"<th align=left>{escape(text)}</th>" for text in headers)
        body = "".join(
            f"<tr bgcolor={'#f6f7f9' if number % 2 else '#ffffff'}>"
            + "".join(f"<td class=cell>{escape(text) or _BLANK}</td>" for text in cells)
            + "</tr>"
            for number, cells in enumerate(rows)
        )
        head = f"<thead><tr>{head}</tr></thead>" if headers else ""
        self._parts.append(f"<table width=100% cellspacing=0 cellpadding=2>{head}{body}</table>")

    def blanks(self, rows: Sequence[Sequence[str]]) -> None:
        """Each label has a line beside it, with room above to write on it."""
        room = f"valign=bottom style='padding-top: {_PEN_ROOM}px'"
        body = "".join(
            "<tr>"
            + "".join(
                f"<td {room}>{escape(text)}</td><td {room}>{'_' * 36}</td>" for text in labels
            )
            + "</tr>"
            for labels in rows
        )
        self._parts.append(f"<table width=100% cellspacing=0 cellpadding=2>{body}</table>")

    def pictures(self, *drawings: Drawing) -> None:
        """Pictures side by side. Their widths should add up to no more than `WIDTH`."""
        if not drawings:
            return
        self._sections[-1].drawings.append(drawings)
        gaps = (f"<img src='gap' width={each.width} height={each.height}>" for each in drawings)
        self._parts.append(f"<p>{''.join(gaps)}</p>")

    def pdf(self) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setTitle(self._title)
        writer.setAuthor(self._author)
        writer.setCreator(f"Mhoscope {__version__}")
        writer.setResolution(_DPI)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF(13, 13, 13, 10), QPageLayout.Unit.Millimeter)
        page = QSizeF(writer.width(), writer.height() - _FOOTER)
        total = sum(_document(section.parts, page).pageCount() for section in self._sections)
        done = 0
        with QPainter(writer) as painter:
            painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
            for section in self._sections:
                document = _document(section.parts, page)
                placed = list(_placed(document, section.drawings))
                for number in range(document.pageCount()):
                    if done:
                        writer.newPage()
                    done += 1
                    _print_page(painter, document, number, f"{done} / {total}")
                    _print_drawings(painter, placed, number * page.height(), page.height())
        return bytes(buffer.data().data())


def _document(parts: list[str], page: QSizeF) -> QTextDocument:
    """The text, with a gap for each drawing."""
    document = QTextDocument()
    font = QFont()
    font.setPixelSize(11)
    font.setFeature(QFont.Tag("liga"), 0)  # a checksum must be copied as it was written
    document.setDefaultFont(font)
    document.setDefaultStyleSheet(_STYLE)
    gap = QImage(1, 1, QImage.Format.Format_RGB32)
    gap.fill(Qt.GlobalColor.white)
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl("gap"), gap)
    document.setHtml(f"<body style='color: black'>{''.join(parts)}</body>")
    document.setPageSize(page)
    document.pageCount()  # which completes the layout
    _keep_together(document)
    return document


def _keep_together(document: QTextDocument) -> None:
    """Move a heading to the next page rather than strand it, or split a short part under it."""
    height, layout = document.pageSize().height(), document.documentLayout()
    blocks = [document.findBlockByNumber(n) for n in range(document.blockCount())]
    starts = [n for n, block in enumerate(blocks) if block.blockFormat().headingLevel() == 2]
    for first, after in zip(starts, [*starts[1:], len(blocks)], strict=False):
        under = [block for block in blocks[first:after] if block.text()]
        if len(under) < 2:
            continue
        top = layout.blockBoundingRect(under[0]).top() + under[0].layout().lineAt(0).y()
        size, room = layout.blockBoundingRect(under[-1]).bottom() - top, height - top % height
        is_stranded = room < _LEAST_START or (
            _begins_with_gap(under[1]) and layout.blockBoundingRect(under[1]).bottom() - top > room
        )
        if size > room and (size < _KEPT_WHOLE * height or is_stranded):
            broken = under[0].blockFormat()
            broken.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            QTextCursor(under[0]).setBlockFormat(broken)
            document.pageCount()


def _placed(document: QTextDocument, rows: list[tuple[Drawing, ...]]) -> Iterator[_Placed]:
    """Each drawing, with the top left corner of its gap."""
    blocks = (document.findBlockByNumber(n) for n in range(document.blockCount()))
    gaps = (block for block in blocks if block.text() and _begins_with_gap(block))
    for block, row in zip(gaps, rows, strict=True):
        corner = document.documentLayout().blockBoundingRect(block).topLeft()
        corner += QPointF(0, block.layout().lineAt(0).y())
        for drawing in row:
            yield QPointF(corner), drawing
            corner += QPointF(drawing.width, 0)


def _begins_with_gap(block: QTextBlock) -> bool:
    return QTextCursor(block).charFormat().isImageFormat()


def _print_drawings(painter: QPainter, placed: list[_Placed], top: float, height: float) -> None:
    for corner, drawing in placed:
        if top <= corner.y() + drawing.height / 2 < top + height:
            buffer, strokes = QBuffer(), QPicture()
            buffer.setData(zlib.decompress(drawing.strokes))
            buffer.open(QBuffer.OpenModeFlag.ReadOnly)
            strokes.load(buffer)
            painter.save()
            painter.translate(corner.x(), corner.y() - top)
            painter.setClipRect(0, 0, drawing.width, drawing.height)
            painter.scale(strokes.logicalDpiX() / _DPI, strokes.logicalDpiY() / _DPI)
            painter.drawPicture(0, 0, strokes)
            painter.restore()


def _print_page(painter: QPainter, document: QTextDocument, number: int, folio: str) -> None:
    page = document.pageSize()
    top = number * page.height()
    painter.save()
    painter.translate(0, -top)
    document.drawContents(painter, QRectF(0, top, page.width(), page.height()))
    painter.restore()
    footer = QRectF(4, page.height(), page.width() - 8, _FOOTER)
    painter.setFont(document.defaultFont())
    painter.setPen(Qt.GlobalColor.darkGray)
    bottom = Qt.AlignmentFlag.AlignBottom
    painter.drawText(footer, bottom, f"Mhoscope {__version__} · {datetime.now():%Y-%m-%d %H:%M}")
    painter.drawText(footer, bottom | Qt.AlignmentFlag.AlignRight, folio)
