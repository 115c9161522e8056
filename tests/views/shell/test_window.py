import pytest
from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QMenu, QSplitter

from app.device.state import Connection
from app.views import theme
from app.views.settings.send import SendDialog
from app.views.shell.application import LOG_NAME, ErrorReporter
from tests.views.driving import click, open_window, until, will_choose


def test_every_page_fits_a_small_screen_in_both_schemes(qtbot, window):
    for name in window.navigation.page_actions:
        click(window.navigation.buttons[name])
        until(qtbot, lambda name=name: window.navigation.stack.current == name)
        assert window.page(name).isVisible()
    theme.install("dark")
    assert window.palette().window().color().lightness() < 60
    size = window.minimumSizeHint()
    assert size.width() <= 1366
    assert size.height() <= 700


def test_the_keyboard_goes_with_the_page(window):
    window.navigation.select("settings")
    (reach := window.page("settings").editor.form.fields["zone1.reach_ohm"]).setFocus()
    window.navigation.select("link")
    assert window.focusWidget() is window.page("link")
    window.navigation.select("settings")
    assert window.focusWidget() is reach


def test_the_settings_sheet_is_drawn_while_the_window_goes_on(qtbot, window, tmp_path):
    will_choose(tmp_path / "sheet.pdf")
    window.exchange.sheet.trigger()
    assert window.exchange.bar.busy
    until(qtbot, lambda: "sheet.pdf" in window.status.notice.text())
    assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")


def test_no_two_commands_on_a_page_share_a_shortcut(window):
    for name in window.navigation.page_actions:
        window.navigation.select(name)
        menus = [item.menu() for item in window.menuBar().actions()]
        items = {item for menu in menus if isinstance(menu, QMenu) for item in menu.actions()}
        keys = [key.toString() for item in items for key in item.shortcuts()]
        assert sorted(keys) == sorted(set(keys)), name


def test_a_setting_that_cannot_be_read_back_is_never_called_verified(qtbot, window):
    window.connections.open(Connection(profile="dsp56807"))
    until(qtbot, window.device.send.isEnabled)
    window.device.send.trigger()
    click(window.findChild(SendDialog).send)
    until(qtbot, lambda: "cannot confirm" in window.status.notice.text())
    until(qtbot, lambda: "not verified" in window.status.settings.text())


def test_settings_go_to_a_spare_group_which_is_then_made_active(qtbot, window):
    link = window.workspace.link
    window.workspace.document.edit({"zone1.reach_ohm": 20})
    window.device.send.trigger()
    dialog = window.findChild(SendDialog)
    until(qtbot, dialog.send.isEnabled)
    dialog.group.setCurrentIndex(1)
    click(dialog.send)
    until(qtbot, window.status.notice.text)
    assert link.own_settings.zone1.reach_ohm == 30.304
    window.device.groups.actions()[1].trigger()
    until(qtbot, lambda: link.state.group == 2 and link.own_settings.zone1.reach_ohm == 20)


def test_a_missing_port_is_explained_and_the_simulated_relay_is_a_click_away(
    qtbot, window, tmp_path
):
    window.connections.open(Connection(str(tmp_path / "ttyUSB9")))
    until(qtbot, lambda: "ttyUSB9" in window.link_banner.text)
    assert not window.device.send.isEnabled()
    window.connections.simulated.actions()[0].trigger()
    until(qtbot, window.device.send.isEnabled)
    assert not window.link_banner.isVisible()


def test_a_serial_port_is_not_polled_again_until_the_engineer_says_so(qtbot, window, tmp_path):
    real = Connection(str(tmp_path / "ttyUSB9"))
    window.connections.open(real)
    window.close()
    again = open_window(qtbot)
    assert again.workspace.link.session is None
    click(again.workbench.banner.button)
    assert again.workspace.link.connection == real


def test_a_moved_splitter_comes_back(qtbot, window):
    window.findChild(QSplitter, "live").moveSplitter(900, 1)
    state = window.findChild(QSplitter, "live").saveState()
    window.close()
    assert open_window(qtbot).findChild(QSplitter, "live").saveState() == QByteArray(state)


def test_a_trip_is_downloaded_unasked_if_that_is_chosen(qtbot, window):
    window.downloads.automatic.trigger()
    click(window.test_set.apply_button)
    until(qtbot, lambda: window.downloads.saved)
    assert len(window.downloads.library.entries()) == 1
    assert window.navigation.stack.current == "live"


def test_an_unexpected_error_goes_to_the_log_and_one_dialog(qtbot, window, home):
    reporter = ErrorReporter(window)
    for _ in range(3):
        with pytest.raises(ZeroDivisionError) as raised:
            divmod(1, 0)
        reporter.report(raised.type, raised.value, raised.tb)
    until(qtbot, lambda: reporter.box)
    assert "ZeroDivisionError" in reporter.box.text()
    assert (home / LOG_NAME).read_text().count("Traceback") == 1
    assert window.isVisible()
    reporter.box.close()
