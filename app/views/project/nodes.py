"""What the tree lists, and in what order."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from PySide6.QtCore import QCoreApplication

from app.device.state import SIMULATED_PORT
from app.model.line import Line
from app.model.project import Event, Project, Relay
from app.project.tables import Item
from app.views.project.marks import DISCONNECTED, SIMULATED, Mark


class Kind(Enum):
    GROUP = "group"
    SUBSTATION = "substation"
    RELAY = "relay"
    LINE = "line"
    EVENT = "event"
    RECORDS = "records"  # of no relay
    SETTINGS = "settings"  # a file from outside the project, named by its path
    COLLECT = "collect"


@dataclass(frozen=True)
class Node:
    kind: Kind
    name: str = ""


@dataclass(frozen=True)
class Branch:
    node: Node
    text: str
    words: str = ""  # what else a search finds it by
    children: tuple["Branch", ...] = ()
    marks: Sequence[Mark] = ()  # until it is first connected or shown


def branches(project: Project, opened: Collection[Node] = ()) -> Iterator[Branch]:
    """Each substation with its relays; then lines, events and whatever else is open."""
    relays: dict[str, list[Branch]] = defaultdict(list)
    for relay in project.relays:
        relays[relay.substation].append(_relay(relay))
    for name in sorted(project.substations, key=_reading_order):
        yield Branch(Node(Kind.SUBSTATION, name), name, children=tuple(relays[name]))
    yield from relays[""]
    lines = (Branch(Node(Kind.LINE, x.name), x.name, " ".join(x.ends)) for x in project.lines)
    events = (
        Branch(Node(Kind.EVENT, x.name), x.name, f"{x.line} {x.notes}")
        for x in reversed(project.events)
    )
    files = (Branch(x, Path(x.name).name) for x in opened if x.kind is Kind.SETTINGS)
    for title, members in (
        (QCoreApplication.translate("ProjectTree", "Lines"), tuple(lines)),
        (QCoreApplication.translate("ProjectTree", "Events"), tuple(events)),
        (
            QCoreApplication.translate("ProjectTree", "Not in the project"),
            tuple(files),
        ),
    ):
        if members:
            yield Branch(Node(Kind.GROUP, title), title, children=members)
    yield Branch(Node(Kind.RECORDS), QCoreApplication.translate("ProjectTree", "Other records"))
    if Node(Kind.COLLECT) in opened:
        yield Branch(Node(Kind.COLLECT), QCoreApplication.translate("ProjectTree", "Collected"))


def _reading_order(name: str) -> str:
    """Station 9 comes before Station 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())


def _relay(relay: Relay) -> Branch:
    words = " ".join((relay.line, relay.profile, relay.port, relay.serial_number))
    marks = (DISCONNECTED, SIMULATED) if relay.port == SIMULATED_PORT else (DISCONNECTED,)
    return Branch(node_of(relay), relay.name, words, marks=marks)


def node_of(item: Item) -> Node:
    return Node({Relay: Kind.RELAY, Line: Kind.LINE, Event: Kind.EVENT}[type(item)], item.name)


def item_of(project: Project, node: Node) -> Item | None:
    items: dict[Kind, Iterable[Item]] = {
        Kind.RELAY: project.relays,
        Kind.LINE: project.lines,
        Kind.EVENT: project.events,
    }
    return next((item for item in items.get(node.kind, ()) if item.name == node.name), None)
