"""Three-phase sets among a record's channels, by their names and phase fields.

A set is three names that are alike but for a phase mark, whatever the language or the vendor.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from app.analysis.channels.assignment import Indexes, standard_unit
from app.model.record import AnalogChannel


@dataclass(frozen=True)
class Marks:
    phases: tuple[str, str, str]
    line_to_line: bool = False


@dataclass(frozen=True)
class NamedSet:
    kind: str  # "V", "I", or "" if neither names nor units tell
    indexes: Indexes
    marks: Marks

    @property
    def is_numbered(self) -> bool:
        return self.marks.phases[0] == "1"


ABC = Marks(("a", "b", "c"))

_LINE_TO_LINE = (
    Marks(("ab", "bc", "ca"), True),
    Marks(("rs", "st", "tr"), True),
    Marks(("ry", "yb", "br"), True),
    Marks(("l1l2", "l2l3", "l3l1"), True),
    Marks(("12", "23", "31"), True),
    Marks(("21", "32", "13"), True),  # as Schneider writes them
)
_LETTERS = (ABC, Marks(("r", "s", "t")), Marks(("r", "y", "b")), Marks(("u", "v", "w")))
_COLOURS = (Marks(("red", "yellow", "blue")), Marks(("red", "white", "blue")))
_NUMBERS = Marks(("1", "2", "3"))

_LOOKALIKES = str.maketrans("авсе", "abce")  # Cyrillic
_NO_UNIT = ("", "none", "one", "-", "pu", "p.u.")
_KIND_IN_NAME = {
    "I": re.compile(r"cur|amp|corr|strom|ток|电流|(?<![a-z])i(?![a-z]{4})"),
    "V": re.compile(r"volt|tens|spann|нaпр|电压|(?<![a-z])[vue](?![a-z]{4})"),
}
_PLAIN = re.compile(r"[vui][ _]?l?([abc123])[ng]?|[vui]")
_RESIDUAL = re.compile(
    r"(?<![a-z])(3 ?[iuv][0o]|[iuv]_?([0o]|[nge]|en|res|gnd)(?![a-z0-9]))|resid|neutr|零序"
)
_DERIVED = re.compile(r"mag|ang|rms|diff|bias|restr|mem|rem(?![a-ln-z])|harm|thd")


def plain_name(channel: AnalogChannel) -> str:
    """In lower case, with no unit, and with Cyrillic phase letters as Latin ones."""
    name = re.sub(r"(?i)[(\[]\w{0,3}[va][)\]]$|(?<=[abc])kv$", "", channel.name[:80])
    name = re.sub(r"(?<=[a-z])(?=[A-Z][a-z0-9]{2})", " ", name).lower()  # iBusaLinea, from ATP
    return re.sub(r"(?<=l\d)[-_ ](?=l\d)", "", name.translate(_LOOKALIKES)).strip()


def is_plain(channel: AnalogChannel) -> bool:
    """Whether it is called just IA, U1 or the like, as a relay calls its own inputs."""
    return bool(_PLAIN.fullmatch(plain_name(channel)))


def is_residual(channel: AnalogChannel) -> bool:
    """Whether its name says 3I0, 3U0 or the like. IR is that only where it stands alone."""
    return bool(_RESIDUAL.search(plain_name(channel)))


def names_its_kind(channel: AnalogChannel) -> bool:
    """Whether its name speaks of a voltage or a current, as that of a spare input does not."""
    return any(pattern.search(plain_name(channel)) for pattern in _KIND_IN_NAME.values())


def is_derived(channel: AnalogChannel) -> bool:
    """Whether its name says that it is calculated, or comes from the far end."""
    return bool(_DERIVED.search(plain_name(channel)))


def kind_of(channel: AnalogChannel) -> str | None:
    """V, I, an empty string if unknown, or None if its unit is that of something else."""
    if unit := standard_unit(channel.unit):
        return "V" if unit.endswith("V") else "I"
    if channel.unit.lower() not in _NO_UNIT:
        return None
    name = plain_name(channel)
    found = [kind for kind, pattern in _KIND_IN_NAME.items() if pattern.search(name)]
    return found[0] if len(found) == 1 else ""


def named_sets(channels: Sequence[AnalogChannel]) -> list[NamedSet]:
    """Each channel is in one set at most. The surest ways of matching go first."""
    kinds = {n: kind for n, c in enumerate(channels) if (kind := kind_of(c)) is not None}
    names = {n: plain_name(channels[n]) for n in kinds}
    residuals = {n for n in kinds if is_residual(channels[n])}
    circuits = {name: n for n, name in enumerate(dict.fromkeys(c.circuit for c in channels))}
    found: list[NamedSet] = []

    def take(text: Callable[[int], str], all_marks: Sequence[Marks], least: int = 3) -> None:
        for marks in all_marks:
            for indexes in _matches({n: (kinds[n], text(n)) for n in kinds}, marks, least):
                members = [n for n in indexes if n is not None]
                is_free = all(n in kinds for n in members)
                if marks is _NUMBERS and residuals.intersection(members):
                    continue  # the numbers are those of feeders
                if is_free and (kinds[members[0]] == "V" or not marks.line_to_line):
                    found.append(NamedSet(kinds[members[0]], indexes, marks))
                    for n in members:
                        del kinds[n]

    def field(n: int) -> str:
        """The phase field, followed by as many signs as tell its circuit from the others."""
        phase = channels[n].phase[:8].lower().translate(_LOOKALIKES)
        return phase + "#" * circuits[channels[n].circuit]

    take(names.__getitem__, (*_LINE_TO_LINE, *_COLOURS, *_LETTERS))
    take(lambda n: re.sub(r"\d+", "#", names[n]), (*_LINE_TO_LINE[:3], *_LETTERS))  # F1-IA, F2-IB
    take(names.__getitem__, [_NUMBERS])
    take(lambda n: re.sub(r"(?<![vuil])\d+", "#", names[n]), [_NUMBERS])
    take(field, (*_LINE_TO_LINE[:1], *_LETTERS, _NUMBERS))
    take(names.__getitem__, _LINE_TO_LINE, least=2)
    take(lambda n: names[n] if is_plain(channels[n]) else "", [ABC], least=1)
    return sorted(found, key=lambda each: min(n for n in each.indexes if n is not None))


def _matches(texts: dict[int, tuple[str, str]], marks: Marks, least: int) -> Iterator[Indexes]:
    """Channels of one kind whose texts are the same once each one's mark is taken out."""
    slots: dict[tuple[str, str], list[list[int]]] = defaultdict(lambda: [[], [], []])
    for n, (kind, text) in texts.items():
        for phase, mark in enumerate(marks.phases):
            for rest in _without(text, mark):
                slots[kind, rest][phase].append(n)
    for phases in slots.values():
        for place in range(max(map(len, phases))):
            a, b, c = (members[place] if place < len(members) else None for members in phases)
            if len({a, b, c} - {None}) >= least:
                yield a, b, c


def _without(text: str, mark: str) -> dict[str, None]:
    """The text with the mark taken from each place in turn, or from the end of every word."""
    if mark not in text:
        return {}
    edges = (r"(?<!\d)", r"(?!\d)") if mark.isdigit() else ("", "")
    places = re.finditer(mark.join(edges), text)
    rests = [f"{text[: place.start()]}*{text[place.end() :]}" for place in places]
    at_ends, count = re.subn(rf"{mark}\b", "*", text)
    return dict.fromkeys(rests + [at_ends] * (count > 1))
