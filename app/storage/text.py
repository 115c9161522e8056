"""Turning a file's bytes into text, whatever program saved it."""

import codecs
import logging
from dataclasses import dataclass
from pathlib import Path

from app.errors import FileError, MhoscopeError
from app.storage.code_pages import guess_code_page

REMARKS = logging.getLogger(__name__)  # reach standard error, or the window
CODE_PAGES = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European (Latin-1)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "cp866": "Cyrillic, DOS (866)",
    "gbk": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (949)",
}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Decoded:
    text: str  # every line ends in "\n"
    encoding: str
    guessed: bool  # the file does not mark its code page, so names may be wrong


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror or error}.") from error
    if len(data) > limit_bytes:
        raise FileError(path, f"is larger than the limit of {limit_bytes / 2**20:g} MiB.")
    return data


def read_text(path: Path, limit_bytes: int) -> str:
    return text_of(read_bytes(path, limit_bytes), path)


def text_of(data: bytes, path: Path) -> str:
    """For files with no place for warnings: a guessed code page goes to `REMARKS`."""
    decoded = decode(data)
    if decoded.guessed:
        remark = f"{printable(str(path))}: {guess_remark(decoded.encoding)}"
        REMARKS.warning("Warning: %s Save it as UTF-8 to be sure.", remark)
    return decoded.text


def guess_remark(encoding: str) -> str:
    return f"Its text is read as {CODE_PAGES.get(encoding, encoding)}, which is a guess."


def marked_encoding(data: bytes) -> str | None:
    """The Unicode form shown by a byte-order mark, or by the NULs of UTF-16 without one."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:512:2], data[1:512:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    return None


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode as the file marks itself, else by `encoding`, else as UTF-8, else by a guess."""
    encoding = marked_encoding(data) or encoding
    guessed = False
    if encoding is None:
        try:
            data.decode(encoding := "utf-8")
        except UnicodeDecodeError:
            encoding, guessed = guess_code_page(data), True
    try:
        text = data.decode(encoding, errors="replace")
    except (LookupError, ValueError):
        known = ", ".join(CODE_PAGES)
        raise MhoscopeError(f"{encoding!r} is not a code page. Try one of {known}.") from None
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), encoding, guessed)


def printable(text: str) -> str:
    """Text from a file on one line, with nothing that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in text)
