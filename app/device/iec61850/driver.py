"""The driver of any IEC 61850 relay. It polls, and writes only to edit a setting group."""

import math
from contextlib import suppress
from dataclasses import replace

from app.device.driver import PortDriver, Preview
from app.device.iec61850.client import Client
from app.device.iec61850.detail import BayChoice, Iec61850Detail
from app.device.iec61850.groups import Groups
from app.device.iec61850.measuring import measure, reading_of
from app.device.iec61850.model import Bay, bay_named, discover, find_bays
from app.device.iec61850.port import TcpPort
from app.device.iec61850.records import Records
from app.device.iec61850.status import Status
from app.device.port import Port
from app.device.state import Capability, Connection, RecordEntry, Targets
from app.errors import MhoscopeError
from app.formats.scl.changes import fit
from app.formats.scl.nodes import Node
from app.formats.scl.zones import has_reaches
from app.model.record import Record
from app.model.settings import RelaySettings
from app.progress import Progress
from app.protocol.mms import services
from app.protocol.mms.errors import RefusedError
from app.protocol.mms.values import Leaves
from app.storage.text import printable

_FILES_S, _SETTINGS_S = 20.0, 60.0  # between readings, when nothing says that they have changed
_FILING_S = 2.0  # a record's files may appear this long after the relay has counted it
_REST = 20  # a slow listing takes at most this share of the time, as one in so many
_MAX_NAME = 80
_MOST_NAMED = 12
_NO_BAY = Bay("", "\n", {})  # in no branch


