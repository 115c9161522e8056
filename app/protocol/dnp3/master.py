"""The master: one request at a time, and whatever the outstation sends of its own accord."""

from collections import OrderedDict
from dataclasses import dataclass, field

from app.protocol.dnp3 import application
from app.protocol.dnp3.application import CON, FIN, FIR, SEQUENCE, UNS, Fragment, Function, Iin
from app.protocol.dnp3.channel import Channel
from app.protocol.dnp3.link import Frame
from app.protocol.dnp3.objects import EVENT_GROUPS, KINDS, Point
from app.protocol.dnp3.parser import parse
from app.protocol.dnp3.transport import MAX_RECEIVED_FRAGMENT

MAX_POINTS = 200_000  # in one reply, and waiting to be taken
MAX_FRAGMENTS = 2000  # in one reply
_MAX_UNREAD = 16
_REMEMBERED = 10_000  # stamped events


@dataclass
class News:
    """What has been learnt, from replies and unsolicited responses alike."""

    points: list[Point] = field(default_factory=list)  # in the order in which they came
    unread: set[str] = field(default_factory=set)  # objects that were not decoded, and why
    iin: Iin | None = None  # every indication that any response had; None if none came
    announced: bool = False  # an empty unsolicited response, which is sent after a restart


class Master:
    """The caller keeps the time-out, and gives a request up with `cancel`."""

    def __init__(self, address: int, outstation: int) -> None:
        self.channel = Channel(address, outstation, master=True)
        self.iin = Iin.NONE  # as last reported
        self.reply: Fragment | None = None  # the last fragment of the reply, once that has come
        self.fragments = 0  # of the reply, so far
        self.limit_passed = ""  # by the reply, which is then given up
        self.stray: int | None = None  # the sequence number of a reply that nothing waited for
        self.leaves_events = False  # confirm none, unless the rest of a reply depends on that
        self.confirms_events = False  # output has been returned that does; the caller clears this
        self._objects = 0  # of the reply, so far
        self._news = News()
        self._sequence = SEQUENCE
        self._waiting = False
        self._seen: OrderedDict[Point, None] = OrderedDict()
        self._last_fragment: bytes | None = None
        self._last_unsolicited: tuple[int, bytes] | None = None

    @property
    def sequence(self) -> int:
        return self._sequence

    def request(self, function: Function, body: bytes, now_s: float) -> bytes:
        """Each request has a new sequence number, so a late reply to another cannot answer it."""
        self.reply, self.fragments, self._waiting = None, 0, True
        self.limit_passed, self._objects = "", 0
        self._sequence = (self._sequence + 1) & SEQUENCE
        self.channel.send(application.request(self._sequence, function, body), now_s)
        return self.channel.take_output()

    def cancel(self) -> None:
        self._waiting = False
        self.channel.cancel()

    def take_news(self) -> News:
        news, self._news = self._news, News()
        return news

    def tick(self, now_s: float) -> bytes:
        self.channel.tick(now_s)
        return self.channel.take_output()

    def receive_frame(self, frame: Frame, now_s: float) -> bytes:
        data = self.channel.receive(frame, now_s)
        fragment = parse(data) if data else None
        if self.channel.take_overflow():
            self.limit_passed = f"a fragment of more than {MAX_RECEIVED_FRAGMENT:,} bytes"
        # What is not kept is not confirmed either, so the outstation holds on to its events.
        if max(self._objects * self._waiting, len(self._news.points)) >= MAX_POINTS:
            self.limit_passed = f"a reply of more than {MAX_POINTS:,} objects"
        elif data and fragment:
            if fragment.function == Function.UNSOLICITED_RESPONSE and fragment.control & UNS:
                self._take_unsolicited(fragment, now_s)
            elif fragment.function == Function.RESPONSE and not fragment.control & UNS:
                self._take_reply(fragment, data, now_s)
        return self.channel.take_output()

    def _take_unsolicited(self, fragment: Fragment, now_s: float) -> None:
        identity = fragment.sequence, fragment.objects
        if identity != self._last_unsolicited or not fragment.objects:  # else our confirm was lost
            self._keep(fragment)
            self._news.announced |= not fragment.objects
        self._last_unsolicited = identity
        self._confirm(fragment, now_s)

    def _take_reply(self, fragment: Fragment, data: bytes, now_s: float) -> None:
        if self.fragments and data == self._last_fragment:
            self._confirm(fragment, now_s)
            return
        first = self.fragments == 0
        expected = self._sequence if first else (self._sequence + 1) & SEQUENCE
        in_turn = fragment.sequence == expected and bool(fragment.control & FIR) == first
        if not (self._waiting and in_turn):
            self.stray = fragment.sequence if fragment.control & FIR else self.stray
            return
        if self.fragments >= MAX_FRAGMENTS:
            self.limit_passed = f"a reply of more than {MAX_FRAGMENTS:,} fragments"
            return
        self._objects += sum(len(header.points) for header in fragment.headers)
        self._sequence, self._last_fragment = expected, data
        self.fragments += 1
        self._keep(fragment)
        self._confirm(fragment, now_s)
        if fragment.control & FIN:
            self.reply, self._waiting = fragment, False

    def _keep(self, fragment: Fragment) -> None:
        self.iin = fragment.iin
        self._news.iin = fragment.iin | (self._news.iin or Iin.NONE)
        unread = [fragment.problem] if fragment.problem else []
        stamped: list[Point] = []
        for header in fragment.headers:
            if header.skipped:
                unread.append(f"{header.name} is not supported")
            elif header.group in EVENT_GROUPS:  # which come again if our confirm is lost
                self._news.points += [each for each in header.points if each not in self._seen]
                stamped += [each for each in header.points if each.time_ms]
            elif header.group in KINDS:
                self._news.points += header.points
        self._news.unread.update(unread[: _MAX_UNREAD - len(self._news.unread)])
        self._seen.update(dict.fromkeys(stamped))
        while len(self._seen) > _REMEMBERED:
            self._seen.popitem(last=False)

    def _confirm(self, fragment: Fragment, now_s: float) -> None:
        # An object that was not decoded may be an event too.
        events = bool(fragment.problem) or any(
            header.group in EVENT_GROUPS or header.skipped for header in fragment.headers
        )
        if fragment.control & CON and not (
            events and self.leaves_events and fragment.control & FIN
        ):
            self.confirms_events |= events
            self.channel.send(application.confirm(fragment), now_s)
