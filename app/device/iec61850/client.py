"""An association with a relay: one request at a time, and each reply matched by its number."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from itertools import count
from typing import TypeVar

from app.device.errors import LinkError, LoginError, PortError, SilenceError
from app.device.iec61850.profile import ap_title, selector
from app.device.port import Port
from app.device.state import Connection
from app.protocol.mms import association, services, transport
from app.protocol.mms.errors import MalformedError, PasswordError, RefusedError
from app.protocol.mms.transport import Transport, Unit
from app.protocol.mms.values import Leaves, Shape, Value

T = TypeVar("T")

USUAL_S = 3.0  # for a reply to begin, or to go on

_SLOWEST_S = 60.0  # for the rest of one message, however steadily it trickles in
_OBJECT_BYTES = 500  # allowed in a reply for each object; three phasors with times take 400
_MOST_AT_ONCE = 24
_NUMBERS = 2**31
_CHECK_ADDRESS = (
    "Check the selectors and the AP title against its SCL file, and that it allows this computer "
    "and has room for another client."
)


class Client:
    """A request raises `RefusedError` if the relay says no, and `LinkError` for anything worse.

    After a `LinkError` nothing is asked until there is a new association, and numbers are not
    reused, so a late reply cannot pass for the answer to a later request.
    """

    def __init__(self, port: Port, connection: Connection) -> None:
        self.port, options = port, connection.options
        self._address = association.Address(
            selector(str(options["t_selector"])),
            selector(str(options["s_selector"])),
            selector(str(options["p_selector"])),
            ap_title(str(options["ap_title"])),
            int(options["ae_qualifier"]),
        )
        self._proposed_size = self._size = int(options["message_size"])
        self._transport, self._numbers = Transport(), count(1)
        self._shapes: dict[str, Shape | None] = {}
        self.is_associated = self._is_used = False
        self._wants_password: bool | None = None

    def associate(self, password: Callable[[], str]) -> None:
        """The password is asked for, and sent, only once the relay has refused to do without."""
        if not self._wants_password:
            try:
                self._associate(None)
            except PasswordError as error:
                if self._wants_password is False:  # it did without before, so it may be restarting
                    raise self._refusal(str(error)) from error
            else:
                self._wants_password = False
                return
        word = self._password(password)
        try:
            self._associate(word)
        except PasswordError as error:
            raise LoginError(
                f"The relay at {self.port.name} refused the password. Give its MMS password: on "
                "an SEL relay, that of level 2."
            ) from error
        self._wants_password = True

    def close(self) -> None:
        self.is_associated = self._is_used = False
        self.port.close()

    def ask(self, request: services.Request[T]) -> T:
        if not self.is_associated:
            raise LinkError(f"The link to {self.port.name} is lost. Wait for it to return.")
        number = next(self._numbers) % _NUMBERS
        self.is_associated = False
        try:
            for unit in self._exchange(self._transport.send(request.message(number))):
                if unit.kind != transport.DATA:
                    break
                if reply := request.reply(unit.data, number):
                    self.is_associated = True
                    return reply[0]
        except RefusedError:
            self.is_associated = True
            raise
        except MalformedError as error:
            raise self._garbled(error) from error
        raise LinkError(f"The relay at {self.port.name} ended the association. See its own log.")

    def shape(self, variable: str) -> Shape | None:
        """None if the relay will not describe it."""
        if variable not in self._shapes:
            try:
                self._shapes[variable] = self.ask(services.describe(variable))
            except RefusedError:
                self._shapes[variable] = None
        return self._shapes[variable]

    def read(self, variables: Sequence[str]) -> dict[str, Leaves]:
        """In as few requests as fit the agreed size. What the relay refuses is left out."""
        shapes = [(name, shape) for name in variables if (shape := self.shape(name)) is not None]
        step = min(max(self._size // _OBJECT_BYTES, 1), _MOST_AT_ONCE)
        found: dict[str, Leaves] = {}
        for batch in (shapes[at : at + step] for at in range(0, len(shapes), step)):
            try:
                found |= self.ask(services.read(dict(batch)))
            except RefusedError:
                for each in batch if len(batch) > 1 else ():
                    with suppress(RefusedError):
                        found |= self.ask(services.read(dict([each])))
        return found

    def write(self, variable: str, value: Value) -> None:
        self.ask(services.write(variable, value))

    def _password(self, given: Callable[[], str]) -> str:
        try:
            word = given()
        except LoginError:
            raise LoginError(
                f"The relay at {self.port.name} refuses the association, as one does that wants a "
                f"password. If it has none: {_CHECK_ADDRESS[0].lower()}{_CHECK_ADDRESS[1:]}"
            ) from None
        if len(word.encode(errors="replace")) > association.MAX_PASSWORD:
            raise LoginError(f"A password has at most {association.MAX_PASSWORD} bytes.")
        return word

    def _associate(self, password: str | None) -> None:
        if self._is_used and self.port.is_tcp:
            self.port.close()
        self.port.open()
        self.is_associated, self._is_used = False, True
        self._transport, self._shapes = Transport(), {}
        try:
            self._connect()
            size = association.read_answer(self._initiate(password))
        except PasswordError:
            raise
        except RefusedError as error:
            raise self._refusal(str(error)) from error
        except MalformedError as error:
            raise self._garbled(error) from error
        self._size, self.is_associated = min(size or self._proposed_size, self._proposed_size), True

    def _connect(self) -> None:
        with suppress(PortError):
            for unit in self._exchange(self._transport.request(self._address.transport)):
                if unit.kind == transport.CONFIRM:
                    return
                if unit.kind != transport.DATA:  # which would be left from the last association
                    break
        raise RefusedError("it ended the transport connection")

    def _initiate(self, password: str | None) -> bytes:
        request = association.request(self._address, self._proposed_size, password)
        hiding = nullcontext() if password is None else self.port.traffic.hidden()
        with hiding, suppress(PortError):
            unit = next(self._exchange(self._transport.send(request)))
            if unit.kind == transport.DATA:
                return unit.data
        raise PasswordError("it closed the connection, with no reason")

    def _exchange(self, data: bytes) -> Iterator[Unit]:
        """Send, and give each unit that comes until the time is up."""
        port = self.port
        timeout_s = port.patience.wait_s(USUAL_S)
        port.write(data)
        sent_s = port.now()
        until_s, heard_s = sent_s + timeout_s, None
        while (left_s := until_s - port.now()) > 0 and (received := port.read(left_s)):
            heard_s = heard_s or port.now()
            port.patience.note(heard_s - sent_s)
            yield from self._transport.feed(received)
            if self._transport.is_partway:
                until_s = min(port.now(), sent_s + _SLOWEST_S) + timeout_s
        raise SilenceError(
            f"The relay at {port.name} does not answer within {timeout_s:.3g} s, although the "
            "connection is open. If it is only slow, give it a longer time-out or a smaller "
            "message size. If it is frozen, restart its Ethernet module."
        )

    def _refusal(self, reason: str) -> LinkError:
        return LinkError(
            f"The relay at {self.port.name} refused the association ({reason}). {_CHECK_ADDRESS}"
        )

    def _garbled(self, error: MalformedError) -> LinkError:
        return LinkError(
            f"What comes from {self.port.name} is not valid MMS: {error}. Check the port number "
            "and the profile. The Link page shows the bytes."
        )
