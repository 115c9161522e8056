"""Release 1.0's files, commands and served devices, with this release. Each break is printed.

A command is run by both releases. It breaks if it worked in 1.0 and now fails, or if its JSON
has lost a key or changed a value's type. Numbers may differ, since a correction is no break.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks import Result
from benchmarks._release import ROOT, release_1_0

Check = tuple[str, list[str]]  # what was tried, and how it broke

COMMANDS = "serve poll send download simulate info analyze convert study test"
DEVICE_COMMANDS = {
    "native": ["poll", "send line-230kv --yes", "download --out records"],
    "dnp3": ["poll", "poll --map resources/pointmaps/mhoscope.toml"],
    "dsp56807": ["poll", "send line-230kv --yes", "download --out cycles"],
    "mc56f8323": ["poll"],
}
# Each release runs this through its own public interface, on the same files.
READER = """
import json, pathlib, sys
from app import api
print(json.dumps({
    path.name: api.load_settings(path).values() if path.suffix == ".toml" else {
        channel.name: [float(value) for value in channel.values]
        for record in [api.read_record(path)] for channel in (*record.analog, *record.status)
    } for path in map(pathlib.Path, sys.argv[1:])
}))
"""
WRITER = """
import pathlib, sys
from app import api
for preset in pathlib.Path("resources/presets").iterdir():
    api.save_settings(api.load_settings(preset.stem), f"saved-{preset.name}")
for suffix in ("cfg", "cff", "csv"):
    api.write_record(api.simulate("bc-95"), f"saved-{suffix}.{suffix}")
"""


class Release:
    """Both releases work in 1.0's folder, so that a relative path means the same to each."""

    def __init__(self, root: Path, folder: Path) -> None:
        self.folder = folder
        self.main = [sys.executable, str(root / "main.py")]
        self.environment = os.environ | {
            "PYTHONPATH": str(root),
            "MHOSCOPE_HOME": str(folder / f"home-{root.name}"),
        }

    def run(self, command: str) -> subprocess.CompletedProcess[str]:
        return self._run([*self.main, *command.split()])

    def script(self, text: str, *arguments: str) -> str:
        done = self._run([sys.executable, "-P", "-c", text, *arguments])
        done.check_returncode()
        return done.stdout

    @contextmanager
    def serving(self, profile: str) -> Iterator[str]:
        """The flags that reach a device which this release serves, and which soon trips."""
        flags = f"--profile {profile} --pty --allow-writes --scenario ag-50"
        command = [*self.main, "serve", *flags.split()]
        with subprocess.Popen(
            command, env=self.environment, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                yield f"--profile {profile} --port {server.stdout.readline().strip()}"
            finally:
                server.terminate()

    def _run(self, command: list[str]) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command, cwd=self.folder, env=self.environment, capture_output=True, text=True
        )


def lost(old: Any, new: Any, where: str = "") -> list[str]:
    """The keys that are gone, and the values of another type. Any value may be unknown."""
    if old is None or new is None:
        return []
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{where}.{key} is gone" for key in old if key not in new]
        kept = [key for key in old if key in new]
        return gone + [text for key in kept for text in lost(old[key], new[key], f"{where}.{key}")]
    if isinstance(old, list) and isinstance(new, list):
        return lost(old[0], new[0], f"{where}[0]") if old and new else []
    numbers = {type(old), type(new)} <= {int, float}
    return [] if numbers or type(old) is type(new) else [f"{where} was {old!r}, and is {new!r}"]


def compared(
    old: subprocess.CompletedProcess[str], new: subprocess.CompletedProcess[str]
) -> list[str]:
    if old.returncode:
        return [f"release 1.0 itself fails: {old.stderr.strip()}"]
    if new.returncode:
        return [f"it fails: {new.stderr.strip()}"]
    was, now = json.loads(old.stdout), json.loads(new.stdout)
    return ["no record came"] if now.get("records") == [] else lost(was, now)


def saved_files(old: Release, new: Release) -> Iterator[Check]:
    old.script(WRITER)
    paths = [*old.folder.glob("saved-*"), *old.folder.glob("resources/presets/*")]
    for path in (path for path in paths if path.suffix not in (".dat", ".hdr")):
        was, now = (json.loads(one.script(READER, str(path)))[path.name] for one in (old, new))
        yield path.name, [f"{key} differs" for key in was if now.get(key) != was[key]]


def file_commands(folder: Path) -> Iterator[str]:
    for path in sorted(folder.glob("resources/scenarios/*")):
        yield f"simulate {path.relative_to(folder)} --out {path.stem}.cfg"
    for suffix in ("cfg", "cff", "csv"):
        yield f"info saved-{suffix}.{suffix}"
        yield f"analyze saved-{suffix}.{suffix} --settings saved-line-230kv.toml"
    yield "convert saved-cfg.cfg converted.cff"
    yield "study resources/networks/infeed-230kv.toml --line AB --at A"
    for plan in ("commissioning", "boundaries", "sir"):
        yield f"test resources/plans/{plan}.toml"
    yield "test resources/plans/intertie.toml --settings intertie-690v"


def commands(old: Release, new: Release) -> Iterator[Check]:
    for name in COMMANDS.split():
        was, now = (
            re.findall(r"--[a-z-]+", one.run(f"{name} --help").stdout) for one in (old, new)
        )
        yield f"{name} --help", [f"{flag} is gone" for flag in set(was) - set(now)]
    for path in old.folder.glob("resources/*/*.toml"):
        shipped = path.stem == "commissioning" or (ROOT / path.relative_to(old.folder)).exists()
        yield f"the name {path.stem}", [] if shipped else ["it is no longer shipped"]
    for command in file_commands(old.folder):
        yield command, compared(old.run(f"{command} --json"), new.run(f"{command} --json"))


def devices(old: Release, new: Release) -> Iterator[Check]:
    """1.0 with 1.0 is the reference, for us with its device and for it with ours."""
    for profile, requests in DEVICE_COMMANDS.items():
        with old.serving(profile) as theirs, new.serving(profile) as ours:
            for request in requests:
                was = old.run(f"{request} {theirs} --json")
                yield (
                    f"{request}, 1.0's {profile}",
                    compared(was, new.run(f"{request} {theirs} --json")),
                )
                yield (
                    f"1.0's {request}, our {profile}",
                    compared(was, old.run(f"{request} {ours} --json")),
                )


def measure() -> Iterator[Result]:
    with release_1_0() as folder:
        old, new = Release(folder, folder), Release(ROOT, folder)
        for name, checks in (
            ("files that 1.0 saved or shipped", saved_files),
            ("flags, names and commands", commands),
            ("requests between the releases", devices),
        ):
            results = list(checks(old, new))
            broken = [f"{tried}: {'; '.join(breaks)}" for tried, breaks in results if breaks]
            for text in broken:
                print(f"  {text}")
            yield Result(f"Broken, of {len(results)} {name}", len(broken), "", at_most=0)
