"""The driver of any conformant outstation."""

import math
from datetime import UTC

from app.device.dnp3.client import Client
from app.device.dnp3.clock_setting import set_clock
from app.device.dnp3.map_files import load_point_map
from app.device.dnp3.native_table import BREAKER, FAULT_LOCATION, RESET_METER, RESET_TARGETS
from app.device.dnp3.point_map import CODES, Key, PointMap
from app.device.dnp3.reading import mapped_reading
from app.device.dnp3.roles import BREAKER_CLOSE, BREAKER_OPEN
from app.device.dnp3.store import PointStore
from app.device.dnp3.table import PointTable, points_of
from app.device.driver import PortDriver
from app.device.port import Port
from app.device.state import Capability, Connection, Reading, Targets
from app.errors import MhoscopeError
from app.protection.logic.terms import TRIP_SUFFIX
from app.protocol.dnp3 import application
from app.protocol.dnp3.application import (
    EVENTS,
    EVENTS_WAITING,
    INTEGRITY,
    REFUSALS,
    STATIC,
    Fragment,
    Function,
    Iin,
)
from app.protocol.dnp3.objects import Code, Crob, Kind

LIVE_INTERVAL_S = 0.25
HIDDEN_INTERVAL_S = 1.0
_MAX_UNREAD = 8
_MAX_UNSAVED = 100_000  # events held for a keeper that fails; the device has later ones still

_NOTICES = {
    Iin.DEVICE_TROUBLE: "The device reports trouble. See its display or its manual.",
    Iin.CONFIGURATION_CORRUPT: "The device reports that its configuration is corrupt.",
    Iin.EVENT_OVERFLOW: "The device's event buffer overflowed, so some events were lost.",
    Iin.LOCAL_CONTROL: "Some of the device's outputs are under local control.",
    Iin.NEED_TIME: "The device asks for the time. Its time stamps may be wrong until you set it.",
}


