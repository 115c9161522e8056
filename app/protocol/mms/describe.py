"""MMS traffic in words, a line for each message."""

from collections.abc import Callable, Iterator, Sequence

from open61850 import ber
from open61850.mms import pdu
from open61850.mms.errors import DataAccessError
from open61850.server import protocol as library

from app.protocol.mms import files, services
from app.protocol.mms.errors import MalformedError, decoding
from app.protocol.mms.transport import CONFIRM, DATA, REQUEST, TPKT, Transport

_MOST_NAMED = 3
_UNITS = {REQUEST: "Connect", CONFIRM: "Connected", 0x80: "Disconnect"}
# By the first byte of the session layer (ISO 8327). Any other message holds MMS.
_SESSIONS = {
    0x0D: "Associate",
    0x0E: "Association answered",
    0x0C: "Association refused",
    0x19: "Association aborted",
    0x09: "Release",
    0x0A: "Released",
}


class Describer:
    """For one direction of a connection. It can begin in the middle of the stream."""

    def __init__(self, is_client: bool) -> None:
        self._describe = _request if is_client else _reply
        self._transport = Transport()

    def feed(self, data: bytes) -> Iterator[str | bytes]:
        """Bytes that are not MMS come back as they are."""
        try:
            if not (self._transport.is_partway or data.startswith(TPKT)):
                raise MalformedError("no message begins here")
            units = self._transport.feed(data)
        except MalformedError:
            self._transport = Transport()
            yield data
            return
        for unit in units:
            if unit.kind != DATA:
                yield _UNITS.get(unit.kind, unit.data)
            else:
                yield self._message(unit.data)

    def _message(self, data: bytes) -> str | bytes:
        try:
            with decoding():
                return _SESSIONS.get(data[0]) or self._describe(pdu.unwrap(data))
        except MalformedError:
            return data


def _request(message: bytes) -> str:
    request = library.decode_request(message)
    if isinstance(request, str):
        return request.capitalize()
    describe = _REQUESTS.get(request.service, lambda _: f"Service {request.service}")
    return f"#{request.invoke_id} {describe(request.content)}"


def _reply(message: bytes) -> str:
    match pdu.decode_pdu(message):
        case pdu.ConfirmedResponse(number, service, content):
            describe = _REPLIES.get(service, lambda _: f"Reply of {len(content):,} bytes")
            return f"#{number} {describe(content)}"
        case pdu.ConfirmedError(number, kind, code):
            return f"#{number} Refused: {services.refusal(kind, code)}"
        case pdu.Reject():
            return "Rejected: it does not offer that service"
        case pdu.InformationReport():
            return "Report"
    return "Concluded"


def _some(names: Sequence[object] | pdu.ObjectName) -> str:
    if isinstance(names, pdu.ObjectName):
        return str(names)
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(str, names[:_MOST_NAMED])) + more or "none"


def _listing(content: bytes) -> str:
    _, device, after = library.get_name_list_request(content)
    what = f"List the names in {device}" if device else "List the logical devices"
    return f"{what}, after {after}" if after else what


def _file_name(content: bytes) -> str:
    return files.read_name(files.fields(content).get(0xA0, b"")) or "/"


def _outcomes(verb: str, results: Sequence[object]) -> str:
    refused = sum(isinstance(result, DataAccessError) for result in results)
    return f"{verb}: {len(results) - refused}" + (f", refused: {refused}" if refused else "")


def _page(what: str, names: Sequence[str], more: bool) -> str:
    return f"{what}: {_some(names)}" + "; more follow" * more


def _files(content: bytes) -> str:
    found, more = files.list_files("", None).read(content)
    return _page("Files", [file.name for file in found], more)


def _opened(content: bytes) -> str:
    handle, file = files.open_file("").read(content)
    return f"Opened as file {handle}, of {file.size:,} bytes"


def _block(content: bytes) -> str:
    block, more = files.read_block(0).read(content)
    return f"{len(block):,} bytes of the file" + ("; more follow" if more else "; the last")


_REQUESTS: dict[int, Callable[[bytes], str]] = {
    services.IDENTIFY: lambda _: "Identify",
    pdu.SERVICE_GET_NAME_LIST: _listing,
    pdu.SERVICE_GET_VARIABLE_ACCESS_ATTRIBUTES: (
        lambda content: f"Get the type of {library.object_name_request(content)}"
    ),
    pdu.SERVICE_READ: lambda content: f"Read {_some(library.read_request(content)[0])}",
    pdu.SERVICE_WRITE: lambda content: f"Write {_some(library.write_request(content)[0])}",
    files.LIST: lambda content: f"List the files in {_file_name(content)}",
    files.OPEN: lambda content: f"Open {_file_name(content)}",
    files.READ: lambda content: f"Read file {ber.decode_integer(content)}",
    files.CLOSE: lambda content: f"Close file {ber.decode_integer(content)}",
}
_REPLIES: dict[int, Callable[[bytes], str]] = {
    services.IDENTIFY: lambda content: " ".join(services.identify().read(content)),
    pdu.SERVICE_GET_NAME_LIST: lambda content: _page("Names", *pdu.get_name_list_response(content)),
    pdu.SERVICE_GET_VARIABLE_ACCESS_ATTRIBUTES: lambda _: "Its type",
    pdu.SERVICE_READ: lambda content: _outcomes("Values", pdu.read_response(content)),
    pdu.SERVICE_WRITE: lambda content: _outcomes("Written", pdu.write_response(content)),
    files.LIST: _files,
    files.OPEN: _opened,
    files.READ: _block,
    files.CLOSE: lambda _: "Closed",
}
