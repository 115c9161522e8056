import pytest

from app.views.collect.panel import CollectPanel
from app.views.project.nodes import Kind, Node
from tests.project.plant import Plant
from tests.views.driving import open_window, until


@pytest.fixture
def plant(tmp_path):
    with Plant(tmp_path / "north") as plant:
        yield plant


@pytest.fixture
def panel(qtbot, plant):
    panel = CollectPanel(plant.folder, dict)
    qtbot.addWidget(panel)
    panel.show()
    return panel


def finish(qtbot, panel, begin):
    with qtbot.waitSignal(panel.finished, timeout=60_000) as finished:
        begin()
    return finished.args[0]


def test_collecting_lists_each_relay_and_record_and_opens_one(qtbot, plant, panel):
    plant.dead("Dead")
    plant.serve("<b>Oak</b>")
    named = []
    panel.collected.connect(lambda name, path: named.append(name))
    said = finish(qtbot, panel, panel.collect)
    assert "New records: 1. Relays that failed: 1." in said and named == ["<b>Oak</b>"]
    dead, oak = panel.relays.texts()
    assert dead[2].startswith("Failed: ") and oak == ["<b>Oak</b>", "1", "Up to date"]
    assert panel.records.texts()[0][2] == "AG"
    assert panel.banner.text == dead[2].replace("Failed: ", "Dead: ")
    assert "our model" in panel.findings.text()
    with qtbot.waitSignal(panel.record_chosen) as chosen:
        panel.records.activated.emit(panel.records.currentIndex())
    assert plant.folder.relay_of(chosen.args[0]).name == "<b>Oak</b>"


def test_the_timer_repeats_and_keeps_the_list_until_it_is_stopped(qtbot, plant, panel):
    plant.serve("Oak")
    panel.repeat.setCurrentIndex(1)
    assert panel.timer.interval() == 60_000
    assert "New records: 1." in finish(qtbot, panel, panel.timer.timeout.emit)
    assert "New records: 0." in finish(qtbot, panel, panel.timer.timeout.emit)
    assert len(panel.records.texts()) == 1 and panel.timer.isActive()
    panel.stop()
    assert not panel.busy and not panel.timer.isActive()


def test_cancelling_ends_the_round(qtbot, plant, panel):
    plant.dead("Silent", silent=True)
    panel.collect()
    assert finish(qtbot, panel, panel.cancel_button.click).startswith("Cancelled")
    assert panel.relays.texts() == [["Silent", "0", "Cancelled"]] and not panel.busy


def test_a_round_on_the_timer_reaches_the_relays_own_page_in_the_window(qtbot, plant):
    window = open_window(qtbot, plant.folder.path)
    bench = window.workbench
    bench.collect.trigger()
    panel = bench.view.panel
    until(qtbot, lambda: not panel.busy)
    plant.serve("Oak")
    bench.project.look()
    bench.choose(Node(Kind.RELAY, "Oak"))
    stored = []
    bench.view.downloads.stored.connect(stored.append)
    finish(qtbot, panel, panel.timer.timeout.emit)
    assert stored == [entry.path for entry in plant.folder.library("Oak").entries()] != []
