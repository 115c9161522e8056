"""RIO as makers and test sets write it."""

import json
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import MhoscopeError
from app.formats.families import change, derive, supply
from app.formats.rio.read import read_rio
from app.formats.rio.write import write_rio
from app.model.line import degrees, polar
from app.model.zone import covers
from tests.formats.sel.samples import relay

CORNERS = [0, 0.8 - 0.323j, 0.95 + 0.569j, 0.05 + 0.569j, -0.329 + 0.569j]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("rio") / "zones.rio"

    def read(text):
        path.write_text(text.replace("; ", "\n"))
        return read_rio(path)

    return read


def siprotec5(*zones):
    head = "BEGIN TESTOBJECT; BEGIN DISTANCE; IMPPRIM YES; LINEANGLE 85; RERL_XEXL 2, 1; "
    return head + "".join(zones) + "END DISTANCE; END TESTOBJECT"


def polygon(corners, rows="INDEX 1; FAULTLOOP LN; TRIPTIME 0"):
    """Each side from its corner, at an angle that does not say which way it runs."""
    sides = "".join(
        f"LINE {a.real:.4f}, {a.imag:.4f}, {degrees(b - a) % 180:.1f}, LEFT; "
        for a, b in pairwise([*corners, corners[0]])
    )
    return f"BEGIN ZONE; {rows}; BEGIN SHAPE; {sides}AUTOCLOSE YES; END SHAPE; END ZONE; "


@pytest.mark.parametrize("name", ["ABB_LZ91_LZ92", "ABB_REZ1_REL150", "BBC_LZ32", "GE_SLS_TLS_DLP"])
def test_library_samples(shared, name):
    files = json.loads((shared / "vendors/manifest.json").read_text(encoding="utf-8"))["files"]
    facts = next(entry["expected"] for entry in files if entry["file"] == f"rio/{name}.rio")
    found, scale = read_rio(shared / f"vendors/rio/{name}.rio"), facts["primary_per_secondary_ohm"]
    assert found.vt_ratio / found.ct_ratio == pytest.approx(scale, 1e-4)
    for key, value in facts["header"].items():
        text = (
            found.values.get(f"TESTOBJECT.DEVICE.{key}")
            or found.values[f"TESTOBJECT.DISTANCE.{key}"]
        )
        assert type(value)(text) == value
    for loop, other in (("LL", "ground"), ("LN", "phase")):
        wanted = [z for z in facts["zones_in_secondary_ohm"] if z["faultloop"] == loop]
        wanted = [z for z in wanted if z.get("mho") or z["borders"]]
        zones = [zone for zone in found.zones if zone.loops != other]
        for zone, each in zip(zones, wanted, strict=True):
            assert zone.delay_s == each["triptime"]
            assert zone.number == (each["index"] if each["type"] == "TRIPPING" else None)
            if mho := each.get("mho"):
                assert zone.figure.head == pytest.approx(
                    polar(mho["reach"] * scale, mho["angle"]), 1e-4
                )
            for border in each.get("borders", ()):
                assert touches(zone.outline / scale, border)
    assert any("empty shape" in warning for warning in found.warnings) == (name == "BBC_LZ32")
    assert derive("rio", dict(sorted(found.values.items()))) == found


def touches(outline, border):
    """Whether two points of the outline lie on this border."""
    kind, a, b, c = border.replace(",", "").split()[:4]
    if kind == "ARCP":
        away = np.abs(outline - polar(float(a), float(b))) - float(c)
    else:
        away = ((outline - complex(float(a), float(b))) / polar(1, float(c))).imag
    return (np.abs(away[:-1]) < 1e-3).sum() >= 2


@pytest.mark.parametrize("corners", [CORNERS, CORNERS[::-1], [-c for c in CORNERS]])
def test_siprotec_5_lists_corners_with_every_side_left(read, corners):
    [zone] = read(siprotec5(polygon(corners))).zones
    assert set(zone.figure) == set(corners)
    assert zone.reach_ohm == pytest.approx(0.569 / math.sin(math.radians(85)))
    assert zone.direction == ("reverse" if corners[1].real < 0 else "forward")
    line = polar(1, 85)
    assert zone.k0 * line == pytest.approx(complex(2 * line.real, line.imag))


