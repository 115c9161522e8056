"""Retake the pictures of the manual, offscreen: `python -m scripts.pictures [SCENE...]`."""

import os
import sys
import tempfile
from pathlib import Path

from pytestqt.qt_compat import qt_api
from pytestqt.qtbot import QtBot

from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from app.storage.folders import DOCS
from app.views.offscreen import go_offscreen
from app.views.shell.application import start_application
from app.views.shell.screenshot import pause
from tests.views.driving import DrivenWindow, type_into_zone
from tests.views.jobs.engineer import Engineer
from tests.views.jobs.test_prove_a_line import type_on, type_over


def take(engineer, name, wait_ms=1500):
    pause(wait_ms)
    engineer.window.grab().save(str(DOCS / "images" / f"{name}.png"))


def play(window, name):
    scenario, session = load_scenario(name), window.workspace.link.session
    window.workspace.document.start(load_settings(scenario.preset))
    session.send_settings(window.workspace.document.neutral).result()
    session.test_set.load(scenario)


def add_and_trip(engineer, name, device):
    engineer.menu("Project", "Add a relay")
    engineer.fill("Name", name)
    engineer.pick("Device", device)
    engineer.click("Save and connect")
    engineer.click("Live")
    engineer.sees("Connected")
    trip(engineer)


def trip(engineer):
    pause(1000)
    engineer.click("Apply fault")
    engineer.wait_for(lambda: engineer.window.workspace.link.state.records)


def live(engineer, _folder):
    window = engineer.window
    play(window, "bc-95")
    engineer.wait_for(lambda: window.workspace.link.state.reading.status["Z2"])
    pause(140)
    engineer.click("Pause")
    take(engineer, "live", 260)
    window.page("live").overview.pause.trigger()
    play(window, "swing-unstable")
    engineer.click("Power swing")
    take(engineer, "swing", 4000)
    play(window, "wind-long-fault")
    engineer.click("Overview")
    take(engineer, "intertie", 3000)


def study(engineer, _folder):
    engineer.click("Studies")
    take(engineer, "study", 2500)


def prove(engineer, folder):
    engineer.menu("File", "New project", choose=folder / "North")
    engineer.wait_for(lambda: engineer.front is not engineer.window)
    pause(300)
    type_on("Oak-Elm", "Oak", "Elm", "138", "60", "", "42", "17.2", "78", "54", "74")
    engineer.click("Save")
    engineer.click("Save and connect")
    engineer.sees("settings match the device")
    engineer.window.activateWindow()
    pause(300)
    type_over(engineer, "120 %", "130")
    take(engineer, "settings")
    engineer.click("Send settings")
    engineer.click("Send")
    engineer.sees("verified")
    engineer.click("Prove settings")
    bench = engineer.window.page("studies").bench
    engineer.qtbot.waitUntil(lambda: bench.results is not None, timeout=300_000)
    take(engineer, "proof")


def other_makers(engineer, _folder):
    window = engineer.window
    trip(engineer)
    add_and_trip(engineer, "Oak IEC", "IEC 61850 relay")
    add_and_trip(engineer, "Oak SEL", "SEL relay")
    engineer.click("Settings")
    table = window.page("settings").zones.table
    line = engineer.wait_for(lambda: [n for n, row in enumerate(table.rows) if row.number == 2])[0]
    type_into_zone(table, line, "reach_ohm", "52")
    take(engineer, "changes")
    engineer.click("Collect")
    engineer.sees("Collected at")
    take(engineer, "collect")


def both_ends(engineer, _folder):
    engineer.fill("Resistance", "5")
    trip(engineer)
    pause(1000)
    engineer.click("Collect")
    engineer.sees("Collected at")
    libraries = map(engineer.window.project.folder.library, ("Simulated relay", "Far-end relay"))
    engineer.drop(*(library.entries()[0].path for library in libraries))
    engineer.sees("Line data")
    take(engineer, "record", 4000)


def dsp56807(engineer, _folder):
    engineer.menu("Device", "Connect to a simulated device", "DSP56807 distance relay")
    engineer.click("Apply fault")
    engineer.sees("Tripped")
    engineer.click("Read samples")
    engineer.sees("INSIDE the zone")
    take(engineer, "dsp56807", 500)


SCENES = {one.__name__: one for one in (live, study, prove, other_makers, both_ends, dsp56807)}


def main():
    go_offscreen()
    start_application()
    qt_api.set_qt_api("pyside6")
    for name in sys.argv[1:] or SCENES:
        with tempfile.TemporaryDirectory() as os.environ["MHOSCOPE_HOME"]:
            window = DrivenWindow(None)
            window.resize(1366, 768)
            window.show()
            engineer = Engineer(QtBot(None), window)
            try:
                engineer.sees("settings match the device")
                SCENES[name](engineer, Path(os.environ["MHOSCOPE_HOME"]))
            finally:
                window.shut_down()
                window.hide()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["MHOSCOPE_HOME"]:
        main()
