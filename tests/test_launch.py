"""The first-run set-up, behind run.sh and run.bat."""

import subprocess
import sys

import pytest

from scripts import launch


@pytest.mark.parametrize("system", ["win32", "darwin", "linux"])
def test_a_failed_set_up_advises_apt_get_only_on_linux(system, monkeypatch):
    monkeypatch.setattr(launch, "succeeds", lambda *_: False)
    monkeypatch.setattr(launch, "can_install_packages", lambda: False)
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
        patch.setattr(sys, "platform", system)
        launch.make_environment()
    assert "can be written" in stopped.value.code
    assert ("apt-get" in stopped.value.code) == (system == "linux")


def test_the_set_up_needs_only_the_standard_library():
    subprocess.check_call([sys.executable, "-S", "-c", "import scripts.launch"], cwd=launch.ROOT)


def test_run_bat_has_the_line_ends_that_cmd_needs_to_find_a_label():
    text = (launch.ROOT / "run.bat").read_bytes()
    assert text.count(b"\n") == text.count(b"\r\n")
