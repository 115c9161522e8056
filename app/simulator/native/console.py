"""The simulated relay's ASCII commands."""

import base64
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from app import __version__
from app.declarations.declaration import Value
from app.declarations.schema import SettingError, declaration_of, flatten, sections
from app.device.native.reports import Status, encode_event, encode_listing, encode_status
from app.protection.settings.added import committed
from app.protection.settings.group import GROUPS, Settings
from app.protocol.native.lines import (
    MAX_CHUNK,
    READ_COMMANDS,
    VERSION,
    Code,
    Line,
    MalformedError,
    RefusedError,
    decode_fields,
    encode_ok,
    encode_refusal,
)
from app.protocol.native.payloads import encode_snapshot, encode_time
from app.simulator.native.unit import MAX_SNAPSHOT_CYCLES, RelayUnit
from app.storage.toml import suggestion

EVENTS_PER_REPLY = 16
RECORDS_PER_REPLY = 4

Reply = dict[str, object]

USAGE = {
    "HELP": "HELP [command]",
    "ID": "ID",
    "STATUS": "STATUS",
    "GET": "GET [group] [section or key]",
    "WAVE": "WAVE [cycles]",
    "EVENTS": "EVENTS [after]",
    "RECORDS": "RECORDS [after]",
    "READ": "READ record offset size",
    "BEGIN": "BEGIN [group]",
    "SET": "SET key=value...",
    "COMMIT": "COMMIT [count]",
    "ABORT": "ABORT",
    "GROUP": "GROUP group",
    "RESET": "RESET",
    "BREAKER": "BREAKER OPEN|CLOSE",
    "TIME": "TIME 2026-01-31T12:00:00Z",
}


@dataclass
class _Stage:
    group: int
    changes: dict[str, Value] = field(default_factory=dict)


