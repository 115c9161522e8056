"""The engineer's channel assignments, remembered for each recorder."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from app.analysis.channels.assignment import UNITS, Assignment, Circuit
from app.errors import FileError
from app.formats.limits import MIB
from app.model.record import Record
from app.storage.atomic import write_text
from app.storage.folders import user_folder
from app.storage.text import read_bytes
from app.storage.toml import FORMAT


def remember(record: Record, assignment: Assignment) -> None:
    circuits = {"voltages": assignment.voltages, "currents": assignment.currents}
    content = {"format": FORMAT, "station": record.station, "device": record.device}
    content |= {key: circuit and asdict(circuit) for key, circuit in circuits.items()}
    write_text(recorder_file(record), json.dumps(content, indent=1))


def forget(record: Record) -> None:
    delete(recorder_file(record))


def delete(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(path, f"cannot be deleted: {error.strerror}.") from error


def recall(record: Record) -> Assignment | None:
    """What was remembered for this recorder. A damaged file counts as none."""
    with suppress(FileError, ValueError, TypeError, KeyError, RecursionError):
        content = json.loads(read_bytes(recorder_file(record), MIB))
        voltages = _circuit(content["voltages"], "V", record)
        return Assignment(voltages, _circuit(content["currents"], "I", record), remembered=True)
    return None


def _circuit(fields: dict[str, Any] | None, kind: str, record: Record) -> Circuit | None:
    if fields is None:
        return None
    a, b, c = fields["indexes"]
    fields.pop("peak_is_rms", None)  # release 1.0 kept here what reading now does
    circuit = replace(Circuit(**fields), indexes=(a, b, c))
    fits = all(n is None or (type(n) is int and 0 <= n < len(record.analog)) for n in (a, b, c))
    if not fits or circuit.unit not in UNITS[kind] or not 0 < (circuit.ratio or 1) < 1e9:
        raise ValueError
    return circuit


def recorder_file(record: Record) -> Path:
    """A recorder is known by its name and its channels, so a rewired one is guessed afresh.

    Some put the file's name where the station's should be, so with a device named, digits in the
    station count only if they are few.
    """
    is_dated = record.device and sum(map(str.isdigit, record.station)) >= 8
    channels = [(channel.name, channel.unit) for channel in record.analog]
    identity = json.dumps(["" if is_dated else record.station, record.device, channels])
    return (
        user_folder() / "recorders" / f"{hashlib.sha256(identity.encode()).hexdigest()[:20]}.json"
    )
