"""A relay's connection, whose files (a point map) are kept within the project."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

from app.device.journal import Journal
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.project.names import within
from app.storage.atomic import write_bytes
from app.storage.folders import shipped
from app.storage.text import read_bytes
from app.storage.toml import MAX_BYTES

POINT_MAP = "point_map"
_MAPS = "pointmaps"


def with_whole_paths(folder: ProjectFolder, relay: Relay) -> Relay:
    """The relay as a driver needs it."""
    name = str(relay.options.get(POINT_MAP, ""))
    if not name or name in shipped(_MAPS):
        return relay
    return replace(relay, options={**relay.options, POINT_MAP: str(within(folder.path, name))})


def with_own_files(folder: ProjectFolder, relay: Relay) -> Relay:
    """The relay as the project keeps it. A point map from outside is copied in."""
    name = str(relay.options.get(POINT_MAP, ""))
    if not name or name in shipped(_MAPS):
        return relay
    path, root = Path(os.path.realpath(folder.path / name)), os.path.realpath(folder.path)
    kept = path.relative_to(root) if path.is_relative_to(root) else _copy_in(folder, path)
    return replace(relay, options={**relay.options, POINT_MAP: kept.as_posix()})


def _copy_in(folder: ProjectFolder, path: Path) -> Path:
    data = read_bytes(path, MAX_BYTES)
    kept = Path(_MAPS, f"{path.stem}-{hashlib.sha256(data).hexdigest()[:6]}{path.suffix}")
    if not (target := within(folder.path, kept)).exists():
        write_bytes(target, data)
    return kept


def journal_of(folder: ProjectFolder, relay_name: str) -> Journal:
    """Where the events that are taken from a relay are kept."""
    return Journal(within(folder.path, folder.relay_folder(relay_name) / "events"))
