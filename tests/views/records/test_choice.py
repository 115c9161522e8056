from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtTest import QTest

from app.analysis.channels.recorders import recorder_file
from app.closed_loop import simulate
from app.grid.scenario import load_scenario
from app.model.record import AnalogChannel, StatusChannel
from app.protection.settings.files import load_settings
from app.views.project.dialog import FormDialog
from app.views.records import side
from app.views.records.choice import arrangement
from app.views.records.traces.lanes import AnalogLane
from tests.views.driving import click, click_tool, until
from tests.views.records.driving import fault


def crowded(**changes):
    """390 channels, of which 100 bits change."""
    record = fault(0.1, relay_settings=None, **changes)
    time_s = record.time_s
    spare = (AnalogChannel(f"Spare {n}", "mA", 0 * time_s + n) for n in range(84))
    bits = (
        StatusChannel(f"Bit {n}", time_s > 0.1 + (n if n >= 100 else n / 1000)) for n in range(300)
    )
    return replace(record, analog=(*record.analog[:6], *spare), status=tuple(bits))


def names(viewer):
    lanes = viewer.strip.traces.lanes
    return [x.traces[0].name if isinstance(x, AnalogLane) else x.name for x in lanes]


def chooser_of(viewer):
    click(viewer.side.switch.buttons[side.SHOW])
    chooser = viewer.side.chooser.content()
    chooser.show()
    return chooser


def find(chooser, words):
    chooser.search.setText(words)
    items = map(chooser.list.item, range(chooser.list.count()))
    return [item for item in items if not item.isHidden()]


def test_the_swing_methods_bits_wait_to_be_chosen(show):
    scenario = load_scenario("close-in").edited({"fault.at_s": 0.2, "duration_s": 0.4})
    viewer = show(simulate(scenario, load_settings()))
    assert "Z1" in names(viewer) and not {"OUTER", "INNER", "ZA", "DTF"} & set(names(viewer))
    find(chooser_of(viewer), "OUTER")[0].setCheckState(Qt.CheckState.Checked)
    assert "OUTER" in names(viewer)


def test_the_waveforms_stay_in_sight_above_the_bits_that_changed(show):
    viewer = show(crowded())
    assert names(viewer) == ["VA", "IA", *(f"Bit {n}" for n in range(100))]
    traces = viewer.strip.traces
    top, whole = traces.viewport().rect().adjusted(0, 0, 0, -traces.height() // 2), traces.rect()
    before = [traces.viewport().grab(part).toImage() for part in (top, whole)]
    traces.verticalScrollBar().setValue(traces.verticalScrollBar().maximum())
    assert traces.viewport().grab(top).toImage() == before[0]
    assert traces.viewport().grab(whole).toImage() != before[1]


def test_channels_are_found_hidden_pinned_and_ordered_for_that_recorder_alone(qtbot, show):
    viewer = show(crowded())
    chooser = chooser_of(viewer)
    (spare,) = find(chooser, "spare 83")
    spare.setSelected(True)
    click_tool(chooser, chooser.pin)
    click_tool(chooser, chooser.up)
    assert names(viewer)[:4] == ["VA", "Spare 83", "IA", "Bit 0"]
    find(chooser, "bit changes")[0].setCheckState(Qt.CheckState.Unchecked)
    find(chooser, "bit 299")[0].setCheckState(Qt.CheckState.Checked)
    chooser.list.model().moveRow(QModelIndex(), 5, QModelIndex(), 3)  # as a drag does
    until(qtbot, lambda: names(viewer)[3] == "Bit 2")
    chosen = names(viewer)
    assert (chosen[3:6], chosen[-1]) == (["Bit 2", "Bit 1", "Bit 3"], "Bit 299")
    assert "Spare 83" not in names(show(crowded(station="Elsewhere")))
    assert names(show(crowded())) == chosen
    click_tool(chooser, chooser.reset)
    assert names(viewer)[:3] == ["VA", "IA", "Bit 0"]


def test_calculated_channels_are_offered_typed_and_removed(qtbot, show):
    viewer = show(fault(0.1))
    chooser = chooser_of(viewer)
    chooser.formulas.aboutToShow.emit()
    offered = {item.text(): item for item in chooser.formulas.actions()}
    offered["Residual current"].trigger()
    until(qtbot, lambda: "3I0" in names(viewer))
    _, currents, residual = viewer.strip.traces.lanes[:3]
    total = sum(trace.at(0.115) for trace in currents.traces)
    assert residual.traces[0].at(0.115) == pytest.approx(total, rel=1e-5)
    offered["An expression…"].trigger()
    dialog = chooser.findChild(FormDialog)
    QTest.keyClicks(dialog.name, "VAB")
    QTest.keyClicks(dialog.expression, "rms(VA - VB")
    click(dialog.save_button)
    assert "closing bracket" in dialog.banner.text
    QTest.keyClicks(dialog.expression, ")")
    click(dialog.save_button)
    until(qtbot, lambda: "VAB" in names(viewer))
    assert viewer.strip.traces.lanes[3].traces[0].at(0.09) == pytest.approx(230e3, rel=0.03)
    find(chooser, "3I0")[0].setSelected(True)
    click_tool(chooser, chooser.remove)
    assert names(viewer)[:3] == ["VA", "IA", "VAB"]


@pytest.mark.parametrize("text", ["", "[]", '{"shown": 1}', "[" * 100_000])
def test_a_damaged_choice_counts_as_none(text):
    record = replace(fault(0.1), time_s=np.zeros(1))
    arrangement.remember(record, arrangement.Arrangement(order=("a",)))
    (path,) = recorder_file(record).parent.iterdir()
    path.write_text(text)
    assert arrangement.recall(record) == arrangement.Arrangement()
