"""Saving over a file that is really open. Windows then refuses the rename; Linux allows it."""

import sys
from contextlib import nullcontext

import pytest

from app.errors import FileError
from app.storage.atomic import write_text


@pytest.fixture
def path(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    return tmp_path / "a.txt"


def test_a_save_waits_for_the_holder_to_let_go(path, monkeypatch):
    with path.open() as held:
        monkeypatch.setattr("time.sleep", lambda _: held.close())
        write_text(path, "new")
        assert held.closed == (sys.platform == "win32")
    assert path.read_text() == "new"


def test_a_file_that_stays_open_is_left_whole(path, monkeypatch):
    monkeypatch.setattr("time.sleep", lambda _: None)
    is_refused = sys.platform == "win32"
    refusal = pytest.raises(FileError, match="Close it in Excel") if is_refused else nullcontext()
    with path.open(), refusal:
        write_text(path, "new")
    assert path.read_text() == ("old" if is_refused else "new")
    assert list(path.parent.iterdir()) == [path]
