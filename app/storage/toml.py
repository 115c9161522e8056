"""The TOML files that engineers keep: settings, scenarios, networks, maps and plans."""

import difflib
import json
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from app.errors import FileError
from app.storage.text import read_text

FORMAT = 1
MAX_BYTES = 4 * 2**20
MAX_KEY_DEPTH = 16

_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
# Parsing a dotted key takes time in the square of its depth.
_DEEP_KEY = re.compile(rf"(?:^|[{{,])[ \t\[]*+(?:[\w \t-]++\.){{{MAX_KEY_DEPTH}}}", re.MULTILINE)
# Strings and comments, whose full stops are no part of a key. One left open runs to its end.
_PROSE = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)


def read_toml(path: Path, newest: int = FORMAT) -> dict[str, Any]:
    """Return the file's tables, without its `format` key, which may be from 1 to `newest`."""
    return parse_toml(read_text(path, MAX_BYTES), path, newest)


def parse_toml(text: str, source: Path | str, newest: int = FORMAT) -> dict[str, Any]:
    if "\0" in text:
        raise FileError(source, "is not a text file. If it is a workbook, save it as CSV.")
    if _DEEP_KEY.search(_PROSE.sub("s", text)):
        raise FileError(source, f"has a key nested more than {MAX_KEY_DEPTH} deep.")
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise FileError(source, "is nested too deeply.") from None
    except ValueError as error:
        raise _syntax_error(text, source, str(error)) from error
    _check_values(table, source)
    version = table.pop("format", None)
    if version is None:
        raise FileError(source, f"has no format line. Begin it with: format = {newest}")
    if isinstance(version, str) and re.fullmatch("[0-9]{1,9}", version):
        raise FileError(source, f"has its format in quotes. Remove them: format = {version}")
    if type(version) is not int or not 1 <= version <= newest:
        raise FileError(
            source,
            f"has format {version!r}, and this Mhoscope reads up to format {newest}. "
            "If a newer Mhoscope saved it, upgrade.",
        )
    return table


def _check_values(value: object, source: Path | str, depth: int = 0) -> None:
    """Refuse what tomllib reads, but no message could quote."""
    if isinstance(value, int) and value.bit_length() > 64:
        raise FileError(source, "has a whole number of over 64 bits, which TOML does not allow.")
    if isinstance(value, dict | list):
        if depth > 2 * MAX_KEY_DEPTH:
            raise FileError(source, "is nested too deeply.")
        for item in value.values() if isinstance(value, dict) else value:
            _check_values(item, source, depth + 1)


def _syntax_error(text: str, source: Path | str, message: str) -> FileError:
    place = _PLACE.search(message)
    cause = f"is not valid TOML: {_PLACE.sub('', message)}."
    if place is None or place[1] is None:
        return FileError(source, cause)
    number = int(place[1])
    line = text.split("\n")[number - 1]
    if re.search(r"=\s*-?\d+,\d+\s*(#.*)?$", line):
        cause += " Write decimals with a point, not a comma."
    elif "\xa0" in line:
        cause += " It has a no-break space: type an ordinary one."
    elif re.search("[“”‘’]", line):
        cause += " Use straight quotes."
    return FileError(source, f"{cause} The line reads {line.strip()[:80]!r}.", number)


def literal(value: object) -> str:
    """A flag, a number, text or a list of them, exactly and on one line."""
    if isinstance(value, float):
        return repr(float(value))  # as TOML has them, "inf" and "nan" too
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(literal, value))}]"
    # JSON writes the rest as TOML does, but for the one control character that it leaves bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to a mistyped one, or nothing."""
    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower()[:100], by_lower, n=1, cutoff=0.4)
    return f" Did you mean {by_lower[nearest[0]]!r}?" if nearest else ""


def check_keys(table: Iterable[str], known: Iterable[str], source: Path | str) -> None:
    names = list(known)
    for key in table:
        if key not in names:
            raise FileError(source, f"unknown key {key[:80]!r}.{suggestion(key, names)}")
