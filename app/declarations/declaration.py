"""A setting is declared once, as a dataclass field made by one of the functions here.

The editor, the files, the wire encoding, the comparison and the reference page all read these
declarations. A default may be derived from other settings: it is then a function of `at`, which
returns a setting by its key (`at("line.z1_ohm")`, or `at("reach_ohm")` within the same section).
"""

import math
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise
from typing import Any, TypedDict, TypeVar, Unpack, cast

from app.storage.toml import suggestion

Curve = tuple[tuple[float, float], ...]
Value = bool | int | float | str | Curve
Lookup = Callable[[str], Any]
Default = Value | Callable[[Lookup], Value]

MAX_TEXT = 64
MAX_CURVE_POINTS = 12

T = TypeVar("T")


class Kind(Enum):
    NUMBER = auto()
    FLAG = auto()
    CHOICE = auto()
    TEXT = auto()
    CURVE = auto()


class Display(TypedDict, total=False):
    advanced: bool  # folded away in the editor
    applies: Callable[[Lookup], bool]  # the editor hides the setting while this is false
    zero: str  # what the editor shows for a 0 that is no quantity
    added: bool  # to a section of release 1.0. Its default must do what that release did.


@dataclass(frozen=True)
class Declaration:
    kind: Kind
    default: Default
    label: str
    help: str
    unit: str = ""  # primary values; "Ω", "A" and "V" can also be shown as secondary
    low: float = -math.inf
    high: float = math.inf
    step: float = 1.0  # of the editor's arrows; values between steps are allowed
    options: Mapping[Any, str] = field(default_factory=dict)  # value → label
    advanced: bool = False
    applies: Callable[[Lookup], bool] | None = None
    zero: str = ""
    added: bool = False
    longest: int = MAX_TEXT  # in characters

    def check(self, value: object) -> Value:
        """Return the value in its proper type, or raise `ValueError` with the reason."""
        match self.kind:
            case Kind.NUMBER:
                return self._number(value)
            case Kind.CHOICE:
                return self._choice(value)
            case Kind.CURVE:
                return self._curve(value)
            case Kind.FLAG if isinstance(value, bool):
                return value
            case Kind.FLAG:
                raise ValueError(f"must be true or false, not {_brief(value)}.")
            case Kind.TEXT if isinstance(value, str) and _is_one_line(value):
                if len(value) > self.longest:
                    raise ValueError(f"must be at most {self.longest} characters long.")
                return value
        raise ValueError(f"must be one line of text, not {_brief(value)}.")

    def _number(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"must be a number, not {_brief(value)}.")
        if not self.low <= value <= self.high:
            limits = f"{self.low:g} to {self.high:g} {self.unit}".strip()
            raise ValueError(f"must be from {limits}, not {_brief(value)}.")
        return float(value)

    def _choice(self, value: object) -> Value:
        for option in self.options:
            if option == value and not isinstance(value, bool):
                return cast(Value, option)
        names = [str(option) for option in self.options]
        hint = suggestion(value, names) if isinstance(value, str) else ""
        raise ValueError(f"must be one of {', '.join(names)}, not {_brief(value)}.{hint}")

    def _curve(self, value: object) -> Curve:
        shape = f"must be 2 to {MAX_CURVE_POINTS} points, each [seconds, {self.unit}]"
        if not isinstance(value, list | tuple) or not 2 <= len(value) <= MAX_CURVE_POINTS:
            raise ValueError(f"{shape}.")
        if not all(isinstance(point, list | tuple) and len(point) == 2 for point in value):
            raise ValueError(f"{shape}.")
        points = tuple((_CURVE_TIME._number(t), self._number(level)) for t, level in value)
        if any(later[0] < earlier[0] for earlier, later in pairwise(points)):
            raise ValueError(f"{shape}, in order of time.")
        return points


_CURVE_TIME = Declaration(Kind.NUMBER, 0.0, "Time", "", "s", 0, 600)


@dataclass(frozen=True)
class Section:
    """A table of settings. `defaults` replaces those of its class, as zone 2's differ from 1's."""

    cls: type
    label: str
    defaults: Mapping[str, Default]
    under: str = ""  # the section whose page of the editor it shares


def _is_one_line(text: str) -> bool:
    """No-break and ideographic spaces count as printable, as word processors and keyboards give."""
    return all(c.isprintable() or unicodedata.category(c) == "Zs" for c in text)


def _brief(value: object) -> str:
    shown = f"{value:g}" if isinstance(value, float) else repr(value)
    return shown if len(shown) <= 40 else f"{shown[:40]}…"


def _field(declaration: Declaration) -> Any:
    metadata = {"declaration": declaration}
    if callable(declaration.default):
        return field(metadata=metadata, kw_only=True)
    return field(default=declaration.check(declaration.default), metadata=metadata, kw_only=True)


def number(
    default: float | Callable[[Lookup], float],
    label: str,
    unit: str,
    span: tuple[float, float, float],
    help: str,
    **display: Unpack[Display],
) -> float:
    """Declare a number. `span` is its lowest value, its highest, and the editor's step."""
    return cast(
        float, _field(Declaration(Kind.NUMBER, default, label, help, unit, *span, **display))
    )


def flag(
    default: bool | Callable[[Lookup], bool], label: str, help: str, **display: Unpack[Display]
) -> bool:
    return cast(bool, _field(Declaration(Kind.FLAG, default, label, help, **display)))


def choice(
    default: Default, label: str, options: Mapping[T, str], help: str, **display: Unpack[Display]
) -> T:
    """Declare one of several values. `options` gives the label of each."""
    declaration = Declaration(Kind.CHOICE, default, label, help, options=options, **display)
    return cast(T, _field(declaration))


def text(
    default: str, label: str, help: str, longest: int = MAX_TEXT, **display: Unpack[Display]
) -> str:
    declaration = Declaration(Kind.TEXT, default, label, help, longest=longest, **display)
    return cast(str, _field(declaration))


def curve(
    default: Curve,
    label: str,
    unit: str,
    span: tuple[float, float, float],
    help: str,
    **display: Unpack[Display],
) -> Curve:
    """Declare a level against time, as (seconds, level) points. `span` bounds the level."""
    return cast(
        Curve, _field(Declaration(Kind.CURVE, default, label, help, unit, *span, **display))
    )


def section(cls: type[T], label: str, under: str = "", /, **defaults: Default) -> T:
    declared = Section(cls, label, defaults, under)
    return cast(T, field(metadata={"section": declared}, kw_only=True))
