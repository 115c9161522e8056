"""`mhoscope send`: show what would change in a device, ask, send, and read back."""

import argparse
import json
import sys
from typing import TextIO

from app.cli.console import is_terminal
from app.cli.link import add_connection, connected
from app.device.driver import Preview
from app.device.profiles import profile_named
from app.device.state import Capability
from app.errors import MhoscopeError
from app.model.settings import RelaySettings
from app.protection.settings import reported
from app.protection.settings.compare import Difference
from app.protection.settings.files import load_settings
from app.protection.settings.group import GROUPS
from app.protection.settings.neutral import describe
from app.storage.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("settings", metavar="SETTINGS", help="a file or a shipped name")
    add_connection(parser)
    parser.add_argument(
        "--group",
        type=int,
        choices=range(1, GROUPS + 1),
        help="the setting group; by default the active one",
    )
    parser.add_argument("--yes", action="store_true", help="send without asking")


def run(arguments: argparse.Namespace) -> int:
    settings, profile = (
        describe(load_settings(arguments.settings)),
        profile_named(arguments.profile),
    )
    preview = profile.preview(settings)
    if arguments.group and not profile.can(Capability.SETTING_GROUPS):
        raise MhoscopeError(f"{profile.lacks[Capability.SETTING_GROUPS]} Leave out --group.")
    with connected(arguments) as session:
        changes, unknown = None, []
        if profile.can(Capability.READ_SETTINGS):
            held = session.read_settings(arguments.group).result()
            changes, unknown = reported.changes(held, settings), reported.unreported(settings, held)
            preview = _without(preview, held, unknown)
        if not arguments.json:
            _show(preview, changes, sys.stdout)
        if sending := changes != []:
            if reason := session.why_not(Capability.SEND_SETTINGS):
                raise MhoscopeError(reason)
            if not arguments.yes:
                _ask(arguments, preview, changes)
            session.allow_control(True)
            session.send_settings(settings, arguments.group).result()
    verified = changes is not None and not unknown
    if arguments.json:
        print(json.dumps(_report(preview, changes, sent=sending, verified=verified)))
    elif changes is None:
        print("Sent. The device does not confirm it.")
    elif unknown:
        done = "Sent, and read back" if sending else "Nothing differs"
        print(f"{done}, as far as the device reports. The rest is unknown.")
    else:
        print("Sent, and read back." if sending else "The device already holds these settings.")
    return 0


def _without(preview: Preview, held: RelaySettings, unknown: list[str]) -> Preview:
    """Less the settings that the device does not report."""
    if not unknown:
        return preview
    values = {key: value for key, value in preview.settings.values.items() if key in held.values}
    names = reported.in_words(unknown)
    warning = f"The device does not report these, so they are not sent or verified: {names}."
    return Preview(reported.as_reported(values), preview.notes, (*preview.warnings, warning))


def _show(preview: Preview, changes: list[Difference] | None, stream: TextIO) -> None:
    for line in (*(changes or ()), *preview.notes, *(f"Warning: {w}" for w in preview.warnings)):
        print(printable(str(line)), file=stream, flush=True)


def _ask(arguments: argparse.Namespace, preview: Preview, changes: list[Difference] | None) -> None:
    if not is_terminal(sys.stdin):
        raise MhoscopeError("Nothing was sent, as there is no terminal to ask at. Add --yes.")
    if arguments.json:
        _show(preview, changes, sys.stderr)
    stream = sys.stdout if sys.stdout.isatty() and not arguments.json else sys.stderr
    print(f"Send this to {arguments.port}? [y/N] ", end="", file=stream, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise MhoscopeError("Nothing was sent.")


def _report(
    preview: Preview, changes: list[Difference] | None, *, sent: bool, verified: bool
) -> dict[str, object]:
    values = preview.settings.values
    return {
        "sent": sent,
        "verified": verified,
        "changes": changes and [{"key": c.key, "old": c.old, "new": c.new} for c in changes],
        "zone1": {name: values.get(f"zone1.{name}") for name in ("reach_ohm", "angle_deg")},
        "notes": preview.notes,
        "warnings": preview.warnings,
    }
