"""Beneath another maker's zones: its line and ratios, its values, and what is not understood."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QTabWidget, QWidget

from app.declarations.declaration import Declaration, Value
from app.formats import entered
from app.model.settings import RelaySettings
from app.views import edits
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.edits import line_values
from app.views.settings.notation import enter_from, show_in_form
from app.views.settings.values import ValueList
from app.views.widgets.basics import column, holding, label
from app.views.widgets.fields import NumberField, TextField
from app.views.widgets.form import DeclaredForm
from app.views.widgets.pages import offer_tab

VALUES, GENERAL, ZONE, WARNINGS = range(4)


def general_values(settings: RelaySettings) -> dict[str, Value]:
    """The line and the ratios as far as they are known, by the keys of entered settings."""
    if settings.family == entered.FAMILY:
        return dict(settings.values)
    ratios = {"system.ct_ratio": settings.ct_ratio, "system.vt_ratio": settings.vt_ratio}
    known = {key: ratio for key, ratio in ratios.items() if ratio}
    return {"system.name": settings.name, **line_values(settings.line), **known}


def _scrolled(*widgets: QWidget) -> QScrollArea:
    scroll = QScrollArea(widgetResizable=True)
    scroll.setWidget(holding(column(*widgets, None, margin=6)))
    return scroll


class Details(QTabWidget):
    def __init__(self, document: SettingsDocument, display: Display) -> None:
        super().__init__()
        self._document, self._display = document, display
        self._advice: Mapping[str, str] = {}
        self.section = ""  # of the entered zone on show
        self.values, self.general = ValueList(), self._form(entered.GENERAL)
        self.zone: DeclaredForm | None = None
        self.warnings = label(wrap=True)
        self.warnings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._zone_area = _scrolled()
        self.addTab(self.values, "")
        self.addTab(_scrolled(self.general), self.tr("Line and ratios"))
        self.addTab(self._zone_area, "")
        self.addTab(_scrolled(self.warnings), "")

    def show_zone(self, section: str) -> None:
        if section != self.section and self._document.neutral.family == entered.FAMILY:
            self.section = section
            self.zone = self._form({f"{section}.{k}": each for k, each in entered.ZONE.items()})
            self._zone_area.setWidget(holding(column(self.zone, None, margin=6)))
            self.setTabText(ZONE, self.tr("Zone {0}").format(section.removeprefix("zone")))
            self.refresh()

    def show_advice(self, advice: Mapping[str, str]) -> None:
        self._advice = advice
        self.refresh()

    def refresh(self) -> None:
        settings, saved = self._document.neutral, self._document.saved_other
        typed = settings.family == entered.FAMILY
        self.values.show_values(
            settings, saved if saved and saved.family == settings.family else None
        )
        self._show_general(settings, typed)
        has_zone = typed and any(key.startswith(f"{self.section}.") for key in settings.values)
        if has_zone and self.zone is not None:
            at = partial(entered.value_of, settings.values)
            values, units = (
                {key: at(key) for key in self.zone.fields},
                self._display.units(settings),
            )
            show_in_form(self.zone, values, self._document, units, self._advice)
        self.warnings.setText("\n\n".join(settings.warnings))
        self.setTabText(VALUES, self.tr("All values ({0})").format(len(settings.values)))
        self.setTabText(WARNINGS, self.tr("Not understood ({0})").format(len(settings.warnings)))
        offer_tab(self, ZONE, has_zone)
        offer_tab(self, WARNINGS, bool(settings.warnings) and not typed)

    def _show_general(self, settings: RelaySettings, typed: bool) -> None:
        """Of a file's line and ratios, only what it leaves out can be entered."""
        text = self.tr("The file does not say. Enter it to see the zones.")
        notes = {**self._advice, **{f"system.{name}": text for name in settings.needs}}
        units = self._display.units(settings)
        show_in_form(self.general, general_values(settings), self._document, units, notes)
        for key, field in self.general.fields.items():
            fixed = not (typed or edits.is_supplied(settings, key))
            if isinstance(field, NumberField | TextField):
                field.setReadOnly(fixed)
                field.setFrame(not fixed)
            else:
                field.setDisabled(fixed)

    def _form(self, declarations: Mapping[str, Declaration]) -> DeclaredForm:
        form = DeclaredForm(declarations)
        form.edited.connect(self._edit)
        return form

    def _edit(self, key: str, typed: object) -> None:
        form = self.zone if self.zone and key in self.zone.fields else self.general
        enter_from(form, self._document, key, typed)
        self.refresh()
