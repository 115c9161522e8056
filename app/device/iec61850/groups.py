"""Reading and editing a bay's setting groups. Nothing else in the driver writes.

A relay shows its active group under SG. To see or change any group, a client writes its number
to EditSG, works under SE, and writes 0 to release it. Nothing is stored until it writes CnfEdit.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from app.device.errors import LinkError
from app.device.iec61850.client import Client
from app.device.iec61850.model import Bay, Model
from app.errors import MhoscopeError
from app.formats.scl.changes import fit, is_zone_setting
from app.formats.scl.nodes import DISTANCE, SET_LEAVES, Node, labels, settings_values
from app.formats.scl.zones import NO_DISTANCE, NO_SETTINGS, derive
from app.model.settings import RelaySettings
from app.protocol.mms.errors import RefusedError
from app.protocol.mms.values import Leaves, Unsigned, Value

_STORING_TRIES, _STORING_S = 10, 0.5  # a relay may take seconds to put a group in service
_CLOSE = 1e-6  # what 32 bits and the relay's own arithmetic may do to a number


class Groups:
    def __init__(self, client: Client, model: Model, bay: Bay) -> None:
        self._client, self._model = client, model
        self._nodes = model.layout.setting_nodes(bay.branch)
        self.block = self._find_block(bay)
        self.active: int | None = None
        self.count: int | None = None

    @property
    def why_not_editable(self) -> str:
        zones = [node for node in self._nodes if node.kind == DISTANCE]

        def has_reach(*constraints: str) -> bool:
            names = (
                name for n in zones for fc in constraints for name in self._model.objects(n, fc)
            )
            return not {"PoRch", "X1"}.isdisjoint(names)

        if not has_reach("SG", "SE", "SP"):
            return NO_SETTINGS if zones else NO_DISTANCE
        if not (self.block and has_reach("SE")):
            return "The relay shows its zones over IEC 61850, but has no group that can be edited."
        return ""

    def follow(self, block: Leaves) -> None:
        self.active, self.count = (
            int(number) if isinstance(number := block.get(name), int) and 0 < number < 256 else None
            for name in ("ActSG", "NumOfSG")
        )

    def read(self, group: int | None, require_control: Callable[[], None]) -> RelaySettings:
        self._look(group)
        if group in (None, self.active or 1):
            return self._settings("SG", self.active)
        if reason := self.why_not_editable:
            raise MhoscopeError(reason)
        try:
            require_control()
        except MhoscopeError:
            raise MhoscopeError(
                f"Group {group} is not in service, and the relay shows it only to a client that "
                "selects it for editing, which is a write. Allow control first."
            ) from None
        with self._editing(group or 0):
            return self._settings("SE", group)

    def send(
        self, wanted: RelaySettings, group: int | None, require_control: Callable[[], None]
    ) -> RelaySettings:
        require_control()
        self._look(group)
        if (group := group or self.active) is None:
            raise MhoscopeError("The relay does not say which group is active. Nothing was sent.")
        try:
            with self._editing(group):
                target = self._edit(wanted, group)
                require_control()
                if target is not None:
                    self._confirm()
        except _UnsureError as error:
            raise LinkError(
                f"The link failed as group {group} was being confirmed, so the relay may hold the "
                f"old settings or the new. Read them once it is back. {error}"
            ) from error
        except LinkError as error:
            raise type(error)(
                f"Nothing was confirmed, so the relay's settings stand. {error}"
            ) from error
        except RefusedError as error:
            raise MhoscopeError(f"{error} Nothing was confirmed.") from error
        return self._read_back(target, group)

    def _edit(self, wanted: RelaySettings, group: int) -> RelaySettings | None:
        """Write what differs, and check it. None if nothing does."""
        held = self._settings("SE", group)
        if group == self.active and (odd := _differing(self._settings("SG", group), held)):
            raise RefusedError(
                f"The relay offers other values to edit than those in service, such as {odd[0]}."
            )
        target, _ = fit(wanted, held)
        nodes = {label: node for node, label in labels(self._nodes).items()}
        if not (keys := _differing(target, held)):
            return None
        for key in keys:
            label, _, name = key.partition(".")
            try:
                self._write(nodes[label], name, target.values[key])
            except RefusedError as error:
                raise RefusedError(
                    f"The relay refused {key} = {target.values[key]}: {error}."
                ) from error
        edited = self._settings("SE", group)
        if odd := _differing(target, edited):
            found, asked = edited.values.get(odd[0], "nothing"), target.values[odd[0]]
            raise RefusedError(f"The relay made {odd[0]} {found}, in place of {asked}.")
        return target

    def _write(self, node: Node, name: str, number: object) -> None:
        variable = self._model.variable(node, "SE", name)
        held = self._client.read([variable]).get(variable, {}) if variable else {}
        for leaf in SET_LEAVES:
            if isinstance(old := held.get(leaf), int | float) and isinstance(number, int | float):
                self._client.write(f"{variable}${leaf.replace('.', '$')}", type(old)(number))
                return
        raise RefusedError("it is not among the settings that can be edited")

    def _confirm(self) -> None:
        try:
            self._client.write(f"{self.block}$CnfEdit", True)
        except RefusedError as error:
            raise RefusedError(f"The relay refused to store the group: {error}.") from error
        except LinkError as error:
            raise _UnsureError(error) from error

    def _read_back(self, target: RelaySettings | None, group: int) -> RelaySettings:
        port = self._client.port
        for _ in range(_STORING_TRIES):
            try:
                held = self.read(group, lambda: None)
            except MhoscopeError as error:
                text = f"Group {group} was confirmed, but not read back. Read it again. {error}"
                raise type(error)(text) from error
            if target is None or not (odd := _differing(target, held)):
                return held
            port.clock.wait(_STORING_S, port.interrupted)
        raise MhoscopeError(
            f"Group {group} was confirmed, but {odd[0]} reads back as {held.values.get(odd[0])}. "
            "Check the relay's settings with its own software."
        )

    @contextmanager
    def _editing(self, group: int) -> Iterator[None]:
        """A relay releases the group by itself when a client's connection ends."""
        try:
            self._client.write(f"{self.block}$EditSG", Unsigned(group))
        except RefusedError as error:
            raise RefusedError(f"The relay does not open group {group}: {error}.") from error
        try:
            yield
        finally:
            if self._client.is_associated:
                with suppress(RefusedError, LinkError):
                    self._client.write(f"{self.block}$EditSG", Unsigned(0))

    def _look(self, group: int | None) -> None:
        self.follow(self._client.read([self.block] if self.block else []).get(self.block, {}))
        if group is not None and not 1 <= group <= (self.count or 1):
            raise MhoscopeError(f"The relay has no group {group}: it has {self.count or 1}.")

    def _settings(self, constraint: str, group: int | None) -> RelaySettings:
        wanted: dict[str, tuple[Node, str]] = {}
        for node in self._nodes:
            names = (*self._model.objects(node, constraint), *self._model.objects(node, "SP"))
            parts = [(name, fc) for name in names for fc in (constraint, "SP", "CF")]
            for name, part in (*parts, ("Mod", "ST")):
                if variable := self._model.variable(node, part, name):
                    wanted[variable] = node, name
        held: dict[Node, dict[str, dict[str, Value]]] = {node: {} for node in self._nodes}
        found = self._client.read(list(wanted))
        for variable, (node, name) in wanted.items():
            if variable not in found and "$CF$" in variable:
                raise RefusedError(f"The relay does not give the unit of {node.name}.{name}.")
            held[node].setdefault(name, {}).update(found.get(variable, {}))
        return derive(settings_values(self._model.name, group, held))

    def _find_block(self, bay: Bay) -> str:
        """It is in the zones' logical device or one above that, unless the relay has only one."""
        layout, model = self._model.layout, self._model
        above = layout.chain(self._nodes[0].device if self._nodes else bay.branch)
        blocks = {n.device: v for n in layout.of("LLN0") if (v := model.variable(n, "SP", "SGCB"))}
        only = next(iter(blocks.values())) if len(blocks) == 1 else ""
        return next((blocks[device] for device in above if device in blocks), only)


class _UnsureError(Exception):
    """The confirmation was sent, and no reply came."""


def _differing(wanted: RelaySettings, held: RelaySettings) -> list[str]:
    def is_same(one: object, other: object) -> bool:
        if isinstance(one, float) and isinstance(other, float):
            return math.isclose(one, other, rel_tol=_CLOSE)
        return one == other

    return [
        key
        for key, value in wanted.values.items()
        if is_zone_setting(key) and not is_same(value, held.values.get(key))
    ]
