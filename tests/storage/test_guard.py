"""No save replaces an input, a read-only file or a file of another kind."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from app import api
from app.cli import main
from app.errors import FileError
from app.storage.atomic import write_bytes, write_text
from app.storage.folders import RESOURCES
from app.storage.lock import held

TABLE = "time (s),IA (A),remark\n" + "".join(f"{n / 1000},{n % 7},ok\n" for n in range(50))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With a table, an earlier record, and other names for both."""
    folder = tmp_path / "work"
    folder.mkdir()
    monkeypatch.chdir(folder)
    for name in ("rec.csv", "x.dat", "y.dat"):
        Path(name).write_text(TABLE)
    Path("notes.hdr").write_text("notes")
    Path("program.cfg").write_text("[main]\nport = 3\n")
    Path("points.csv").write_text("type,index,name\nanalog,0,IA\n")
    Path("plan.toml").write_bytes(next((RESOURCES / "plans").glob("*.toml")).read_bytes())
    for name in ("a.cfg", "locked.cfg"):
        api.write_record(api.read_record("rec.csv"), name)
    Path("locked.dat").chmod(0o444)
    os.link("rec.csv", "hard.csv")
    os.link("a.dat", "other.dat")
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("analyze rec.csv --report rec.csv", "is an input"),
        ("analyze a.cfg --report a.dat", "not replaced by a PDF"),
        ("test plan.toml --report plan.toml", "is an input"),
        ("convert rec.csv rec.csv", "is an input"),
        ("convert rec.csv hard.csv", "is an input"),
        ("convert rec.csv ../work/absent/../rec.csv", "is an input"),
        ("convert a.cfg a.cfg", "is an input"),
        ("convert a.dat a", "is an input"),
        ("convert a.cfg other.cfg", "is an input"),
        ("convert x.dat x.cfg", "is an input"),
        ("convert rec.csv y.cfg", "y.dat: exists"),
        ("convert rec.csv notes.cfg", "notes.hdr: exists"),
        ("convert rec.csv program.cfg", "is a text file"),
        ("convert a.cfg points.csv", "table of another kind"),
        ("simulate ag-50 --out locked.cfg", "locked.dat: is read-only"),
    ],
)
def test_a_command_that_would_lose_a_file_is_refused(folder, capsys, command, cause):
    before = contents(folder)
    assert main(command.split()) == 1
    assert cause in capsys.readouterr().err
    assert contents(folder) == before


def test_a_screenshot_does_not_replace_the_record_it_shows(folder):
    before = contents(folder)
    command = [sys.executable, RESOURCES.parent / "main.py", "a.cfg", "--screenshot", "a.cfg"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, contents(folder)) == (1, before)
    assert "not replaced by a picture" in run.stderr


@pytest.mark.needs_linux("symbolic links")
def test_an_input_is_known_through_a_link(folder):
    Path("link.csv").symlink_to("rec.csv")
    Path("here").symlink_to(".")
    for read, written in (("rec.csv", "link.csv"), ("link.csv", "rec.csv"), ("a.cfg", "here/a")):
        with pytest.raises(FileError, match="is an input"):
            api.write_record(api.read_record(read), written)


def test_settings_replace_only_settings(folder):
    for name in ("plan.toml", "rec.csv", "a.cfg", "a.dat"):
        with pytest.raises(FileError, match="not replaced"):
            api.save_settings(api.load_settings(), name)
    for kind in ("scenarios", "networks", "pointmaps"):
        Path("other.toml").write_bytes(min((RESOURCES / kind).glob("*.toml")).read_bytes())
        with pytest.raises(FileError, match="not replaced"):
            api.save_settings(api.load_settings(), "other.toml")
    for preset in ("line-230kv", "intertie-690v"):
        api.save_settings(api.load_settings(preset), "mine.toml")
        assert api.load_settings("mine.toml") == api.load_settings(preset)


@pytest.mark.parametrize("name", ["out.cfg", "out.cff", "out.csv"])
def test_an_earlier_output_is_replaced(folder, name):
    assert main(["convert", "a.cfg", name]) == 0
    assert main(["convert", "a.cfg", name, "--to", "0.009"]) == 0
    assert len(api.read_record(name).time_s) == 10


SAVING = """
import sys
import numpy as np
from app.formats.files import read_record, write_record
from app.model.record import AnalogChannel, Record

level = int(sys.argv[2])
channel = AnalogChannel("IA", "A", np.full(500, float(level)))
record = Record(np.arange(500) / 1000, (channel,), station=str(level), notes=str(level))
print(flush=True)
while sys.stdin.readline():
    write_record(record, sys.argv[1])
    found = read_record(sys.argv[1])
    print(found.station == found.notes == f"{found.analog[0].values[0]:.0f}", flush=True)
"""


def test_saves_at_once_leave_one_whole_record(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", SAVING, tmp_path / "same.cfg"]
    with (
        subprocess.Popen([*command, "1"], cwd=RESOURCES.parent, **pipes) as first,
        subprocess.Popen([*command, "2"], cwd=RESOURCES.parent, **pipes) as second,
    ):
        savers = (first, second)
        assert [saver.stdout.readline() for saver in savers] == ["\n", "\n"]
        for _ in range(40):
            for saver in savers:
                print(file=saver.stdin, flush=True)
            assert [saver.stdout.readline() for saver in savers] == ["True\n", "True\n"]
    assert set(contents(tmp_path)) == {"same.cfg", "same.dat", "same.hdr"}


def test_a_save_does_not_wait_for_ever_on_another(folder, monkeypatch):
    monkeypatch.setattr("app.storage.lock.PATIENCE_S", 0)
    with held(Path("a.cfg")), pytest.raises(FileError, match="being saved by another program"):
        api.write_record(api.read_record("rec.csv"), "a.cfg")


def hold(monkeypatch, name, times):
    """Renames of this file fail, as they do on Windows while another program has it open."""
    real, refusals = Path.replace, iter(range(times))

    def replace(here, there):
        if name in (here.name, there.name) and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(here, there)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr("app.storage.atomic.RETRY_PAUSES_S", (0, 0, 0))


def test_a_file_that_is_held_briefly_is_saved(tmp_path, monkeypatch):
    hold(monkeypatch, "a.txt", 3)
    write_text(tmp_path / "a.txt", "new")
    assert contents(tmp_path) == {"a.txt": b"new"}


def test_a_file_that_stays_held_is_named_with_what_to_close(folder, monkeypatch):
    before = contents(folder)
    hold(monkeypatch, "a.dat", 99)
    with pytest.raises(FileError, match=r"a\.dat: .* Close it in Excel"):
        api.write_record(api.read_record("rec.csv"), "a.cfg")
    assert contents(folder) == before


def test_an_empty_file_may_be_replaced_by_anything(tmp_path):
    (tmp_path / "a").touch()
    write_bytes(tmp_path / "a", b"%PDF")
    assert contents(tmp_path) == {"a": b"%PDF"}