class Iec61850Driver(PortDriver):
    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        super().__init__(connection, port or TcpPort(connection.port))
        self._client = Client(self.port, self.connection)
        self._records = Records(self._client, self.zone)
        self._records.takes_unextracted = bool(connection.options["take_unextracted"])
        self._bay_name = str(connection.options["bay"])
        self._kept_status: Status | None = None
        self._why_no_send = ""
        self._activation: object = None  # which group is active, and since when
        self._recorded: object = None

    @property
    def poll_interval_s(self) -> float:
        return 0.25 if self.watched else 1.0

    def close(self) -> None:
        self._client.close()

    def idle(self) -> None:
        """A relay sends nothing unasked, as no report is enabled."""

    def connect(self) -> None:
        self._client.associate(self.require_password)
        self._model = discover(self._client)
        self._bays = find_bays(self._client, self._model)
        self._identify()
        self._records.doubt_undated()
        self._files_due_s, self._recorded = -math.inf, None
        self._watch()

    def poll(self) -> None:
        status, groups = self._status, self._groups
        variables = [*self._bay.sources.values(), *status.variables, groups.block]
        values = self._client.read(list(filter(None, variables)))
        if not values:  # with nothing to poll, a lost link must still be noticed
            with suppress(RefusedError):
                self._client.ask(services.identify())
        now_s = self.port.now()
        status.follow(values, self._configs, now_s)
        self._follow_group(values.get(groups.block, {}), now_s)
        self._publish_values(values, now_s)
        self._follow_files(now_s)

    def why_not(self, capability: Capability) -> str:
        return self._why_no_send if capability is Capability.SEND_SETTINGS else ""

    @staticmethod
    def fit(settings: RelaySettings, held: RelaySettings) -> Preview:
        fitted, left_out = fit(settings, held)
        return Preview(fitted, warnings=tuple(left_out))

    def read_settings(self, group: int | None) -> RelaySettings:
        self._require_bay()
        return self._note(self._groups.read(group, self.require_control), group)

    def send_settings(self, settings: RelaySettings, group: int | None) -> RelaySettings:
        self._require_bay()
        self._settings_due_s = -math.inf  # however it ends
        return self._note(self._groups.send(settings, group, self.require_control), group)

    def list_records(self) -> tuple[RecordEntry, ...]:
        began_s = self.port.now()
        self._records.refresh()
        self._files_due_s = self.port.now() + max(_FILES_S, _REST * (self.port.now() - began_s))
        self._publish_files()
        return self._records.entries

    def download(self, entry: RecordEntry, progress: Progress) -> Record:
        try:
            return self._records.download(entry, progress)
        finally:
            self._publish_files()

    def choose_bay(self, name: str) -> None:
        self._bay_name, self._kept_status = name, None
        self._watch()
        self.poll()
        self._publish_files()

    def take_unextracted(self, agreed: bool) -> None:
        self._records.takes_unextracted = agreed
        self.list_records()

    def browse(self, node: Node) -> dict[tuple[str, str], Leaves | None]:
        """A node's objects by their names and constraints, with None for any that is refused."""
        model = self._model
        variables = {
            (name, constraint): model.variable(node, constraint, name)
            for constraint, names in model.nodes.get(node, {}).items()
            for name in names
            if constraint != "CO"  # to read a control's SBO is to select it
        }
        found = self._client.read(list(variables.values()))
        return {key: found.get(variable) for key, variable in variables.items()}

    def _identify(self) -> None:
        words: list[str] = []
        with suppress(RefusedError):
            words = self._client.ask(services.identify())
        plates = (self._model.variable(n, "DC", "PhyNam") for n in self._model.layout.of("LPHD"))
        found = self._client.read(list(filter(None, plates))[:1])
        serial_number = next((str(plate.get("serNum", "")) for plate in found.values()), "")
        name = " ".join(filter(None, (*words, self._model.name and f"({self._model.name})")))
        self.update(
            identity=printable(name or "IEC 61850 relay")[:_MAX_NAME],
            serial_number=printable(serial_number).strip()[:_MAX_NAME],
            simulated=self.state.simulated or words[:1] == ["Mhoscope"],
            stale_after_s=5.0,
        )

    def _watch(self) -> None:
        """Begin with the chosen bay. If the relay lacks it, no other is shown in its place."""
        self._bay = bay = bay_named(self._bays, self._bay_name) or _NO_BAY
        self._status = self._kept_status = self._kept_status or Status(self._model, bay, self.zone)
        self._status.choose(self._model, bay)
        self._groups = Groups(self._client, self._model, bay)
        self._why_no_send = self._groups.why_not_editable
        measured = (*bay.sources.values(), *self._status.locators)
        units = {variable: variable.replace("$MX$", "$CF$") for variable in measured}
        listed = [v for v in units.values() if self._is_listed(v)]
        found = self._client.read(listed)
        self._configs = {v: found.get(unit, {}) for v, unit in units.items()}
        self._unscaled = {v for v, unit in units.items() if unit in listed and unit not in found}
        self._settings_due_s = -math.inf
        self.update(settings=None, settings_verified=False)

    def _is_listed(self, variable: str) -> bool:
        label, constraint, name = variable.split("$")[-3:]
        return bool(self._model.variable(Node.labelled(label), constraint, name))

    def _require_bay(self) -> None:
        if self._bay is _NO_BAY:
            raise MhoscopeError(self._bay_notice())

    def _bay_notice(self) -> str:
        names = printable(", ".join(bay.name for bay in self._bays[:_MOST_NAMED])) or "none"
        if self._bay is _NO_BAY:
            return f"The relay has no single bay {self._bay_name!r:.80}. Its bays are: {names}."
        if not self._bays:
            return "The relay's model has no measurements (MMXU)."
        if len(self._bays) > 1 and not self._bay_name:
            return (
                f"These values are of {printable(self._bay.name)}. The relay's bays are: {names}."
            )
        return ""

    def _note(self, settings: RelaySettings, group: int | None) -> RelaySettings:
        """Publish those of the active group. A model with no zones says nothing of them."""
        active = self._groups.active
        if group in (None, active):
            known = settings if has_reaches(settings.values) else None
            known = self.state.settings if known == self.state.settings else known
            self.update(settings=known, settings_verified=known is not None, group=active)
        return settings

    def _follow_group(self, block: Leaves, now_s: float) -> None:
        self._groups.follow(block)
        activation = self._groups.active, block.get("LActTm")
        if activation != self._activation or now_s >= self._settings_due_s:
            self._activation, self._settings_due_s = activation, now_s + _SETTINGS_S
            try:
                self._note(self._groups.read(None, self.require_control), None)
            except RefusedError:
                self.update(settings=None, settings_verified=False)

    def _follow_files(self, now_s: float) -> None:
        is_new = self._recorded not in (None, self._status.recorded)
        self._recorded = self._status.recorded
        if is_new:
            self._records.doubt_undated()
        if is_new or now_s >= self._files_due_s:
            self.list_records()
        if is_new:
            self._files_due_s = self.port.now() + _FILING_S

    def _publish_values(self, values: dict[str, Leaves], now_s: float) -> None:
        scaled = {name: leaves for name, leaves in values.items() if name not in self._unscaled}
        measured, settings = measure(self._bay, scaled, self._configs), self.state.settings
        k0 = settings.k0 if settings else None
        reading = reading_of(measured, self._status.bits, k0, now_s)
        notices = (
            self._bay_notice(),
            *measured.notices,
            reading.no_impedances and f"{reading.no_impedances}.",
            "The relay refuses some values' units, so those are not shown." * bool(self._unscaled),
        )
        self.update(
            reading=reading,
            targets=self._targets(),
            events=tuple(self._status.events),
            notices=tuple(filter(None, notices)),
            group=self._groups.active,
            group_count=self._groups.count,
        )

    def _targets(self) -> Targets | None:
        targets, settings = self._status.targets, self.state.settings
        length_km = settings.line.length_km if settings else None
        if targets is None or targets.location_km is None or not length_km:
            return targets
        return replace(targets, location_pu=targets.location_km / length_km)

    def _publish_files(self) -> None:
        records = self._records
        bays = tuple(BayChoice(bay.name, bay.has_angles, bay.has_distance) for bay in self._bays)
        detail = Iec61850Detail(
            self._model.nodes, bays, self._bay.name, records.file_count, records.withheld
        )
        self.update(records=records.entries, unlisted=records.unlisted, detail=detail)
