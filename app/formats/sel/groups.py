"""One group's settings out of all that a text holds, and looking them up by name."""

from collections.abc import Sequence

from app.declarations.declaration import Value
from app.formats.sel.syntax import COMMON, FACTS, GROUP, LOGIC, Part
from app.formats.supplied import Values

GROUP_KEY = "GROUP"  # among the values, the number of the group that they are
_LARGEST = 1e9


def groups_of(parts: Sequence[Part]) -> tuple[int, ...]:
    return tuple(sorted({part.number for part in parts if part.kind == GROUP and part.number}))


def group_values(parts: Sequence[Part], number: int | None) -> dict[str, Value]:
    """The group's own settings and logic, and those common to all groups.

    A part whose group is not stated counts only if no part of its kind states this one.
    """
    values: dict[str, Value] = {}
    for kind in (GROUP, LOGIC, COMMON, FACTS):
        of_kind = [part for part in parts if part.kind == kind]
        if kind in (GROUP, LOGIC):
            stated = [part for part in of_kind if part.number == number]
            of_kind = stated or [part for part in of_kind if part.number is None]
        for part in of_kind:
            for name, value in part.values.items():
                values.setdefault(name, value)
    return values if number is None else {GROUP_KEY: number, **values}


class Named:
    """Values by name, in either case: one file has k0M1 and another K0M1."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self._spellings = {name.upper(): name for name in values}

    def spelling(self, *names: str) -> str | None:
        """The first of these names that is there, as the file spells it."""
        return next(filter(None, (self._spellings.get(name.upper()) for name in names)), None)

    def text(self, *names: str) -> str:
        name = self.spelling(*names)
        value = "" if name is None else self.values[name]
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    def word(self, *names: str) -> str:
        return self.text(*names).upper()

    def number(self, *names: str) -> float | None:
        name = self.spelling(*names)
        value = None if name is None else self.values[name]
        return float(value) if isinstance(value, int | float) and abs(value) <= _LARGEST else None

    def positive(self, *names: str) -> float | None:
        value = self.number(*names)
        return value if value is not None and value >= 1 / _LARGEST else None
