"""The file services that read (ISO 9506-2, annex D). Those that delete or store are not here."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from open61850 import ber

from app.protocol.mms.services import Request

OPEN, READ, CLOSE, LIST = 72, 73, 74, 77

_SEQUENCE, _GRAPHIC_STRING = 0x30, 0x19
_TIME = re.compile(r"(\d{8})(\d{6}(?:[.,]\d+)?(?:Z|[+-]\d{4})?)")


@dataclass(frozen=True)
class File:
    name: str  # exactly as the relay gave it, a byte to a character
    size: int  # only an estimate
    modified: datetime | None


def list_files(folder: str, after: str | None) -> Request[tuple[list[File], bool]]:
    """A page of a folder, or of the root if that is empty; and whether more follow."""
    content = name_field(0xA0, folder) if folder else b""
    content += b"" if after is None else name_field(0xA1, after)
    return Request(ber.encode_tlv(ber.make_tag(LIST, constructed=True), content), _read_page)


def open_file(name: str) -> Request[tuple[int, File]]:
    """A handle, and the file as it is now."""

    def read(content: bytes) -> tuple[int, File]:
        found = fields(content)
        return ber.decode_integer(found[0x80]), _file(name, found.get(0xA1, b""))

    content = name_field(0xA0, name) + ber.encode_tlv(0x81, b"\x00")
    return Request(ber.encode_tlv(ber.make_tag(OPEN, constructed=True), content), read)


def read_block(handle: int) -> Request[tuple[bytes, bool]]:
    """The next bytes, and whether more follow, as they do unless the relay says not."""

    def read(content: bytes) -> tuple[bytes, bool]:
        found = fields(content)
        return found[0x80], any(found.get(0x81, b"\xff"))

    return Request(ber.encode_tlv(ber.make_tag(READ), ber.encode_integer(handle)), read)


def close_file(handle: int) -> Request[None]:
    return Request(ber.encode_tlv(ber.make_tag(CLOSE), ber.encode_integer(handle)), lambda _: None)


def fields(content: bytes) -> dict[int, bytes]:
    return {field.tag: field.value for field in ber.iter_tlvs(content)}


def name_field(tag: int, name: str) -> bytes:
    return ber.encode_tlv(tag, ber.encode_tlv(_GRAPHIC_STRING, name.encode("latin-1")))


def read_name(content: bytes) -> str:
    return "".join(part.value.decode("latin-1") for part in ber.iter_tlvs(content))


def attributes_field(file: File) -> bytes:
    content = ber.encode_tlv(0x80, ber.encode_unsigned(file.size))
    if file.modified is not None:
        text = f"{file.modified.astimezone(UTC):%Y%m%d%H%M%S.%f}"[:-3] + "Z"
        content += ber.encode_tlv(0x81, text.encode())
    return ber.encode_tlv(0xA1, content)


def _read_page(content: bytes) -> tuple[list[File], bool]:
    found = fields(content)
    entries = list(ber.iter_tlvs(found.get(0xA0, b"")))
    # The standard wraps the entries in a sequence of their own. Without it they are as clear.
    if len(entries) == 1 and entries[0].value[:1] in (b"", bytes([_SEQUENCE])):
        entries = list(ber.iter_tlvs(entries[0].value))
    described = (fields(entry.value) for entry in entries)
    files = [_file(read_name(each[0xA0]), each.get(0xA1, b"")) for each in described]
    return files, any(found.get(0x81, b""))


def _file(name: str, attributes: bytes) -> File:
    found, modified = fields(attributes), None
    if time := _TIME.fullmatch(found.get(0x81, b"").decode("latin-1")):
        with suppress(ValueError):
            modified = datetime.fromisoformat("T".join(time.groups()))
    return File(name, int.from_bytes(found.get(0x80, b"")[:8]), modified)
