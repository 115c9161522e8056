import subprocess
from unittest import mock

import pytest

from app.device.state import Connection
from app.formats.settings_files import read_settings
from app.studies.bench.distance import ZoneTime
from app.studies.bench.files import load_plan
from app.views.pdf import Report
from app.views.settings.send import SendDialog
from app.views.studies import adapter, adaptive, bench, plan_choice, setting_study
from app.views.studies.page import StudiesPage
from app.views.studies.plan_editor import PlanEditor
from app.views.studies.sheet import add_signatures
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace
from tests.studies.bench.test_generated import LINE_138
from tests.views.driving import open_link
from tests.views.studies.test_page import WAIT_MS, click

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture
def pages_of(program):
    def read(path):
        text = subprocess.check_output([program("pdftotext"), "-layout", path, "-"], text=True)
        return [" ".join(each.split()) for each in text.split("\f")]

    return read


def test_one_click_tests_the_engineers_own_line(qtbot, page, workspace, pages_of, tmp_path):
    workspace.document.edit({**LINE_138, "zone3.enabled": False, "reclosing.enabled": True})
    page.bench.run_button.click()
    qtbot.waitUntil(lambda: "PASS" in page.bench.banner.text, timeout=WAIT_MS)
    untested = ["Reclosing (79)", "The bench has no test for it."]
    assert untested in page.bench.tables.untested.texts()
    with mock.patch.object(bench, "ask_save", return_value=tmp_path / "report.pdf"):
        page.bench.report_action.trigger()
    qtbot.waitUntil((tmp_path / "report.pdf").exists, timeout=WAIT_MS)
    assert " ".join(untested) in pages_of(tmp_path / "report.pdf")[0]


def test_the_search_of_the_boundaries_takes_in_every_zone(page, workspace):
    workspace.document.edit({"zone2.enabled": False, "zone5.enabled": True})
    page.bench.plans.setCurrentText("Zone boundaries")
    assert {case.zone for case in page.bench.plans.plan().cases} == {1, 3, 5}


def test_a_plan_is_edited_saved_and_chosen(page, tmp_path):
    plans = page.bench.plans
    before = len(plans.plan().cases)
    plans.edit_action.trigger()
    editor = page.findChild(PlanEditor)
    editor.title.setText("Bay 4")
    editor.add(ZoneTime)
    editor.test.fields["zone"].edited.emit(5)
    assert editor.table.texts()[1] == ["Z5 AG time", "Zone 5 is off for the ground loops."]
    editor.tolerance.fields["reach_pct"].edited.emit(90)
    assert editor.banner.text.startswith("Reach must be")
    editor.tolerance.fields["reach_pct"].edited.emit(3)
    editor.table.select_row(0)
    editor.remove()
    with mock.patch.object(plan_choice, "ask_save", return_value=tmp_path / "bay4.toml"):
        editor.accept()
    saved = load_plan(tmp_path / "bay4.toml")
    assert (saved.cases[0], len(saved.cases)) == (ZoneTime(zone=5), before)
    assert saved.expect.tolerance.reach_pct == 3
    assert (plans.currentText(), plans.plan()) == ("Bay 4", saved)


def test_another_makers_relay_lists_its_plan_and_exports_it_unrun(qtbot, shared, tmp_path):
    other = Workspace(ours=False)
    qtbot.addWidget(view := bench.Bench(other))
    view.show()
    qtbot.waitUntil(lambda: "nothing to test" in view.plots.body.label.text())
    other.any_document.start(read_settings(shared / "vendors/sel411l-quickset"))
    assert view.table.texts()[7][:3] == ["Not run", "Z2 AG time", "Z2 in 330.0 to 386.7 ms"]
    assert view.run_button.text() == "Run on our model"
    view.table.select_row(7)
    with mock.patch.object(bench, "ask_folder", return_value=tmp_path / "shots"):
        view.export_action.trigger()
    qtbot.waitUntil(lambda: "Shots saved" in view.banner.text, timeout=WAIT_MS)
    assert [path.name for path in (tmp_path / "shots").glob("*.cfg")] == ["0001_Z2_AG_time.cfg"]


