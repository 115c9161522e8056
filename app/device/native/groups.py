"""Reading and writing the native relay's setting groups, from the host."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from app.declarations.schema import SettingError, declarations, sections
from app.device.errors import LinkError
from app.device.native.conversation import Conversation
from app.errors import MhoscopeError
from app.model.settings import RelaySettings
from app.protection.settings.added import set_apart
from app.protection.settings.group import GROUPS, Settings
from app.protection.settings.reported import as_reported, changes
from app.protocol.native.lines import MAX_REPLY, MalformedError, RefusedError, encode_fields
from app.protocol.native.payloads import expecting

_READ_TRIES = 3
_LINE_SIZE = 200  # a longer SET is more often damaged


class Groups:
    """Each `between` is called between the requests of a long read."""

    def __init__(self, conversation: Conversation) -> None:
        self._ask = conversation.ask
        self._known: dict[int, tuple[dict[str, Any], RelaySettings]] = {}  # with the reply to GET

    def forget(self) -> None:
        """The relay has restarted, so its revisions no longer tell what it holds."""
        self._known.clear()

    def read(self, group: int, between: Callable[[], None]) -> RelaySettings:
        """One revision of the group, whole, even if someone changes it meanwhile."""
        check_group(group)
        for _ in range(_READ_TRIES):
            index = self._ask(f"GET {group}")
            values: dict[str, Any] = {}
            with expecting("list of settings"):
                names = [name for name in sections(Settings) if name in index["sections"]]
            for name in names:
                values |= self._ask(f"GET {group} {name}", MAX_REPLY)
                between()
            if self._ask(f"GET {group}") == index:
                self._known[group] = (index, decode_settings(values))
                return self._known[group][1]
        raise MhoscopeError("The relay's settings keep changing. Find out who else is setting it.")

    def write(
        self, group: int, settings: RelaySettings, between: Callable[[], None]
    ) -> RelaySettings:
        """Stage what differs of what it has, commit it, and return the group as it reads back."""
        check_group(group)
        try:
            self._ask(f"BEGIN {group}")
            held = self._held(group, between)
            staged = {item.key: item.new for item in changes(held, settings)}
            staged |= {k: v for k, v in set_apart(settings.values).items() if k in held.values}
            for fields in _in_lines(staged):
                self._ask(f"SET {fields}")
        except RefusedError as refusal:
            with suppress(RefusedError):
                self._ask("ABORT")
            raise MhoscopeError(f"{refusal} Its settings are as they were.") from refusal
        except LinkError as error:
            raise type(error)(f"No setting was changed. {error}") from error
        try:
            self._ask(f"COMMIT {len(staged)}")
            return self.read(group, between)
        except LinkError as error:
            raise type(error)(
                "The relay holds either all the new settings or all the old: compare when the "
                f"link is back. {error}"
            ) from error

    def _held(self, group: int, between: Callable[[], None]) -> RelaySettings:
        if group in self._known and self._ask(f"GET {group}") == self._known[group][0]:
            return self._known[group][1]
        return self.read(group, between)


def check_group(group: int) -> None:
    if not 1 <= group <= GROUPS:
        raise MhoscopeError(f"The setting group must be from 1 to {GROUPS}, not {group}.")


def _in_lines(values: dict[str, Any]) -> list[str]:
    lines: list[str] = []
    for key, value in values.items():
        field = encode_fields({key: value})
        if lines and len(lines[-1]) + len(field) < _LINE_SIZE:
            lines[-1] += f" {field}"
        else:
            lines.append(field)
    return lines


def decode_settings(values: Mapping[str, Any]) -> RelaySettings:
    """Keys that only a later relay knows are passed over, and those that it lacks stay out."""
    known = declarations(Settings)
    try:
        return as_reported({key: value for key, value in values.items() if key in known})
    except SettingError as error:
        raise MalformedError(f"The relay holds a setting that is not valid: {error}") from error
