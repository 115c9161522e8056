"""The differences between two groups of settings."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.declarations.declaration import Value
from app.declarations.schema import declarations, sections
from app.declarations.text import describe
from app.protection.settings.added import is_neutral
from app.protection.settings.group import Settings


def title(key: str) -> str:
    """A setting's name for people, such as "Zone 1: Reach"."""
    table = sections(Settings)[key.partition(".")[0]]
    return f"{table.label}: {declarations(Settings)[key].label}"


@dataclass(frozen=True)
class Difference:
    key: str
    old: Value
    new: Value

    def __str__(self) -> str:
        declared = declarations(Settings)[self.key]
        return f"{title(self.key)}: {describe(declared, self.old)} → {describe(declared, self.new)}"


def differences(old: Settings, new: Settings) -> list[Difference]:
    return differences_among(old.values(), new.values())


def differences_among(old: Mapping[str, Value], new: Mapping[str, Value]) -> list[Difference]:
    """Among the keys that both have. An added setting that only follows another is no news."""
    return [
        Difference(key, old[key], new[key])
        for key in old
        if new.get(key, old[key]) != old[key]
        and not (is_neutral(key, old) and is_neutral(key, new))
    ]
