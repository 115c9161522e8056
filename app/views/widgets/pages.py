"""Widgets that are built only when they are first wanted."""

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar, QTabWidget, QWidget

from app.views.widgets.basics import column

W = TypeVar("W", bound=QWidget)


def gather_updates() -> None:
    """Call this after showing many widgets, so that they are painted in one pass.

    Each asks to be painted by an event of its own, and Qt would paint two or three times on its
    way through them.
    """
    for kind in (QEvent.Type.LayoutRequest, QEvent.Type.UpdateLater):
        QCoreApplication.sendPostedEvents(None, kind)


def offer_tab(tabs: QTabBar | QTabWidget, index: int, visible: bool) -> None:
    """Qt's own call leaves the bar its old width, and one that changes nothing undoes a layout."""
    if tabs.isTabVisible(index) != visible:
        tabs.setTabVisible(index, visible)
        tabs.updateGeometry()


class LazyStack(QStackedWidget):
    selected = Signal(str)

    def __init__(self, makers: Mapping[str, Callable[[], QWidget]]) -> None:
        super().__init__()
        self._makers = makers
        self.pages: dict[str, QWidget] = {}
        self.current = ""

    def page(self, name: str) -> QWidget:
        if name not in self.pages:
            self.pages[name] = self._makers[name]()
            self.addWidget(self.pages[name])
        return self.pages[name]

    def select(self, name: str) -> None:
        page = self.page(name)
        self.current = name
        if page is not self.currentWidget():
            self.setCurrentWidget(page)
            gather_updates()
        self.selected.emit(name)


class Deferred(QWidget, Generic[W]):
    """Stands in for a widget, which is built just after this is first shown."""

    def __init__(self, make: Callable[[], W]) -> None:
        super().__init__()
        self._make = make
        self._content: W | None = None
        self._waiting: dict[str, Callable[[W], object]] = {}
        # Unlike `QTimer.singleShot(0)`, a timer lets the page around it be painted first.
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self.content)
        self._layout = column()
        self.setLayout(self._layout)

    @property
    def is_built(self) -> bool:
        return self._content is not None

    def content(self) -> W:
        if self._content is None:
            self._content = self._make()
            self._layout.addWidget(self._content)
            while self._waiting:
                self._waiting.pop(next(iter(self._waiting)))(self._content)
            if self.isVisible():  # Qt would show it and give it its size only on later passes
                self._content.show()
                gather_updates()
        return self._content

    def tell(self, topic: str, message: Callable[[W], object]) -> None:
        """Do something to the widget. Until it exists, the latest on each topic waits."""
        if self._content is None:
            self._waiting[topic] = message
        else:
            message(self._content)

    def showEvent(self, event: QShowEvent) -> None:
        if self._content is None:
            self._soon.start()
