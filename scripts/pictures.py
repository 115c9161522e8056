"""Retake the pictures of the manual, offscreen: `python -m scripts.pictures`."""

import os
import tempfile

from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from app.storage.folders import DOCS
from app.views.shell.application import open_window, start_application
from app.views.shell.screenshot import pause, play_main_job


def take(window, page, name, wait_ms=800):
    window.navigation.select(page)
    pause(wait_ms)
    window.status.notice.clear()
    window.grab().save(str(DOCS / "images" / f"{name}.png"))


def play(window, name):
    scenario, session = load_scenario(name), window.workspace.link.session
    window.workspace.document.start(load_settings(scenario.preset))
    session.send_settings(window.workspace.document.settings).result()
    session.test_set.load(scenario)


def main():
    (DOCS / "images").mkdir(exist_ok=True)
    start_application()
    window = open_window()
    window.resize(1366, 768)
    play_main_job(window)
    take(window, "records", "record")
    window.navigation.select("live")
    play(window, "bc-95")
    while not window.workspace.link.state.reading.status["Z2"]:
        pause(5)
    pause(140)
    window.page("live").overview.pause.trigger()
    take(window, "live", "live", 260)
    window.page("live").overview.pause.trigger()
    window.workspace.document.edit({"zone1.reach_ohm": 33, "zone2.shape": "quadrilateral"})
    take(window, "settings", "settings")
    take(window, "studies", "study", 2500)
    play(window, "swing-unstable")
    window.page("live").tabs.setCurrentIndex(1)
    take(window, "live", "swing", 4000)
    play(window, "wind-long-fault")
    window.page("live").tabs.setCurrentIndex(0)
    take(window, "live", "intertie", 3000)
    window.shut_down()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as os.environ["MHOSCOPE_HOME"]:
        main()
