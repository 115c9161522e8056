"""The simulated relay's commands and access levels. It has no SET, and operates nothing."""

import re
from collections.abc import Callable

from app.protection.settings.group import GROUPS as ENGINE_GROUPS
from app.protection.settings.group import Settings
from app.protocol.sel.commands import GROUPS
from app.protocol.sel.logs import FIRST_SERIAL
from app.protocol.sel.replies import frame
from app.protocol.sel.ymodem import Sender
from app.simulator.sel import reports, settings, tables
from app.simulator.sel.relay import HeldEvent, SelRelay

PASSWORDS = {1: "OTTER", 2: "TAIL"}  # the factory's
MAX_WRONG, LOCKED_S = 3, 30.0

_PROMPTS = ("=", "=>", "=>>")
_AT_LEVEL_0 = ("ID", "ACC", "QUI")
_INVALID, _NO_DATA = "Invalid Command\r\n", "No Data Available\r\n"
_USUAL_CYCLES = {300: 15, 400: settings.EVENT_CYCLES}


class Console:
    def __init__(self, relay: SelRelay, *, allow_writes: bool) -> None:
        self.level = 0
        self.asks_password = True
        self.wanted_level = 0  # while it waits for a password
        self.sender: Sender | None = None
        self._relay, self._allow_writes = relay, allow_writes
        self._wrong = 0
        self._time_s, self._locked_until_s = 0.0, 0.0

    @property
    def prompt(self) -> bytes:
        return frame(_PROMPTS[self.level])

    def answer(self, line: str, time_s: float) -> bytes:
        self._time_s = time_s
        reply = self._check_password(line) if self.wanted_level else self._obey(line)
        if self.wanted_level:
            return reply.encode() + b"\r\nPassword: ? "
        return (frame(reply) if reply else b"") + (b"" if self.sender else self.prompt)

    def _obey(self, line: str) -> str:
        if not (words := line.upper().split()):
            return ""
        verb = words[0][:3]
        action: Callable[[list[str]], str] | None = getattr(self, f"_do_{verb.lower()}", None)
        if action is None:
            return _INVALID
        if self.level == 0 and verb not in _AT_LEVEL_0:
            return "Invalid Access Level\r\n"
        return action(words[1:])

    def _enter(self, level: int) -> str:
        if self._time_s < self._locked_until_s:
            return "Access Denied\r\n"
        if self.asks_password and level > self.level:
            self.wanted_level = level
            return ""
        return self._grant(level)

    def _grant(self, level: int) -> str:
        self.level, self.wanted_level, self._wrong = level, 0, 0
        return f"{tables.header(self._relay)}Level {level}\r\n"

    def _check_password(self, line: str) -> str:
        if line == PASSWORDS[self.wanted_level]:
            return self._grant(self.wanted_level)
        self._wrong += 1
        if self._wrong >= MAX_WRONG:
            self.wanted_level, self._wrong, self._locked_until_s = 0, 0, self._time_s + LOCKED_S
        return "\r\nInvalid Password\r\n"

    def _do_acc(self, words: list[str]) -> str:
        return self._enter(1)

    def _do_2ac(self, words: list[str]) -> str:
        return self._enter(2)

    def _do_qui(self, words: list[str]) -> str:
        self.level = 0
        return tables.header(self._relay)

    def _do_id(self, words: list[str]) -> str:
        return tables.identity(self._relay)

    def _do_sta(self, words: list[str]) -> str:
        lines = (f"FID={self._relay.dialect.fid}", "", "Relay Enabled")
        return _INVALID if words else tables.header(self._relay) + tables.text(lines)

    def _do_dna(self, words: list[str]) -> str:
        return tables.text(tables.checked(*row) for row in self._relay.dialect.rows)

    def _do_met(self, words: list[str]) -> str:
        return _INVALID if words else tables.meter(self._relay)

    def _do_gro(self, words: list[str]) -> str:
        active = f"{tables.header(self._relay)}Active Group = {self._relay.unit.group}\r\n"
        return _INVALID if words else active

    def _do_tar(self, words: list[str]) -> str:
        rows, name = self._relay.dialect.rows, words[0] if words else "0"
        if name == "R" and self._allow_writes:
            self._relay.lamps, name = None, "0"
        found = (row for n, row in enumerate(rows) if name == str(n))
        row = next(found, None) or next((row for row in rows if name in row), None)
        return tables.targets(self._relay, row) if row else "Invalid Target\r\n"

    def _do_his(self, words: list[str]) -> str:
        if words == ["C"] and self._allow_writes:
            self._relay.events.clear()
            return "Clearing Complete\r\n"
        return self._list(tables.history, words)

    def _do_chi(self, words: list[str]) -> str:
        return self._list(tables.compressed_history, words)

    def _do_ser(self, words: list[str]) -> str:
        return self._list(tables.sequence, words)

    def _do_sho(self, words: list[str]) -> str:
        relay, found = self._relay, re.fullmatch(f"(G)|(L?) ?([1-{GROUPS}]?)", " ".join(words))
        if found is None:
            return _INVALID
        if found[1]:
            return settings.show_global(relay.unit.settings, relay.dialect)
        group = int(found[3] or relay.unit.group)
        show = settings.show_logic if found[2] else settings.show_group
        return show(self._group(group), relay.dialect, group)

    def _do_cev(self, words: list[str]) -> str:
        series, options = self._relay.dialect.series, " ".join(words)
        known = r"\d{1,5}|L\d{1,3}|" + ("S4|S8" if series == 400 else "S4|S16|R")
        if not all(re.fullmatch(known, word, re.ASCII) for word in words):
            return _INVALID
        if (event := self._event(next(filter(str.isdigit, words), "1"))) is None:
            return tables.text([tables.checked(_NO_DATA.strip())])
        rate, length = re.search(r"S(\d+)", options), re.search(r"L(\d+)", options)
        per_cycle = reports.RAW_PER_CYCLE if "R" in words else int(rate[1]) if rate else 4
        cycles = int(length[1]) if length else _USUAL_CYCLES[series]
        return reports.compressed(self._relay, event, per_cycle, cycles, "R" in words)

    def _do_fil(self, words: list[str]) -> str:
        relay, endings = self._relay, ("CFG", "DAT", "HDR")
        if not relay.dialect.has_files:
            return _INVALID
        if words == ["DIR", "EVENTS"]:
            return tables.text(f"HR_{e.serial}.{end}" for e in relay.events for end in endings)
        found = re.fullmatch(r"READ? EVENTS (HR_(1[0-9]{4})\.(CFG|DAT|HDR))", " ".join(words))
        if found is None or (event := self._event(found[2])) is None:
            return "Invalid File Name\r\n"
        self.sender = Sender(found[1], reports.comtrade(relay, event)[found[3]])
        return "#000 Ready to send file\r\n"

    def _list(self, table: Callable[[SelRelay, int | None], str], words: list[str]) -> str:
        if not re.fullmatch("[0-9]{0,5}", count := " ".join(words)):
            return _INVALID
        return table(self._relay, int(count) if count else None)

    def _group(self, number: int) -> Settings:
        """Our engine has four. The others hold the first's settings."""
        return self._relay.unit.groups[number if number <= ENGINE_GROUPS else 1]

    def _event(self, text: str) -> HeldEvent | None:
        number, events = int(text), self._relay.events
        if number >= FIRST_SERIAL and self._relay.dialect.has_files:
            return next((event for event in events if event.serial == number), None)
        return events[number - 1] if 1 <= number <= len(events) else None
