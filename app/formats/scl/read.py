"""A relay's settings from an SCL file (IEC 61850-6): .scd, .cid, .icd, .iid or .sed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from app.errors import FileError
from app.formats.scl.document import read_xml
from app.formats.scl.nodes import DISTANCE, Layout, Node, Objects, settings_values
from app.formats.scl.zones import derive
from app.model.settings import RelaySettings
from app.storage.toml import suggestion

SUFFIXES = (".scd", ".cid", ".icd", ".iid", ".sed", ".scl")
MAX_GROUPS = 255
MAX_DEVICES = 1000  # of one relay
MAX_ATTRIBUTES = 200_000  # that are looked at, since types that hold each other multiply

_WANTED = ("setMag", "setVal", "stVal", "units", "minVal", "maxVal", "stepSize")
_MOST_NAMED = 8


@dataclass(frozen=True)
class _Relay:
    """An IED, or one bay of an IED that protects several."""

    name: str
    layout: Layout
    elements: dict[Node, Element]
    branch: str = ""

    @property
    def nodes(self) -> list[Node]:
        return self.layout.setting_nodes(self.branch)

    @property
    def has_distance(self) -> bool:
        return any(node.kind == DISTANCE for node in self.nodes)

    def groups(self) -> tuple[int, int]:
        """How many there are, and the active one. Both are 0 if it has none."""
        chain = self.layout.chain(self.nodes[0].device) if self.nodes else []
        heads = (Node(device, "LLN0") for device in chain)
        for node in (*heads, *self.layout.of("LLN0")):
            if node in self.elements and (found := self.elements[node].findall("SettingControl")):
                count = min(_whole(found[0].get("numOfSGs")) or 1, MAX_GROUPS)
                return count, min(_whole(found[0].get("actSG")) or 1, count)
        return 0, 0


class SclFile:
    def __init__(self, path: Path) -> None:
        self._path, root = path, read_xml(path)
        if root.tag != "SCL":
            raise FileError(path, "is XML, but is not an SCL file.")
        self._types = {(t.tag, t.get("id")): t for t in root.iterfind("DataTypeTemplates/*")}
        self._relays = dict(each for ied in root.iterfind("IED") for each in self._bays(ied))
        self._looked = 0
        if not self._relays:
            raise FileError(path, "describes no relay: it has no IED.")

    def choices(self) -> dict[str, tuple[int, ...]]:
        """The relays with distance zones if any has, each with its groups."""
        relays = {name: relay for name, relay in self._relays.items() if relay.has_distance}
        found = (relays or self._relays).items()
        return {name: tuple(range(1, relay.groups()[0] + 1)) for name, relay in found}

    def settings(self, name: str | None, group: int | None) -> RelaySettings:
        relay = self._relay(name)
        count, active = relay.groups()
        if group is not None and not 1 <= group <= max(count, 1):
            raise FileError(self._path, f"gives {relay.name} no group {group}: it has {count}.")
        chosen = group or active or None
        held = {node: self._objects(relay.elements[node], chosen) for node in relay.nodes}
        return derive(settings_values(relay.name, chosen, held))

    def _relay(self, name: str | None) -> _Relay:
        names = list(self.choices())
        if name is None and len(names) == 1:
            return self._relays[names[0]]
        for known, relay in self._relays.items():
            if name is not None and known.casefold() == name.casefold():
                return relay
        some = ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
        if name is None:
            raise FileError(self._path, f"holds several relays. Choose one with --relay: {some}.")
        hint = suggestion(name, self._relays) or f" Choose one of {some}."
        raise FileError(self._path, f"has no relay {name!r}.{hint}")

    def _bays(self, ied: Element) -> Iterator[tuple[str, _Relay]]:
        name, elements, above = ied.get("name", ""), {}, {}
        devices = ied.findall("AccessPoint/Server/LDevice")
        if len(devices) > MAX_DEVICES:
            raise FileError(self._path, f"gives a relay more than {MAX_DEVICES:,} logical devices.")
        for device in devices:
            domain = device.get("ldName") or name + device.get("inst", "")
            above[domain] = device.findtext("LN0/DOI[@name='GrRef']/DAI[@name='setSrcRef']/Val", "")
            for element in (each for each in device if each.tag in ("LN", "LN0")):
                parts = (element.get(part, "") for part in ("prefix", "lnClass", "inst"))
                elements[Node(domain, "".join(parts))] = element
        layout = Layout(elements, {domain: text.strip() for domain, text in above.items()})
        measured = (layout.branch(n) for n in layout.of(DISTANCE) if layout.is_measured(n))
        branches = list(dict.fromkeys(measured)) or [""]
        for branch in branches:
            label = f"{name}/{branch.removeprefix(name)}" if len(branches) > 1 else name
            yield label, _Relay(name, layout, elements, branch)

    def _objects(self, node: Element, group: int | None) -> Objects:
        objects, instances = {}, _by_name(node)
        if ("LNodeType", node.get("lnType")) not in self._types:
            raise FileError(self._path, f"does not define the type {node.get('lnType')!r:.80}.")
        for declared in self._members("LNodeType", node.get("lnType")):
            name = declared.get("name", "")
            given = _by_name(instances.get(name))
            objects[name] = {
                path: value
                for attribute in self._members("DOType", declared.get("type"))
                if (part := attribute.get("name", "")) in _WANTED
                for path, value in self._leaves(attribute, given.get(part), part, group)
            }
        return objects

    def _leaves(
        self, declared: Element, instance: Element | None, path: str, group: int | None
    ) -> Iterator[tuple[str, object]]:
        """An instance's value comes before its type's. Nothing here is more than two deep."""
        if declared.get("bType") == "Struct":
            given = _by_name(instance)
            for part in self._members("DAType", declared.get("type")) if "." not in path else ():
                name = part.get("name", "")
                yield from self._leaves(part, given.get(name), f"{path}.{name}", group)
            return
        own = [] if instance is None else instance.findall("Val")
        texts = {_whole(val.get("sGroup")): val.text for val in own or declared.findall("Val")}
        if text := (texts.get(group) or texts.get(None) or "").strip():
            yield path, self._value(declared, text)

    def _value(self, declared: Element, text: str) -> object:
        kind = declared.get("bType", "")
        if kind == "Enum":
            for choice in self._members("EnumType", declared.get("type")):
                if (choice.text or "").strip() == text:
                    text = choice.get("ord", "")
                    break
        if kind == "BOOLEAN" and text.lower() in ("true", "1", "false", "0"):
            return text.lower() in ("true", "1")
        with suppress(ValueError):
            return float(text) if kind.startswith("FLOAT") else int(text)
        if (
            kind.startswith(("FLOAT", "INT", "Enum", "BOOLEAN"))
            and declared.get("name") != "SIUnit"
        ):
            raise FileError(
                self._path,
                f"has {text!r:.40} for {declared.get('name')!s:.40}, of type {kind:.20}.",
            )
        return None

    def _members(self, tag: str, name: str | None) -> list[Element]:
        members = list(self._types.get((tag, name), ()))
        self._looked += len(members)
        if self._looked > MAX_ATTRIBUTES:
            raise FileError(
                self._path, f"has more attributes than the limit of {MAX_ATTRIBUTES:,}."
            )
        return [member for member in members if member.tag in ("DO", "DA", "BDA", "EnumVal")]


def _by_name(element: Element | None) -> dict[str, Element]:
    return {} if element is None else {child.get("name", ""): child for child in element}


def _whole(text: str | None) -> int | None:
    text = (text or "").strip()
    return int(text) if text.isdecimal() and len(text) < 10 else None
