"""Logical nodes: their classes, which of them belong together, and their settings as values.

A file and a relay both come to this, so both give the same values.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.declarations.declaration import Value

DISTANCE, MEASURING = "PDIS", "MMXU"
LINE_CLASSES = ("ZLIN", "RFLO")  # whose settings describe the line
SET_LEAVES = ("setMag.f", "setVal")
REACHES = ("PoRch", "X1", "RisPhRch", "RisGndRch")
DELAYS = ("OpDlTmms", "PhDlTmms", "GndDlTmms")
OFF = 5  # of a mode

_NAME = re.compile(r"(.*)([A-Z]{4})(\d{0,12})", re.DOTALL)
_ZONE_PREFIX = re.compile(r"(?:Z|Zone)_?([1-9])([PG]?)_?", re.IGNORECASE)
_LIMITED = (*REACHES, *DELAYS, "LinAng", "K0Fact", "K0FactAng")  # those that Mhoscope changes
_FLOAT32_MAX = 3.4e38

Objects = Mapping[str, Mapping[str, object]]  # a node's data objects, each with its leaves


@dataclass(frozen=True, order=True)
class Node:
    device: str
    name: str  # its prefix, class and instance, such as "QUAD_PDIS1"

    def __str__(self) -> str:
        return f"{self.device}/{self.name}" if self.device else self.name

    @classmethod
    def labelled(cls, label: str) -> "Node":
        device, _, name = label.rpartition("/")
        return cls(device, name)

    @cached_property
    def _parts(self) -> Sequence[str]:
        found = _NAME.fullmatch(self.name[-64:])
        return found.groups() if found else ("", self.name, "")

    @property
    def prefix(self) -> str:
        return self._parts[0]

    @property
    def kind(self) -> str:
        """Its class."""
        return self._parts[1]

    @property
    def instance(self) -> int:
        return int(self._parts[2] or 0)


class Layout:
    """A relay's nodes. Its logical devices may form a tree, whose branches are its functions."""

    def __init__(self, nodes: Collection[Node], above: Mapping[str, str]) -> None:
        """`above` has each device's GrRef, in which "@" stands for the relay's name."""
        self.nodes = sorted(nodes, key=lambda n: (n.device, n.prefix, n.kind, n.instance))
        devices = sorted({node.device for node in nodes}, key=len)
        self._above = {}
        for device, reference in above.items():
            name = reference.partition("/")[0]
            matches = (
                d for d in devices if d == name or (name[:1] == "@" and d.endswith(name[1:]))
            )
            self._above[device] = next(matches, "") if name.strip("@") else ""
        self._branches = {device: self.chain(device)[-2:][0] for device in devices}
        self._measured = {self.branch(node) for node in nodes if node.kind == MEASURING}

    def chain(self, device: str) -> list[str]:
        """The device, then each above it."""
        chain = {device: None}
        while (device := self._above.get(device, "")) and device not in chain:
            chain[device] = None
        return list(chain)

    def branch(self, node: Node) -> str:
        return self._branches[node.device]

    def of(self, *kinds: str) -> list[Node]:
        return [node for node in self.nodes if node.kind in kinds]

    def within(self, branch: str, nodes: Sequence[Node]) -> list[Node]:
        """Those in the branch. Failing any, those in branches that measure nothing themselves."""
        own = [node for node in nodes if self.branch(node) == branch]
        return own or [node for node in nodes if self.branch(node) not in self._measured]

    def is_measured(self, node: Node) -> bool:
        return self.branch(node) in self._measured

    def setting_nodes(self, branch: str) -> list[Node]:
        return [n for k in (DISTANCE, *LINE_CLASSES) for n in self.within(branch, self.of(k))]


def labels(nodes: Collection[Node]) -> dict[Node, str]:
    """A node goes by its name alone, unless another has that name too."""
    counts = Counter(node.name for node in nodes)
    return {node: node.name if counts[node.name] == 1 else str(node) for node in nodes}


def zone_places(nodes: Collection[Node]) -> dict[Node, tuple[int | None, str]]:
    """Each distance node's zone, and "P" or "G" if it has only the phase or the ground loops.

    An instance counts as a zone's number only among nodes that are otherwise alike.
    """
    are_alike = len({(node.device, node.prefix) for node in nodes}) == 1
    places: dict[Node, tuple[int | None, str]] = {}
    for node in nodes:
        if named := _ZONE_PREFIX.fullmatch(node.prefix):
            places[node] = int(named[1]), named[2].upper()
        else:
            places[node] = (node.instance or None) if are_alike else None, ""
    return places


def settings_values(name: str, group: int | None, held: Mapping[Node, Objects]) -> dict[str, Value]:
    """Such as "PDIS1.PoRch" in the relay's own unit, with "PDIS1.PoRch.multiplier" and limits."""
    values: dict[str, Value] = {"IED": name, **({"GROUP": group} if group else {})}
    for node, label in labels(held).items():
        if node.kind == DISTANCE:
            values[f"{label}.lnClass"] = DISTANCE  # so that one with no settings is known too
        for setting, leaves in held[node].items():
            values |= {f"{label}.{setting}{end}": v for end, v in _setting(setting, leaves)}
    return values


def single(number: float) -> float:
    """As 32 bits hold it, in the fewest digits."""
    return float(str(np.float32(number))) if abs(number) < _FLOAT32_MAX else math.nan


def _setting(name: str, leaves: Mapping[str, object]) -> Iterator[tuple[str, Value]]:
    if name == "Mod" and leaves.get("stVal") == OFF:
        yield "", OFF
    if (value := _first(leaves, *SET_LEAVES)) is None:
        return
    yield "", value
    if multiplier := _first(leaves, "units.multiplier"):
        yield ".multiplier", multiplier
    for limit in ("minVal", "maxVal", "stepSize") if name in _LIMITED else ():
        if (number := _first(leaves, f"{limit}.f", limit)) is not None:
            yield f".{limit}", number


def _first(leaves: Mapping[str, object], *paths: str) -> Value | None:
    for value in map(leaves.get, paths):
        if isinstance(value, float):
            return single(value) if math.isfinite(single(value)) else None
        if isinstance(value, int):
            return value if isinstance(value, bool) else int(value) if abs(value) < 2**63 else None
    return None
