"""The simulator's process: any number of devices, each in real time, on one thread."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from app.device.clock import Clock
from app.device.state import Connection
from app.errors import MhoscopeError
from app.grid.testset import TestSet
from app.simulator.device import IDLE_S, Pacer, device_class, simulate
from app.simulator.launch import Pipe
from app.simulator.messages import Create, Order, Remove, Reply, Report, Request, Stopped


class _Hosted:
    """A device with its test set."""

    def __init__(self, wanted: Create, send: Callable[[Reply], None]) -> None:
        self._send, self._memory = send, wanted.memory
        self._test_set = TestSet(wanted.scenario, wanted.settings)
        self._device = simulate(wanted.profile, self._test_set, allow_writes=True)
        self._device.configure(wanted.options)
        self._orders_done = 0
        self._reported: Report | None = None
        self._reported_setup: object = None
        self._problem = ""
        if self._memory is not None:
            with self._noting_problem():
                self._device.recall(self._memory)
        self._clock = Clock()
        self._pacer = Pacer(self._device, self._clock)
        self._run_s = self._clock.now()
        self._answer(b"")

    def receive(self, data: bytes) -> None:
        sent = self._run() + self._device.receive(data)
        if self._memory is not None:  # before the reply, so that what is confirmed is kept
            with self._noting_problem():
                self._device.keep(self._memory)
        self._answer(sent)

    def obey(self, order: Order) -> None:
        sent = self._run()
        with self._noting_problem():
            getattr(self._test_set, order.method)(*order.arguments)
        self._orders_done += 1
        self._reported_setup = None
        self._answer(sent)

    def idle(self) -> None:
        if self._clock.now() - self._run_s >= IDLE_S:
            self._answer(self._run())

    def _run(self) -> bytes:
        self._run_s = self._clock.now()
        return self._pacer.catch_up()

    def _answer(self, sent: bytes) -> None:
        """The report goes first, so that the test set never seems to lag behind the device."""
        test_set = self._test_set
        changed = test_set.setup is not self._reported_setup
        wiring = (test_set.scenario, test_set.settings, test_set.setup) if changed else None
        report = Report(test_set.state, self._orders_done, wiring, self._problem)
        if changed or report != self._reported:
            self._send(report)
        self._reported, self._reported_setup, self._problem = report, test_set.setup, ""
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
                self.devices[number] = _Hosted(request, partial(self._send, number))
            elif number not in self.devices:
                return  # it failed, and the window has been told
            elif isinstance(request, Remove):
                del self.devices[number]
            elif isinstance(request, Order):
                self.devices[number].obey(request)
            else:
                self.devices[number].receive(request)

    def idle(self) -> None:
        for number, device in list(self.devices.items()):
            with self._containing_failure(number):
                device.idle()

    def _send(self, number: int, reply: Reply) -> None:
        self._replies.send((number, reply))

    @contextmanager
    def _containing_failure(self, number: int) -> Iterator[None]:
        try:
            yield
        except Exception:  # noqa: BLE001 (the other devices run on, and the window logs it)
            self.devices.pop(number, None)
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
