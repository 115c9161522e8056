"""The panel drives a test set, whose relay the test steps by hand."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from app.closed_loop import ClosedLoop, simulate
from app.formats.files import write_record
from app.grid.scenario import Scenario, load_scenario
from app.grid.testset import TestSet
from app.protection.settings.group import Settings
from app.storage.folders import shipped
from app.views.testset import files
from app.views.testset.panel import TestSetPanel
from app.views.workspace import Workspace


class Desk:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.workspace = Workspace()
        self.loop = ClosedLoop(TestSet(load_scenario(), Settings.from_values()))
        self.test_set = self.loop.test_set
        self.panel = TestSetPanel(self.workspace)
        qtbot.addWidget(self.panel)
        self.panel.attach(self.test_set)
        self.panel.show()

    def run(self, seconds):
        outputs = list(self.loop.advance(round(seconds * 1440)))
        self.panel.refresh()
        return outputs[-1].trip

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def type(self, field, text):
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def choose(self, name):
        self.pick(self.panel.chooser.findData(name))

    def pick(self, index):
        self.panel.chooser.setCurrentIndex(index)
        self.panel.chooser.activated.emit(index)

    def page(self, name):
        self.panel.edit_action.trigger()
        editor = self.panel.editor
        editor.index.setCurrentRow([entry[0] for entry in editor.contents].index(name))
        return editor.pages[name]


@pytest.fixture
def desk(qtbot):
    return Desk(qtbot)


def test_the_scenario_menu_has_a_branch_for_each_kind_and_plays_a_choice(desk):
    chooser = desk.panel.chooser
    assert chooser.menu.menuAction() in desk.panel.menu_actions()
    chooser.showPopup()
    branches = [item.menu() for item in chooser.menu.actions() if not item.isSeparator()]
    entries = {entry.text(): entry for branch in branches for entry in branch.actions()}
    assert len(entries) == chooser.count()
    assert [text for text, entry in entries.items() if entry.isChecked()] == ["Steady load"]
    entries["Pole slips at 1 Hz"].trigger()
    chooser.menu.close()
    assert "Slip" in [item.text() for item in desk.panel.controls.findChildren(QLabel)]


def test_one_click_trips_the_relay_and_another_does_so_again(desk):
    desk.click(desk.panel.apply_button)
    assert desk.run(1).by == "Z1"
    assert desk.panel.outcomes.own.text().startswith("Tripped in")
    assert desk.panel.commands.breaker_button.text() == "Close breaker"

    desk.panel.controls.slider.setValue(95)
    assert desk.panel.controls.fields["fault.position_pu"].text() == "95 %"
    desk.click(desk.panel.apply_button)
    assert desk.run(1.3).by == "Z2"

    desk.click(desk.panel.commands.breaker_button)
    assert desk.run(0.3) is None
    assert desk.panel.outcomes.own.text() == "In service"


def test_a_fault_that_trips_nothing_stays_until_it_is_cleared(desk):
    desk.type(desk.panel.controls.fields["fault.position_pu"], "-30")
    desk.click(desk.panel.apply_button)
    assert desk.run(1) is None
    assert "no trip" in desk.panel.outcomes.own.text()
    desk.click(desk.panel.commands.clear_button)
    desk.run(0.05)
    assert not desk.test_set.state.faulted and not desk.panel.commands.clear_button.isEnabled()


def test_a_bad_value_is_refused_in_place(desk):
    field = desk.panel.controls.fields["fault.resistance_ohm"]
    desk.type(field, "-5")
    assert desk.panel.banner.text == "Resistance must be from 0 to 1000 Ω, not -5."
    assert field.text() == "0 Ω"
    desk.type(desk.panel.controls.fields["fault.position_pu"], "900")
    assert desk.panel.banner.text == "Position must be from -50 to 200 %, not 900."


def test_an_edit_takes_effect_and_outlives_a_look_at_another_scenario(desk):
    desk.type(desk.page("sources").form.fields["sources.load_deg"], "-10")
    assert desk.test_set.setup.sources.load_deg == -10
    assert desk.panel.chooser.currentText() == "Steady load (edited)"
    edited = desk.panel.chooser.currentIndex()
    desk.choose("steady")
    assert desk.test_set.setup.sources.load_deg > 0
    desk.pick(edited)
    assert desk.test_set.setup.sources.load_deg == -10
    desk.click(desk.page("sources").defaults)
    assert desk.test_set.setup.sources.load_deg > 0


def test_a_sequence_is_built_timed_saved_and_opened(desk, tmp_path, monkeypatch):
    desk.choose("injection")
    page = desk.page("state")
    desk.click(page.add)
    for key, text in {"name": "Short", "va_v": "30000", "ia_a": "2000", "ia_deg": "-77"}.items():
        desk.type(page.form.fields[key], text)
    desk.click(desk.panel.editor.apply)
    assert desk.run(0.9).by == "Z1"
    assert "s into Short" in desk.panel.editor.outcome.text()

    monkeypatch.setattr(files, "choose", lambda *_: None)
    assert not desk.panel.may_close()
    path, built = tmp_path / "mine.toml", desk.test_set.scenario
    monkeypatch.setattr(files, "ask_save", lambda *_: path)
    monkeypatch.setattr(files, "ask_open", lambda *_: path)
    desk.panel.files.save_action.trigger()
    assert desk.panel.may_close()
    desk.choose("steady")
    desk.panel.files.open_action.trigger()
    assert desk.test_set.scenario == built


def test_injection_can_be_typed_in_secondary_values(desk):
    desk.choose("injection")
    field = desk.page("injection").form.fields["injection.ia_a"]
    desk.workspace.display.set_secondary(True)
    desk.type(field, "5")
    assert (desk.test_set.setup.injection.ia_a, field.text()) == (1200, "5 A sec")
    assert desk.panel.editor.isVisible() and not desk.test_set.state.fault_pending


def test_a_bad_file_leaves_the_scenario_running(desk, tmp_path, monkeypatch):
    (path := tmp_path / "bad.toml").write_text("format = 1\n[fault]\ntype = 'AX'\n")
    monkeypatch.setattr(files, "ask_open", lambda *_: path)
    desk.panel.files.open_action.trigger()
    assert "bad.toml: fault.type must be one of" in desk.panel.banner.text
    assert desk.test_set.scenario.title == "Steady load"


def test_every_kind_of_system_gets_its_controls_and_its_editor(desk):
    for name in {load_scenario(name).kind: name for name in shipped("scenarios")}.values():
        desk.choose(name)
        desk.page("breaker")
        setup = desk.test_set.setup
        assert desk.panel.controls.fields.keys() >= {
            f"fault.{setup.FAULT_CONTROLS[0]}",
            *setup.CONTROLS,
        }
        assert desk.panel.minimumSizeHint().width() < 1270
        assert desk.panel.editor.kind is type(setup)


def test_a_scenario_for_another_relay_offers_its_settings(desk, qtbot):
    desk.choose(next(n for n in shipped("scenarios") if load_scenario(n).preset == "intertie-690v"))
    assert "“Wind intertie, 690 V”" in desk.panel.banner.text
    with qtbot.waitSignal(desk.workspace.send_wanted):
        desk.click(desk.panel.banner.button)
    assert desk.workspace.document.settings.system.nominal_kv == 0.69
    desk.loop.apply(desk.workspace.document.settings)
    desk.run(0.1)
    assert desk.test_set.state.time_s == 0  # it starts again, now that the relay suits it


def test_the_list_follows_a_scenario_that_another_page_loads(desk):
    desk.test_set.adjust(Scenario(title="From a study"))
    desk.panel.refresh()
    assert desk.panel.chooser.currentText() == "From a study"


def test_with_no_simulated_device_nothing_can_be_ordered(desk):
    desk.panel.attach(None)
    assert not any(action.isEnabled() for action in desk.panel.menu_actions())


def test_a_record_is_played_into_the_relay(desk, qtbot, tmp_path, monkeypatch):
    scenario = load_scenario("bc-95").edited({"fault.at_s": 0.1, "duration_s": 0.6})
    path = write_record(simulate(scenario, desk.test_set.settings), tmp_path / "bc.cfg")
    monkeypatch.setattr(files, "ask_open", lambda *_: path)
    desk.panel.files.play_action.trigger()
    qtbot.waitUntil(lambda: desk.test_set.state.playback_s is not None, timeout=60_000)
    trip = desk.run(1.3)
    assert (trip.by, trip.fault_type) == ("Z2", "BC")
