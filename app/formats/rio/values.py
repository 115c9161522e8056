"""A RIO file as flat values, and back.

A key is the path to a row, such as `TESTOBJECT.DISTANCE.ZONE 3.TRIPTIME`. Zones, borders and
whatever else repeats carry their place in their block, so the order of the keys does not matter.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from app.formats.rio.blocks import MAX_DEPTH, Block, Row
from app.formats.supplied import PREFIX, Values
from app.storage.text import printable

_ORDERED = ("ZONE", "ZONE-OVERREACH", "START", "LINE", "LINEP", "ARC", "ARCP", "STOP", "CLOSE")


def flatten(block: Block, path: str = "") -> dict[str, str]:
    rows = [row for row in block.rows if row.key != "REM"]
    keys = _keys([row.key for row in rows])
    values = {path + key: printable(row.text) for key, row in zip(keys, rows, strict=True)}
    for key, inner in zip(_keys([b.name for b in block.blocks]), block.blocks, strict=True):
        values |= flatten(inner, f"{path}{key}.")
    return values


def nest(values: Values) -> Block:
    blocks: dict[tuple[str, ...], Block] = {(): Block("", 0)}
    paths = [tuple(key.split(".", MAX_DEPTH)) for key in values if not key.startswith(PREFIX)]
    for path in sorted(paths, key=lambda path: [_place(step) for step in path]):
        for depth in range(1, len(path)):
            if path[:depth] not in blocks:
                blocks[path[:depth]] = Block(path[depth - 1].partition(" ")[0], 0)
                blocks[path[: depth - 1]].blocks.append(blocks[path[:depth]])
        row = Row(path[-1].partition(" ")[0], str(values[".".join(path)]), 0)
        blocks[path[:-1]].rows.append(row)
    return blocks[()]


def _keys(names: Sequence[str]) -> Iterator[str]:
    names = [printable(name).replace(".", "_").replace(" ", "_") for name in names]
    counts, place = Counter(names), 0
    for name in names:
        is_placed = name in _ORDERED or counts[name] > 1
        place += is_placed
        yield f"{name} {place}" if is_placed else name


def _place(step: str) -> tuple[int, str]:
    place = step.partition(" ")[2]
    return len(place), place
