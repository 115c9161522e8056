"""The differences between two groups of settings."""

from dataclasses import dataclass

from app.declarations.declaration import Value
from app.declarations.schema import declarations, sections
from app.declarations.text import describe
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
    before, after = old.values(), new.values()
    return [Difference(key, before[key], after[key]) for key in before if before[key] != after[key]]
