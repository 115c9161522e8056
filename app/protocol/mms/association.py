"""Opening an association, with a password if need be.

The request nests four protocols: session, presentation, ACSE and MMS. The library builds it, but
has no place for a password, so that is put into the ACSE part afterwards.
"""

import re
from dataclasses import dataclass

from open61850 import ber
from open61850.mms import association as library
from open61850.server import protocol as serving

from app.protocol.mms.errors import PasswordError, RefusedError, decoding

MAX_PASSWORD = 128  # bytes; a session's first message holds at most 512

_TO_ACSE = (0x31, 0xA2, 0x61, 0x30, 0xA0, 0x60)  # the tags from the presentation part inwards
_USER_DATA, _USER_INFORMATION, _AUTHENTICATION = 0xC1, 0xBE, 0xAC
# The field that asks for authentication, then the mechanism 2.2.3.1, which is a password.
_BY_PASSWORD = bytes.fromhex("8a020780 8b03520301")
_RESULT, _DIAGNOSTIC = bytes.fromhex("a2030201"), bytes.fromhex("a305a1030201")
_WRONG_PASSWORD, _NO_PASSWORD = 13, 14
_MAYBE_PASSWORD = (0, 1, 11, 12, _WRONG_PASSWORD, _NO_PASSWORD)  # 0 and 1 give no reason
_OUR_SERVICES = bytes.fromhex("6e00000000000000 00e410")  # with open, read, close and list of files


@dataclass(frozen=True)
class Address:
    """Of the relay, as its SCL file has it under Address."""

    transport: bytes = b"\x00\x01"
    session: bytes = b"\x00\x01"
    presentation: bytes = b"\x00\x00\x00\x01"
    ap_title: tuple[int, ...] = (1, 1, 1, 999, 1)
    ae_qualifier: int = 12


def request(address: Address, message_size: int, password: str | None) -> bytes:
    parameters = library.AssociationParameters(
        max_pdu_size=message_size,
        max_outstanding=1,
        called_ap_title=address.ap_title,
        called_ae_qualifier=address.ae_qualifier,
        called_session_selector=address.session,
        called_presentation_selector=address.presentation,
    )
    whole = library.association_request(parameters)
    if password is None:
        return whole
    word = ber.encode_tlv(0x80, password.encode(errors="replace"))
    fields = _BY_PASSWORD + ber.encode_tlv(_AUTHENTICATION, word)
    ((kind, body),) = _session_items(whole)
    items = (
        _session_item(code, _inserted(value, _TO_ACSE, fields) if code == _USER_DATA else value)
        for code, value in _session_items(body)
    )
    return _session_item(kind, b"".join(items))


def read_answer(answer: bytes) -> int | None:
    """The largest message that the relay takes, if it says."""
    with decoding():
        try:
            return library.decode_association_response(answer).max_pdu_size
        except library.AssociationError as error:
            found = re.search(re.escape(_DIAGNOSTIC) + b"(.)", answer, re.DOTALL)
            is_mute = answer[0] == library.SPDU_ABORT
            is_password = found[1][0] in _MAYBE_PASSWORD if found else is_mute
            if is_password and "initiate" not in str(error):
                raise PasswordError(str(error)) from error
            raise RefusedError(str(error)) from error


@dataclass(frozen=True)
class Answer:
    message: bytes
    is_accepted: bool
    message_size: int
    context: int  # the client's number for MMS


def answer(asked: bytes, message_size: int, password: str | None) -> Answer:
    """As a server, which wants this password if it has one."""
    with decoding():
        wanted = serving.decode_association_request(asked)
        message, size = serving.association_accept(
            wanted, max_pdu_size=message_size, max_outstanding=1, nesting_level=10
        )
        given = _password_in(asked)
    message = message.replace(serving.SERVICES_SUPPORTED[1], _OUR_SERVICES)
    is_accepted = password is None or given == password.encode()
    if not is_accepted:
        reason = _NO_PASSWORD if given is None else _WRONG_PASSWORD
        refusal = _RESULT + b"\x01" + _DIAGNOSTIC + bytes([reason])
        message = message.replace(_RESULT + b"\x00" + _DIAGNOSTIC + b"\x00", refusal)
    return Answer(message, is_accepted, size, wanted.mms_context)


def _password_in(asked: bytes) -> bytes | None:
    content = dict(_session_items(_session_items(asked)[0][1]))[_USER_DATA]
    for tag in (*_TO_ACSE, _AUTHENTICATION, 0x80):
        if (inner := {t.tag: t.value for t in ber.iter_tlvs(content)}.get(tag)) is None:
            return None
        content = inner
    return content


def _inserted(content: bytes, path: tuple[int, ...], fields: bytes) -> bytes:
    """With the fields before the user information, which is at the end of this path of tags."""
    parts = []
    for tag, value, _ in ber.iter_tlvs(content):
        if not path and tag == _USER_INFORMATION:
            parts.append(fields)
        inner = _inserted(value, path[1:], fields) if path and tag == path[0] else value
        parts.append(ber.encode_tlv(tag, inner))
    return b"".join(parts)


def _session_items(data: bytes) -> list[tuple[int, bytes]]:
    """Each is a code, then a length of one byte, or of two after FF."""
    items, at = [], 0
    while at < len(data):
        code, size, at = data[at], data[at + 1], at + 2
        if size == 0xFF:
            size, at = int.from_bytes(data[at : at + 2]), at + 2
        items.append((code, data[at : at + size]))
        at += size
    return items


def _session_item(code: int, value: bytes) -> bytes:
    size = bytes([len(value)]) if len(value) < 0xFF else b"\xff" + len(value).to_bytes(2)
    return bytes([code]) + size + value
