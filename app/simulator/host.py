"""The simulator's process: any number of devices, each in real time, on one thread."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from app.device.clock import Clock
from app.device.state import Connection
from app.errors import MhoscopeError
from app.grid.system import NEAR
from app.grid.testset import TestSet
from app.simulator.device import IDLE_S, Pacer, device_class, simulate
from app.simulator.launch import Pipe
from app.simulator.messages import Create, LineEnd, Order, Remove, Reply, Report, Request, Stopped
from app.simulator.site import Member, Site


class _Hosted:
    """A device with its test set, on a site that it may share with the other end of its line."""

    def __init__(
        self, wanted: Create, send: Callable[[Reply], None], neighbour: "_Hosted | None"
    ) -> None:
        self._send, self._memory, self.place = send, wanted.memory, wanted.place
        test_set = TestSet(wanted.scenario, wanted.settings)
        self._device = simulate(wanted.profile, test_set, allow_writes=True)
        self._device.configure(wanted.options)
        self._orders_done = 0
        self._reported: Report | None = None
        self._reported_setups: tuple[object, object] = (None, None)
        self._problem = ""
        if self._memory is not None:
            with self._noting_problem():
                self._device.recall(self._memory)
        self._clock = Clock()
        self.site: Site = neighbour.site if neighbour else Site()
        self._pacer: Pacer = neighbour._pacer if neighbour else Pacer(self.site, self._clock)
        self.member = Member(self._device, test_set, self.place.end if self.place else NEAR)
        self.site.add(self.member)
        self._answer()

    def receive(self, data: bytes) -> None:
        self._pacer.catch_up()
        self.member.sent += self._device.receive(data)
        self.site.rewire()
        if self._memory is not None:  # before the reply, so that what is confirmed is kept
            with self._noting_problem():
                self._device.keep(self._memory)
        self._answer()

    def obey(self, order: Order) -> None:
        self._pacer.catch_up()
        with self._noting_problem():
            self.site.obey(self.member, order)
        self._orders_done += 1
        self._reported_setups = None, None
        self._answer()

    def idle(self) -> None:
        if self._clock.now() - self._answered_s >= IDLE_S:
            self._pacer.catch_up()
            self._answer()

    def _answer(self) -> None:
        """The report goes first, so that the test set never seems to lag behind the device."""
        self._answered_s = self._clock.now()
        own, wired = self.member.test_set, self.site.test_set_of(self.member)
        before, self._reported_setups = self._reported_setups, (own.setup, wired.setup)
        changed = own.setup is not before[0] or wired.setup is not before[1]
        wiring = (wired.scenario, own.settings, wired.setup) if changed else None
        report = Report(self.site.state_of(self.member), self._orders_done, wiring, self._problem)
        if changed or report != self._reported:
            self._send(report)
        self._reported, self._problem = report, ""
        sent, self.member.sent = self.member.sent, b""
        if sent:
            self._send(sent)

    @contextmanager
    def _noting_problem(self) -> Iterator[None]:
        try:
            yield
        except MhoscopeError as error:
            self._problem = str(error)


class _Host:
    def __init__(self, replies: Pipe) -> None:
        self.devices: dict[int, _Hosted] = {}
        self._replies = replies

    def take(self, number: int, request: Request) -> None:
        with self._containing_failure(number):
            if isinstance(request, Create):
                send = partial(self._send, number)
                self.devices[number] = _Hosted(request, send, self._on_line_of(request.place))
            elif number not in self.devices:
                return  # it failed, and the window has been told
            elif isinstance(request, Remove):
                self._remove(number)
            elif isinstance(request, Order):
                self.devices[number].obey(request)
            else:
                self.devices[number].receive(request)

    def idle(self) -> None:
        for number, device in list(self.devices.items()):
            with self._containing_failure(number):
                device.idle()

    def _on_line_of(self, place: LineEnd | None) -> _Hosted | None:
        by_line = {each.place.line: each for each in self.devices.values() if each.place}
        return by_line.get(place.line) if place else None

    def _remove(self, number: int) -> None:
        if (hosted := self.devices.pop(number, None)) is not None:
            hosted.site.remove(hosted.member)

    def _send(self, number: int, reply: Reply) -> None:
        self._replies.send((number, reply))

    @contextmanager
    def _containing_failure(self, number: int) -> Iterator[None]:
        try:
            yield
        except Exception:  # noqa: BLE001 (the other devices run on, and the window logs it)
            self._remove(number)
            self._send(number, Stopped(traceback.format_exc()))


def host(orders: Pipe, replies: Pipe) -> None:
    """Run until the window's ends of the pipes close, as the system sees to even after a kill."""
    device_class(Connection().profile)  # the usual one is imported while the window still starts
    running = _Host(replies)
    with suppress(EOFError, OSError):
        while True:
            if orders.poll(IDLE_S if running.devices else None):
                running.take(*orders.recv())
            running.idle()
