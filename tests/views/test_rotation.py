"""A healthy A-C-B system has positive sequence alone, wherever it is shown."""

import numpy as np
import pytest

from app.closed_loop import simulate
from app.device.state import Snapshot
from app.formats.files import write_record
from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from app.views.live.waveforms import triggered_times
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


def test_the_viewer(qtbot, window, tmp_path):
    record = simulate(load_scenario("steady"), load_settings().edited(ACB))
    drop_files(window, write_record(record, tmp_path / "acb.cfg"))
    until(qtbot, lambda: window.page("records").viewer.opened.result)
    instruments = window.page("records").viewer.instruments
    click(instruments.components.buttons[1])
    until(qtbot, lambda: shows_v1(instruments.values))
    assert "kV" not in instruments.values.value("V2")