class Dnp3Driver(PortDriver):
    """An indication is acted on when it rises, so one that stays set cannot cause a loop.

    An outstation drops the events that we confirm, so the keeper gets them first. With no leave
    to take them, or while the keeper fails, only present values are read.
    """

    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        super().__init__(connection, port)
        self._client = Client(self.port, connection)
        self._client.master.leaves_events = True  # until a poll finds leave to take them
        source = str(connection.options["point_map"])
        self._map = load_point_map(source) if source else PointMap()
        self._store = PointStore(self.zone)
        self._came: set[Key] = set()  # the points whose present values the read has brought
        self._unkept = ""  # why the keeper could not keep the events
        self._unread: set[str] = set()
        self._iin = Iin.RESTART  # a restart before our time is no news
        self._expected: set[Key] = set()  # the points that the next integrity poll should give
        self._reads_events = True
        self._integrity_due_s = -math.inf
        self._restart_cleared = False
        self._unsolicited = False  # as we last asked for
        self._unsolicited_refused = False
        self._logged: tuple[int, PointMap] | None = None  # what `state.events` was made from
        identity = f"DNP3 outstation {connection.options['address']}"
        self.update(identity=identity, detail=PointTable(map=self._map))

    @property
    def poll_interval_s(self) -> float:
        return LIVE_INTERVAL_S if self.watched else HIDDEN_INTERVAL_S

    @property
    def _taking(self) -> bool:
        return self.takes_events and not self._unkept

    def why_not(self, capability: Capability) -> str:
        roles = self._map.by_role.keys()
        if capability is Capability.RESET_TARGETS and RESET_TARGETS not in roles:
            return _no_output(RESET_TARGETS)
        if capability is Capability.RESET_METER and RESET_METER not in roles:
            return _no_output(RESET_METER)
        if capability is Capability.BREAKER_CONTROL and roles.isdisjoint(
            (BREAKER, BREAKER_OPEN, BREAKER_CLOSE)
        ):
            return _no_output(BREAKER)
        return ""

    def use_map(self, point_map: PointMap) -> None:
        if point_map.link_confirms != self._map.link_confirms:
            self._client.reset(link_confirms=point_map.link_confirms)
        self._map = point_map
        self.update(detail=PointTable(points_of(self.state).points, point_map))
        self._publish_again()

    def connect(self) -> None:
        self._client.reset(link_confirms=self._map.link_confirms)
        self._expected = set(self._store.points)  # another device may have taken its place
        self._reads_events, self._integrity_due_s = True, -math.inf
        self._unsolicited = self._restart_cleared = False

    def poll(self) -> None:
        """Events every time. Present values too, as long as they take at most half the time."""
        began_s = self.port.now()
        self._keep_events()
        if began_s >= self._integrity_due_s or not (self._reads_events and self._taking):
            self._poll_integrity()
            took_s = self.port.now() - began_s
            self._integrity_due_s = began_s + 2 * took_s
            self.update(stale_after_s=2 + HIDDEN_INTERVAL_S + 2 * took_s)
        else:
            self._read(EVENTS)
        self._publish(self.port.now())
        self._initialise_outstation()

    def listen(self, data: bytes) -> None:
        if self._client.listen(data, self._take_news):
            self._take_news()
            self._publish_again()

    def reset_targets(self) -> None:
        self._operate(RESET_TARGETS, Code.PULSE_ON)

    def reset_meter(self) -> None:
        self._operate(RESET_METER, Code.PULSE_ON)

    def operate_breaker(self, close: bool) -> None:
        role = BREAKER_CLOSE if close else BREAKER_OPEN
        if role in self._map.by_role or BREAKER not in self._map.by_role:
            self._operate(role, Code.PULSE_ON)
        elif self._map.by_role[BREAKER].code:  # "latch on" closes, so "latch off" opens
            self._operate(BREAKER, Code.LATCH_ON if close else Code.LATCH_OFF)
        else:
            self._operate(BREAKER, Code.CLOSE if close else Code.TRIP)

    def set_clock(self) -> None:
        self.require_control()
        self.zone.now()  # refuses an unknown zone before anything is sent
        set_clock(self._client, lambda: self.zone.now().replace(tzinfo=UTC).timestamp())

    def _operate(self, role: str, code: Code) -> None:
        self.require_control()
        output = self._map.by_role.get(role)
        if output is None:
            raise MhoscopeError(_no_output(role))
        if output.code and role != BREAKER:
            code = CODES[output.code]
        self._client.operate(Crob(output.index, code), select=self._map.select_before_operate)
        self._integrity_due_s = -math.inf

    def _ask(self, function: Function, body: bytes) -> Fragment:
        """Events are kept even if it fails.

        The usual three tries outlast the 5 s for which an outstation may hold a read back, as it
        waits for the confirm of an unsolicited response.
        """
        try:
            return self._client.ask(function, body, self.port.patience.tries, self._take_news)
        finally:
            self._take_news()
            self._publish_events()

    def _read(self, body: bytes) -> set[Key]:
        """Return the points whose present values came."""
        self._came = set()
        self._ask(Function.READ, body)
        return set(self._came)

    def _poll_integrity(self) -> None:
        with_events = self._reads_events and self._taking
        came = self._read(INTEGRITY if with_events else STATIC)
        if with_events and not came and self._client.master.iin & REFUSALS:
            self._reads_events = False  # the simplest meters refuse any class but 0
            came = self._read(STATIC)
        if body := self._outside_class_0(came):
            came |= self._read(body)
        for key in self._expected - came:  # its old value must not pass for a fresh one
            self._store.points.pop(key, None)
        self._expected = came

    def _outside_class_0(self, came: set[Key]) -> bytes:
        """A read of the mapped inputs that the device leaves out of class 0."""
        body = b""
        missing = [point.key for point in self._map.points if point.key not in came]
        for kind in sorted({kind for kind, _ in missing if not kind.is_output}):
            indexes = [index for each, index in missing if each is kind]
            body += application.range_of(kind, 0, indexes[0], indexes[-1])
        return body

    def _take_news(self) -> bool:
        """Return whether every event so far is with the keeper."""
        master = self._client.master
        news = master.take_news()
        self._store.take(news.points)
        self._unread |= set(sorted(news.unread - self._unread)[: _MAX_UNREAD - len(self._unread)])
        if news.iin is not None:
            self._follow_indications(news.iin)
        self._unsolicited &= not news.announced
        self._came |= {(point.kind, point.index) for point in news.points if not point.is_event}
        return self._keep_events()

    def _keep_events(self) -> bool:
        try:
            if self._store.unsaved and self.keeper:
                self.keeper(self._store.unsaved_events(self._map))
        except MhoscopeError as error:
            self._unkept = str(error)
            del self._store.unsaved[_MAX_UNSAVED:]
        else:
            self._unkept = ""
            self._store.unsaved.clear()
        self._client.master.leaves_events = not self._taking
        return not self._unkept

    def _follow_indications(self, iin: Iin) -> None:
        risen, self._iin = iin & ~self._iin, self._client.master.iin
        if risen & Iin.EVENT_OVERFLOW:
            self._store.log("Events lost")
        if risen & Iin.RESTART:
            self._store.log("Device restart")
            self._unsolicited = False
        if risen & (Iin.RESTART | Iin.EVENT_OVERFLOW):
            self._integrity_due_s = -math.inf
        self._restart_cleared &= bool(self._iin & Iin.RESTART)

    def _initialise_outstation(self) -> None:
        """Clear its restart and set its unsolicited mode: all that is written with no click."""
        restarted = self._client.master.iin & Iin.RESTART
        if restarted and self.control_allowed and not self._restart_cleared:
            self._restart_cleared = True
            self._ask(Function.WRITE, application.CLEAR_RESTART)
        if (wanted := self._map.unsolicited and self.takes_events) != self._unsolicited:
            function = Function.ENABLE_UNSOLICITED if wanted else Function.DISABLE_UNSOLICITED
            reply = self._ask(function, EVENTS)
            self._unsolicited = wanted
            self._unsolicited_refused = wanted and bool(reply.iin & REFUSALS)

    def _publish(self, received_s: float) -> None:
        points = tuple(point for _, point in sorted(self._store.points.items()))
        reading = mapped_reading(self._map, points, received_s)
        self._publish_events()
        self.update(
            reading=reading,
            detail=PointTable(points, self._map),
            targets=_targets(reading),
            notices=self._notices(),
            events_waiting=bool(self._client.master.iin & EVENTS_WAITING),
        )

    def _publish_again(self) -> None:
        """Without making the last poll look any younger."""
        if self.state.reading is not None:
            self._publish(self.state.reading.received_s)

    def _publish_events(self) -> None:
        if self._logged != (self._store.changes, self._map):
            self._logged = self._store.changes, self._map
            self.update(events=self._store.events(self._map))

    def _notices(self) -> tuple[str, ...]:
        iin = self._client.master.iin
        notices = [text for bit, text in _NOTICES.items() if iin & bit]
        notices += [f"Not decoded: {what}." for what in sorted(self._unread)]
        if self._unkept:
            notices.append(
                f"Events are left in the device, as they cannot be stored. {self._unkept}"
            )
        if self._store.overfull:
            notices.append(
                f"The device has over {len(self._store.points):,} points. Only the first are shown."
            )
        if self._unsolicited_refused:
            notices.append("The device refuses to send unsolicited events, so they are polled.")
        if not self._store.points and iin & REFUSALS:
            notices.append(f"The device refuses polls: {application.indications_in_words(iin)}.")
        return tuple(notices)


def _targets(reading: Reading) -> Targets | None:
    elements = tuple(
        name.removesuffix(TRIP_SUFFIX)
        for name, on in reading.status.items()
        if on and name.endswith(TRIP_SUFFIX)
    )
    tripped = reading.status.get("TRIP", bool(elements))
    return Targets(elements, None, reading.quantities.get(FAULT_LOCATION)) if tripped else None


def _no_output(role: str) -> str:
    return f"The point map has no {Kind.BINARY_OUTPUT.label} with the role “{role}”. Assign one."
