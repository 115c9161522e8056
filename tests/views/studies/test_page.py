import subprocess
from pathlib import Path
from unittest import mock

import pytest
from PySide6.QtCore import QPointF, Qt

from app.device.state import Connection, DeviceState
from app.grid.network.files import load_network
from app.protection.settings.files import load_settings
from app.views.studies import bench, network, plan_choice
from app.views.studies.page import StudiesPage
from app.views.studies.sheet import draw_settings_sheet
from tests.views.driving import open_link, settle

WAIT_MS = 40_000
SAMPLES = Path(__file__).parents[2] / "samples"


def click(qtbot, study, name):
    qtbot.mouseClick(
        study.network.diagram,
        Qt.MouseButton.LeftButton,
        pos=study.network.diagram.centre_of(name).toPoint(),
    )
    qtbot.waitUntil(study.apply_action.isEnabled, timeout=WAIT_MS)


def test_one_click_sets_the_zones_and_an_outage_then_shows_them_overreach(qtbot, page, workspace):
    study = page.setting_study
    assert page.minimumSizeHint().width() <= 1270 and page.minimumSizeHint().height() <= 660
    study.reaches.method.setCurrentText("Adaptive Z2")
    study.apply_button.click()
    assert workspace.document.settings.zone2.reach_ohm == pytest.approx(
        study.answer[0].adaptive.ohm, 1e-3
    )
    click(qtbot, study, "GB")
    assert study.document.network.out_of_service == {"GB"}
    assert study.outages.table.texts()[0][-1].startswith("Z2 overreaches zone 1 of BC")
    assert "The relay sees 18.94 Ω ∠87.2°" in study.reaches.probe.answer.text()
    assert page.may_close()


def test_the_offer_to_send_goes_once_the_device_has_the_settings(page, workspace):
    study = page.setting_study
    study.apply_button.click()
    workspace.link.updated.emit()
    assert "settings editor" in study.banner.text
    workspace.link.state = DeviceState(settings=workspace.settings)
    workspace.link.updated.emit()
    assert not study.banner.text


def test_a_mistake_in_a_table_is_explained_kept_and_can_be_mended(qtbot, page):
    study = page.setting_study
    model = study.network.tables[1].content().model()
    for column in (3, 4):
        model.setData(model.index(1, column), "0")
    assert "Line 'BC': z1_ohm is a zero impedance" in study.problems.text
    assert not study.apply_button.isEnabled()
    model.setData(model.index(1, 4), "24,5")
    qtbot.waitUntil(study.apply_action.isEnabled, timeout=WAIT_MS)
    assert study.document.network.by_name["BC"].z1_ohm == 24.5j
    assert not study.problems.text


def test_edits_come_back_after_a_crash_until_they_are_saved(qtbot, page, workspace, tmp_path):
    study = page.setting_study
    for table in (each.content() for each in study.network.tables):
        table.add_row()
    study.network.tables[3].content().remove_rows()
    edited = study.document.network
    assert len(edited.elements) == len(load_network().elements) + 3
    qtbot.addWidget(again := StudiesPage(workspace))
    assert again.setting_study.document.network.elements == edited.elements
    with mock.patch.object(network, "choose", return_value=None):
        assert not again.may_close()
    with mock.patch.object(network, "ask_save", return_value=tmp_path / "mine.toml"):
        assert again.setting_study.files.save()
    assert load_network(tmp_path / "mine.toml").elements == edited.elements
    qtbot.addWidget(fresh := StudiesPage(workspace))
    assert not fresh.setting_study.document.modified


def test_adaptive_mode_sends_to_the_simulated_relay_as_the_topology_changes(qtbot, page, workspace):
    study, link = page.setting_study, workspace.link
    open_link(link, Connection())
    qtbot.waitUntil(lambda: link.own_settings is not None, timeout=WAIT_MS)
    workspace.document.edit({"zone3.delay_s": 2})
    study.adaptive.click()
    study.adapter.fault_action.trigger()
    click(qtbot, study, "GB")
    adapted = pytest.approx(study.answer[0].adaptive.ohm, rel=1e-3)
    qtbot.waitUntil(lambda: link.own_settings.zone2.reach_ohm == adapted, timeout=WAIT_MS)
    assert link.own_settings.zone3.delay_s == 1
    assert link.session.test_set.setup.model.out_of_service == {"GB"}


