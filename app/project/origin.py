"""The relay that a record in a project belongs to, with its line and its settings of that time."""

from dataclasses import replace
from datetime import timezone
from pathlib import Path

from app.analysis.basis import Origin
from app.analysis.opening import lone_origin
from app.errors import MhoscopeError
from app.model.record import Record
from app.project.folder import ProjectFolder


def origin_of(path: Path, record: Record) -> Origin:
    """A project that cannot be read costs the record a warning."""
    origin = lone_origin(path, record)
    try:
        folder = ProjectFolder.containing(path)
        relay = folder.relay_of(path.absolute()) if folder else None
        if folder is None or relay is None:
            return origin
        start, offset = record.start, record.zone_offset
        time = start.replace(tzinfo=timezone(offset)) if start and offset is not None else start
        revision, is_later = folder.history(relay.name).at(time)
    except MhoscopeError as error:
        return replace(origin, warnings=(*origin.warnings, f"Its project is not used. {error}"))
    return replace(
        origin,
        relay=relay.name,
        line=folder.project.line_of(relay),
        settings=revision.settings if revision else None,
        settings_are_later=is_later,
    )
