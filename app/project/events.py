"""Gathering records into an event, and telling the ends of its line apart."""

from collections.abc import Sequence
from pathlib import Path

from app.errors import MhoscopeError
from app.formats.files import read_record
from app.formats.finding import find_records
from app.model.line import Line
from app.model.project import Event
from app.project.filing import Filing
from app.project.folder import ProjectFolder


def kept_in(folder: ProjectFolder, paths: Sequence[Path]) -> list[Path]:
    """The records' places within the project. One that it does not have yet is copied in."""
    root, filing, kept = folder.path.resolve(), Filing(folder), []
    for path in find_records(paths):
        if not path.resolve().is_relative_to(root):
            record = read_record(path)
            path = filing.find(record) or filing.unassigned.keep(path, read=record)
        kept.append(path.resolve().relative_to(root))
    return list(dict.fromkeys(kept))


def event_of(folder: ProjectFolder, paths: Sequence[Path]) -> Event:
    """Named by its time and line. It is not added to the project."""
    records = kept_in(folder, paths)
    if len(records) < 2:
        raise MhoscopeError("That is the same record. Choose the one from the line's other end.")
    first = read_record(folder.path / records[0])
    relays = filter(None, map(folder.relay_of, records))
    line = next((relay.line for relay in relays if relay.line), "")
    when = first.trigger or first.start
    name = f"{when:%Y-%m-%d %H:%M:%S}" if when else records[0].stem
    return Event(f"{name} {line}".strip(), line, tuple(records))


def line_of(folder: ProjectFolder, event: Event) -> Line | None:
    """Its own, or else that of one of its records' relays."""
    relays = filter(None, map(folder.relay_of, event.records))
    names = (event.line, *(relay.line for relay in relays))
    return next(filter(None, map(folder.project.line, names)), None)


def far_record(folder: ProjectFolder, event: Event, near: int) -> int | None:
    """A record of the line's other end: one of another substation, or else one of no known one."""
    places = substations(folder, event)
    others = [
        n for n, place in enumerate(places) if n != near and not (place and place == places[near])
    ]
    return min(others, key=lambda n: not places[n], default=None)


def substations(folder: ProjectFolder, event: Event) -> list[str]:
    """Of each record's relay; empty where that is not known."""
    return [relay.substation if relay else "" for relay in map(folder.relay_of, event.records)]


def line_from(folder: ProjectFolder, event: Event, near: int) -> tuple[Line | None, bool]:
    """The event's line from one record's end, and whether a substation says which end that is.

    If none does, the earlier of the two records in the event is taken to be of the first end.
    """
    if (line := line_of(folder, event)) is None:
        return None, False
    places, far = substations(folder, event), far_record(folder, event, near)
    if places[near] and places[near] in line.ends:
        return line.seen_from(places[near]), True
    if far is not None and places[far] and places[far] in line.ends:
        return (line.reversed() if places[far] == line.ends[0] else line), True
    return (line.reversed() if far is not None and far < near else line), False
