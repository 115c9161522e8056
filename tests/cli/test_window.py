import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QImage

from app.cli import desktop, main

MAIN = Path(__file__).parents[2] / "main.py"


def test_a_screenshot_plays_the_main_job_with_no_display(tmp_path, home):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, MAIN, "--screenshot", "out.png"]
    run = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert "AG" in run.stdout
    assert QImage(str(tmp_path / "out.png")).width() == 1366
    assert list(home.iterdir()) == []


def test_the_start_imports_nothing_that_the_first_screen_does_without(home):
    script = """
import builtins, os, sys
from app.views.shell.application import open_window, start_application
start_application()
assert open_window().relay_view.workspace.link.session is not None
print(builtins.__import__.__name__, *sys.modules, flush=True)
os._exit(0)
"""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    names = subprocess.check_output(
        [sys.executable, "-c", script], cwd=MAIN.parent, env=environment, text=True
    ).split()
    assert "app.views.live.page" in names
    unwanted = ("__feature_import__", "qtawesome", "qtpy", "scipy", "app.views.settings.page")
    assert not {*names} & {*unwanted, "app.grid.machines", "app.grid.network", "app.grid.wind"}


@pytest.mark.needs_linux("X11 and its libraries")
def test_no_display_is_explained(monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main([]) == 1
    assert "--screenshot OUT.png" in capsys.readouterr().err


@pytest.mark.needs_linux("X11 and its libraries")
def test_a_missing_library_is_named_in_the_command_that_installs_it(monkeypatch, capsys):
    monkeypatch.setattr(desktop, "_loads", lambda library: "EGL" not in library)
    assert main([]) == 1
    assert capsys.readouterr().err.endswith("sudo apt-get install -y libegl1\n")


def test_wrong_usage_exits_with_2():
    with pytest.raises(SystemExit) as raised:
        main(["poll", "--no-such-flag"])
    assert raised.value.code == 2
