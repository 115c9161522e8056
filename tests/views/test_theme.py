import weakref

import pytest
import shiboken6
from PySide6.QtWidgets import QCheckBox, QLineEdit, QTabWidget

from app.views import theme
from app.views.icons import icon
from app.views.plots.base import Plot
from app.views.widgets.basics import Panel, action, button, column, holding, label, tool_button
from app.views.widgets.feedback import Banner


def page():
    banner, plot = Banner(), Plot("R", "X")
    banner.error("A problem")
    tool = tool_button(action(banner, "Undo", icon="undo"))
    parts = (label("Late", "warning"), button("Send", list, True), QCheckBox("On"), QLineEdit("7"))
    return Panel("Title", holding(column(banner, *parts, plot)), tool)


@pytest.fixture
def make_window(qtbot):
    def make():
        """Two pages, which have both been seen."""
        window = QTabWidget()
        qtbot.addWidget(window)
        theme.dress(window)
        window.show()
        for title in ("First", "Second"):
            window.setCurrentIndex(window.addTab(page(), title))
        return window

    return make


def picture(window, index):
    window.setCurrentIndex(index)
    return window.currentWidget().grab().toImage()


@pytest.mark.parametrize(("before", "after"), [("light", "dark"), ("dark", "light")])
def test_a_window_that_changes_scheme_looks_like_one_that_began_in_it(
    qtbot, make_window, before, after
):
    theme.install(before)
    changed = make_window()
    old = picture(changed, 1)
    theme.install(after)
    in_sight = picture(changed, 1)
    fresh = make_window()
    assert old != in_sight == picture(fresh, 1)
    qtbot.waitUntil(lambda: not theme._theme()._waiting)
    assert picture(changed, 0) == picture(fresh, 0)


def test_a_page_may_go_while_it_waits_for_its_colours(qtbot, make_window):
    window = make_window()
    theme.install("dark")
    shiboken6.delete(window.widget(0))
    qtbot.waitUntil(lambda: not theme._theme()._waiting)
    assert picture(window, 0).pixelColor(100, 2) == theme.colour("panel")


def test_following_the_theme_does_not_keep_a_widget_alive():
    widget = QLineEdit()
    theme.on_change(widget.update)
    watcher = weakref.ref(widget)
    del widget
    assert watcher() is None
    theme.install("dark")


def test_an_icon_has_its_glyph_in_the_colour_of_its_role():
    image = icon("square", "trip").pixmap(24).toImage()
    assert image.pixelColor(12, 12) == theme.colour("trip")
    assert image.pixelColor(0, 0).alpha() == 0
