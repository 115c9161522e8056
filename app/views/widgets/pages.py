"""Widgets that are built only when they are first wanted."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Generic, TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget
from shiboken6 import isValid

from app.views.turns import Steps, in_turns
from app.views.widgets.basics import column

W = TypeVar("W", bound=QWidget)


def gather_updates() -> None:
    """Call this after showing many widgets, so that they are painted in one pass.

    Each asks to be painted by an event of its own, and Qt would paint two or three times on its
    way through them.
    """
    for kind in (QEvent.Type.LayoutRequest, QEvent.Type.UpdateLater):
        QCoreApplication.sendPostedEvents(None, kind)


@contextmanager
def _unpainted(widget: QWidget) -> Iterator[None]:
    widget.setUpdatesEnabled(False)
    try:
        yield
    finally:
        if isValid(widget):  # it may have been deleted between two steps
            widget.setUpdatesEnabled(True)


class LazyStack(QStackedWidget):
    """A page that is slow to build can leave some of that to the steps of a method `prepare`."""

    selected = Signal(str)

    def __init__(self, makers: Mapping[str, Callable[[], QWidget]]) -> None:
        super().__init__()
        self._makers = makers
        self._wanted = ""
        self._building: dict[str, Steps] = {}
        self._ready: set[str] = set()
        self.pages: dict[str, QWidget] = {}
        self.current = ""

    def page(self, name: str) -> QWidget:
        for _ in self.build(name):
            pass
        return self.pages[name]

    def select(self, name: str) -> None:
        """Show a page now, however long it takes to build."""
        page = self.page(name)
        self.current = self._wanted = name
        self.setUpdatesEnabled(True)
        if page is not self.currentWidget():
            self.setCurrentWidget(page)
            gather_updates()
        self.selected.emit(name)

    def open(self, name: str) -> None:
        """Show a page as soon as it is built, unless another has been chosen by then."""
        if name != self._wanted:
            self._wanted = name
            self.when_built(name, lambda: self.select(name) if self._wanted == name else None)

    def when_built(self, name: str, then: Callable[[], object]) -> None:
        def steps() -> Steps:
            try:
                with _unpainted(self):  # the page that is being left needs no more frames
                    yield from self.build(name)
            except Exception:
                self._wanted = self.current  # so that it can be tried again
                raise
            then()

        if name in self._ready:
            then()
        else:
            in_turns(self, steps())

    def build(self, name: str) -> Steps:
        """Whoever asks for a page that is half built goes on from there."""
        if name not in self._ready:
            try:
                yield from self._building.setdefault(name, self._steps(name))
            finally:
                self._building.pop(name, None)

    def _steps(self, name: str) -> Steps:
        if name not in self.pages:
            self.pages[name] = self._makers[name]()
            yield
        page = self.pages[name]
        self.addWidget(page)  # the style sheet now reaches each of its widgets
        yield
        yield from getattr(page, "prepare", tuple)()
        self._ready.add(name)


class Deferred(QWidget, Generic[W]):
    """Stands in for a widget, which is built just after this is first shown."""

    def __init__(self, make: Callable[[], W]) -> None:
        super().__init__()
        self._make = make
        self._content: W | None = None
        self._waiting: dict[str, Callable[[W], object]] = {}
        self._layout = column()
        self.setLayout(self._layout)

    def content(self) -> W:
        if self._content is None:
            self._content = self._make()
            self._layout.addWidget(self._content)
            while self._waiting:
                self._waiting.pop(next(iter(self._waiting)))(self._content)
        return self._content

    def tell(self, topic: str, message: Callable[[W], object]) -> None:
        """Do something to the widget. Until it exists, the latest on each topic waits."""
        if self._content is None:
            self._waiting[topic] = message
        else:
            message(self._content)

    def showEvent(self, event: QShowEvent) -> None:
        if self._content is None:
            in_turns(self, self._appear())

    def _appear(self) -> Steps:
        """Building it and painting it each take a turn."""
        with _unpainted(self):
            self.content()
            yield
