"""A kill or a full disk in the middle of a save must spoil nothing."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from app.errors import FileError
from app.formats.files import read_record
from app.formats.finding import find_records
from app.protection.settings.files import load_settings, save_settings
from app.storage.atomic import write_text

ROOT = Path(__file__).parents[2]

# Runs `save`, and dies without any clean-up at its nth call that reaches the disk.
DYING = """
import os, sys
from pathlib import Path
from app.grid.scenario import load_scenario
from app.project.library import Library
from app.protection.settings.files import load_settings, save_settings
from app.closed_loop import simulate

folder, settings = Path(sys.argv[1]), load_settings()
record = simulate(load_scenario("ag-50"), settings)
Library(folder).add(record, "earlier")
save_settings(settings, folder / "settings.toml")

def counted(call):
    def dying(*arguments, **options):
        global left
        if (left := left - 1) < 0:
            os._exit(9)
        return call(*arguments, **options)
    return dying

from dataclasses import replace
for fatal in range(100):
    if os.fork() == 0:
        left = fatal
        os.fsync, os.replace, os.link = map(counted, (os.fsync, os.replace, os.link))
        Library(folder).add(replace(record, station=f"later {fatal}"))
        save_settings(settings.edited({"zone1.reach_ohm": 20}), folder / "settings.toml")
        os._exit(0)
    assert load_settings(folder / "settings.toml").zone1.reach_ohm in (20, settings.zone1.reach_ohm)
    if os.wait()[1] == 0:
        print(fatal, len(record.time_s))
        break
"""


@pytest.mark.needs_linux("fork")
def test_a_kill_at_any_step_of_saving_leaves_only_whole_files(tmp_path):
    run = subprocess.run(
        [sys.executable, "-c", DYING, tmp_path], cwd=ROOT, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    kills, samples = map(int, run.stdout.split())
    assert kills >= 6
    records = [read_record(path) for path in find_records([tmp_path])]
    assert len(records) >= 2
    assert {(len(record.time_s), record.warnings) for record in records} == {(samples, ())}
    assert load_settings(tmp_path / "settings.toml").zone1.reach_ohm == 20


def test_a_full_disk_is_named_and_the_earlier_file_stays(tmp_path, monkeypatch):
    path = tmp_path / "settings.toml"
    save_settings(load_settings(), path)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space left"):
        save_settings(load_settings("intertie-690v"), path)
    assert load_settings(path) == load_settings()
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.needs_linux("symbolic links and file modes")
def test_saving_through_a_link_keeps_the_link_and_the_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )
