"""The server's side of one connection, for the simulated relay."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from io import BytesIO
from itertools import count
from typing import Protocol, TypeVar

from open61850 import ber
from open61850.mms import pdu
from open61850.server import protocol as library

from app.protocol.mms import association, files, services
from app.protocol.mms.errors import MalformedError, decoding
from app.protocol.mms.files import File
from app.protocol.mms.transport import DATA, REQUEST, Transport, Unit
from app.protocol.mms.values import Tree, Value, encoded, plain, shape_of

T = TypeVar("T")

MESSAGE_SIZE = 16_000
MAX_OPEN_FILES = 5
MAX_VARIABLES = 100  # in one request

_LEAST_SIZE = 256
_ENVELOPE = 64  # of a reply, around its list or its block
_RESOURCE_CLASS, _NO_CAPABILITY, _NO_OBJECT = 3, 4, 2


class Served(Protocol):
    identity: tuple[str, str, str]  # maker, model and revision
    password: str | None

    def devices(self) -> Mapping[str, Tree]:
        """Each logical device's nodes, then their functional constraints, objects and so on."""

    def files(self) -> Mapping[File, bytes]: ...

    def write(self, variable: str, value: Value) -> int | None:
        """Why it is refused, if it is."""

    def release(self) -> None:
        """The client has gone."""


class _ServiceError(Exception):
    """With the class and the code."""


class Server:
    def __init__(self, served: Served) -> None:
        self._served, self._transport = served, Transport()
        self._agreed: association.Answer | None = None
        self._open: dict[int, BytesIO] = {}
        self._handles = count(1)

    def hang_up(self) -> None:
        self._transport = Transport()
        self._end()

    def receive(self, data: bytes) -> bytes:
        try:
            return b"".join(self._answer(unit) for unit in self._transport.feed(data))
        except MalformedError:
            self.hang_up()
            return b""

    def _end(self) -> None:
        self._agreed, self._open = None, {}
        self._served.release()

    def _answer(self, unit: Unit) -> bytes:
        if unit.kind != DATA:
            self._end()
            return self._transport.confirm(unit) if unit.kind == REQUEST else b""
        if (agreed := self._agreed) is None:
            answer = association.answer(unit.data, MESSAGE_SIZE, self._served.password)
            self._agreed = answer if answer.is_accepted else None
            return self._transport.send(answer.message)
        with decoding():
            request = library.decode_request(pdu.unwrap(unit.data))
        if isinstance(request, str):
            self._end()
            reply = library.conclude_response()
        else:
            reply = self._reply(request, max(agreed.message_size, _LEAST_SIZE))
        return self._transport.send(pdu.wrap(reply, agreed.context))

    def _reply(self, request: library.ConfirmedRequest, size: int) -> bytes:
        number, service = request.invoke_id, request.service
        try:
            with decoding():
                content = self._serve(service, request.content, size - _ENVELOPE)
            if content is None:
                return library.reject(number)
            if len(content) > size:
                raise _ServiceError(_RESOURCE_CLASS, _NO_CAPABILITY)
        except MalformedError:
            return library.reject(number, code=4)  # an invalid argument
        except _ServiceError as error:
            return library.confirmed_error(number, *error.args)
        return library.confirmed_response(
            number, service, content, constructed=service != files.CLOSE
        )

    def _serve(self, service: int, content: bytes, room: int) -> bytes | None:
        handlers: dict[int, Callable[[], bytes]] = {
            services.IDENTIFY: lambda: library.identify_response(*self._served.identity),
            pdu.SERVICE_GET_NAME_LIST: lambda: self._names(content, room),
            pdu.SERVICE_GET_VARIABLE_ACCESS_ATTRIBUTES: lambda: self._describe(content),
            pdu.SERVICE_READ: lambda: self._read(content),
            pdu.SERVICE_WRITE: lambda: self._write(content),
            files.LIST: lambda: self._list(files.fields(content), room),
            files.OPEN: lambda: self._open_file(files.read_name(files.fields(content)[0xA0])),
            files.READ: lambda: self._block(self._open[ber.decode_integer(content)], room),
            files.CLOSE: lambda: self._open.pop(ber.decode_integer(content)).read(0),
        }
        return handlers[service]() if service in handlers else None

    def _names(self, content: bytes, room: int) -> bytes:
        kind, device, after = library.get_name_list_request(content)
        devices, names = self._served.devices(), []
        if kind == pdu.OBJECT_CLASS_DOMAIN:
            names = list(devices)
        elif kind == pdu.OBJECT_CLASS_NAMED_VARIABLE and device and device in devices:
            names = list(_paths(devices[device]))
        rest = sorted(name for name in names if after is None or name > after)
        page = _page(rest, lambda name: len(name) + 2, room)
        return library.get_name_list_response(page, len(page) < len(rest))

    def _describe(self, content: bytes) -> bytes:
        if (found := _find(self._served.devices(), library.object_name_request(content))) is None:
            raise _ServiceError(services.ACCESS_CLASS, _NO_OBJECT)
        return library.get_variable_access_attributes_response(shape_of(found))

    def _read(self, content: bytes) -> bytes:
        devices = self._served.devices()
        found = (_find(devices, name) for name in _listed(library.read_request(content)[0]))
        return library.read_response([services.ABSENT if f is None else encoded(f) for f in found])

    def _write(self, content: bytes) -> bytes:
        names, values = library.write_request(content)
        pairs = list(zip(_listed(names), values, strict=True))
        return library.write_response([self._served.write(str(n), plain(v)) for n, v in pairs])

    def _list(self, fields: Mapping[int, bytes], room: int) -> bytes:
        folder, after = (files.read_name(fields.get(tag, b"")) for tag in (0xA0, 0xA1))
        held = sorted(self._served.files(), key=lambda file: file.name)
        rest = [
            ber.encode_tlv(0x30, files.name_field(0xA0, file.name) + files.attributes_field(file))
            for file in held
            if file.name.startswith(folder.lstrip("/")) and file.name > after
        ]
        page = _page(rest, len, room)
        more = ber.encode_tlv(0x81, ber.encode_boolean(len(page) < len(rest)))
        return ber.encode_tlv(0xA0, ber.encode_tlv(0x30, b"".join(page))) + more

    def _open_file(self, name: str) -> bytes:
        if len(self._open) >= MAX_OPEN_FILES:
            raise _ServiceError(services.FILE_CLASS, services.FILE_BUSY)
        for file, data in self._served.files().items():
            if file.name.lstrip("/") == name.lstrip("/"):
                self._open[handle := next(self._handles)] = BytesIO(data)
                named = ber.encode_tlv(0x80, ber.encode_integer(handle))
                return named + files.attributes_field(file)
        raise _ServiceError(services.FILE_CLASS, services.NO_FILE)

    @staticmethod
    def _block(file: BytesIO, room: int) -> bytes:
        block = file.read(room)
        more = ber.encode_boolean(len(block) == room)
        return ber.encode_tlv(0x80, block) + ber.encode_tlv(0x81, more)


def _listed(names: list[pdu.ObjectName] | pdu.ObjectName) -> list[pdu.ObjectName]:
    """One name alone is a data set's, and there are none."""
    if not isinstance(names, list):
        raise _ServiceError(services.ACCESS_CLASS, _NO_OBJECT)
    if len(names) > MAX_VARIABLES:
        raise _ServiceError(_RESOURCE_CLASS, _NO_CAPABILITY)
    return names


def _find(devices: Mapping[str, Tree], name: pdu.ObjectName) -> "Tree | None":
    found: Tree = devices
    for part in (name.domain or "", *name.item.split("$")):
        if not isinstance(found, Mapping) or part not in found:
            return None
        found = found[part]
    return found


def _paths(tree: Tree, above: str = "") -> Iterator[str]:
    for name, part in tree.items() if isinstance(tree, Mapping) else ():
        yield above + name
        yield from _paths(part, f"{above}{name}$")


def _page(items: Sequence[T], size: Callable[[T], int], room: int) -> list[T]:
    page = []
    for item in items:
        if (room := room - size(item)) < 0:
            break
        page.append(item)
    return page
