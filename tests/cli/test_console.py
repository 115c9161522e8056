"""The command as cmd, a pipe, a scheduled task and a windowed program see it."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import main

MAIN = Path(__file__).parents[2] / "main.py"
STUDY = ["study", "infeed-230kv"]


class Failing(io.TextIOWrapper):
    def write(self, _text):
        raise OSError(self.number, os.strerror(self.number))


def test_a_pipe_gets_utf8_whatever_the_code_page(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert (main(STUDY), main(["info", "Ω∠.cfg"])) == (0, 1)
    sys.stderr.flush()
    assert "Ω" in sys.stdout.buffer.getvalue().decode()
    assert "Ω∠.cfg" in sys.stderr.buffer.getvalue().decode()


def test_an_encoding_that_was_asked_for_is_kept(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(STUDY) == 0
    assert sys.stdout.buffer.getvalue().isascii()


@pytest.mark.parametrize("words", [STUDY, ["--help"]])
def test_a_closed_pipe_ends_the_command_quietly(words):
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([sys.executable, MAIN, *words], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (1, b"")


@pytest.mark.parametrize(
    ("number", "said"),
    [(errno.EINVAL, ""), (errno.ENOSPC, "The output cannot be written: No space left on device.")],
)
def test_failed_output_gives_no_traceback(number, said, tmp_path, capsys, monkeypatch):
    with Failing((tmp_path / "out").open("wb")) as stream, monkeypatch.context() as patch:
        stream.number = number
        patch.setattr(sys, "stdout", stream)
        assert main(STUDY) == 1
    assert capsys.readouterr().err.removeprefix("mhoscope: ").strip() == said


def test_a_windowed_program_needs_no_streams(tmp_path, monkeypatch):
    for name in ("stdin", "stdout", "stderr"):
        monkeypatch.setattr(sys, name, None)
    record = str(tmp_path / "fault.cfg")
    assert main(["info", record]) == 1
    assert main(["simulate", "ag-50", "--out", record]) == 0
    assert main(["analyze", record]) == 0


def test_the_null_device_is_not_taken_for_an_engineer():
    code = "import sys; from app.cli.console import is_terminal; print(is_terminal(sys.stdin))"
    said = subprocess.check_output(
        [sys.executable, "-c", code], stdin=subprocess.DEVNULL, cwd=MAIN.parent
    )
    assert said.strip() == b"False"


class TestWildcards:
    @pytest.fixture(autouse=True)
    def folder(self, tmp_path, monkeypatch, capsys):
        monkeypatch.chdir(tmp_path)
        assert main(["simulate", "ag-50", "--out", "bay [1]/a.cfg"]) == 0
        assert main(["convert", "bay [1]/a.cfg", "bay [1]/b.cfg"]) == 0
        Path("bay [1]/~$a.cfg").touch()
        Path("oak.toml").write_text("format = 1\n")
        capsys.readouterr()

    @pytest.mark.parametrize("pattern", ["bay [1]/*.cfg", "b*/?.cfg", "bay [1]/*.*"])
    def test_each_record_is_analysed_once(self, pattern, capsys):
        assert main(["analyze", pattern, "--settings", "*.toml", "--json"]) == 0
        found = [json.loads(line)["fault_type"] for line in capsys.readouterr().out.splitlines()]
        assert found == ["AG", "AG"]

    @pytest.mark.parametrize(
        "words", [["info", "*/a.cf?"], ["zones", "o*.toml"], ["convert", "*/b*.cfg", "c.csv"]]
    )
    def test_one_match_serves_for_one_file(self, words):
        assert main(words) == 0

    def test_a_second_match_is_never_taken_for_the_output(self, capsys):
        before = Path("bay [1]/b.cfg").stat().st_mtime_ns
        assert main(["convert", "*/*.cfg", "c.csv"]) == 1
        assert "matches 2 files. Name one" in capsys.readouterr().err
        main(["simulate", "ag-50", "--out", "bay [1]/b*.cfg"])
        assert Path("bay [1]/b.cfg").stat().st_mtime_ns == before

    def test_no_match_is_said(self, capsys):
        assert main(["analyze", "*.cev"]) == 1
        assert capsys.readouterr().err == "mhoscope: *.cev: matches no file.\n"
