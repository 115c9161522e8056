"""`mhoscope send`: show what would change in a device, ask, send, and read back."""

import argparse
import json
import sys
from collections.abc import Sequence
from typing import TextIO

from app.cli.console import is_terminal
from app.cli.link import add_connection, connected
from app.cli.settings_options import chosen_settings
from app.device.driver import Preview
from app.device.profiles import profile_named
from app.device.session import Session
from app.device.state import Capability
from app.errors import MhoscopeError
from app.formats.scl.read import SUFFIXES as SCL_SUFFIXES
from app.model.settings import OURS, RelaySettings
from app.project.history import Change, compare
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
        metavar="N",
        help="the setting group; by default the active one",
    )
    parser.add_argument("--relay", metavar="NAME", help="which relay of an SCL file")
    parser.set_defaults(refuse=parser.error, ct_ratio=None, vt_ratio=None, frequency=None)
    parser.add_argument("--yes", action="store_true", help="send without asking")


def run(arguments: argparse.Namespace) -> int:
    profile = profile_named(arguments.profile)
    if profile.family != OURS:
        with connected(arguments) as session:
            return _send_zones(arguments, session)
    if arguments.group is not None and not 1 <= arguments.group <= GROUPS:
        arguments.refuse(f"--group must be from 1 to {GROUPS}")
    settings = describe(load_settings(arguments.settings))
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


def _send_zones(arguments: argparse.Namespace, session: Session) -> int:
    """To another maker's relay, from any family. An SCL file gives the group that is to be set."""
    if reason := session.why_not(Capability.SEND_SETTINGS):
        raise MhoscopeError(reason)
    is_scl = arguments.settings.lower().endswith(SCL_SUFFIXES)
    group = (arguments.group or session.state.group) if is_scl else None
    settings = chosen_settings(
        arguments.settings, argparse.Namespace(**vars(arguments) | {"group": group})
    )
    if arguments.group not in (None, session.state.group) and not arguments.yes:
        _agree(arguments, f"Open group {arguments.group} for editing, to read it?")
    session.allow_control(True)
    held = session.read_settings(arguments.group).result()
    preview = session.profile.fit(settings, held)
    changes = compare(held, preview.settings)
    lines = [f"{change.key}: {change.old} → {change.new}" for change in changes]
    if not (arguments.json and arguments.yes):
        _show(preview, lines, sys.stderr if arguments.json else sys.stdout)
    if changes:
        if not arguments.yes:
            _agree(arguments, f"Send this to {arguments.port}?")
        session.send_settings(preview.settings, arguments.group).result()
    if arguments.json:
        zone = next((zone for zone in preview.settings.zones if zone.number == 1), None)
        zone1 = {name: getattr(zone, name, None) for name in ("reach_ohm", "angle_deg")}
        print(
            json.dumps(
                _report(preview, changes, sent=bool(changes), verified=True) | {"zone1": zone1}
            )
        )
    else:
        print("Sent, and read back." if changes else "The device already holds these zones.")
    return 0


def _without(preview: Preview, held: RelaySettings, unknown: list[str]) -> Preview:
    """Less the settings that the device does not report."""
    if not unknown:
        return preview
    values = {key: value for key, value in preview.settings.values.items() if key in held.values}
    names = reported.in_words(unknown)
    warning = f"The device does not report these, so they are not sent or verified: {names}."
    return Preview(reported.as_reported(values), preview.notes, (*preview.warnings, warning))


def _show(preview: Preview, changes: Sequence[object] | None, stream: TextIO) -> None:
    for line in (*(changes or ()), *preview.notes, *(f"Warning: {w}" for w in preview.warnings)):
        print(printable(str(line)), file=stream, flush=True)


def _ask(arguments: argparse.Namespace, preview: Preview, changes: list[Difference] | None) -> None:
    if arguments.json and is_terminal(sys.stdin):
        _show(preview, changes, sys.stderr)
    _agree(arguments, f"Send this to {arguments.port}?")


def _agree(arguments: argparse.Namespace, question: str) -> None:
    if not is_terminal(sys.stdin):
        raise MhoscopeError("Nothing was sent, as there is no terminal to ask at. Add --yes.")
    stream = sys.stdout if sys.stdout.isatty() and not arguments.json else sys.stderr
    print(f"{question} [y/N] ", end="", file=stream, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise MhoscopeError("Nothing was sent.")


def _report(
    preview: Preview, changes: Sequence[Difference | Change] | None, *, sent: bool, verified: bool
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
