"""The relay, line and settings that a record has by being among a project's records."""

from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

from app.analysis.basis import Origin
from app.analysis.opening import lone_origin
from app.device.state import SIMULATED_PORT
from app.errors import MhoscopeError
from app.model.project import Relay
from app.model.record import Record
from app.model.settings import OURS
from app.project.folder import ProjectFolder


def origin_of(path: Path, record: Record) -> Origin:
    """A project that cannot be read costs the record a warning."""
    origin = lone_origin(path, record)
    try:
        folder = ProjectFolder.containing(path)
        if folder is None or (relay := folder.relay_of(path.absolute())) is None:
            return origin
        origin = replace(origin, relay=relay.name)
        if not _is_simulated(relay, record):
            origin = replace(origin, line=folder.project.line_of(relay))
        if record.relay_settings and record.relay_settings.family == OURS:
            return origin  # it has its own, whole
        revision, is_later = folder.history(relay.name).at(_time(record))
        settings = revision.settings if revision else None
        return replace(origin, settings=settings, settings_are_later=is_later)
    except MhoscopeError as error:
        return replace(origin, warnings=(*origin.warnings, f"Its project is not used. {error}"))


def _is_simulated(relay: Relay, record: Record) -> bool:
    """The test set builds its line from the relay's settings, whatever the project says."""
    own = record.relay_settings
    return relay.port == SIMULATED_PORT and own is not None and own.family == OURS


def _time(record: Record) -> datetime | None:
    time, offset = record.trigger or record.start, record.zone_offset
    return time if time is None or offset is None else time.replace(tzinfo=timezone(offset))
