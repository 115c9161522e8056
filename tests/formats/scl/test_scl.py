"""SCL files, and changing their zones."""

import cmath
import math

import pytest

from app.errors import FileError, MhoscopeError
from app.formats.families import change, derive
from app.formats.scl.changes import fit
from app.formats.settings_files import choices, is_settings_file, read_settings
from app.model.zone import Circle
from tests.fuzz.target import SAMPLES

SAMPLE = SAMPLES / "mho.cid"
TEXT = SAMPLE.read_text(encoding="utf-8")


def test_the_active_group_of_a_mho_in_the_standards_names():
    settings = read_settings(SAMPLE)
    (zone,) = settings.zones
    assert (zone.number, zone.direction, zone.delay_s, zone.k0) == (1, "reverse", 0.25, None)
    assert isinstance(zone.figure, Circle)
    assert zone.figure.head == pytest.approx(-cmath.rect(9.5, math.radians(80)))
    assert read_settings(SAMPLE, "oak21", 1).zones[0].reach_ohm == 8
    assert (choices(SAMPLE), is_settings_file(SAMPLE)) == ({"OAK21": (1, 2)}, True)
    assert derive(settings.family, settings.values) == settings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_is_read_as_editors_save_it(tmp_path, encoding):
    (path := tmp_path / "relay.xml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert read_settings(path) == read_settings(SAMPLE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE SCL [<!ENTITY a "b">]><SCL>&a;</SCL>', "DOCTYPE"),
        ("<SCL>" + "<a>" * 100, "deeper than the limit"),
        (TEXT[:900], "not valid XML"),
        ("<html/>", "not an SCL file"),
        ("<SCL/>", "no IED"),
        (TEXT.replace("9.5", "9,5"), "'9,5'"),
        (TEXT.replace('id="Mho"', 'id="Other"'), "does not define"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, cause):
    (path := tmp_path / "relay.cid").write_text(text, encoding="utf-8")
    with pytest.raises(FileError, match=cause):
        read_settings(path)


def test_a_change_keeps_to_the_models_limits_and_names():
    held = read_settings(SAMPLE)
    wanted = change(held, held.zones[0], "delay_s", 0.4)
    assert fit(wanted, held)[0].values == {**held.values, "Z1PDIS7.OpDlTmms": 400}
    with pytest.raises(MhoscopeError, match=r"from 0\.1 to 200"):
        change(held, held.zones[0], "reach_ohm", 201)
    with pytest.raises(MhoscopeError, match="none of these zones"):
        fit(derive(held.family, {"PDIS1.PoRch": 5.0}), held)


def test_a_quadrilateral_is_two_zones_where_its_loops_differ():
    values = {"X1": 10.0, "RisPhRch": 4.0, "RisGndRch": 8.0, "PhDlTmms": 0, "GndDlTmms": 100}
    named = {f"QUAD_PDIS1.{name}": value for name, value in values.items()}
    settings = derive("iec61850", named | {"ZLIN1.ZPsAng": 30.0})
    found = [(z.loops, z.resistive_ohm, z.delay_s, round(z.reach_ohm, 6)) for z in settings.zones]
    assert found == [("phase", 4, 0, 20), ("ground", 8, 0.1, 20)]
    assert change(settings, settings.zones[0], "reach_ohm", 30).values["QUAD_PDIS1.X1"] == 15
