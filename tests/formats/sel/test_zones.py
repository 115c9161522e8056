import numpy as np
import pytest

from app.errors import MhoscopeError
from app.formats.families import derive, supply
from app.model.line import polar
from app.model.zone import covers, reach_along
from tests.formats.sel.samples import relay, zone

NEVER, UNKNOWN = (False, None), (None, None)


@pytest.mark.parametrize(
    ("changes", "phase", "ground"),
    [
        ({}, (True, 0.3), (True, 0.5)),
        ({"TR": "Z2T"}, (True, 0.4), (True, 0.4)),
        ({"TR": "Z2T + M2PT + Z2GT"}, (True, 0.3), (True, 0.4)),
        ({"TR": "(Z2P OR (Z2GT)) # OR Z2G"}, (True, 0), (True, 0.5)),
        ({"TR": "M2PT"}, (True, 0.3), NEVER),
        ({"Z2GD": "OFF"}, (True, 0.3), NEVER),
        ({"Z2GD": None}, (True, 0.3), UNKNOWN),
        ({"TR": "M2PT * IN101"}, (None, 0.3), NEVER),
        ({"TR": "NOT (M2PT OR IN101) AND (Z2G OR IN102)"}, (None, 0.3), UNKNOWN),
        ({"TR": "SV1", "SV1": "Z2GT + SV1"}, NEVER, (True, 0.5)),
        ({"TR": "SV1T", "SV1": "Z2G"}, NEVER, UNKNOWN),
        ({"TR": "PSV01", "PROTSEL1": "PSV01 := Z2PT OR PCT01Q"}, (True, 0.3), NEVER),
        ({"TR": "M2PT OR PSV01"}, (True, 0.3), (None, 0.5)),
        ({"TR": None}, (None, 0.3), (None, 0.5)),
    ],
)
def test_the_trip_equation_decides_the_delay(changes, phase, ground):
    settings = relay(**changes)
    found = [zone(settings, 2, loops) for loops in ("phase", "ground")]
    assert [(z.trips, z.delay_s) for z in found] == [phase, ground]
    assert settings.warnings or None not in (phase[0], ground[0])


def test_a_zone_is_on_only_within_its_count_and_with_a_reach():
    settings = relay(E21P="1", E21MG="3", Z2MG="OFF")
    assert [(z.number, z.loops) for z in settings.zones] == [
        *((1, "phase"), (1, "ground"), (3, "ground"))
    ]
    assert "Z2P is missing" in relay(Z2P=None).warnings[0]
    assert "compensator" in relay(E21P="2C").warnings[0]


def test_a_zone_whose_direction_is_not_given_is_not_drawn_forward():
    settings = relay(DIR3=None)
    assert zone(settings, 3, "phase") is None and "DIR3" in settings.warnings[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_quadrilateral_reaches_along_the_line_and_tilts_about_that_point(sign):
    changes = {"E21XG": "3", "XG3": "2.00", "RG3": "6.00", "TANG": "-10", "DIR3": " FR"[sign]}
    figure = zone(relay(**changes), 3, "ground", "quadrilateral").figure
    turn = 90 - 90 * sign
    assert reach_along(figure, 80 + turn) == pytest.approx(10)
    assert reach_along(figure, turn) == pytest.approx(30)
    on_top = polar(10, 80) + polar(20, -10)
    assert list(covers(figure, sign * np.array([on_top - 0.1j, on_top + 0.1j]))) == [True, False]


def test_k0_follows_the_line_only_where_the_relay_says_so():
    assert zone(relay(k0M1="AUTO", k0M=None), 2, "ground").k0 == pytest.approx(0.75)
    assert zone(relay(k0M1=None), 1, "ground").k0 is None


def test_the_line_current_may_come_from_input_x():
    assert relay(CTR=None, CTRW="200", CTRX="400", ESS="Y", LINEI="IX").ct_ratio == 400


def test_what_a_file_leaves_out_is_unknown_until_it_is_supplied():
    bare = relay(CTR=None, NFREQ=None)
    assert (bare.needs, bare.zones, bare.line.z1) == (("ct_ratio", "frequency_hz"), (), None)
    with_ratio = supply(bare, ct_ratio=120, vt_ratio=1)
    assert zone(with_ratio, 2, "phase").reach_ohm == pytest.approx(48)
    assert zone(with_ratio, 2, "phase").delay_s is None
    whole = supply(with_ratio, frequency_hz=50)
    assert (zone(whole, 2, "phase").delay_s, whole.needs) == (0.36, ())
    assert derive("sel", whole.values) == whole
    with pytest.raises(MhoscopeError, match="CT ratio cannot be 0"):
        supply(bare, ct_ratio=0)
