"""An element is one folder and one line."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from app.device.dnp3.native_table import ROWS
from app.protection.registry import ELEMENTS, FUNCTIONS
from app.protection.settings.group import Settings
from app.protection.status import BITS, STATUS

HERE = Path(__file__).parent
ROOT = HERE.parent.parent


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    copy = tmp_path_factory.mktemp("program")
    for folder in ("app", "resources"):
        shutil.copytree(ROOT / folder, copy / folder)
    shutil.copytree(HERE / "trial", copy / "app/protection/elements/trial")
    registry = copy / "app/protection/registry.py"
    text = registry.read_text("utf-8")
    registry.write_text(text.replace('",\n)', '",\n    "trial",\n)', 1), "utf-8")
    shutil.copy(HERE / "trial_report.py", copy)
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "MHOSCOPE_HOME": str(copy / "home")}
    command = [sys.executable, "trial_report.py"]
    done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_trial_element_appears_wherever_the_others_do(found):
    assert found["form"] == ["trial.enabled", "trial.pickup_a", "trial.delay_s"]
    assert {"46T", "46T_TRIP", "TRIP"} <= set(found["record"])
    assert found["points"] == {"46T": 900, "46T_TRIP": 901, "46T_timer_pu": 900}
    assert found["plan"] == [
        ["46T at 0.9 × pickup", None, True],
        ["46T at 2 × pickup", "46T", True],
    ]
    assert found["plot"] == ["46T"]
    assert found["lamps"][-1] == "46T"
    assert found["advice"] == ["trial.pickup_a"]
    assert found["pages"] == [True, True]
    assert found["send"] == [False, True]


def test_no_two_elements_claim_one_name_or_point():
    assert len(STATUS) == len(BITS)
    assert len({(row.kind, row.index) for row in ROWS}) == len(ROWS)
    assert len(FUNCTIONS) == sum(len(element.functions) for element in ELEMENTS)


@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: element.settings.__name__)
def test_a_declaration_names_only_what_it_has(element):
    bits, keys = {bit.name for bit in element.bits}, Settings.from_values().values()
    assert set(element.lamps) <= bits
    for function in element.functions:
        assert {function.name, f"{function.name}_TRIP"} <= bits
        assert f"{function.section}.{function.pickup}" in keys
