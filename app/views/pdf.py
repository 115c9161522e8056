"""Reports as PDF: headings, paragraphs, tables and plots, flowed onto A4 pages.

Drawing one needs a thread with widgets for up to some seconds, so the window has another process
do it.
"""

import os
import sys
from collections.abc import Sequence
from datetime import datetime
from html import escape

from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QFont,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QRegion,
    QTextDocument,
)
from PySide6.QtWidgets import QApplication, QWidget

from app import __version__
from app.views import theme

WIDTH = 680  # of the text, in the pixels by which plots are sized
_DPI = 96
_FOOTER = 24

_STYLE = """
h1 { font-size: 20px; margin: 0; }
h2 { font-size: 13px; margin-top: 10px; margin-bottom: 2px; }
p { margin-top: 3px; margin-bottom: 3px; }
th { text-align: left; background: #eef0f3; }
"""


def ensure_application() -> None:
    """On Linux this needs no display. Elsewhere, Qt has no fonts without its usual platform."""
    if QApplication.instance() is None:
        if sys.platform == "linux":
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QApplication(["mhoscope"])
        theme.install("light")


def picture(plot: QWidget, width: int, height: int) -> QImage:
    """Draw a widget that was made for the report, inside `theme.paper()`, and dispose of it."""
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.setFixedSize(width, height)
    plot.show()
    image = QImage(
        width * theme.PAPER_SHARPNESS, height * theme.PAPER_SHARPNESS, QImage.Format.Format_RGB32
    )
    image.setDevicePixelRatio(theme.PAPER_SHARPNESS)
    for _ in range(2):  # an axis learns how wide its numbers are by drawing them
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            QWidget.render(plot, painter, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)
        QApplication.sendPostedEvents()
    plot.hide()
    plot.deleteLater()
    return image


class Report:
    """All text is plain: markup in a name from a file or a device is printed as it stands."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title = title
        self._images: list[QImage] = []
        self._parts = [f"<h1>{escape(title)}</h1>"]
        if subtitle:
            self.paragraph(subtitle, "muted")

    def new_page(self) -> None:
        """Begin a page under the same title."""
        self._parts.append(f"<h1 style='page-break-before: always'>{escape(self._title)}</h1>")

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str, role: str = "text") -> None:
        with theme.paper():
            self._parts.append(f"<p style='color: {theme.colour(role).name()}'>{escape(text)}</p>")

    def table(self, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """A table, whose headers, if it has any, repeat on each page."""
        head = "".join(f"<th align=left>{escape(text)}</th>" for text in headers)
        body = "".join(
            f"<tr bgcolor={'#f6f7f9' if number % 2 else '#ffffff'}>"
            + "".join(f"<td>{escape(text)}</td>" for text in cells)
            + "</tr>"
            for number, cells in enumerate(rows)
        )
        head = f"<thead><tr>{head}</tr></thead>" if headers else ""
        self._parts.append(f"<table width=100% cellspacing=0 cellpadding=2>{head}{body}</table>")

    def pictures(self, *images: QImage) -> None:
        """Pictures side by side. Their widths should add up to no more than `WIDTH`."""
        tags = ""
        for image in images:
            size = image.deviceIndependentSize()
            tags += f"<img src='plot{len(self._images)}' width={size.width():.0f} "
            tags += f"height={size.height():.0f}>"
            self._images.append(image)
        self._parts.append(f"<p>{tags}</p>")

    def pdf(self) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setTitle(self._title)
        writer.setCreator(f"Mhoscope {__version__}")
        writer.setResolution(_DPI)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF(13, 13, 13, 10), QPageLayout.Unit.Millimeter)
        page = QSizeF(writer.width(), writer.height() - _FOOTER)
        document = self._document(page)
        with QPainter(writer) as painter:
            for number in range(document.pageCount()):
                if number:
                    writer.newPage()
                _print_page(painter, document, page, number)
        return bytes(buffer.data().data())

    def _document(self, page: QSizeF) -> QTextDocument:
        document = QTextDocument()
        font = QFont()
        font.setPixelSize(11)
        document.setDefaultFont(font)
        document.setDefaultStyleSheet(_STYLE)
        for number, image in enumerate(self._images):
            document.addResource(
                QTextDocument.ResourceType.ImageResource, QUrl(f"plot{number}"), image
            )
        document.setHtml(f"<body style='color: black'>{''.join(self._parts)}</body>")
        document.setPageSize(page)
        return document


def _print_page(painter: QPainter, document: QTextDocument, page: QSizeF, number: int) -> None:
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
    painter.drawText(
        footer, bottom | Qt.AlignmentFlag.AlignRight, f"{number + 1} / {document.pageCount()}"
    )
