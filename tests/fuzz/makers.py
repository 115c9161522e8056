"""Fuzz targets for SEL's settings. What is read is then mapped, changed and written."""

import struct
from contextlib import suppress

import numpy as np

from app.errors import MhoscopeError
from app.formats.families import change, derive, supply
from app.formats.sel.changes import write_change_list, write_set_file
from app.formats.settings_files import choices, read_settings
from app.model.line import Line
from app.protection.settings.mapping import map_settings
from tests.formats.sel.samples import GROUP, own_file, quickset, sho
from tests.fuzz.target import Target, saved

LOGIC = {"TR": "Z1P OR PSV01 OR (Z2GT AND PCT01Q)", "PROTSEL1": "PSV01 := Z2T OR PSV02 # x"}
FREE, END, FAT = 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFFD


def text_file(data):
    with saved(data, "a.txt") as path:
        settings = supply(read_settings(path), ct_ratio=240, vt_ratio=2000, frequency_hz=50)
        if settings.family != "sel":
            return
        assert derive("sel", settings.values) == settings
        assert all(np.isfinite(zone.outline).all() for zone in settings.zones)
        with suppress(MhoscopeError):
            map_settings(settings, Line(nominal_kv=138))
        for zone in settings.zones[:1]:
            changed = change(settings, zone, "reach_ohm", 0.9 * zone.reach_ohm)
            write_change_list(settings.values, changed.values, path.with_name("b.csv"))
            with suppress(MhoscopeError):  # as for a capture, which is no SET file
                write_set_file(path, changed.values, path.with_name("b.txt"))


def text_seeds():
    values = GROUP | {"E21XG": "2"}
    capture = "=>SHO\r\n" + sho(values) + "Protection 1\r\n1: PSV01 := Z2T \\\r\n OR Z1G\r\n"
    texts = (quickset(values), own_file(values | LOGIC), capture, sho(values | LOGIC, sign=":="))
    return [text.encode() for text in texts]


def database_file(data):
    with saved(data, "a.rdb") as path:
        for relay in list(choices(path))[:2]:
            read_settings(path, relay)


def database(text=None):
    """The least OLE2 file with one relay: a header, a FAT, a directory and one stream."""
    stream = (text or quickset().encode()).ljust(4096, b"\n")
    count = -(-len(stream) // 512)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x9I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, END, 0, END, 0
    )
    sectors = [FAT, END, *range(3, count + 2), END]
    entries = [
        ("Root Entry", 5, 1, END, 0),
        ("Relays", 1, 2, 0, 0),
        ("Oak", 1, 3, 0, 0),
        ("set_1.txt", 2, FREE, 2, len(stream)),
    ]
    directory = b"".join(
        struct.pack(
            "<64sHBB3I36xIQ",
            *(name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, FREE, FREE, child, start, size),
        )
        for name, kind, child, start, size in entries
    )
    table = struct.pack(f"<{len(sectors)}I", *sectors).ljust(512, b"\xff")
    return (header + bytes(4)).ljust(512, b"\xff") + table + directory + stream.ljust(512 * count)


TARGETS = {
    "sel-settings": Target(text_file, text_seeds),
    "sel-rdb": Target(database_file, lambda: [database()], is_text=False),
}
