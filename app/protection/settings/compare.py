"""The differences between two groups of settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from app.declarations.declaration import Value
from app.declarations.schema import declarations, sections
from app.declarations.text import describe
from app.protection.settings.added import is_neutral
from app.protection.settings.group import Settings

T = TypeVar("T")


def told_apart(text_of: Callable[[T, int], str], old: T, new: T) -> tuple[str, str]:
    """Both as text, to four digits, or as many more as it takes for them to look different."""
    pairs = [(text_of(old, digits), text_of(new, digits)) for digits in (4, 5, 6, 10)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def title(key: str) -> str:
    """A setting's name for people, such as "Zone 1: Reach"."""
    table = sections(Settings)[key.partition(".")[0]]
    return f"{table.label}: {declarations(Settings)[key].label}"


@dataclass(frozen=True)
class Difference:
    key: str
    old: Value
    new: Value

    @property
    def texts(self) -> tuple[str, str]:
        """The old value and the new, as a person reads them."""
        declared = declarations(Settings)[self.key]
        return told_apart(partial(describe, declared), self.old, self.new)

    def __str__(self) -> str:
        return f"{title(self.key)}: {' → '.join(self.texts)}"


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