class Console:
    """A command is the method of its name, and takes the words that follow it."""

    def __init__(self, unit: RelayUnit, *, allow_writes: bool) -> None:
        self._unit = unit
        self._allow_writes = allow_writes
        self._stage: _Stage | None = None
        self._last: tuple[Line | None, bytes] = (None, b"")

    def answer(self, request: Line | None) -> bytes:
        if request is None:
            damaged = RefusedError(Code.CHECKSUM, "The line was damaged. Send it again.")
            return Line(encode_refusal(damaged)).encode()
        if request.is_reply or not request.text.strip():
            return b""  # a line that echoes must not start an endless exchange
        if request.tag is None or request != self._last[0]:
            try:
                text = encode_ok(self._obey(request.text))
            except RefusedError as refusal:
                text = encode_refusal(refusal)
            self._last = (request, Line(text, request.tag).encode())
        return self._last[1]

    def hang_up(self) -> None:
        self._stage, self._last = None, (None, b"")

    def _obey(self, text: str) -> Reply:
        word, _, rest = text.strip().partition(" ")
        name = _command_name(word)
        if name not in READ_COMMANDS and not self._allow_writes:
            raise RefusedError(Code.LOCKED, "Writes are locked. Serve with --allow-writes.")
        command: Callable[..., Reply | None] = getattr(self, f"_do_{name.lower()}")
        words = [rest] if name == "SET" else rest.split()
        if len(words) not in _word_counts(name):
            raise RefusedError(Code.ARGUMENT, f"Use: {USAGE[name]}")
        try:
            return command(*words) or {}
        except SettingError as error:
            raise RefusedError(Code.SETTING, str(error)) from error
        except MalformedError as error:
            raise RefusedError(Code.ARGUMENT, str(error)) from error

    def _do_help(self, word: str = "") -> Reply:
        return {"usage": USAGE[_command_name(word)]} if word else {"commands": list(USAGE)}

    def _do_id(self) -> Reply:
        return {
            "protocol": VERSION,
            "model": "Mhoscope relay",
            "firmware": __version__,
            "serial": self._unit.serial_number,
            "simulated": True,
            "writable": self._allow_writes,
        }

    def _do_status(self) -> Reply:
        unit, memory = self._unit, self._unit.memory
        revision = unit.revisions[unit.group]
        status = Status(
            unit.boot, unit.group, revision, memory.latest_event, memory.latest_record, unit.targets
        )
        return encode_status(status) | {"time": encode_time(unit.now())}

    def _do_get(self, first: str = "", second: str = "") -> Reply:
        if second or first.isdigit():
            group, name = self._group(first), second.lower()
        else:
            group, name = self._unit.group, first.lower()
        if not name:
            revision = self._unit.revisions[group]
            return {"group": group, "revision": revision, "sections": list(sections(Settings))}
        settings = self._unit.groups[group]
        if name in sections(Settings):
            values = flatten(getattr(settings, name))
            return {f"{name}.{key}": value for key, value in values.items()}
        declaration_of(Settings, name)
        return {name: settings.values()[name]}

    def _do_wave(self, cycles: str = "4") -> Reply:
        samples = self._unit.snapshot(_number(cycles, "cycles", 1, MAX_SNAPSHOT_CYCLES))
        return encode_snapshot(samples, self._unit.settings.sample_rate_hz)

    def _do_events(self, after: str = "") -> Reply:
        memory = self._unit.memory
        number = _number(after, "after") if after else memory.latest_event - EVENTS_PER_REPLY
        events = memory.events_after(number)[:EVENTS_PER_REPLY]
        return {"events": [encode_event(*numbered) for numbered in events]}

    def _do_records(self, after: str = "") -> Reply:
        memory = self._unit.memory
        number = _number(after, "after") if after else memory.latest_record - RECORDS_PER_REPLY
        listings = [held.listing for key, held in memory.records.items() if key > number]
        return {
            "oldest": min(memory.records, default=0),
            "records": [encode_listing(listing) for listing in listings[:RECORDS_PER_REPLY]],
        }

    def _do_read(self, record: str, offset: str, size: str) -> Reply:
        held = self._unit.memory.records.get(_number(record, "record"))
        if held is None:
            raise RefusedError(Code.MISSING, f"Record {record} is not held. RECORDS lists them.")
        start = _number(offset, "offset", 0, len(held.blob))
        chunk = held.blob[start : start + _number(size, "size", 1, MAX_CHUNK)]
        return {"data": base64.b64encode(chunk).decode()}

    def _do_begin(self, group: str = "") -> Reply:
        self._stage = _Stage(self._group(group) if group else self._unit.group)
        return {"group": self._stage.group}

    def _do_set(self, text: str) -> Reply:
        stage = self._open_stage()
        checked = {}
        for key, value in decode_fields(text).items():
            try:
                checked[key.lower()] = declaration_of(Settings, key.lower()).check(value)
            except ValueError as error:
                raise SettingError(key, str(error)) from None
        stage.changes |= checked
        return {"staged": len(stage.changes)}

    def _do_commit(self, count: str = "") -> Reply:
        stage, unit = self._open_stage(), self._unit
        if count and _number(count, "count") != len(stage.changes):
            reason = f"{len(stage.changes)} settings are staged, not {count}. Nothing was changed."
            raise RefusedError(Code.STAGE, reason)
        settings = committed(unit.groups[stage.group], stage.changes)
        unit.store(stage.group, settings)
        self._stage = None
        return {"group": stage.group, "revision": unit.revisions[stage.group]}

    def _do_abort(self) -> None:
        self._stage = None

    def _do_group(self, group: str) -> None:
        self._unit.select_group(self._group(group))

    def _do_reset(self) -> None:
        self._unit.reset_targets()

    def _do_breaker(self, action: str) -> None:
        if action.upper() not in ("OPEN", "CLOSE"):
            raise RefusedError(Code.ARGUMENT, f"Use: {USAGE['BREAKER']}")
        self._unit.operate_breaker(action.upper() == "CLOSE")

    def _do_time(self, text: str) -> None:
        try:
            time = datetime.fromisoformat(text.upper())
        except ValueError:
            time = None
        if time is None or not 2000 <= time.year < 2200:
            raise RefusedError(Code.ARGUMENT, f"Use: {USAGE['TIME']}")
        self._unit.set_time(round(time.replace(tzinfo=time.tzinfo or UTC).timestamp() * 1000))

    def _open_stage(self) -> _Stage:
        if self._stage is None:
            raise RefusedError(Code.STAGE, "No change is under way. Start one with BEGIN.")
        return self._stage

    @staticmethod
    def _group(word: str) -> int:
        return _number(word, "group", 1, GROUPS)


def _command_name(word: str) -> str:
    if word.upper() not in USAGE:
        hint = suggestion(word, USAGE) or " Try HELP."
        raise RefusedError(Code.COMMAND, f"There is no command {word[:20]!r}.{hint}")
    return word.upper()


def _word_counts(name: str) -> range:
    """How many words may follow a command. Its usage has those that are optional in brackets."""
    required = USAGE[name].partition("[")[0].split()[1:]
    return range(len(required), len(required) + USAGE[name].count("[") + 1)


def _number(word: str, name: str, low: int = 0, high: int = 2**32 - 1) -> int:
    if not word.isdigit() or not low <= int(word) <= high:
        raise RefusedError(Code.ARGUMENT, f"{name} must be a whole number from {low} to {high}.")
    return int(word)
