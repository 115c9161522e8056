"""An engineer who works the whole window by the words on it, and counts the clicks.

A click is one press of a mouse button. So a menu's entry takes two, or three in a submenu, and
a choice from a list takes two. Typing, Tab and Enter are free. A drop and a file dialog are one.
"""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFormLayout,
    QLabel,
    QLineEdit,
    QTabBar,
    QWidget,
)

from tests.views.driving import LEFT, until, will_answer, will_choose


def plain(text):
    return text.replace("&", "").removesuffix("…")


class Engineer:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.clicks = 0

    @property
    def front(self):
        """The dialog in front, or else the window."""
        dialogs = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        return QApplication.activeModalWidget() or (dialogs[-1] if dialogs else self.window)

    def visible(self, kind):
        return [widget for widget in self.front.findChildren(kind) if widget.isVisible()]

    def wait_for(self, find):
        found = []
        until(self.qtbot, lambda: found.append(find()) or found[-1])
        return found[-1]

    def click(self, text, *, choose=None, answer=None):
        """Press a button, a check box or a tab. Then `choose` a path, or `answer` a question."""
        widget, place = self.wait_for(lambda: self._button(text) or self._tab(text))
        self._expect(choose, answer)
        self.clicks += 1
        QTest.mouseClick(widget, LEFT, pos=place)

    def menu(self, *texts, choose=None, answer=None):
        """Choose from the menu bar: `menu("File", "Open")`."""
        menu = self.window.menuBar()
        for text in texts:
            (action,) = [action for action in menu.actions() if plain(action.text()) == text]
            if menu := action.menu():
                menu.aboutToShow.emit()
        until(self.qtbot, action.isEnabled)
        self._expect(choose, answer)
        self.clicks += len(texts)
        action.trigger()

    def select(self, text):
        """Click a row of a tree, a list or a table."""
        view, index = self.wait_for(lambda: self._cell(text))
        view.scrollTo(index)
        self.clicks += 1
        QTest.mouseClick(view.viewport(), LEFT, pos=view.visualRect(index).center())

    def fill(self, label, text):
        """Tab to the field that has this label, and type over it."""
        field = self.wait_for(lambda: self._field(label))
        line = field if isinstance(field, QLineEdit) else field.findChild(QLineEdit)
        line.setFocus()
        line.selectAll()
        QTest.keyClicks(line, text)
        QTest.keyClick(line, Qt.Key.Key_Tab)

    def pick(self, label, text):
        """Open the list that has this label, and choose from it."""
        box = self.wait_for(lambda: self._field(label))
        index = box.findText(text)
        assert index >= 0, [box.itemText(row) for row in range(box.count())]
        self.clicks += 2
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        self.clicks += 1
        copy, no_keys = Qt.DropAction.CopyAction, Qt.KeyboardModifier.NoModifier
        self.window.dropEvent(QDropEvent(QPointF(), copy, data, LEFT, no_keys))

    def sees(self, text):
        """Wait until a label, a button or a cell holds this text, and return all that it says."""
        return self.wait_for(lambda: next((said for said in self.words() if text in said), None))

    def words(self):
        said = [widget.text() for widget in self.visible(QLabel) + self.visible(QAbstractButton)]
        said += [box.currentText() for box in self.visible(QComboBox)]
        return said + [str(index.data()) for _, index in self._cells()]

    def _expect(self, path, answer):
        if path is not None:
            self.clicks += 1
            will_choose(path)
        if answer is not None:
            self.clicks += 1
            will_answer(answer)

    def _button(self, text):
        for button in self.visible(QAbstractButton):
            if text in (plain(button.text()), button.accessibleName()) and button.isEnabled():
                return button, QPoint(8, button.height() // 2)  # a check box is hit at its left
        return None

    def _tab(self, text):
        for bar in self.visible(QTabBar):
            for index in range(bar.count()):
                if plain(bar.tabText(index)) == text:
                    return bar, bar.tabRect(index).center()
        return None

    def _field(self, label):
        for widget in self.visible(QLabel):
            if plain(widget.text()) == label and (field := widget.buddy() or _beside(widget)):
                return field
        return next((one for one in self.visible(QWidget) if one.accessibleName() == label), None)

    def _cell(self, text):
        return next((cell for cell in self._cells() if cell[1].data() == text), None)

    def _cells(self):
        for view in self.visible(QAbstractItemView):
            if view.model() and not view.inherits("QHeaderView"):
                yield from ((view, index) for index in _below(view.model(), view.rootIndex()))


def _beside(label):
    for form in label.window().findChildren(QFormLayout):
        row, _ = form.getWidgetPosition(label)
        if row >= 0 and (item := form.itemAt(row, QFormLayout.ItemRole.FieldRole)):
            return item.widget()
    return None


def _below(model, parent):
    for row in range(model.rowCount(parent)):
        cell = model.index(row, 0, parent)
        if model.flags(cell) & Qt.ItemFlag.ItemNeverHasChildren == Qt.ItemFlag.NoItemFlags:
            yield from _below(model, cell)
        while cell.isValid():
            yield cell
            cell = cell.siblingAtColumn(cell.column() + 1)
