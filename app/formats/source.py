"""A file to read, with its neighbours, in a folder or in a zip."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import IO

from app.errors import FileError
from app.formats import limits
from app.progress import Progress
from app.storage.text import Decoded, decode, marked_encoding

_LINES_CHARACTERS = 2**16
_OPENING_BYTES = 2**16


@dataclass(frozen=True)
class Archive:
    file: zipfile.ZipFile
    members: Mapping[Path, zipfile.ZipInfo]  # by the zip's path joined with the member's


@dataclass(frozen=True)
class Source:
    path: Path
    encoding: str | None = None  # the engineer's choice of code page
    progress: Progress = field(default_factory=Progress)
    archive: Archive | None = None
    opened: list[Path] = field(default_factory=list)  # shared with its neighbours

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            if self.size > limits.MAX_DATA_BYTES:
                raise self._too_large(limits.MAX_DATA_BYTES)
            if self.archive:
                file = self._open_member(self.archive)
            elif self.path.is_file():
                file = self.path.open("rb")
                self.opened.append(self.path)
            else:
                raise FileError(self.path, "is not a file.")
            with file:
                yield file
        except OSError as error:
            raise FileError(self.path, f"cannot be read: {error.strerror or error}.") from error
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
            raise self._damaged(error) from error

    @property
    def size(self) -> int:
        if self.archive:
            return self.archive.members[self.path].file_size
        return self.path.stat().st_size

    def head(self, count: int = 4096) -> bytes:
        with self.open() as file:
            return file.read(count)

    def read(self, limit_bytes: int) -> bytes:
        with self.open() as file:
            if self.size > limit_bytes:
                raise self._too_large(limit_bytes)
            return file.read(self.size)  # else a damaged zip can make it ask for gigabytes

    def text(self, limit_bytes: int = limits.MAX_HEADER_BYTES) -> Decoded:
        return decode(self.read(limit_bytes), self.encoding)

    def opening_text(self) -> Decoded:
        """The first whole lines, which are enough to tell a table's code page and layout."""
        head = self.head(_OPENING_BYTES)
        return decode(head[: head.rfind(b"\n") + 1] or head, self.encoding)

    @contextmanager
    def lines(self, encoding: str = "latin-1") -> Iterator[Iterator[str]]:
        """The lines, read as they are needed."""
        marked = marked_encoding(self.head())
        with self.open() as file, io.TextIOWrapper(file, marked or encoding, "replace") as text:
            yield chain.from_iterable(self._bounded(text))

    def beside(self, name: str) -> "Source | None":
        """The neighbour of this name, in upper or lower case."""
        wanted = self.path.parent / name
        if self.archive:
            found = [path for path in self.archive.members if path.parent == wanted.parent]
        elif os.path.isfile(wanted):  # noqa: PTH113 (never raises)
            found = [wanted]
        else:
            try:
                names = os.listdir(wanted.parent)  # noqa: PTH208 (far quicker in a large folder)
            except OSError:
                return None
            found = [wanted.parent / n for n in names if n.lower() == name.lower()]
        same = sorted(path for path in found if path.name.lower() == name.lower())
        return replace(self, path=wanted if wanted in same else same[0]) if same else None

    def with_suffix(self, suffix: str) -> "Source | None":
        return self.beside(self.path.stem + in_case_of(self.path, suffix))

    def _open_member(self, archive: Archive) -> IO[bytes]:
        try:
            return archive.file.open(archive.members[self.path])
        except (ValueError, OverflowError) as error:  # in the member's own name, or its offset
            raise self._damaged(error) from error

    def _bounded(self, text: io.TextIOWrapper) -> Iterator[list[str]]:
        """A block at a time, which is several times quicker. Only its last line can be long."""
        number, done, size = 0, 0, self.size
        while block := text.read(_LINES_CHARACTERS):
            block += text.readline(limits.MAX_LINE_CHARACTERS)
            lines = io.StringIO(block).readlines()
            number, done = number + len(lines), done + len(block)
            if len(lines[-1]) >= limits.MAX_LINE_CHARACTERS:
                yield lines[:-1]
                raise FileError(self.path, "has a line of over a million characters.", number)
            yield lines
            self.progress.report(done, size)

    def _damaged(self, error: Exception) -> FileError:
        return FileError(self.path, f"is damaged: {str(error)[:200] or 'it is cut short'}.")

    def _too_large(self, limit_bytes: int) -> FileError:
        return FileError(self.path, f"is larger than the limit of {limit_bytes // limits.MIB} MiB.")


def in_case_of(path: Path, suffix: str) -> str:
    return suffix.upper() if path.suffix.isupper() else suffix


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    """Nothing is extracted to disk, and no member is read past the size that the zip declares."""
    with Source(path).open() as stream:
        try:
            file = zipfile.ZipFile(stream)
        except (zipfile.BadZipFile, ValueError):
            raise FileError(path, "is not a zip, or is cut short. Copy it again.") from None
        members = [member for member in file.infolist() if member.filename and not member.is_dir()]
        if cause := _refusal(members):
            raise FileError(path, f"{cause} Extract the record, and open that.")
        names = {member.filename.replace("\\", "/").lstrip("/"): member for member in members}
        kept = {path / name: member for name, member in names.items() if "__MACOSX" not in name}
        yield Archive(file, kept)


def _refusal(members: list[zipfile.ZipInfo]) -> str:
    size = sum(member.file_size for member in members)
    if size > limits.MAX_EXPANDED_BYTES:
        limit = limits.MAX_EXPANDED_BYTES // limits.MIB
        return f"expands to {size // limits.MIB:,} MiB, and the limit is {limit} MiB."
    if len(members) > limits.MAX_ZIP_MEMBERS:
        return f"holds {len(members):,} files, and the limit is {limits.MAX_ZIP_MEMBERS:,}."
    if any(member.flag_bits & 1 for member in members):
        return "is protected by a password."
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        return "is compressed by a method other than deflate."
    return ""
