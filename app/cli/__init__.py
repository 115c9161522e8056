"""The `mhoscope` command.

Each command is a module here with `configure(parser)` and `run(arguments) -> int`. Only the one
that is called gets imported, so that none pays for the others at start-up.
"""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from app import __version__
from app.cli.console import ReaderGoneError, checked_output, prepare_streams
from app.cli.wildcards import expand_wildcards
from app.errors import MhoscopeError
from app.storage.text import printable

_COMMANDS = {
    "serve": "run a simulated device on a pty, a TCP port or a serial port",
    "poll": "read a device's measurements once",
    "send": "send settings to a device",
    "download": "download a device's records",
    "collect": "fetch the new records of every relay in a project",
    "simulate": "run a scenario through the relay and save the record",
    "info": "describe a record",
    "analyze": "say what happened in records, and whether the settings would trip",
    "zones": "list the line and zones in any relay's settings",
    "convert": "save a record as COMTRADE or CSV",
    "study": "calculate zone reaches from a network",
    "test": "run a test plan against settings",
}


def main(argv: Sequence[str] | None = None) -> int:
    # Our matrices are small, so more threads only spin. numpy reads this when it is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    try:
        with checked_output():
            return _run(list(sys.argv[1:] if argv is None else argv))
    except MhoscopeError as error:
        print(f"mhoscope: {' '.join(printable(str(error)).split())}", file=sys.stderr)
    except KeyboardInterrupt:
        print("mhoscope: interrupted.", file=sys.stderr)
    except ReaderGoneError:
        pass
    return 1


def _run(words: list[str]) -> int:
    if words and words[0] in _COMMANDS:
        name = words.pop(0)
        parser = argparse.ArgumentParser(prog=f"mhoscope {name}", description=_COMMANDS[name])
    else:
        name, parser = "window", _window_parser()
    command = importlib.import_module(f"app.cli.{name}")
    command.configure(parser)
    arguments = parser.parse_args(words)
    expand_wildcards(parser, arguments)
    return int(command.run(arguments))


def _window_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<10}{summary}" for name, summary in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="mhoscope",
        description="Set a relay's zones, watch it live and download its faults.",
        epilog=f"commands (see mhoscope COMMAND --help):\n{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"Mhoscope {__version__}")
    return parser
