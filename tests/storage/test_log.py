import csv
import errno
import os
import subprocess
import sys

import pytest

from app.errors import FileError
from app.storage import log as logs
from app.storage.log import CsvLog
from tests.device.lines import ROOT, until

PRELUDE = """
import sys
from pathlib import Path
from app.storage.log import CsvLog
from tests.device.lines import until
log = CsvLog(Path(sys.argv[1]), ["n", "text"])
"""


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def numbered(count):
    return [["n", "text"], *([str(n), "x" * 30] for n in range(count))]


def start(path, code):
    command = [sys.executable, "-c", PRELUDE + code, str(path)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)


def test_a_kill_leaves_every_row_that_was_counted(tmp_path):
    code = """
for n in range(100_000):
    log.add([n, "x" * 30])
    until(lambda: log.written > n)
    print(log.written, flush=True)
"""
    with start(tmp_path / "log.csv", code) as process:
        counted = [int(process.stdout.readline()) for _ in range(10)][-1]
        process.kill()
    found = rows(tmp_path / "log.csv")
    assert len(found) > counted
    assert found == numbered(len(found) - 1)


@pytest.mark.needs_linux("a limit on the size of files")
def test_a_disk_that_fills_in_mid_row_leaves_whole_rows(tmp_path):
    code = """
import resource
soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (100, hard))
for n in range(5):
    log.add([n, "x" * 30])
    until(lambda: log.written > n or log.problem)
log.close(30)
print(log.written, log.path.stat().st_size)
"""
    with start(tmp_path / "log.csv", code) as process:
        assert process.stdout.readline().split() == ["2", "79"]
    assert rows(tmp_path / "log.csv") == numbered(2)


def test_rows_wait_for_the_disk_up_to_a_limit(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    log = CsvLog(tmp_path / "log.csv", ["n", "text"])
    monkeypatch.setattr(logs, "MAX_WAITING", 3)
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        for row in numbered(5)[1:]:
            log.add(row)
        assert until(lambda: log.problem) == "No space left on device"
    log.close(30)
    assert (log.written, log.dropped, log.problem) == (3, 2, "")
    assert rows(log.path) == numbered(3)


def test_a_log_that_is_moved_away_starts_again_with_its_headings(tmp_path):
    log = CsvLog(tmp_path / "log.csv", ["n", "=text"])
    log.path.rename(tmp_path / "old.csv")
    log.add([-1.5, "=1+1"])
    log.close(30)
    assert rows(log.path) == [["n", "'=text"], ["-1.5", "'=1+1"]]


def test_a_path_that_cannot_be_written_is_refused_at_once(tmp_path):
    with pytest.raises(FileError, match="cannot be saved"):
        CsvLog(tmp_path, ["n"])
