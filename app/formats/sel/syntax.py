"""The three spellings of SEL's settings, and which of the settings are kept.

    QuickSet          [S1]       Z1MAG,"7.80"      with byte 1C at the end of each line
    the relay's files [S1]       "Z1MAG",7.80
    SHO               Group 1    Z1MAG = 7.80      several to a line, and the sign may be :=

A text is a run of parts, each one class of settings. Only the classes named here are kept, so that
ports, DNP maps and notes, which may hold addresses and passwords, never leave this module.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from app.declarations.declaration import Value
from app.storage.text import printable

MAX_LINES = 200_000
MAX_LINE_CHARACTERS = 4000  # the longest equation that a relay takes is under 1000
MAX_SETTINGS = 50_000

GROUP, LOGIC, COMMON, FACTS, DROPPED = "group", "logic", "common", "facts", "dropped"

# Global, outputs, reports, monitors, front panel, aliases, bay and automation.
_COMMON_CLASS = re.compile(r"(G|O|R|SM|M|F|T|B|A)\d{0,2}")
_SECTION = re.compile(r"\[(\w{1,40})\]")
_LISTED = re.compile(r'"?(\w{1,32})"?,(.*)')
_HEADING = re.compile(
    r"(?:(?P<logic>SELogic Group|Protection)|(?P<group>Group)|(?P<port>Port|DNP|Notes)"
    r"|Global|Output|Automation|Report|Front Panel|Alias|Breaker Monitor|Bay)"
    r"(?: +(?P<number>\d{1,2})| +F)?(?: +Settings)?:?",
    re.IGNORECASE,
)
_COMMAND = re.compile(r"=>{0,2} ?([A-Za-z].*)")
_SHOW = re.compile(r"SHO\w*(?: +([GLPDN])\b)?(?: +([1-9])\b)?", re.IGNORECASE)
_PAIR = {sign: re.compile(rf"(?<![^ ])(\w{{1,16}}) {{0,16}}{sign}") for sign in (":=", "=")}
_FREE_FORM = re.compile(r"(\d{1,4}): +(\w{1,16} *:=.*|#.*)")
_GOES_ON = re.compile(r"([+*]|\b(OR|AND|NOT))$")
_CARRIES_ON = re.compile(r"[+*]|(OR|AND) ")
_FID = re.compile(r"(?<![A-Z])FID ?= ?(SEL-[\w.-]{1,60})")
_ACTIVE = re.compile(r"(?:\bFreq.{0,40}\bGroup:|^GROUP =|^Active Group ?[=:]) *([1-9])\b", re.M)
_ESCAPE = re.compile(r"\x1b\[[0-9;]{0,20}[A-Za-z]")
_NUMBER = re.compile(r"[-+]?(\d{1,9}\.?\d{0,9}|\.\d{1,9})", re.ASCII)
_SECRET = re.compile(
    r".*((?<!BY)PASS|PSWD|PWD|IPADDR|USER).*|SUBNETM|DEFRTR|(FTP|SNTP|DNP|HTTP|PMOIP).*"
    r"|MAXACC|TPORT|TCBAN|PROTO|SPEED",
    re.IGNORECASE,
)
_NAMES = ("RID", "SID", "TID", "CONAM", "PARTNO", "RELAYTYPE")  # text, even if all digits
_FACTS = ("RELAYTYPE", "FID", "BFID", "PARTNO", "RID", "SID", "NFREQ")


class TooLargeError(ValueError):
    pass


@dataclass
class Part:
    kind: str
    number: int | None = None  # of its group, where the text says
    values: dict[str, Value] = field(default_factory=dict)

    def add(self, name: str, text: str) -> None:
        """The first value of a name counts."""
        if self.kind == DROPPED or _SECRET.fullmatch(name):
            return
        if self.kind != FACTS or name in _FACTS:
            text = printable(text).strip()
            is_number = name.upper() not in _NAMES and _NUMBER.fullmatch(text)
            self.values.setdefault(name, float(text) if is_number else text)


def parse(text: str) -> list[Part]:
    """The parts that hold something. Raises `TooLargeError` past the limits."""
    if text.count("\n") > MAX_LINES:
        raise TooLargeError(f"has more than {MAX_LINES:,} lines.")
    if text.count("=") + text.count("\b") > 2 * MAX_SETTINGS:  # spares reading them all
        raise TooLargeError(f"has more than {MAX_SETTINGS:,} settings.")
    lines = [_typed(line[:MAX_LINE_CHARACTERS]) for line in text.split("\n")]
    parts = [Part(FACTS)]
    if fid := _FID.search(text):
        parts[0].add("FID", fid[1])
    is_listed = any(map(_SECTION.fullmatch, lines)) and any(map(_LISTED.match, lines))
    parts += _listed(lines) if is_listed else []
    if not any(part.values for part in parts[1:]):
        parts += _shown(lines, has_summary="SAM/CYC_A" in text)
    if sum(len(part.values) for part in parts) > MAX_SETTINGS:
        raise TooLargeError(f"has more than {MAX_SETTINGS:,} settings.")
    return [part for part in parts if part.values]


def active_group(text: str) -> int | None:
    """As an event's summary or the GROUP command gives it."""
    found = _ACTIVE.search(text)
    return int(found[1]) if found else None


