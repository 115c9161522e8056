import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import FileError
from app.formats.families import supply
from app.formats.rio.read import read_rio
from app.formats.rio.write import write_rio
from app.protection.characteristics import contains
from app.protection.elements.distance.zone_settings import SHAPES
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe

ZONE = """BEGIN TESTOBJECT
  BEGIN DISTANCE  /* a comment
    of two lines */
    IMPPRIM YES
    BEGIN ZONE
      LABEL "Z // 1"
      TRIPTIME 0.4  // seconds
      BEGIN {0}
{1}
      END {0}
    END ZONE
    BEGIN ZONE
      ACTIVE NO
    END ZONE
  END DISTANCE
END TESTOBJECT
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("rio") / "zones.rio"

    def read(text, encoding="utf-8"):
        path.write_text(text, encoding)
        return read_rio(path).zones

    return read


def area(points):
    return abs((points[:-1].conj() * points[1:]).imag.sum()) / 2


def test_a_real_7sa522_export_needs_its_ratios(shared):
    settings = read_rio(shared / "rio" / "7sa522.rio")
    assert (settings.zones, settings.needs) == ((), ("ct_ratio", "vt_ratio"))
    assert "supply the CT ratio and the VT ratio" in settings.warnings[0]
    zones = supply(settings, ct_ratio=1000, vt_ratio=2000).zones
    assert [zone.label for zone in zones] == [
        "Z1",
        "Z1",
        "Z2",
        "Z2",
        "Z3",
        "Z3",
        "Z4",
        "Z1B",
        "Z1B",
    ]
    assert [zone.number for zone in zones[5:8]] == [3, 4, None]
    assert [zone.delay_s for zone in zones] == [0, 0, 0.3, 0.3, 0.6, 0.6, 0.9, 0, 0]
    assert [zone.direction for zone in zones[2:7:2]] == ["forward", "reverse", "non-directional"]
    corners = [0, 2.415 - 0.976j, 2.719 + 2.5j, 0.219 + 2.5j, -1.443 + 2.5j]
    assert list(zones[1].figure) == [2 * corner for corner in corners]
    assert zones[1].reach_ohm == pytest.approx(5 / np.sin(np.radians(80)))
    assert (zones[1].loops, zones[1].k0) == ("ground", pytest.approx(1))


@pytest.mark.parametrize(
    ("kind", "rows", "expected"),
    [
        ("MHOSHAPE", "ANGLE 75; REACH 6; OFFSET 2", 16 * np.pi),
        ("LENSTOMATOSHAPE", "ANGLE 90; REACH 8; WIDTH 4", 2 * (25 * np.arccos(0.6) - 12)),
        ("LENSTOMATOSHAPE", "ANGLE 90; REACH 8; AB 2", 2 * (25 * np.arccos(-0.6) + 12)),
        ("SHAPE", "ARCP 2, 80, 2, 0, 360, CCW, LEFT", 4 * np.pi),
        ("SHAPE", "LINE 0,0,0,LEFT; LINE 4,0,90,LEFT; LINEP 6,90,180,LEFT; LINE 0,0,-90,LEFT", 24),
        ("SHAPE", "LINE 0,0,90,RIGHT; LINE 0,6,0,RIGHT; LINE 4,0,-90,RIGHT; LINE 0,0,0,LEFT", 24),
        ("SHAPE", "LINE 0,0,0; LINE 0,6,180; LINE 4,0,90; LINE 0,0,-90", 24),
        (
            "SHAPE",
            "LINE 0,0,0; LINE 2,0,90; LINE 2,2,0; LINE 4,0,90; LINE 0,6,180; LINE 0,0,270",
            20,
        ),
        ("SHAPE", "LINE 0,0,-30; ARC 0,0,6,-30,120,CCW,LEFT; LINE 0,0,-60", 15 * np.pi),
        ("SHAPE", "LINE 0,0,120,RIGHT; ARC 0,0,6,120,-30,CW,RIGHT; LINE 0,0,150,RIGHT", 15 * np.pi),
        ("SHAPE", "ARC 0,0,5,0,360,CCW,LEFT; LINE 0,3,180,LEFT", 25 * np.arccos(-0.6) + 12),
        ("SHAPE", "ARC 3,0,5,0,360; ARC -3,0,5,0,360", 2 * (25 * np.arccos(0.6) - 12)),
    ],
)
def test_each_shape_encloses_its_area(read, kind, rows, expected):
    [zone] = read(ZONE.format(kind, rows.replace("; ", "\n")))
    assert (zone.name, zone.delay_s) == ("Z // 1", 0.4)
    assert area(zone.outline) == pytest.approx(expected, rel=1e-3)


def test_an_offset_lies_behind_the_relay_and_utf16_is_read(read):
    [zone] = read(ZONE.format("MHOSHAPE", "ANGLE 90\nREACH 6\nOFFSET 2"), "utf-16")
    assert (zone.outline.imag.min(), zone.outline.imag.max()) == pytest.approx((-2, 6))


def test_a_lone_reactance_line_is_drawn_open_below(read):
    [zone] = read(ZONE.format("SHAPE", "LINE 0, 3, 0, RIGHT\nAUTOCLOSE NO"))
    assert zone.outline.imag.max() == pytest.approx(3)
    assert zone.outline.imag.min() < -30


@pytest.mark.parametrize("direction", ["forward", "reverse"])
@pytest.mark.parametrize("shape", SHAPES)
def test_exported_zones_read_back_on_the_relays_own_boundary(shape, direction, tmp_path):
    changes = {"shape": shape, "direction": direction, "ground_reach_ohm": 50}
    settings = load_settings().edited({f"zone2.{key}": value for key, value in changes.items()})
    write_rio(describe(settings), tmp_path / "ours.rio")
    zones = read_rio(tmp_path / "ours.rio").zones
    assert [zone.loops for zone in zones] == ["all", "phase", "ground", "all"]
    for ground, zone in enumerate(zones[1:3]):
        points = zone.outline
        centre = points.mean()
        assert (zone.number, zone.delay_s) == (2, 0.3)
        assert contains(settings.zone2, bool(ground), centre + 0.999 * (points - centre)).all()
        assert not contains(settings.zone2, bool(ground), centre + 1.001 * (points - centre)).any()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<XRio/>", "not a RIO file"),
        (ZONE.format("SHAPE", "LINE 0,5, 1,5, 90"), "line 9: LINE needs 3 numbers"),
        (ZONE.format("MHOSHAPE", "ANGLE 80"), "has no REACH"),
        (ZONE.format("MHOSHAPE", "ANGLE 80\nREACH 1e999"), "REACH needs 1 number"),
        (ZONE.format("BLOB", ""), "not a shape"),
        (ZONE[:150], "cut short"),
        ("BEGIN A\n" * 50, "nested"),
        ("BEGIN TESTOBJECT\nEND TESTOBJECT", "no active distance zone"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, message):
    with pytest.raises(FileError, match=message):
        read(text)


NUMBER = st.sampled_from([0, 1, -2, 5, 90, 180, 360, 1e-12, 1e9])
BORDER = st.one_of(
    st.builds("LINE {}, {}, {}, LEFT".format, *[NUMBER] * 3),
    st.builds("ARCP {}, {}, {}, {}, {}, CW, RIGHT".format, *[NUMBER] * 5),
)


@given(st.lists(BORDER, max_size=5))
def test_any_borders_give_an_outline_or_a_message(read, borders):
    try:
        [zone] = read(ZONE.format("SHAPE", "\n".join(borders)))
    except FileError as error:
        assert error.line or "empty shape" in error.cause
    else:
        assert np.isfinite(zone.outline).all()
