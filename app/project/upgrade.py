"""Carrying what release 1.0 left in the user's folder into a project. None of it is changed.

Channel choices, in `recorders/`, belong to the user and are still read from there.
"""

import configparser
import json
import logging
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.errors import MhoscopeError
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.project.history import History
from app.project.links import POINT_MAP, with_own_files
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from app.storage.text import decode, read_bytes
from app.storage.toml import MAX_BYTES

_PROFILES = ("native", "dsp56807", "mc56f8323", "dnp3")
_OPTIONS = {
    "baud": int,
    "address": int,
    "master_address": int,
    "dtr": bool,
    "rts": bool,
    "point_map": str,
}
_DEFAULTS = {"master_address": 1, "dtr": True, "rts": True}
_ESCAPE = re.compile(r'\\(x[0-9a-fA-F]{1,4}|.)|"')

logger = logging.getLogger(__name__)


def carry_over(home: Path, folder: ProjectFolder, simulated: Relay) -> Relay | None:
    """Return the relay that 1.0 would have reconnected to without asking, if any."""
    remembered = _preferences(home / "window.ini")
    if (home / "records").is_dir():
        shutil.copytree(home / "records", folder.library().folder, copy_function=_share)
    _carry_settings(home, remembered, folder.history(simulated.name))
    for relay in _relays(remembered):
        try:
            folder.add(_with_map_if_found(folder, relay))
        except MhoscopeError as error:
            logger.warning("A connection was not carried over: %s", error)
    last = remembered.get("link/profile") if remembered.get("connected-to") == "real" else None
    for relay in folder.project.relays[1:]:
        if relay.profile == last == "dsp56807":  # which cannot report its zone
            _carry_settings(home, remembered, folder.history(relay.name))
            return relay
        if relay.profile == last and relay.port.startswith("socket://"):
            return relay
    return None


def _carry_settings(home: Path, remembered: Mapping[str, str], history: History) -> None:
    for path, note in _settings_files(home, remembered):
        try:
            history.add(describe(load_settings(path)), "save", note)
        except MhoscopeError as error:
            logger.warning("Settings were not carried over: %s", error)


def _with_map_if_found(folder: ProjectFolder, relay: Relay) -> Relay:
    try:
        return with_own_files(folder, relay)
    except MhoscopeError as error:
        logger.warning("A point map was not carried over: %s", error)
        return replace(relay, options={k: v for k, v in relay.options.items() if k != POINT_MAP})


def _share(source: str, target: str) -> None:
    """A hard link takes no time or room, and is safe because a save replaces a file whole."""
    try:
        os.link(source, target)
    except OSError:
        try:
            shutil.copy2(source, target)
        except OSError as error:
            logger.warning("A record's file was not carried over: %s", error)


def _settings_files(home: Path, remembered: Mapping[str, str]) -> Iterator[tuple[Path, str]]:
    if name := remembered.get("settings-file"):
        yield Path(name), f"From {Path(name).name}, which was open in Mhoscope 1.0"
    if (home / "unsaved-settings.toml").exists():
        yield home / "unsaved-settings.toml", "Edits left unsaved in Mhoscope 1.0"


def _relays(remembered: Mapping[str, str]) -> Iterator[Relay]:
    """1.0 kept the last connection made with each profile."""
    for profile in _PROFILES:
        try:
            stored = dict(json.loads(remembered.get(f"link/{profile}", "")))
        except (ValueError, TypeError, RecursionError):
            continue
        port = stored.get("port")
        options: dict[str, Any] = {
            key: value
            for key, value in stored.items()
            if type(value) is _OPTIONS.get(key) and value != _DEFAULTS.get(key)
        }
        if isinstance(port, str) and (port != "sim" or "point_map" in options):
            name = f"{port.removeprefix('socket://')[-100:]} ({profile})"
            yield Relay(name, profile=profile, port=port, options=options)


def _preferences(path: Path) -> dict[str, str]:
    """The texts in a file of Qt's QSettings, by its keys."""
    parser = configparser.ConfigParser(delimiters="=", interpolation=None, strict=False)
    try:
        parser.read_string(decode(read_bytes(path, MAX_BYTES)).text if path.exists() else "")
    except (MhoscopeError, configparser.Error) as error:
        logger.warning("Not all of the window's preferences could be read: %s", error)
    return {
        key if section == "General" else f"{section}/{key}": _ESCAPE.sub(_unescaped, str(value))
        for section in parser.sections()
        for key, value in parser.items(section)
    }


def _unescaped(match: re.Match[str]) -> str:
    escape = match[1] or ""
    return chr(int(escape[1:], 16)) if len(escape) > 1 else escape
