"""Reading project.toml. Only names are required, and what is left out stays unknown."""

import difflib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from app.errors import MhoscopeError
from app.formats.line_file import MAX_SECTIONS
from app.formats.towers import towers_from
from app.model.line import Line, Section
from app.model.project import Event, Project, Relay
from app.project.entry import Entry
from app.project.names import folder_for, is_folder_name
from app.storage.toml import parse_toml, suggestion

MAX_ITEMS = 10_000  # of lines, of relays and of events
PATH_OPTIONS = ("point_map",)

_SECTION_KEYS = (
    *("length_km", "z1_ohm", "z1_deg", "z0_ohm", "z0_deg"),
    *("c1_nf_per_km", "c0_nf_per_km", "velocity_pu", "cable"),
)
_LINE_KEYS = (
    *("name", "nominal_kv", "frequency_hz", "ends", "series_capacitor", "parallel_circuit"),
    *("z0m_ohm", "z0m_deg", "towers", "in_miles"),
    *("far_source_ohm", "far_source_deg", "section", *_SECTION_KEYS),
)
_RELAY_KEYS = ("name", "substation", "line", "profile", "port", "serial_number", "folder")
_SECRET = re.compile(r"pass_?(word|wd|code|phrase)|secret|^(pass|pwd|pin)\d?$", re.IGNORECASE)
_LOGIN = re.compile(r"://[^/]*@")
_NO_PASSWORD = "a project holds no password. Remove it, and give it when you are asked."


@dataclass(frozen=True)
class Contents:
    project: Project
    folders: Mapping[str, str] = field(hash=False)  # of each relay, by its name


def parse_project(text: str, source: Path | str) -> Contents:
    top = Entry(parse_toml(text, source), source, "")
    top.allow(("name", "line", "relay", "event"))
    lines, relays, events = (top.entries(key, MAX_ITEMS) for key in ("line", "relay", "event"))
    line_names = _names(lines)
    _names(relays)
    _names(events)
    for entry in (*relays, *events):
        if (line := entry.text("line")) and line not in line_names:
            raise entry.error(f"there is no line {line!r}.{suggestion(line, line_names)}")
    project = Project(
        top.name(), tuple(map(_line, lines)), tuple(map(_relay, relays)), tuple(map(_event, events))
    )
    return Contents(project, _folders(relays))


def _names(entries: Sequence[Entry]) -> set[str]:
    names: set[str] = set()
    for entry in entries:
        if (name := entry.name()) in names:
            raise entry.error("another has the same name. Give each a name of its own.")
        names.add(name)
    return names


def _line(entry: Entry) -> Line:
    entry.allow(_LINE_KEYS)
    ends = entry.texts("ends") or ["", ""]
    if len(ends) != 2:
        raise entry.error('ends must name two substations, such as ["Oak", "Elm"].')
    frequency_hz = entry.number("frequency_hz", (1, 1000))
    if frequency_hz not in (None, 50, 60):
        raise entry.error(f"frequency_hz must be 50 or 60, not {frequency_hz:g}.")
    line = Line(
        name=entry.name(),
        nominal_kv=entry.number("nominal_kv", (0.01, 2000)),
        frequency_hz=None if frequency_hz is None else int(frequency_hz),
        ends=(ends[0], ends[1]),
        sections=_sections(entry),
        series_capacitor=entry.flag("series_capacitor"),
        parallel_circuit=entry.flag("parallel_circuit") or "z0m_ohm" in entry.table,
        far_source=entry.impedance("far_source"),
        mutual_z0=entry.impedance("z0m"),
        in_miles=entry.flag("in_miles"),
    )
    try:
        return replace(line, towers=towers_from(entry.table.get("towers", []), line.length_km))
    except MhoscopeError as error:
        raise entry.error(str(error)) from error


def _sections(line: Entry) -> tuple[Section, ...]:
    """A line of one construction has its section's keys in its own table."""
    entries = line.entries("section", MAX_SECTIONS, "line.section")
    own = [key for key in _SECTION_KEYS if key in line.table]
    if entries and own:
        raise line.error(f"it has sections, so give {own[0]} for each of them instead.")
    for entry in entries:
        entry.allow(_SECTION_KEYS)
    return tuple(map(_section, [line] if own else entries))


def _section(entry: Entry) -> Section:
    return Section(
        length_km=entry.number("length_km", (0.001, 5000)),
        z1=entry.impedance("z1"),
        z0=entry.impedance("z0"),
        c1_nf_per_km=entry.number("c1_nf_per_km", (0, 5000)),
        c0_nf_per_km=entry.number("c0_nf_per_km", (0, 5000)),
        velocity_pu=entry.number("velocity_pu", (0.1, 1)),
        cable=entry.flag("cable"),
    )


def _relay(entry: Entry) -> Relay:
    if _LOGIN.search(port := entry.text("port")):
        raise entry.error(f"its port has a login, and {_NO_PASSWORD}")
    if port.lower().startswith("spy://"):  # pyserial would write to any file that it names
        raise entry.error("a spy:// port cannot be kept in a project. Give the port itself.")
    return Relay(
        name=entry.name(),
        substation=entry.text("substation"),
        line=entry.text("line"),
        profile=entry.text("profile"),
        port=port,
        options={key: _option(entry, key) for key in entry.table if key not in _RELAY_KEYS},
        serial_number=entry.text("serial_number"),
    )


def _option(entry: Entry, key: str) -> bool | int | float | str:
    """Any other key is an option of the link, which its profile checks on connecting."""
    value = entry.table[key]
    if _SECRET.search(key):
        raise entry.error(_NO_PASSWORD)
    if meant := _mistyped(key[:80]):
        raise entry.error(f"unknown key {key[:80]!r}. Did you mean {meant!r}?")
    if key in PATH_OPTIONS:
        return entry.path(key, entry.text(key)).as_posix()
    if not isinstance(value, int | str) and not (type(value) is float and math.isfinite(value)):
        raise entry.error(f"{key[:80]!r} must be a number, true, false or text in quotes.")
    return entry.text(key) if isinstance(value, str) else value


@lru_cache(maxsize=64)
def _mistyped(key: str) -> str:
    return "".join(difflib.get_close_matches(key.lower(), _RELAY_KEYS, n=1, cutoff=0.75))


def _event(entry: Entry) -> Event:
    entry.allow(("name", "line", "records", "notes"))
    records = tuple(entry.path("records", text) for text in entry.texts("records"))
    return Event(entry.name(), entry.text("line"), records, entry.notes("notes"))


def _folders(relays: Sequence[Entry]) -> dict[str, str]:
    """A relay that names its folder has it. The others' follow from their names."""
    folders, taken = {}, set[str]()
    for entry in sorted(relays, key=lambda entry: not entry.text("folder")):
        name = entry.name()
        folder = entry.text("folder") or folder_for(name, taken)
        if not is_folder_name(folder):
            raise entry.error("folder must be one plain name, of letters, digits and hyphens.")
        if folder.lower() in taken:
            raise entry.error(f"another relay has the folder {folder!r}. Remove this one's key.")
        folders[name] = folder
        taken.add(folder.lower())
    return folders
