"""`mhoscope [FILE | PROJECT] [--screenshot OUT.png]`: the window."""

import argparse
import gc
import os
from pathlib import Path

from app.cli.desktop import check_desktop
from app.simulator.launch import launch_early


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        type=Path,
        help="a project, a record or a settings file to open",
    )
    parser.add_argument(
        "--screenshot",
        metavar="OUT.png",
        type=Path,
        help="with no display, play the main job (or show FILE) and save a picture of the window",
    )


def get_ahead() -> None:
    """What comes before the window's imports."""
    gc.disable()  # they make little garbage, and the window collects on a timer of its own
    launch_early()


def run(arguments: argparse.Namespace) -> int:
    if arguments.screenshot:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    get_ahead()
    check_desktop()
    if arguments.screenshot:
        from app.views.shell.screenshot import save_screenshot

        print(save_screenshot(arguments.screenshot, arguments.file))
        return 0
    from app.views.shell.application import run_window

    return run_window(arguments.file)
