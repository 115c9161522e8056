"""A line's length, in kilometres or miles."""

import pytest
from PySide6.QtWidgets import QWidget

from app.model.line import Line, Section
from app.model.project import Project
from app.views.project.line_dialog import LineDialog
from app.views.settings.line_notice import contradictions

TEN_MILES = Line(name="Oak-Elm", sections=(Section(16.09344),), in_miles=True)


@pytest.fixture
def form(qtbot):
    qtbot.addWidget(parent := QWidget())
    return lambda line: LineDialog(parent, Project("North"), line, print)


def test_a_length_that_was_typed_is_in_the_unit_chosen_afterwards(form):
    dialog = form(Line(name="Oak-Elm"))
    dialog.sections.rows[0].length.setText("10")
    dialog.sections.unit.setCurrentIndex(1)
    assert dialog.entered().length_km == pytest.approx(16.09344)
    assert dialog.entered().in_miles


def test_a_length_that_the_line_had_is_converted_and_keeps_its_digits(form):
    dialog = form(TEN_MILES)
    length = dialog.sections.rows[0].length
    assert length.text() == "10"
    dialog.sections.unit.setCurrentIndex(0)
    assert (length.text(), dialog.entered().length_km) == ("16.09", 16.09344)
    length.setText("10")
    assert dialog.entered().length_km == 10


def test_settings_are_compared_in_the_unit_of_the_line():
    held = Line(sections=(Section(160.9344),))
    assert list(contradictions(held, TEN_MILES)) == [("100 mi", "10.0 mi")]
