"""The list of sections, and the form of the one chosen."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QWidget,
)

from app.declarations.schema import declarations, sections
from app.protection.settings.group import Settings
from app.views import theme
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.icons import icon
from app.views.settings.derived import derived_values
from app.views.settings.equation_form import EquationForm
from app.views.settings.notation import enter_from, show_in_form
from app.views.swing.form import SwingForm
from app.views.widgets.basics import Panel, Switch, action, column, holding, label, row
from app.views.widgets.fields import NumberField, declared_text
from app.views.widgets.form import DeclaredForm, help_text

_KEY = Qt.ItemDataRole.UserRole


def _page_of(key: str) -> str:
    """The section under which a setting, or another section, is listed."""
    section = key.partition(".")[0]
    return sections(Settings)[section].under or section


def _keys(section: str) -> list[str]:
    return [key for key in declarations(Settings) if _page_of(key) == section]


class SettingsEditor(QWidget):
    section_changed = Signal(str)

    def __init__(self, document: SettingsDocument, display: Display) -> None:
        super().__init__()
        self._document, self._display = document, display
        self._warnings: Mapping[str, str] = {}
        self._forms: dict[str, DeclaredForm] = {}
        self.section = ""
        self.in_miles = False  # for the distances that are worked out
        self._explained = ""  # the key of the setting that last had the focus
        self.search = QLineEdit(placeholderText=self.tr("Find a setting"), clearButtonEnabled=True)
        self.search.textChanged.connect(self._filter)
        self.sections = self._make_list()
        self.reach_units = Switch("Ω", self.tr("% of line"))
        self.reach_units.changed.connect(self.refresh)
        self._help, self._other_help = label(wrap=True), label(kind="muted", wrap=True)
        self.derived = label(wrap=True)
        self.derived.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._stack = column(self.derived, self._help, self._other_help, None, margin=6)
        self._stack.setSpacing(12)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(holding(self._stack))
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._panel = Panel(" ", scroll, self.reach_units)
        self._panel.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 42))
        chooser = Panel("", holding(column(self.search, self.sections)))
        chooser.setFixedWidth(self.sections.sizeHintForColumn(0) + 56)
        self.setLayout(row(chooser, self._panel))
        self._make_escape()
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._explain)
        theme.on_change(self.refresh)
        self.select("zone1")

    @property
    def form(self) -> DeclaredForm:
        return self._forms[self.section]

    def select(self, section: str) -> None:
        self.sections.setCurrentRow([i.data(_KEY) for i in self._items()].index(_page_of(section)))

    def show_mistake(self) -> None:
        """Go to a field whose value was refused, if there is one."""
        for key in list(self._document.mistakes)[:1]:
            self.select(key.partition(".")[0])
            self.form.fields[key].setFocus()

    def show_warnings(self, warnings: Mapping[str, str]) -> None:
        self._warnings = warnings
        self.refresh()

    def refresh(self) -> None:
        settings, mistakes = self._document.settings, self._document.mistakes
        units, percent = self._display.units(settings), self.reach_units.index == 1
        values = self._document.neutral.values
        show_in_form(self.form, values, self._document, units, self._warnings, percent)
        self._show_help()
        self.derived.setText("\n".join(derived_values(self.section, settings, self.in_miles)))
        self.derived.setVisible(bool(self.derived.text()))
        for item in self._items():
            section = item.data(_KEY)
            wrong, unwise = (section in map(_page_of, keys) for keys in (mistakes, self._warnings))
            role = "trip" if wrong else "warning"
            item.setIcon(icon("alert", role) if wrong or unwise else QIcon())
            parts = [name for name, each in sections(Settings).items() if each.under == section]
            on = any(getattr(getattr(settings, n), "enabled", True) for n in parts or [section])
            on &= settings.distance.enabled or not section.startswith(("zone", "swing"))
            item.setForeground(theme.colour("text" if on else "muted"))
            font = item.font()
            font.setItalic(not on)
            item.setFont(font)

    def _make_escape(self) -> None:
        escape = action(self, self.tr("Take back what was typed"), self._take_back, "Esc")
        escape.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self._panel.addAction(escape)

    def _take_back(self) -> None:
        for key in self.form.fields:
            self._document.mistakes.pop(key, None)
        self.refresh()

    def _make_list(self) -> QListWidget:
        result = QListWidget()
        result.setIconSize(QSize(14, 14))
        result.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        height = self.fontMetrics().height() + 8
        for name, section in sections(Settings).items():
            if section.under:
                continue
            item = QListWidgetItem(declared_text(section.label), result)
            item.setData(_KEY, name)
            item.setSizeHint(QSize(self.fontMetrics().horizontalAdvance(item.text()), height))
        result.currentItemChanged.connect(self._show_section)
        return result

    def _items(self) -> list[QListWidgetItem]:
        return [self.sections.item(index) for index in range(self.sections.count())]

    def _show_section(self, item: QListWidgetItem | None) -> None:
        if item is None:
            return
        if self.section:
            self.form.hide()
        self.section = item.data(_KEY)
        if self.section not in self._forms:
            self._forms[self.section] = self._make_form(_keys(self.section))
            self.form.edited.connect(self._edit)
            self._stack.insertWidget(0, self.form)
            self.setTabOrder(self.sections, next(iter(self.form.fields.values())))
        self.form.show()
        self._panel.title.show_text(item.text())
        self.reach_units.setVisible(self.section.startswith("zone"))
        self._explained = ""
        self.refresh()
        self.section_changed.emit(self.section)

    def _make_form(self, keys: list[str]) -> DeclaredForm:
        if self.section == "swing":
            return SwingForm(keys, self._document, self._display)
        return EquationForm(keys) if self.section == "logic" else DeclaredForm(Settings, keys)

    def _edit(self, key: str, typed: object) -> None:
        enter_from(self._forms[_page_of(key)], self._document, key, typed)
        self.refresh()

    def _explain(self, _: QWidget | None, focused: QWidget | None) -> None:
        key = focused.objectName() if focused is not None else ""
        if self.section and key in self.form.declarations:
            self._explained = key
            self._show_help()

    def _show_help(self) -> None:
        """Of the setting being edited, and then of the others that are on show."""
        form = self.form

        def help_on(key: str) -> str:
            field = form.fields[key]
            declared = field.as_shown if isinstance(field, NumberField) else form.declarations[key]
            return f"{declared_text(declared.label)}: {help_text(declared)}"

        if key := self._explained:
            self._help.setText("\n".join([help_on(key), self.tr("In files: {0}").format(key)]))
        self._help.setVisible(bool(key))
        others = (k for k, field in form.fields.items() if k != key and not field.isHidden())
        self._other_help.setText("\n\n".join(map(help_on, others)))

    def _filter(self, text: str) -> None:
        declared = declarations(Settings)
        for item in self._items():
            words = [item.text()]
            words += (
                f"{key} {declared_text(declared[key].label)}" for key in _keys(item.data(_KEY))
            )
            item.setHidden(text.casefold() not in " ".join(words).casefold())
        shown = [item for item in self._items() if not item.isHidden()]
        if shown and self.sections.currentItem().isHidden():
            self.sections.setCurrentItem(shown[0])
