import math

import pyqtgraph
import pytest
from PySide6.QtCore import QPointF, Qt

from app.protection.settings.files import load_settings
from app.views.curves.editor import EditableCurvePlots
from app.views.display import Display
from app.views.document import SettingsDocument

LEFT = Qt.MouseButton.LeftButton
ENVELOPE = "undervoltage.envelope"


@pytest.fixture
def document():
    return SettingsDocument(load_settings("intertie-690v"))


@pytest.fixture
def editor(qtbot, document):
    widget = EditableCurvePlots(document, Display(document))
    qtbot.addWidget(widget)
    widget.resize(900, 640)
    with qtbot.waitExposed(widget):
        widget.show()
    return widget


def pixel(plot, point):
    return plot.mapFromScene(plot.box.mapViewToScene(QPointF(point.real, point.imag)))


@pytest.fixture
def drag(qtbot, editor, monkeypatch):
    monkeypatch.setitem(pyqtgraph.CONFIG_OPTIONS, "mouseRateLimit", 0)

    def drag(key, by, index=0):
        handle = editor.handles[key, index]
        plot, start = handle.getViewWidget(), handle.grip.place
        qtbot.mouseMove(plot.viewport(), pixel(plot, start))
        qtbot.mousePress(plot.viewport(), LEFT, pos=pixel(plot, start))
        for share in (0.5, 1):
            qtbot.mouseMove(plot.viewport(), pixel(plot, start + share * by))
        qtbot.mouseRelease(plot.viewport(), LEFT, pos=pixel(plot, start + by))

    return drag


@pytest.mark.parametrize(
    ("key", "by", "expected"),
    [
        ("time_overcurrent.pickup_a", math.log10(2), 2700),
        ("time_overcurrent.time_dial", 1j * math.log10(3), 3),
        ("overcurrent.pickup_a", -math.log10(2), 2700),
        ("overcurrent.delay_s", 1j * math.log10(50), 0.5),
        ("overvoltage.pickup_pu", 0.1j, 1.3),
        ("overvoltage.delay_s", 0.5, 0.5),
        ("underfrequency.delay_s", -2, 3),
        ("underfrequency.fast_hz", 0.5j, 58),
    ],
)
def test_a_drag_changes_its_setting_as_one_step_to_undo(document, drag, key, by, expected):
    before = document.settings
    drag(key, by)
    assert document.settings.values()[key] == pytest.approx(expected, rel=0.03)
    document.history.undo()
    assert document.settings == before


def test_a_stage_cannot_be_dragged_past_the_other(document, drag):
    drag("overfrequency.fast_hz", -1j)
    assert 60.5 <= document.settings.overfrequency.fast_hz < 61.2


def test_an_envelope_point_stops_at_its_neighbour(document, drag):
    drag(ENVELOPE, 1.1 + 0.3j, index=1)
    assert document.settings.undervoltage.envelope[1] == pytest.approx((1, 0.3), abs=0.011)


def test_a_double_click_adds_an_envelope_point_and_removes_it(qtbot, document, editor):
    plot, before = editor.plots[1], document.settings.undervoltage.envelope

    def double_click(point):
        qtbot.mouseClick(plot.viewport(), LEFT, pos=pixel(plot, point))
        qtbot.mouseDClick(plot.viewport(), LEFT, pos=pixel(plot, point))
        qtbot.mouseRelease(plot.viewport(), LEFT, pos=pixel(plot, point))

    double_click(0.5 + 0.6j)
    assert document.settings.undervoltage.envelope[2] == pytest.approx((0.5, 0.6), abs=0.011)
    double_click(0.5 + 0.6j)
    assert document.settings.undervoltage.envelope == before


def test_an_element_that_is_off_has_no_handles_and_an_empty_plot_gives_way(document, editor):
    document.edit({"overvoltage.enabled": False, "undervoltage.enabled": False})
    assert not editor.handles["overvoltage.pickup_pu", 0].isVisible()
    assert [plot.isVisible() for plot in editor.plots] == [True, False, True]
