"""Fuzz targets for a project's files. What is read is then edited, and read again."""

from dataclasses import replace

from app.model.project import Relay
from app.project.edits import Edit
from app.project.reading import parse_project
from app.project.revision import format_revision, parse_revision
from app.storage.text import decode
from tests.fuzz.target import SAMPLES, Target


def project_file(data):
    text = decode(data).text
    contents = parse_project(text, "project.toml")
    project, edit = contents.project, Edit(text, contents, "project.toml")
    lines = tuple(replace(line, nominal_kv=66) for line in project.lines)
    relays = tuple(replace(relay, serial_number="7") for relay in project.relays)
    for old, new in zip((*project.lines, *project.relays), (*lines, *relays), strict=True):
        edit.change(old, new)
    edit.add(added := Relay("Added"))
    edited = parse_project(edit.document.text, "project.toml")
    assert edited.project == replace(project, lines=lines, relays=(*relays, added))
    assert contents.folders.items() <= edited.folders.items()


def revision_file(data):
    revision = parse_revision(decode(data).text, "a.toml")
    assert revision.settings.family == revision.family
    text = format_revision(revision)
    assert format_revision(parse_revision(text, "a.toml")) == text


TARGETS = {
    "project": Target(project_file, lambda: [(SAMPLES / "project-1.toml").read_bytes()]),
    "revision": Target(revision_file, lambda: [(SAMPLES / "revision-1.toml").read_bytes()]),
}
