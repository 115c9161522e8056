"""The role of each status bit: a guess from its name, or the engineer's word for this recorder."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from app.analysis.channels.recorders import delete, recorder_file
from app.analysis.recorded.names import ROLES, BitRole, guess_role
from app.errors import FileError
from app.formats.limits import MIB
from app.model.record import Record
from app.storage.atomic import write_text
from app.storage.text import read_bytes
from app.storage.toml import FORMAT


def roles_of(record: Record) -> tuple[BitRole | None, ...]:
    """One for each status channel."""
    known = corrections(record) if record.status else {}
    return tuple(known.get(bit.name, guess_role(bit.name)) for bit in record.status)


def correct(record: Record, roles: Mapping[str, BitRole | None]) -> None:
    """Remember these, by the bits' names, for every record of this recorder. None is no role."""
    merged = {**corrections(record), **roles}
    bits = {
        name: role and asdict(role) for name, role in merged.items() if role != guess_role(name)
    }
    content = {"format": FORMAT, "station": record.station, "device": record.device, "bits": bits}
    write_text(_path(record), json.dumps(content, indent=1))


def forget_corrections(record: Record) -> None:
    delete(_path(record))


def corrections(record: Record) -> dict[str, BitRole | None]:
    """A damaged file counts as none."""
    with suppress(FileError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        bits = json.loads(read_bytes(_path(record), MIB))["bits"]
        roles = {name: None if each is None else BitRole(**each) for name, each in bits.items()}
        if all(map(_is_valid, filter(None, roles.values()))):
            return roles
    return {}


def _is_valid(role: BitRole) -> bool:
    is_zone = role.zone is None or type(role.zone) is int
    return role.role in ROLES and role.pole in ("", "A", "B", "C", "G") and is_zone


def _path(record: Record) -> Path:
    return recorder_file(record).with_suffix(".bits.json")
