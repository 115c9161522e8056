"""Mhoscope's public Python interface, which docs/interface.md describes.

What is named in `__all__` keeps working in every later release. All other modules are private.
"""

from dataclasses import fields
from pathlib import Path
from typing import Any

from app import closed_loop
from app.analysis.batch import Job
from app.analysis.opening import open_record
from app.analysis.summary import summarise
from app.errors import FileError, MhoscopeError
from app.formats import files
from app.grid.scenario import load_scenario
from app.model import record as model
from app.project.origin import origin_of
from app.protection.settings.files import load_settings, save_settings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import own_settings

__all__ = [
    "FileError",
    "MhoscopeError",
    "Record",
    "Settings",
    "analyze",
    "load_settings",
    "read_record",
    "save_settings",
    "simulate",
    "write_record",
]


class Record(model.Record):
    """A disturbance record."""

    @property
    def settings(self) -> Settings | None:
        """Those in force in the relay that made it, if that was a Mhoscope relay."""
        return own_settings(self.relay_settings)


def _public(record: model.Record) -> Record:
    return Record(**{field.name: getattr(record, field.name) for field in fields(record)})


def read_record(path: str | Path, encoding: str | None = None) -> Record:
    """Read a record in any format that Mhoscope knows."""
    return _public(open_record(Path(path), encoding))


def write_record(record: Record, path: str | Path) -> Path:
    """Save a record as `.cfg`, `.cff` or `.csv`, and return the path to open it by."""
    return files.write_record(record, Path(path))


def simulate(scenario: str | Path, settings: Settings | None = None) -> Record:
    """Run a scenario, given by its file or its shipped name, through the relay."""
    loaded = load_scenario(scenario)
    return _public(closed_loop.simulate(loaded, settings or load_settings(loaded.preset)))


def analyze(
    path: str | Path, settings: Settings | None = None, remote: str | Path | None = None
) -> dict[str, Any]:
    """Return what `mhoscope analyze --json` prints for a record, or for it and the `remote`."""
    job, path = Job(settings, find_origin=origin_of), Path(path)
    if remote is None:
        return summarise(path, *job.analyze(path)).as_json()
    near, _, both = job.analyze_ends(path, Path(remote))
    return summarise(path, near.record, both.analysis).as_json()
