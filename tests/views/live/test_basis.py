import numpy as np
import pytest

from app.model.project import Relay
from app.views.live.basis import basis_of
from app.views.live.page import LivePage
from app.views.workspace import Workspace

TURNS = np.exp(-2j * np.pi * np.arange(3) / 3)
AG_FAULT = np.array([*(1000 * TURNS), 100, 0, 0])


def test_another_makers_ground_loops_wait_for_k0(qtbot):
    workspace = Workspace(relay=Relay("X"), ours=False)
    qtbot.addWidget(page := LivePage(workspace))
    assert page.tabs.isHidden()
    impedances = basis_of(workspace).impedances(AG_FAULT)
    assert np.isnan(impedances[:3]).all()
    assert abs(impedances[3]) == pytest.approx(10 * np.sqrt(3))
    line = {"line.z1_ohm": 10, "line.z1_deg": 80, "line.z0_ohm": 40, "line.z0_deg": 80}
    workspace.any_document.edit(line)
    assert basis_of(workspace).impedances(AG_FAULT)[0] == pytest.approx(1000 / (100 * (1 + 1)))
