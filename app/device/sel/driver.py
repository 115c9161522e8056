"""The driver of SEL's 300- and 400-series relays."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from app.device.driver import PortDriver
from app.device.errors import LinkError
from app.device.port import Port
from app.device.sel.conversation import Conversation, UnavailableError
from app.device.sel.events import PREPARING_S, Events
from app.device.sel.groups import Groups
from app.device.sel.history import Logs
from app.device.sel.line import OtherDeviceError
from app.device.sel.live import Phasors, read_bits, reading_of
from app.device.state import Connection, RecordEntry, Targets
from app.formats.sel.groups import Named
from app.formats.sel.zones import line_length
from app.model.record import Record
from app.model.settings import RelaySettings
from app.progress import Progress
from app.protocol.sel import commands
from app.protocol.sel.checksums import read_id
from app.protocol.sel.meter import Meter
from app.protocol.sel.replies import lines_of
from app.storage.text import printable

# The least time between readings of each. One that is slow takes at most a fifth of the line.
_INTERVALS_S = {"bits": 0.5, "group": 10.0, "history": 2.0, "sequence": 2.0}
_REST = 4
_MOST_REST_S = 30.0
_MAX_NAME = 80


class SelDriver(PortDriver):
    """Each poll reads the phasors, and then whatever else is due."""

    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        super().__init__(connection, port)
        self._conversation = Conversation(self.port, self.require_password)
        self._logs = Logs(self._conversation, self.zone)
        self._other_device = self._serial_number = ""
        self._meter: Meter | None = None
        self._start("")

    @property
    def poll_interval_s(self) -> float:
        return 2.0 if not self.watched else 0.2 if self._phasors.is_fast else 0.5

    def connect(self) -> None:
        if self._other_device:
            raise OtherDeviceError(self._other_device)
        try:
            self._conversation.start()
        except OtherDeviceError as error:
            self._other_device = str(error)
            raise
        # The serial number comes first if it can, as a kept password belongs to that relay alone.
        fields = self._identify(("ID",), logged_in=False)
        if self._serial_number and self.state.serial_number not in ("", self._serial_number):
            self.password = None  # the cable now leads to another relay
        self._serial_number = self.state.serial_number or self._serial_number
        self._conversation.log_in()
        fields = fields or self._identify(("ID", "STA"), logged_in=True)
        self._start(fields.get("FID", ""))

    def idle(self) -> None:
        self._conversation.line.listen()

    def poll(self) -> None:
        try:
            self._meter = self._phasors.read() if self._meter else self._phasors.choose()
            self._measured_s = self.port.now()
            self._notices.pop("meter", None)
        except UnavailableError as error:
            self._notices["meter"] = f"There are no live values. {error}"
        self._follow_reports()
        self._when_due("bits", self._follow_bits)
        self._publish()
        self._when_due("group", self._follow_group)
        self._when_due("history", self._logs.follow_history)
        self._when_due("sequence", self._follow_sequence)
        self._publish()

    def read_settings(self, group: int | None) -> RelaySettings:
        self._conversation.try_again("SHO")
        active = self._groups.active()
        settings = self._groups.read(active if group is None else group, twice=True)
        if group in (None, active):
            self._show_settings(settings, active)
        return settings

    def list_records(self) -> tuple[RecordEntry, ...]:
        self._logs.follow_history()
        self._publish()
        return self._logs.entries

    def download(self, entry: RecordEntry, progress: Progress) -> Record:
        try:
            return self.zone.stamp(self._events.download(entry, progress))
        finally:
            self._publish()

    def type_command(self, line: str) -> str:
        command = commands.typed(line)
        if (reply := self._conversation.say(command, PREPARING_S)) is None:
            raise UnavailableError(f"The relay answers {command} with nothing.")
        return "\n".join(printable(line).rstrip() for line in lines_of(reply.text)).strip("\n")

    def _identify(self, by: tuple[str, ...], *, logged_in: bool) -> dict[str, str]:
        fields: dict[str, str] = {}
        for command in by:
            with suppress(UnavailableError):
                fields = fields or self._conversation.ask(command, read_id, logged_in=logged_in)
        self.update(
            identity=printable(fields.get("FID", "SEL relay"))[:_MAX_NAME],
            serial_number=printable(fields.get("SERIALNO", ""))[:_MAX_NAME],
            simulated="SIMULATED" in fields,
            stale_after_s=5.0 + self.port.wire_s(4000),
        )
        return fields

    def _start(self, fid: str) -> None:
        self._series = 400 if re.match(r"SEL-0?4\d\d", fid) else 300
        self._phasors, self._groups = Phasors(self._conversation), Groups(self._conversation, fid)
        self._events = Events(self._conversation, self._logs, self._series)
        self._events.uses_files = self.connection.options["event_format"] == "comtrade"
        self._meter = None
        self._measured_s = 0.0
        self._bits: dict[str, bool] = {}
        self._before_trip: tuple[RecordEntry, ...] = ()  # listed while the trip lamp was out
        self._due_s = dict.fromkeys(_INTERVALS_S, -math.inf)
        self._notices: dict[str, str] = {}
        self._settings_may_differ = True

    def _when_due(self, name: str, read: Callable[[], object]) -> None:
        began_s = self.port.now()
        if began_s < self._due_s[name]:
            return
        try:
            read()
            self._notices.pop(name, None)
        except UnavailableError as error:
            self._notices[name] = str(error)
        rest_s = min(_REST * (self.port.now() - began_s), _MOST_REST_S)
        rest_s = rest_s / _REST if name == "bits" else rest_s
        self._due_s[name] = self.port.now() + max(_INTERVALS_S[name], rest_s)

    def _follow_reports(self) -> None:
        unasked = self._conversation.line.unasked
        text = "".join(unasked)
        unasked.clear()
        if "Active Group" in text:
            self._doubt_settings()
        if "Event:" in text:
            self._due_s |= dict.fromkeys(("bits", "history", "sequence"), -math.inf)

    def _follow_bits(self) -> None:
        was_tripped = self._bits.get("TRIP")
        self._bits = read_bits(self._conversation, self._series, self.state.settings)
        if not self._bits and "meter" in self._notices:
            raise LinkError("The relay gives a prompt, but answers neither MET nor TAR.")
        if not self._bits.get("TRIP"):
            self._before_trip = self._logs.entries
        elif not was_tripped:
            self._due_s |= dict.fromkeys(("history", "sequence"), -math.inf)

    def _follow_sequence(self) -> None:
        rows = self._logs.follow_sequence()
        if any(re.search("settings|group", row.element, re.IGNORECASE) for row in rows):
            self._doubt_settings()

    def _doubt_settings(self) -> None:
        self._settings_may_differ, self._due_s["group"] = True, -math.inf

    def _follow_group(self) -> None:
        active = self._groups.active()
        if self._settings_may_differ or active not in (None, self.state.group):
            self.update(settings_verified=False)
            self._show_settings(self._groups.read(active, twice=False), active)

    def _show_settings(self, settings: RelaySettings, group: int | None) -> None:
        named = Named(settings.values)
        self._logs.date_order, self._events.cycles = named.word("DATE_F"), named.positive("LER")
        self._settings_may_differ = False
        self.update(settings=settings, settings_verified=True, group=group)

    def _publish(self) -> None:
        state, parts = self.state, (self._phasors, self._logs, self._events)
        reading = reading_of(self._meter or Meter({}), self._bits, state.settings, self._measured_s)
        notices = (*self._notices.values(), *(part.notice for part in parts))
        self.update(
            reading=reading,
            targets=self._targets(),
            records=self._logs.entries,
            events=self._logs.events,
            notices=tuple(filter(None, notices)),
        )

    def _targets(self) -> Targets | None:
        """The lamp says that it tripped. Why is in the history, which is written a little later."""
        if not self._bits.get("TRIP"):
            return None
        trips = [(entry, row) for entry, row in self._logs.rows.items() if entry.targets]
        if not trips or trips[-1][0] in self._before_trip:
            return Targets()
        (entry, row), settings = trips[-1], self.state.settings
        is_set_so = settings is not None and row.group in (None, self.state.group)
        length = line_length(settings.values)[0] if settings and is_set_so else None
        location_pu = row.location / length if length and row.location is not None else None
        return replace(entry.targets or Targets(), location_pu=location_pu)