@settings(derandomize=True, max_examples=60)
@given(st.lists(st.floats(1, 50), min_size=4, max_size=9), st.booleans())
def test_any_polygon_listed_by_its_corners_is_read_back(read, radii, backwards):
    corners = [polar(ohm, 360 * n / len(radii)) for n, ohm in enumerate(radii)]
    [zone] = read(siprotec5(polygon(corners[::-1] if backwards else corners))).zones
    assert max(np.abs(zone.outline - corner).min() for corner in corners) < 1e-3
    assert len(zone.figure) == len(corners)


def test_sides_in_order_are_cut_by_their_neighbours_whatever_their_marks(read):
    sides = "LINE 1,0,0,LEFT; LINE 4,1,90,LEFT; LINE 1,6,0,LEFT; LINE 0,1,90,LEFT"
    [zone] = read(siprotec5(f"BEGIN ZONE; BEGIN SHAPE; {sides}; END; END; ")).zones
    assert np.abs(zone.outline).max() == pytest.approx(abs(4 + 6j))


@pytest.mark.parametrize("label", ['; LABEL "Z{}"', '; LABEL "Zone {}"', ""])
def test_an_index_is_not_a_zone_number_and_an_area_is_no_zone(read, label):
    zones = [
        polygon(
            [corner * index for corner in CORNERS],
            f"INDEX {index}; FAULTLOOP {loop}; TRIPTIME 0" + label.format(number),
        )
        for index, (loop, number) in enumerate([("LN", 1), ("LN", 2), ("LL", 1), ("LL", 2)], 1)
    ]
    load = polygon([5 - 3j, 20 - 12j, 20 + 12j, 5 + 3j], 'INDEX 5; TYPE NONTRIPPING; LABEL "Load"')
    found = read(siprotec5(*zones, load))
    assert [(z.number, z.loops) for z in found.zones] == [
        *((1, "ground"), (2, "ground"), (1, "phase"), (2, "phase"))
    ]
    assert [(area.label, area.trips) for area in found.areas] == [("Load", False)]


@pytest.mark.parametrize(
    "rows", ["START 0.521, 2.954; ARC 3, 0, 360, CCW", "START 0, 0; ARC 3, 260, 360, CCW; CLOSE"]
)
def test_a_mho_in_the_older_dialect(read, rows):
    zone = f"BEGIN ZONE; NAME Z1; TIMEM 0; BEGIN TRIPCHAR; {rows}; END; END; "
    [mho] = supply(read(f"BEGIN PROTECTIONDEVICE; {zone}END"), ct_ratio=1, vt_ratio=2).zones
    assert (mho.shape, mho.direction) == ("mho", "forward")
    assert (mho.reach_ohm, mho.angle_deg) == pytest.approx((12, 80), 1e-3)


def test_a_reach_scales_the_outline_and_a_delay_is_set(read):
    found = read(siprotec5(polygon(CORNERS)))
    changed = change(found, found.zones[0], "reach_ohm", 2 * found.zones[0].reach_ohm)
    [zone] = change(changed, changed.zones[0], "delay_s", 0.25).zones
    assert (zone.figure, zone.delay_s) == (pytest.approx([2 * c for c in CORNERS]), 0.25)
    with pytest.raises(MhoscopeError, match="only the outline"):
        change(found, zone, "resistive_ohm", 1)


def test_an_sel_relays_zones_are_written_in_primary_ohms(tmp_path):
    sel = relay(E21XG="1")
    write_rio(sel, tmp_path / "a.rio")
    again = read_rio(tmp_path / "a.rio")
    points = np.random.default_rng(1).uniform(-40, 40, (500, 2)) @ [1, 1j]
    for zone, back in zip([z for z in sel.zones if z.trips], again.zones, strict=True):
        assert (back.number, back.loops, back.delay_s) == (zone.number, zone.loops, zone.delay_s)
        assert (covers(zone.figure, points) == covers(back.figure, points)).all()
    assert [area.label for area in again.areas] == ["Z3"]
