"""What a save may replace: an earlier file of its own kind, and nothing else.

Every save passes through here. An input is known by its identity on the disk, so links and other
spellings of its path count, and a kind is known by content, whatever the file is called.
"""

import os
import re
import stat
from collections.abc import Iterable
from pathlib import Path

from app.errors import FileError
from app.storage.text import decode

HEAD_BYTES = 4096
PDF = "a PDF"
COMTRADE = "a COMTRADE configuration"

_ADVICE = "Choose another name."
_SIGNATURES = {
    b"%PDF": PDF,
    b"\x89PNG": "a picture",
    b"PK\x03\x04": "a zip or a workbook",
}
_TEXTS = {
    "a COMTRADE record": r"\A\s*-+ *file type *: *CFG",
    COMTRADE: r"\A.*\n\W*\d+ ?T?\W+\d+ ?[AD]\b",
    "a LabVIEW record": r"\ALabVIEW Measurement",
    "an SEL report": r'\A\W*"FID"',
    "a RIO file": r"^\s*BEGIN (TESTOBJECT|DEVICE|PROTECTIONDEVICE)",
    "a TOML file": r"^format *=",
}
_KINDS_BY_NAME = {".toml": "a TOML file", ".json": "a text file"}  # even if damaged
# Sections that only one kind of our TOML files has.
_TOML_KINDS = {
    "a settings file": r"\[(system|zone1)\]",
    "a network": r"(\[\[)?(source|transformer)(\]\]| *= *\[)",
    "a scenario": r"\[(fault|injection|machines|slip|wind|sources|distortion|vt)\]",
    "a test plan": r"\[\[(boundary|time|timing|shot|fault)\]\]",
    "a project": r"\[\[relay\]\]",
    "a point map": r"(analog|binary|counter) *= *\[",
}


def check_output(path: Path, inputs: Iterable[Path | str] = (), kind: str | None = None) -> None:
    """Refuse to replace one of `inputs`, a read-only file, or one that is not of `kind`."""
    found = _status(path)
    if found is None:
        return
    if stat.S_ISDIR(found.st_mode):
        raise FileError(path, "cannot be saved: it is a folder.")
    if not stat.S_ISREG(found.st_mode):
        raise FileError(path, f"is not an ordinary file. {_ADVICE}")
    if any((other := _status(each)) and os.path.samestat(found, other) for each in inputs):
        raise FileError(path, f"is an input, so it is not replaced. {_ADVICE}")
    # The administrator may write to anything, so the mode is read too.
    if not found.st_mode & 0o222 or not os.access(os.path.realpath(path), os.W_OK):
        raise FileError(path, f"is read-only, so it is not replaced. {_ADVICE}")
    if kind and (head := head_of(path)) and (present := _kind(head, path)) != kind:
        raise _other_kind(path, present, kind)


def check_report(path: Path, inputs: Iterable[Path | str] = ()) -> None:
    """For a command to call before its work, so that a wrong name costs no time."""
    check_output(path, inputs, PDF)


def check_replacement(path: Path, new: bytes) -> None:
    """Refuse to put a file that begins with `new` in the place of one of another kind."""
    old = head_of(path)
    if not old.strip() or not new:
        return
    present, coming = _kind(old, path), _kind(new, path)
    if present == coming == "a TOML file":
        sorts = _toml_kinds(old), _toml_kinds(new)
        if all(sorts) and not set(sorts[0]) & set(sorts[1]):
            raise _other_kind(path, sorts[0][0], sorts[1][0])
    elif present != coming:
        raise _other_kind(path, present, coming)
    elif path.suffix.lower() == ".csv" and _first_heading(old) != _first_heading(new):
        raise FileError(path, f"is a table of another kind, so it is not replaced. {_ADVICE}")


def check_companion(path: Path, owner: Path) -> None:
    """Refuse to replace a file that only happens to share the stem of `owner`."""
    if head_of(path):
        cause = f"exists, and {owner.name} would replace it, but Mhoscope did not save it."
        raise FileError(path, f"{cause} {_ADVICE}")


def head_of(path: Path, count: int = HEAD_BYTES) -> bytes:
    """How an existing file begins. Nothing if there is none."""
    if not (found := _status(path)) or not stat.S_ISREG(found.st_mode):
        return b""
    try:
        with Path(os.path.realpath(path)).open("rb") as file:
            return file.read(count)
    except OSError as error:
        cause = f"cannot be read ({error.strerror}), so it is not replaced."
        raise FileError(path, f"{cause} If it is open in Excel or a viewer, close it.") from error


def _status(path: Path | str) -> os.stat_result | None:
    try:
        return Path(os.path.realpath(path)).stat()
    except (OSError, ValueError):
        return None


def _kind(head: bytes, path: Path) -> str:
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    text = _text(head)
    for kind, pattern in _TEXTS.items():
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            return kind
    plain = "a binary file" if "\0" in text else "a text file"
    return _KINDS_BY_NAME.get(path.suffix.lower(), plain)


def _toml_kinds(head: bytes) -> list[str]:
    text = _text(head)
    return [kind for kind, mark in _TOML_KINDS.items() if re.search(f"^{mark}", text, re.MULTILINE)]


def _first_heading(head: bytes) -> str:
    return re.split(r"[,;\t\n]", _text(head), maxsplit=1)[0].strip('" ').lower()


def _text(head: bytes) -> str:
    return decode(head, "latin-1").text


def _other_kind(path: Path, present: str, coming: str) -> FileError:
    return FileError(path, f"is {present}, so it is not replaced by {coming}. {_ADVICE}")
