"""Walking a relay's files from the root, and telling which of them make up records."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from app.device.iec61850.client import Client
from app.protocol.mms.errors import RefusedError
from app.protocol.mms.files import File, list_files

MAX_FILES = 50_000
MAX_FOLDERS = 500
MAX_DEPTH = 8
ZIPS = (".zip", ".zic")

_SEPARATORS = "/\\"
_ROOTS = ("", "/", "\\", "COMTRADE/", "/COMTRADE/", "\\COMTRADE\\")  # until one lists something
_PARTS = (".cfg", ".dat", ".hdr", ".inf")
_WHOLE = (".cff", ".cev", *ZIPS)
_RECORD_WORDS = re.compile(r"comtrade|(^|/)dr|rec|event|fault|osc|dist|\.zic")
_MARKING = re.compile(r"(^|/)dr_unextracted/")


@dataclass(frozen=True)
class FileSet:
    """One record's files, by their endings, with the one that opens it first."""

    path: str  # with "/" between its parts, and no ending
    files: tuple[tuple[str, File], ...]

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def is_marking(self) -> bool:
        """Whether reading it may mark it as taken."""
        return bool(_MARKING.search(self.path.lower()))


class Walk:
    """Most relays list every file at the root. Others list a folder at a time."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self.files: dict[str, File] = {}  # by their plain paths
        self.gaps: list[str] = []  # why there may be more
        self._filled: set[str] = set()  # the folders in which a file has been seen
        self._refusal: str | None = None  # of the folder in hand; empty if any spelling was listed
        root = next(filter(None, map(self._list, _ROOTS)), [])
        if not root and self._refusal:
            self.gaps.append(
                f"The relay lists no files: {self._refusal}. Turn on its file service."
            )
        self._descend(deque(self._take(root)))

    def _descend(self, folders: deque[str]) -> None:
        seen: set[str] = set()
        while folders and len(self.files) < MAX_FILES and len(seen) < MAX_FOLDERS:
            path = plain(name := folders.popleft())
            if path in seen or path in self._filled or path.rpartition("/")[2] in (".", ".."):
                continue
            seen.add(path)
            if path.count("/") >= MAX_DEPTH:
                self.gaps.append(f"Folders more than {MAX_DEPTH} deep are not listed.")
                continue
            bare, self._refusal = name.rstrip(_SEPARATORS), None
            spellings = dict.fromkeys((name, bare, bare + _separator(name), f"{bare}\\"))
            found = next(filter(None, map(self._list, spellings)), [])
            if not found and self._refusal and name != bare and _RECORD_WORDS.search(path.lower()):
                self.gaps.append(f"The relay does not list {path}: {self._refusal}.")
            folders.extend(self._take(found))
        if folders or len(self.files) >= MAX_FILES:
            self.gaps.append(f"Only {MAX_FILES:,} files in {MAX_FOLDERS} folders are listed.")

    def _take(self, entries: list[File]) -> list[str]:
        """Keep the files, and return what may be folders: not every relay marks them."""
        folders = []
        for entry in entries:
            path = plain(entry.name)
            if entry.name.endswith(tuple(_SEPARATORS)) or "." not in path.rpartition("/")[2]:
                folders.append(entry.name)
            else:
                self.files[path] = entry
                self._filled.add(path.rpartition("/")[0])
        return folders

    def _list(self, folder: str) -> list[File]:
        """With whole names, whether or not the relay gives those."""
        found: dict[str, File] = {}
        after, more = None, True
        try:
            while more and len(found) < MAX_FILES:
                page, more = self._client.ask(list_files(folder, after))
                before = len(found)
                found |= {file.name: file for file in page}
                if more and len(found) == before:
                    raise RefusedError("it repeats a page")
                after = page[-1].name if page else None
        except RefusedError as error:
            if found:
                self.gaps.append(f"The relay's list of {folder or 'files'} is cut short: {error}.")
            self._refusal = str(error) if self._refusal is None else self._refusal
        else:
            self._refusal = ""
        whole = (_whole(folder, file) for file in found.values())
        return [file for file in whole if plain(file.name) != plain(folder)]


def plain(name: str) -> str:
    return re.sub(r"[/\\]+", "/", name).strip("/")


def split_ending(path: str) -> tuple[str, str]:
    stem, dot, ending = path.rpartition(".")
    return stem, dot + ending.lower()


def records_among(files: Iterable[tuple[str, File]]) -> Iterator[FileSet]:
    """Whatever the case of their names. Anything else is passed over."""
    sets: dict[str, tuple[str, dict[str, File]]] = {}
    for path, file in files:
        stem, ending = split_ending(path)
        sets.setdefault(stem.lower(), (stem, {}))[1][ending] = file
    for key, (stem, found) in sets.items():
        if ".cfg" in found and ".dat" in found:
            yield FileSet(stem, tuple((end, found[end]) for end in _PARTS if end in found))
            continue
        with suppress(StopIteration):
            ending = next(end for end in _WHOLE if end in found)
            # ABB puts the header of drec_1.zip in drec_1h.zip.
            is_companion = key.endswith("h") and ending in sets.get(key[:-1], ("", {}))[1]
            if ending not in ZIPS or (_RECORD_WORDS.search(key + ending) and not is_companion):
                yield FileSet(stem, ((ending, found[ending]),))


def _whole(folder: str, file: File) -> File:
    above, path = plain(folder).lower(), plain(file.name).lower()
    if not above or path == above or path.startswith(f"{above}/"):
        return file
    name = folder.rstrip(_SEPARATORS) + _separator(folder) + file.name.lstrip(_SEPARATORS)
    return File(name, file.size, file.modified)


def _separator(name: str) -> str:
    return "\\" if "\\" in name else "/"
