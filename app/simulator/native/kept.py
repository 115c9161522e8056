"""The file in which the simulated relay keeps its setting groups while it is switched off."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from app.declarations.schema import SettingError, flatten_tables
from app.errors import FileError, MhoscopeError
from app.protection.settings.group import GROUPS, Settings
from app.simulator.native.unit import RelayUnit
from app.storage.atomic import write_text
from app.storage.toml import FORMAT, literal, read_toml


class KeptGroups:
    def __init__(self, unit: RelayUnit) -> None:
        self._unit = unit
        self._kept = self._held()
        self._unread = False  # a memory that could not be read is never written over

    def recall(self, memory: Path) -> None:
        try:
            if memory.exists():
                self._unit.restore(*recall_groups(memory))
        except (MhoscopeError, OSError) as error:
            self._unread = True
            raise MhoscopeError(
                "The simulated relay has its default settings, and will not keep new ones. "
                f"{error} Mend or delete the file, then connect again."
            ) from error
        self._kept = self._held()

    def keep(self, memory: Path) -> None:
        if (held := self._held()) != self._kept and not self._unread:
            self._kept = held
            keep_groups(memory, self._unit.groups, self._unit.group)

    def _held(self) -> tuple[int, ...]:
        return self._unit.group, *self._unit.revisions.values()


def keep_groups(path: Path, groups: Mapping[int, Settings], active: int) -> None:
    lines = [f"format = {FORMAT}  # What a simulated Mhoscope relay holds", f"active = {active}"]
    for number, settings in groups.items():
        lines += ["", f"[group{number}]"]
        lines += [f"{key} = {literal(value)}" for key, value in settings.values().items()]
    with suppress(OSError):  # writing says what is wrong
        path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, "\n".join(lines) + "\n")


def recall_groups(path: Path) -> tuple[dict[int, Settings], int]:
    """The groups by number, and the active one's."""
    tables, groups = read_toml(path), {}
    for number in range(1, GROUPS + 1):
        if not isinstance(table := tables.get(f"group{number}"), dict):
            raise FileError(path, f"has no [group{number}].")
        try:
            groups[number] = Settings.from_values(flatten_tables(table))
        except SettingError as error:
            raise FileError(path, f"in group {number}, {error}") from error
    if type(active := tables.get("active")) is not int or active not in groups:
        raise FileError(path, f"active must be from 1 to {GROUPS}.")
    return groups, active