def test_adaptive_mode_never_writes_to_real_equipment(qtbot, page, workspace):
    study = page.setting_study
    session = workspace.link.session = mock.Mock(test_set=None)
    study.adaptive.click()
    click(qtbot, study, "GB")
    session.send_settings.assert_not_called()
    with qtbot.waitSignal(workspace.send_wanted):
        study.banner.button.click()


def test_a_click_on_the_plane_fires_a_shot_whose_record_opens(qtbot, page, workspace):
    page.tabs.setCurrentIndex(1)
    settle(qtbot)
    plane, table = page.bench.plots.plane, page.bench.table
    qtbot.waitExposed(plane)
    place = plane.mapFromScene(plane.box.mapViewToScene(QPointF(5, 38)))
    qtbot.mouseClick(plane.viewport(), Qt.MouseButton.LeftButton, pos=place)
    qtbot.waitUntil(lambda: page.bench.results is not None, timeout=WAIT_MS)
    [(result, _, _, measured)] = table.texts()
    assert (result, measured[:7]) == ("Pass", "Z2 in 3")
    with qtbot.waitSignal(workspace.record_wanted, timeout=WAIT_MS):
        table.doubleClicked.emit(table.currentIndex())


def test_a_plan_fails_on_other_settings_and_passes_on_its_own(qtbot, page, workspace, tmp_path):
    view = page.bench
    with mock.patch.object(plan_choice, "ask_open", return_value=SAMPLES / "plan-1.toml"):
        view.plans.open_action.trigger()
    view.run_action.trigger()
    qtbot.waitUntil(lambda: "FAIL" in view.banner.text, timeout=WAIT_MS)
    assert view.table.texts()[0] == ["FAIL", "Zone 1: Reach", "25 Ω", "30.3 Ω"]
    workspace.document.start(view.results.plan.expect.settings)
    view.run_action.trigger()
    qtbot.waitUntil(lambda: "PASS" in view.banner.text, timeout=WAIT_MS)
    settle(qtbot)
    for item in view.plots.switch.buttons:
        assert item.isVisible()
        item.click()
    assert len(view.plots.sir.series) == len(view.plots.timing.series) == 2
    with mock.patch.object(bench, "ask_save", return_value=tmp_path / "report.pdf"):
        view.report_action.trigger()
    qtbot.waitUntil((tmp_path / "report.pdf").exists, timeout=WAIT_MS)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    shots = tmp_path / "shots"
    with (
        mock.patch.object(bench, "ask_folder", return_value=shots),
        mock.patch("app.views.widgets.files.confirm", return_value=False) as confirm,
    ):
        view.export_action.trigger()
        qtbot.waitUntil(lambda: "Shots saved" in view.banner.text, timeout=WAIT_MS)
        assert not confirm.called
        view.export_action.trigger()
    assert "already exist" in confirm.call_args.args[2]
    assert min(shots.glob("*.cfg")).read_text().splitlines()[0].endswith(",1999")


def test_a_cancelled_plan_leaves_no_result(page):
    page.bench.run()
    assert page.bench.task_bar.busy
    page.bench.task_bar.cancel()
    assert not page.bench.task_bar.busy and page.bench.results is None


def test_a_plot_is_offered_only_once_it_has_results(page):
    page.tabs.setCurrentIndex(1)
    assert [item.text() for item in page.bench.plots.switch.buttons if item.isVisible()] == [
        "R-X plane"
    ]


def test_the_filters_are_compared_as_soon_as_their_tab_shows(qtbot, page):
    page.tabs.setCurrentIndex(2)
    qtbot.waitUntil(lambda: page.stack.current == "learn", timeout=WAIT_MS)
    table = page.stack.currentWidget().stack.currentWidget().table
    qtbot.waitUntil(lambda: bool(table.texts()), timeout=WAIT_MS)
    assert table.texts()[-1][0] == "DEA, quarter cycle"


def test_the_settings_sheet_gives_primary_and_secondary_values(program, tmp_path):
    sheet = draw_settings_sheet(load_settings().edited({"zone1.reach_ohm": 25}))
    (tmp_path / "sheet.pdf").write_bytes(sheet)
    command = [program("pdftotext"), "-layout", tmp_path / "sheet.pdf", "-"]
    assert "Reach 25 Ω 3.000 Ω" in " ".join(subprocess.check_output(command, text=True).split())


def test_the_zones_of_another_line_are_not_judged(qtbot, page, workspace):
    study = page.setting_study
    workspace.document.edit({"line.z1_ohm": 5}, "Z1")
    qtbot.waitUntil(lambda: "are not checked" in study.problems.text)
    assert study.outages.table.texts()[0][-2:] == ["—", "—"]
