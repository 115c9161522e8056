"""A healthy A-C-B system has positive sequence alone, wherever it is shown."""

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

from app.closed_loop import simulate
from app.device.state import DeviceState, Reading, Snapshot
from app.formats.files import write_record
from app.grid.scenario import load_scenario
from app.model.project import Relay
from app.model.settings import RelaySettings
from app.protection.settings.files import load_settings
from app.views.live.overview import Overview
from app.views.live.waveforms import triggered_times
from app.views.workspace import Workspace
from tests.views.driving import click, until
from tests.views.records.driving import drop_files

ACB = {"system.rotation": "acb"}


def shows_v1(table):
    return any(entry[0] == "V1" and "kV" in entry[2] for entry in (table.entries or [[]])[0])


@pytest.mark.parametrize("start_deg", [37, 181])
def test_the_live_waveforms_stand_still(start_deg):
    turn = 2 * np.pi * np.arange(96) / 24 + np.radians(start_deg)
    phases = np.sin(turn + np.radians([[0], [120], [240]]))
    times, _ = triggered_times(Snapshot(0, 1440, np.vstack([phases, phases])), 60)
    assert phases[0] == pytest.approx(np.sin(2 * np.pi * 60 * times / 1000), abs=1e-6)


def test_the_live_page(qtbot, window):
    link, overview = window.workspace.link, window.page("live").overview
    window.workspace.document.edit(ACB)
    link.allow_control(True)
    link.session.send_settings(window.workspace.document.neutral, 1)
    until(qtbot, lambda: link.own_settings.system.rotation == "acb")
    until(qtbot, lambda: (link.state.reading.phasors[1] / link.state.reading.phasors[0]).imag > 0.8)
    click(overview.components.buttons[1])
    until(qtbot, lambda: shows_v1(overview.measurements))
    assert "kV" not in overview.measurements.value("V2")


@pytest.mark.parametrize(
    ("set_as", "degrees", "v1", "v2", "title"),
    [
        ("ACB", (0, 120, 240), "100.0 kV", "0 V", "A-C-B, as set"),
        ("ABC", (0, 120, 240), "0 V", "100.0 kV", "A-B-C, as set"),  # its VTs are crossed
        (None, (0, 120, 240), "100.0 kV", "0 V", "A-C-B, judged by the voltages"),
        (None, (0, 240, 120), "100.0 kV", "0 V", "A-B-C, judged by the voltages"),
        (None, (0, 180, 180), "—", "—", "unknown"),  # a BC fault looks the same in both
    ],
)
def test_another_makers_relay(qtbot, set_as, degrees, v1, v2, title):
    workspace = Workspace(relay=Relay("Oak", profile="sel", port="sim"), ours=False)
    phasors = np.exp(1j * np.radians(degrees * 2)) * np.repeat([1e5, 400], 3)
    settings = RelaySettings("sel", {"PHROT": set_as} if set_as else {})
    workspace.link.state = DeviceState(reading=Reading(0, phasors), settings=settings)
    qtbot.addWidget(overview := Overview(workspace))
    overview.show()
    click(overview.components.buttons[1])
    shown = (overview.measurements.value(name) for name in ("V1", "V2"))
    assert [text if "kV" in text or text == "—" else "0 V" for text in shown] == [v1, v2]
    assert any(label.text().endswith(title) for label in overview.findChildren(QLabel))


def test_the_viewer(qtbot, window, tmp_path):
    record = simulate(load_scenario("steady"), load_settings().edited(ACB))
    drop_files(window, write_record(record, tmp_path / "acb.cfg"))
    until(qtbot, lambda: window.page("records").viewer.opened.result)
    instruments = window.page("records").viewer.instruments
    click(instruments.components.buttons[1])
    until(qtbot, lambda: shows_v1(instruments.values))
    assert "kV" not in instruments.values.value("V2")
