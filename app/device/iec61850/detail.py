"""What the Link page shows of an IEC 61850 relay. Importing this does not import the library."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.formats.scl.nodes import Node


@dataclass(frozen=True)
class BayChoice:
    name: str
    has_angles: bool
    has_distance: bool


@dataclass(frozen=True)
class Iec61850Detail:
    nodes: Mapping[Node, Mapping[str, tuple[str, ...]]]  # each one's objects, by their constraint
    bays: tuple[BayChoice, ...]
    bay: str  # the one that is watched; empty if none is
    file_count: int
    withheld: int  # records that are left where reading would mark them as taken
