"""Reading a group's settings with SHO."""

import re
from contextlib import suppress
from pathlib import Path

from app.device.sel.conversation import Conversation, UnavailableError
from app.errors import FileError, MhoscopeError
from app.formats.sel.exports import read_text
from app.model.settings import RelaySettings
from app.protocol.sel.commands import GROUPS
from app.protocol.sel.meter import read_group
from app.protocol.sel.replies import MalformedError, lines_of

_MOST_READS = 4
_IS_HEADER = re.compile(r"Date: .{0,20}Time: |Serial Number:")


class Groups:
    def __init__(self, conversation: Conversation, fid: str) -> None:
        self._conversation, self._fid = conversation, fid
        self._shown: dict[str, str] = {}  # the latest reply to each command

    def active(self) -> int | None:
        with suppress(UnavailableError):
            return self._conversation.ask("GRO", read_group)
        return None

    def read(self, group: int | None, *, twice: bool) -> RelaySettings:
        """SHO has no checksum, so `twice` reads each part until two replies are the same."""
        if group is not None and not 1 <= group <= GROUPS:
            raise MhoscopeError(f"The setting group must be from 1 to {GROUPS}, not {group}.")
        number = f" {group}" if group else ""
        parts = [f"FID={self._fid}", self._show(f"SHO{number}", twice)]
        for command in (f"SHO L{number}", "SHO G"):
            with suppress(UnavailableError):  # what is then unknown is among the warnings
                parts.append(self._show(command, twice))
        try:
            return read_text("\n".join(parts), Path()).settings(group)
        except FileError as error:
            raise UnavailableError(f"The relay's reply to SHO {error.cause}") from error

    def _show(self, command: str, twice: bool) -> str:
        for _ in range(_MOST_READS):
            before = self._shown.get(command)
            self._shown[command] = text = self._conversation.ask(command, _settings_text)
            if not twice or text == before:
                return f"=>{command}\n{text}"
        raise MhoscopeError(
            f"No two replies to {command} are the same. Look for noise on the line, or for "
            "someone who is setting the relay."
        )


def _settings_text(text: str) -> str:
    if not re.search(r"\w *:?= |Protection|SELogic", text):
        raise MalformedError("The relay's reply to SHO holds no settings.")
    return "\n".join(line for line in lines_of(text) if not _IS_HEADER.search(line)).strip()
