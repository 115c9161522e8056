"""A client's requests, each with the way to read its reply.

A variable is named as "DEVICE/NODE$FC$OBJECT$ATTRIBUTE", where FC is its functional constraint.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from open61850 import ber
from open61850.mms import pdu, types
from open61850.mms.errors import DataAccessError

from app.protocol.mms.errors import MalformedError, RefusedError, decoding
from app.protocol.mms.values import Leaves, Shape, Value, encoded, leaves

T = TypeVar("T")

IDENTIFY = 2
BUSY, DENIED, WRONG_TYPE, ABSENT, INVALID = 2, 3, 7, 10, 11  # why a variable is refused
ACCESS_CLASS, FILE_CLASS = 7, 11  # of errors
FILE_BUSY, FILE_DENIED, NO_FILE = 2, 6, 7

_ACCESS = {
    BUSY: "it is unavailable for now, as when another client is editing",
    DENIED: "access is denied",
    WRONG_TYPE: "the value is of the wrong type",
    ABSENT: "there is no such object",
    INVALID: "the value is not allowed",
}
_ERRORS = {
    (ACCESS_CLASS, 2): _ACCESS[ABSENT],
    (ACCESS_CLASS, 3): _ACCESS[DENIED],
    (FILE_CLASS, FILE_BUSY): "the file is busy",
    (FILE_CLASS, FILE_DENIED): _ACCESS[DENIED],
    (FILE_CLASS, NO_FILE): "there is no such file",
}


@dataclass(frozen=True)
class Request(Generic[T]):
    body: bytes
    read: Callable[[bytes], T]

    def message(self, number: int) -> bytes:
        return pdu.wrap(pdu.confirmed_request(number, self.body))

    def reply(self, message: bytes, number: int) -> tuple[T] | None:
        """None if it is a report, or answers some other request."""
        with decoding():
            reply = pdu.decode_pdu(pdu.unwrap(message))
            if isinstance(reply, pdu.Reject) and reply.invoke_id in (None, number):
                raise RefusedError("it does not offer that service")
            if isinstance(reply, pdu.ConfirmedError) and reply.invoke_id == number:
                raise RefusedError(refusal(reply.error_class, reply.code))
            if not isinstance(reply, pdu.ConfirmedResponse) or reply.invoke_id != number:
                return None
            if reply.service != ber.tag_number(ber.decode_tag(self.body)[0]):
                raise MalformedError("a reply is to another service")
            return (self.read(reply.content),)


def refusal(error_class: int, code: int) -> str:
    return _ERRORS.get((error_class, code), f"MMS error class {error_class}, code {code}")


def identify() -> Request[list[str]]:
    """The maker, the model and the revision."""

    def read(content: bytes) -> list[str]:
        return [field.value.decode("latin-1") for field in ber.iter_tlvs(content)][:3]

    return Request(ber.encode_tlv(ber.make_tag(IDENTIFY)), read)


def list_names(device: str | None, after: str | None) -> Request[tuple[list[str], bool]]:
    """A page of a logical device's variables, or of the devices; and whether more follow."""
    kind = pdu.OBJECT_CLASS_DOMAIN if device is None else pdu.OBJECT_CLASS_NAMED_VARIABLE
    with decoding():
        return Request(pdu.get_name_list_request(kind, device, after), pdu.get_name_list_response)


def describe(variable: str) -> Request[Shape]:
    body = pdu.get_variable_access_attributes_request(_name(variable))
    return Request(body, types.get_variable_access_attributes_response)


def read(shapes: Mapping[str, Shape]) -> Request[dict[str, Leaves]]:
    """A variable that the relay refuses is left out."""

    def named(content: bytes) -> dict[str, Leaves]:
        return {
            variable: dict(leaves(result, shapes[variable]))
            for variable, result in zip(shapes, pdu.read_response(content), strict=True)
            if not isinstance(result, DataAccessError)
        }

    return Request(pdu.read_request([_name(variable) for variable in shapes]), named)


def write(variable: str, value: Value) -> Request[None]:
    def check(content: bytes) -> None:
        (error,) = pdu.write_response(content)
        if error is not None:
            raise RefusedError(_ACCESS.get(error.code, str(error)))

    return Request(pdu.write_request([_name(variable)], [encoded(value)]), check)


def _name(variable: str) -> pdu.ObjectName:
    device, _, item = variable.encode("ascii", "replace").decode().partition("/")
    return pdu.ObjectName(item, device)
