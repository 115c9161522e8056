"""The driver of the native relay."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from app.device.dnp3.native_table import METER_OUTPUT
from app.device.dnp3.table import PointTable
from app.device.driver import WRITES, PortDriver, Preview
from app.device.errors import LinkError
from app.device.native.conversation import Conversation
from app.device.native.groups import Groups, check_group
from app.device.native.logs import EventLog, RecordList
from app.device.native.points import PointPoller
from app.device.native.reports import Status, decode_status
from app.device.port import Port
from app.device.state import Capability, Connection, LinkStatus, RecordEntry, Snapshot
from app.errors import MhoscopeError
from app.model.record import Record
from app.model.settings import OURS, RelaySettings
from app.progress import Progress
from app.protection.settings.compare import title
from app.protection.settings.reported import changes
from app.protocol.dnp3.objects import Code, Crob
from app.protocol.native.lines import MAX_CHUNK, MAX_REPLY, READ_COMMANDS, VERSION
from app.protocol.native.payloads import decode_snapshot, encode_time

LIVE_INTERVAL_S = 1 / 30
HIDDEN_INTERVAL_S = 0.25
SNAPSHOT_CYCLES = 4

_SLOW_BAUD = 19200  # up to this, a snapshot takes about a second or more
_CHUNK_S = 0.25  # on the wire
_LOG_REQUESTS = 64  # in one poll, for each log
_MAX_NAME = 80
_LOCKED = "The relay refuses writes. If it is `mhoscope serve`, start that with --allow-writes."


class NativeDriver(PortDriver):
    """Each poll reads the status, the DNP3 points and a snapshot, and then whatever changed."""

    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        super().__init__(connection, port)
        self._line = Conversation(self.port, connection)
        self._poller = PointPoller(self.port, self._line.dnp3, self._line.tries)
        self._groups = Groups(self._line)
        self._events = EventLog(self._line, self.zone)
        self._records = RecordList(self._line, self.zone)
        self._boot = ""
        self._revision: tuple[int, int] | None = None  # group and revision of `state.settings`
        self._writable = True
        self._slow = (self.port.baud or math.inf) <= _SLOW_BAUD
        self._snapshot_due_s = self._measure_due_s = -math.inf

    @property
    def poll_interval_s(self) -> float:
        return LIVE_INTERVAL_S if self.watched else HIDDEN_INTERVAL_S

    def why_not(self, capability: Capability) -> str:
        return _LOCKED if capability in WRITES and not self._writable else ""

    @staticmethod
    def preview(settings: RelaySettings) -> Preview:
        if settings.family != OURS:
            raise MhoscopeError("These are another maker's settings, which this relay cannot take.")
        return Preview(settings)

    def connect(self) -> None:
        self._line.reset()
        self._poller.reset()
        identity = self._line.ask("ID", probe=True)
        if identity.get("protocol") != VERSION:
            raise LinkError(
                f"The relay speaks version {identity.get('protocol')!r:.20} of the native "
                f"protocol, and this Mhoscope speaks version {VERSION}. Upgrade the older."
            )
        self._writable = identity.get("writable") is not False
        model = f"{identity.get('model', 'Relay')} {identity.get('firmware', '')}"
        self.update(
            identity=model[:_MAX_NAME].strip(),
            serial_number=str(identity.get("serial") or "")[:_MAX_NAME],
            simulated=identity.get("simulated") is True,
            stale_after_s=2.0 + self.port.wire_s(3000),
        )

    def listen(self, data: bytes) -> None:
        self._line.dnp3.listen(data)

    def poll(self) -> None:
        status = self._measure()
        self._follow_logs(status)
        # On a slow line, the first reading does not wait for the settings.
        if not self._slow or self.state.link is LinkStatus.CONNECTED:
            self._follow_settings(status)

    def send_settings(self, settings: RelaySettings, group: int | None) -> RelaySettings:
        self.preview(settings)
        active = self._status().group
        group = active if group is None else group
        held = self._groups.write(group, settings, self._keep_polling)
        if (status := self._status()).group == group:
            self._show_settings(held, status)
        if wrong := changes(held, settings):
            raise MhoscopeError(
                f"The relay does not hold what was sent, in {len(wrong)} of its settings "
                f"({title(wrong[0].key)}). Compare with the device before you rely on it."
            )
        return held

    def read_settings(self, group: int | None) -> RelaySettings:
        group = self._status().group if group is None else group
        return self._groups.read(group, self._keep_polling)

    def select_group(self, group: int) -> None:
        check_group(group)
        self._line.ask(f"GROUP {group}")
        self._follow_settings(self._status())

    def list_records(self) -> tuple[RecordEntry, ...]:
        latest = self._status().record
        while self._records.latest < latest:
            self._records.fetch(latest)
            self._keep_polling()
        self._show_logs()
        return self.state.records

    def download(self, entry: RecordEntry, progress: Progress) -> Record:
        size = _CHUNK_S / self.port.wire_s(1) if self.port.baud else MAX_CHUNK
        chunk_size = int(min(max(size, 192), MAX_CHUNK))
        try:
            return self._records.download(entry, chunk_size, progress, self._keep_polling)
        except LinkError as error:
            raise type(error)(f"{error} Then download again, to resume.") from error

    def reset_targets(self) -> None:
        self._line.ask("RESET")

    def reset_meter(self) -> None:
        self._line.dnp3.operate(Crob(METER_OUTPUT, Code.PULSE_ON))

    def operate_breaker(self, close: bool) -> None:
        try:
            self._line.ask("BREAKER CLOSE" if close else "BREAKER OPEN")
        except LinkError as error:
            raise type(error)(f"The breaker may or may not have moved. {error}") from error

    def set_clock(self) -> None:
        self._line.ask(f"TIME {encode_time(datetime.now(UTC))}")

    def type_command(self, line: str) -> str:
        words = line.split()
        if not words:
            raise MhoscopeError("Type a command, such as HELP.")
        if words[0].upper() not in READ_COMMANDS:
            self.require_control()
        escaped = re.sub(r"[^ -~]|[$*]", lambda found: rf"\u{ord(found[0]):04x}", line.strip())
        return self._line.say(escaped)

    def _status(self) -> Status:
        status = decode_status(self._line.ask("STATUS", probe=True))
        if status.boot != self._boot:
            self._boot, self._revision = status.boot, None
            self._events.latest = 0
            self._groups.forget()
            self._records = RecordList(self._line, self.zone)
            self.update(records=(), unlisted=(), settings_verified=False)
        return status

    def _measure(self) -> Status:
        began_s = self.port.now()
        status = self._status()
        points, reading = self._poller.read()
        reading = replace(reading, clock_s=status.clock_s)
        changes = {"reading": reading, "detail": PointTable(points), "targets": status.targets}
        if self._slow:
            self.update(**changes)
        self.update(**changes, snapshot=self._snapshot())
        now_s = self.port.now()
        self._measure_due_s = now_s + max(now_s - began_s, self.poll_interval_s)
        return status

    def _keep_polling(self) -> None:
        """Keep values live during a long transfer, with at most half of the line's time."""
        if self.port.now() >= self._measure_due_s:
            with suppress(LinkError):  # if the link is lost, the transfer will find that out
                self._measure()

    def _snapshot(self) -> Snapshot | None:
        began_s = self.port.now()
        if not self.watched or began_s < self._snapshot_due_s:
            return self.state.snapshot
        cycles = SNAPSHOT_CYCLES // 2 if self._slow else SNAPSHOT_CYCLES
        samples, rate_hz = decode_snapshot(self._line.ask(f"WAVE {cycles}", MAX_REPLY))
        now_s = self.port.now()
        if self._slow:  # leave half of the line to the rest
            self._snapshot_due_s = now_s + (now_s - began_s)
        return Snapshot(began_s, rate_hz, samples)

    def _follow_logs(self, status: Status) -> None:
        for log, latest in ((self._events, status.event), (self._records, status.record)):
            for _ in range(_LOG_REQUESTS):
                if log.latest >= latest:
                    break
                log.fetch(latest)
                self._show_logs()
                self._keep_polling()

    def _show_logs(self) -> None:
        records = self._records
        self.update(
            events=tuple(self._events.events), records=records.entries, unlisted=records.unlisted
        )

    def _follow_settings(self, status: Status) -> None:
        if (status.group, status.revision) != self._revision:
            self.update(settings_verified=False)
            self._show_settings(self._groups.read(status.group, self._keep_polling), status)

    def _show_settings(self, settings: RelaySettings, status: Status) -> None:
        self._revision = (status.group, status.revision)
        self.update(settings=settings, settings_verified=True, group=status.group)
