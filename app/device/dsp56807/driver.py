"""The driver of the DSP56807 relay. It sends nothing that the engineer has not asked for."""

from dataclasses import replace
from datetime import datetime

from app.device.driver import PortDriver, Preview
from app.device.dsp56807 import zone
from app.device.dsp56807.measuring import compensated, measure
from app.device.errors import LinkError, PortError
from app.device.patience import FIRST_WAIT_S
from app.device.port import Port
from app.device.state import Capture, Connection, Reading, Snapshot
from app.formats.dsp56807 import RATE_HZ, dump_record, to_samples
from app.model.record import Record
from app.model.settings import RelaySettings
from app.protocol import dsp56807 as link

_QUIET_S = 0.15  # a reply starts within 0.1 s, so none is pending after this
_BUSY_LIMIT_S = 3.0
_TIMEOUT_S = FIRST_WAIT_S  # always: asking again would blind the relay again
_WATCH_S = 1.0  # left to the protection between continuous captures
_HALF_SENT = (
    "If only one byte of the setting arrived, the relay will swap R and X in every later one: "
    "switch it off and on, then send again."
)


class Dsp56807Driver(PortDriver):
    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        super().__init__(connection, port)
        self._capture_due_s = 0.0

    @property
    def poll_interval_s(self) -> float:
        return 0.1

    @staticmethod
    def preview(settings: RelaySettings) -> Preview:
        return zone.preview(settings)

    def connect(self) -> None:
        self.update(identity="DSP56807 distance relay", stale_after_s=4.0)

    def poll(self) -> None:
        if self.capturing and self.port.now() >= self._capture_due_s:
            self.capture()

    def send_settings(self, settings: RelaySettings, group: int | None) -> RelaySettings:
        centre, held = zone.choose_centre(settings), zone.preview(settings).settings
        self._await_quiet()
        try:
            self.port.write(link.encode_centre(centre))  # both bytes in one write
        except PortError as error:
            self.update(settings=None)
            raise PortError(f"{error} {_HALF_SENT}") from error
        self.update(settings=held, settings_verified=False)
        return held

    def capture(self) -> Record:
        self._await_quiet()
        start = datetime.now().astimezone()  # the relay has no clock
        reply = self._read_reply()
        counts = link.decode_reply(reply)
        if counts is None:
            raise self.port.no_reply(heard=True)
        now_s, samples = self.port.now(), to_samples(counts)
        self._capture_due_s = now_s + _WATCH_S
        phasors, impedances = measure(samples)
        inside = link.is_inside(impedances[0], zone.centre_in_force(self.state.settings))
        record = replace(
            dump_record(counts, start.replace(tzinfo=None)),
            utc_offset=start.utcoffset(),
            relay_settings=self.state.settings,
        )
        text = reply.decode().replace("\0", "␀").replace("\n\r", "\n")
        self.update(
            reading=Reading(now_s, phasors, impedances, status={"Z1": bool(inside)}),
            snapshot=Snapshot(now_s, RATE_HZ, samples),
            capture=Capture(now_s, text, record, complex(impedances[0]), compensated(phasors)),
        )
        return record

    def _read_reply(self) -> bytes:
        reply = bytearray()

        def take(data: bytes) -> bytes | None:
            reply.extend(data)
            fields = reply.removeprefix(link.REQUEST)  # which a two-wire line echoes
            return bytes(fields) if len(fields) >= link.REPLY_SIZE else None

        return self.port.exchange(link.REQUEST, take, _TIMEOUT_S, link.REPLY_SIZE)

    def _await_quiet(self) -> None:
        """Let a reply to an earlier request, ours or another program's, run out.

        A setting would cancel that request, and its tail would put our channels out of step.
        """
        limit_s = self.port.now() + _BUSY_LIMIT_S
        while self.port.read(_QUIET_S):
            if self.port.now() > limit_s:
                raise LinkError(
                    f"Bytes keep arriving on {self.port.name} unasked, so nothing was sent. "
                    "Check that this is a DSP56807 relay, and look for noise on the cable."
                )
