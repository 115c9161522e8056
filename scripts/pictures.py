"""Retake the pictures of the manual, offscreen: `python -m scripts.pictures`."""

import os
import tempfile

from app.grid.scenario import load_scenario
from app.protection.settings.files import load_settings
from app.storage.folders import DOCS
from app.views.shell.application import open_window, start_application
from app.views.shell.screenshot import pause, play_main_job


def take(window, page, name, wait_ms=800):
    window.relay_view.navigation.select(page)
    pause(wait_ms)
    window.relay_view.status.notice.clear()
    window.grab().save(str(DOCS / "images" / f"{name}.png"))


def play(window, name):
    scenario, session = load_scenario(name), window.relay_view.workspace.link.session
    window.relay_view.workspace.document.start(load_settings(scenario.preset))
    session.send_settings(window.relay_view.workspace.document.neutral).result()
    session.test_set.load(scenario)


def main():
    (DOCS / "images").mkdir(exist_ok=True)
    start_application()
    window = open_window()
    window.resize(1366, 768)
    view = window.relay_view
    play_main_job(window)
    take(window, "records", "record")
    view.navigation.select("live")
    play(window, "bc-95")
    while not view.workspace.link.state.reading.status["Z2"]:
        pause(5)
    pause(140)
    view.page("live").overview.pause.trigger()
    take(window, "live", "live", 260)
    view.page("live").overview.pause.trigger()
    view.workspace.document.edit({"zone1.reach_ohm": 33, "zone2.shape": "quadrilateral"})
    take(window, "settings", "settings")
    take(window, "studies", "study", 2500)
    play(window, "swing-unstable")
    view.page("live").tabs.setCurrentIndex(1)
    take(window, "live", "swing", 4000)
    play(window, "wind-long-fault")
    view.page("live").tabs.setCurrentIndex(0)
    take(window, "live", "intertie", 3000)
    window.shut_down()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as os.environ["MHOSCOPE_HOME"]:
        main()
