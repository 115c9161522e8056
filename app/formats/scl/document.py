"""XML, read within limits and with no entities."""

from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from app.errors import FileError
from app.formats.limits import MIB
from app.storage.text import decode, read_bytes

MAX_BYTES = 128 * MIB
MAX_DEPTH = 64
MAX_ELEMENTS = 2_000_000


def read_xml(path: Path) -> Element:
    """Tags lose their namespace's prefix."""
    text = decode(read_bytes(path, MAX_BYTES)).text
    builder, parser = TreeBuilder(), expat.ParserCreate()
    depth = count = 0

    def refuse(cause: str) -> FileError:
        return FileError(path, cause, parser.CurrentLineNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH:
            raise refuse(f"is nested deeper than the limit of {MAX_DEPTH}.")
        if count > MAX_ELEMENTS:
            raise refuse(f"has more elements than the limit of {MAX_ELEMENTS:,}.")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def doctype(*_: object) -> None:
        raise refuse("has a DOCTYPE, which may define entities. SCL needs none: delete it.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, doctype
    try:
        parser.Parse(text.lstrip("\ufeff \t\r\n").rstrip("\x00\x1a \t\r\n"), True)
    except expat.ExpatError as error:
        cause = f"is not valid XML: {expat.ErrorString(error.code)}."
        raise FileError(path, cause, error.lineno) from error
    except UnicodeError as error:
        raise FileError(path, "is not text.") from error
    return builder.close()