def test_the_default_reach_survives_every_outage(qtbot, page, workspace):
    study = page.setting_study
    study.apply_button.click()
    qtbot.waitUntil(study.apply_action.isEnabled, timeout=WAIT_MS)
    assert workspace.document.settings.zone2.reach_ohm == pytest.approx(
        study.answer[1].fixed.ohm, 1e-3
    )
    assert not any(row.overreach for row in study.answer[1].rows)
    assert "overreach" not in study.banner.text


@pytest.mark.parametrize(
    ("answer", "kv", "changed"), [(None, 138, False), (1, 138, True), (0, 230, True)]
)
def test_the_line_changes_only_if_the_engineer_agrees(qtbot, page, workspace, answer, kv, changed):
    workspace.document.edit(LINE_138)
    before = workspace.document.settings
    qtbot.waitUntil(page.setting_study.apply_action.isEnabled, timeout=WAIT_MS)
    with mock.patch.object(adapter, "choose", return_value=answer) as asked:
        page.setting_study.apply_button.click()
    after = workspace.document.settings
    assert "138 kV → 230 kV" in asked.call_args.args[2]
    assert (after.system.nominal_kv, after.line == before.line) == (kv, kv == 138)
    assert (after.zone2 != before.zone2) == changed
    assert ("Zone 1 is 176 % of your line" in page.setting_study.banner.text) == (answer == 1)


def test_adaptive_mode_leaves_another_line_alone(page, workspace):
    workspace.document.edit(LINE_138)
    before = workspace.document.settings
    with mock.patch.object(adaptive, "confirm", return_value=False):
        page.setting_study.adaptive.click()
    assert workspace.document.settings == before and not page.setting_study.adaptive.isChecked()


def test_an_overreach_is_carried_into_the_send_dialog(qtbot, page, workspace):
    link = workspace.link
    open_link(link, Connection())
    qtbot.waitUntil(lambda: link.own_settings is not None, timeout=WAIT_MS)
    page.setting_study.reaches.method.setCurrentText("Adaptive Z2")
    page.setting_study.apply_button.click()
    dialog = SendDialog(page, workspace, link.session, workspace.document.settings)
    for banners in ([page.setting_study.banner], dialog.findChildren(Banner)):
        assert any("overreaches a remote line's zone 1 with" in each.text for each in banners)


def test_outages_and_adaptive_mode_come_back(qtbot, page, workspace):
    study = page.setting_study
    study.adaptive.click()
    click(qtbot, study, "GB")
    study.zone1.setValue(85)
    qtbot.addWidget(again := StudiesPage(workspace))
    study = again.setting_study
    assert study.document.network.out_of_service == {"GB"} and not study.document.modified
    assert study.adaptive.isChecked() and study.zone1.value() == 85


def test_the_study_has_a_pdf(qtbot, page, pages_of, tmp_path):
    with mock.patch.object(setting_study, "ask_save", return_value=tmp_path / "study.pdf"):
        page.setting_study.report_action.trigger()
    qtbot.waitUntil((tmp_path / "study.pdf").exists, timeout=WAIT_MS)
    text = " ".join(pages_of(tmp_path / "study.pdf"))
    assert "Zone 1 30.30 Ω 80 %" in text and "needs adaptive settings" in text


@pytest.mark.parametrize("rows", range(46, 58, 2))
def test_signatures_stay_on_one_page(rows, pages_of, tmp_path):
    report = Report("Sheet")
    report.heading("Values")
    report.table(["Setting"], [["Reach"]] * rows)
    add_signatures(report, "Calculated by", "Checked by", "Applied by")
    (tmp_path / "sheet.pdf").write_bytes(report.pdf())
    [last] = [text for text in pages_of(tmp_path / "sheet.pdf") if "Signatures" in text]
    assert "Calculated by" in last and "Applied by" in last


def test_an_edit_makes_the_verdict_stale(qtbot, page, workspace):
    workspace.document.edit({"zone2.enabled": False, "zone3.enabled": False})
    page.bench.prove()
    qtbot.waitUntil(lambda: "PASS" in page.bench.banner.text, timeout=WAIT_MS)
    workspace.document.edit({"zone1.reach_ohm": 20})
    assert "PASS" not in page.bench.banner.text
    assert page.bench.banner.button.text() == "Run it again"