def class_of(name: str) -> Part:
    """An empty part for a class such as S1, as sections and files are named."""
    name = name.upper()
    if numbered := re.fullmatch(r"(S?|L)([1-9])", name):
        return Part(LOGIC if numbered[1] == "L" else GROUP, int(numbered[2]))
    return Part(FACTS if name == "INFO" else COMMON if _COMMON_CLASS.fullmatch(name) else DROPPED)


def _typed(line: str) -> str:
    """The line as a terminal would have left it, after its backspaces and colour codes."""
    line = _ESCAPE.sub("", line).replace("\xa0", " ").replace("\t", " ")
    if "\b" in line:
        kept: list[str] = []
        for letter in line:
            kept[len(kept) - (letter == "\b") :] = [] if letter == "\b" else [letter]
        line = "".join(kept)
    return line.strip(" \t\r\x00\x02\x03\x11\x13\x1a\x1c\ufeff")


def _listed(lines: list[str]) -> list[Part]:
    parts = [Part(DROPPED)]
    for line in lines:
        if section := _SECTION.fullmatch(line):
            parts.append(class_of(section[1]))
        elif parts[-1].kind == FACTS:
            parts[-1].add(*line.partition("=")[::2])
        elif entry := _LISTED.match(line):
            parts[-1].add(entry[1], _unquoted(entry[2]))
    return parts


def _shown(lines: list[str], has_summary: bool) -> list[Part]:
    parts = [Part(FACTS if has_summary else GROUP)]
    for line in _joined(lines):
        if parts[-1].kind == FACTS and (line.startswith('"') or line == "Settings:"):
            parts.append(Part(GROUP))
        line = line.removeprefix('"')
        if begun := _begun_by(line, parts[-1]):
            parts.append(begun)
        elif (free := _FREE_FORM.fullmatch(line)) and parts[-1].kind == LOGIC:
            parts[-1].add(f"PROTSEL{free[1]}", free[2])
        elif not _FID.search(line):
            for name, text in _pairs(line):
                parts[-1].add(name, text)
    return parts


def _joined(lines: list[str]) -> Iterator[str]:
    """An equation runs on after a backslash, or where it is broken at an operator."""
    held = ""
    for line in lines:
        if len(held) < MAX_LINE_CHARACTERS and held.endswith("\\"):
            held = held[:-1] + line
        elif (
            len(held) < MAX_LINE_CHARACTERS
            and "=" in held
            and "=" not in line
            and "#" not in held
            and (_GOES_ON.search(held[-4:]) or _CARRIES_ON.match(line))
        ):
            held = f"{held} {line}"
        else:
            yield held
            held = line
    yield held


def _begun_by(line: str, last: Part) -> Part | None:
    """The part that a heading or a typed command begins."""
    if command := _COMMAND.fullmatch(line):
        show = _SHOW.match(command[1])
        kinds = {"": GROUP, "L": LOGIC, "G": COMMON}
        kind = kinds.get((show[1] or "").upper(), DROPPED) if show else DROPPED
        return Part(kind, int(show[2]) if show and show[2] else None)
    heading = _HEADING.fullmatch(line)
    if heading is None or (last.kind == FACTS and heading["port"]):
        return None
    number = int(heading["number"]) if heading["number"] else None
    if heading["group"] or heading["logic"]:
        kind = GROUP if heading["group"] else LOGIC
        return Part(kind, number or (last.number if last.kind == kind else None))
    return Part(DROPPED if heading["port"] else COMMON)


def _pairs(line: str) -> Iterator[tuple[str, str]]:
    """With := a plain = is a comparison, and # begins a comment."""
    sign = ":=" if ":=" in line.partition("#")[0] else "="
    has_comment = sign == ":=" and not line.startswith(_NAMES)
    starts = list(_PAIR[sign].finditer(line.partition("#")[0] if has_comment else line))
    if starts and not line.startswith("("):  # a heading may have a remark in brackets
        ends = [*(start.start() for start in starts[1:]), len(line)]
        for start, end in zip(starts, ends, strict=True):
            yield start[1], _unquoted(line[start.end() : end])


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text
