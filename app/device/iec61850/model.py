"""Finding out what a relay has: its nodes, their objects, and the bays that it measures."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os.path import commonprefix

from app.device.iec61850.client import Client
from app.errors import MhoscopeError
from app.formats.scl.nodes import DISTANCE, MEASURING, Layout, Node
from app.protocol.mms import services
from app.protocol.mms.errors import RefusedError
from app.protocol.mms.values import parts

MAX_NAMES = 1_000_000  # a large relay has some tens of thousands
MAX_DEVICES = 1000

_CURRENTS = re.compile(r"A\d?")  # SEL has A1 for the line, then A2 and A3 for its breakers
_VOLTAGES = ("PhV", "PPV")

Objects = Mapping[str, tuple[str, ...]]  # a node's, by their functional constraint


@dataclass(frozen=True, eq=False)
class Model:
    nodes: Mapping[Node, Objects]
    layout: Layout

    @property
    def name(self) -> str:
        """MMS does not give it, but it begins each logical device's name."""
        devices = list({node.device for node in self.nodes})
        return re.sub(r"(?<=.)LD\d?$", "", commonprefix(devices))  # noqa: RUF071 (no paths)

    def objects(self, node: Node, constraint: str) -> tuple[str, ...]:
        return self.nodes.get(node, {}).get(constraint, ())

    def variable(self, node: Node, constraint: str, name: str) -> str:
        """Empty if the node lacks it."""
        return f"{node}${constraint}${name}" if name in self.objects(node, constraint) else ""


@dataclass(frozen=True)
class Bay:
    name: str  # its measuring node, and its set of currents if that has several
    branch: str
    sources: Mapping[str, str]  # the variable of each of "A", "PhV", "PPV", "Hz", "TotW", "TotVAr"
    has_angles: bool = False
    has_distance: bool = False


def discover(client: Client) -> Model:
    nodes: dict[Node, dict[str, dict[str, None]]] = {}
    devices, left = list(_names(client, None, MAX_DEVICES)), MAX_NAMES
    for device in devices:
        for name in _names(client, device, left):
            left -= 1
            node, *path = name.split("$")
            constraints = nodes.setdefault(Node(device, node), {})
            if len(path) >= 2:
                constraints.setdefault(path[0], {})[path[1]] = None
    for bare in [node for node, constraints in nodes.items() if not constraints]:
        shape = client.shape(str(bare))  # some relays list only their nodes
        described = {} if shape is None else parts(shape)
        nodes[bare] = {name: dict.fromkeys(parts(part)) for name, part in described.items()}
    objects = {
        node: {fc: tuple(each) for fc, each in found.items()} for node, found in nodes.items()
    }
    links = [f"{n}$SP$GrRef" for n, found in objects.items() if "GrRef" in found.get("SP", ())]
    above = {
        variable.partition("/")[0]: str(leaves.get("setSrcRef", ""))
        for variable, leaves in client.read(links).items()
    }
    return Model(objects, Layout(objects, above))


def find_bays(client: Client, model: Model) -> list[Bay]:
    """The likeliest first: with currents and voltages, with distance zones, and with angles."""
    measuring, layout = model.layout.of(MEASURING), model.layout
    sets = [(n, name) for n in measuring for name in sorted(_currents(model, n))]
    voltages = [(n, "") for n in measuring if set(_VOLTAGES) & set(model.objects(n, "MX"))]
    bays = []
    for node, currents in sets or voltages:
        sources, branch = _sources(model, node, currents), layout.branch(node)
        has_angles = all(_has_angles(client, sources.get(name, "")) for name in ("A", "PhV"))
        has_distance = bool(layout.within(branch, layout.of(DISTANCE)))
        name = f"{node}.{currents}" if len(_currents(model, node)) > 1 else str(node)
        bays.append(Bay(name, branch, sources, has_angles, has_distance))
    return sorted(
        bays,
        key=lambda bay: (
            not {"A", "PhV"} <= bay.sources.keys(),
            not bay.has_distance,
            not bay.has_angles,
        ),
    )


def bay_named(bays: list[Bay], name: str) -> Bay | None:
    """The relay's own name may be left off the front. With no name, it is the likeliest."""
    if not name:
        return bays[0] if bays else Bay("", "", {})
    found = [bay for bay in bays if bay.name == name]
    found = found or [bay for bay in bays if bay.name.casefold().endswith(name.casefold())]
    return found[0] if len(found) == 1 else None


def _currents(model: Model, node: Node) -> list[str]:
    return [name for name in model.objects(node, "MX") if _CURRENTS.fullmatch(name)]


def _sources(model: Model, node: Node, currents: str) -> dict[str, str]:
    """What a node lacks may be in another of its branch and instance, as in ABB's relays."""
    layout = model.layout
    kin = [
        other
        for other in layout.of(MEASURING)
        if (layout.branch(other), other.instance) == (layout.branch(node), node.instance)
    ]
    sources = {"A": model.variable(node, "MX", currents)}
    for name in (*_VOLTAGES, "Hz", "TotW", "TotVAr"):
        # A node with currents of its own may be another bay's, but its frequency will do.
        others = [other for other in kin if name == "Hz" or not _currents(model, other)]
        found = list(filter(None, (model.variable(other, "MX", name) for other in others)))
        sources[name] = model.variable(node, "MX", name) or (found[0] if len(found) == 1 else "")
    return {name: variable for name, variable in sources.items() if variable}


def _has_angles(client: Client, variable: str) -> bool:
    shape = client.shape(variable) if variable else None
    phase = None if shape is None else parts(shape).get("phsA")
    return phase is not None and any("ang" in parts(part) for part in parts(phase).values())


def _names(client: Client, device: str | None, most: int) -> Iterator[str]:
    """Each page goes on from the last name as it was sent, since not every relay sorts them."""
    after, seen = None, set[str]()
    while True:
        try:
            page, more = client.ask(services.list_names(device, after))
        except RefusedError:  # a client may be barred from the model, and still have the files
            return
        fresh = [name for name in page if name not in seen and name.isascii()]
        seen.update(fresh)
        if len(seen) > most:
            raise MhoscopeError(
                f"The relay lists more than {MAX_DEVICES:,} logical devices or {MAX_NAMES:,} "
                "names, which is Mhoscope's limit."
            )
        yield from fresh
        if not (more and fresh):
            return
        after = fresh[-1]
