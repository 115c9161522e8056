"""Expanding * and ? in the names of input files, which cmd and PowerShell leave to the program."""

import argparse
import glob
import os
from pathlib import Path

from app.errors import FileError

Name = str | Path

# An argument is an input if its help shows it as one of these. Outputs are never expanded.
_INPUTS = {"FILE", "NETWORK", "PLAN", "PROJECT", "RECORD", "SCENARIO", "SETTINGS"}


def expand_wildcards(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    for action in parser._actions:
        if action.metavar not in _INPUTS or action.dest == "out":
            continue
        given = getattr(arguments, action.dest)
        if isinstance(given, list):
            setattr(arguments, action.dest, [name for each in given for name in _matches(each)])
        elif isinstance(given, Name):
            setattr(arguments, action.dest, _only_match(given))


def _only_match(pattern: Name) -> Name:
    first, *others = _matches(pattern)
    if others:
        raise FileError(pattern, f"matches {1 + len(others)} files. Name one, such as {first}.")
    return first


def _matches(pattern: Name) -> list[Name]:
    text = str(pattern)
    drive, rest = os.path.splitdrive(text)  # the ? of \\?\C:\ is no wildcard
    if not {"*", "?"} & set(rest) or os.path.lexists(text):
        return [pattern]
    # To Windows, brackets are plain characters, and a name that begins with ~$ is Excel's lock.
    found = glob.glob(drive + rest.replace("[", "[[]"))  # noqa: PTH207 (takes a whole path)
    if names := sorted(name for name in found if not Path(name).name.startswith("~$")):
        return [type(pattern)(name) for name in names]
    raise FileError(pattern, "matches no file.")
