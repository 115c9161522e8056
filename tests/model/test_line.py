import pytest

from app.model.line import Line, Section
from app.model.project import Project, Relay

OVERHEAD = Section(30, 3 + 12j, 9 + 36j, 10)
CABLE = Section(5, 0.2 + 1j, 1 + 1j, 200, cable=True)
LINE = Line("Oak-Elm", ends=("Oak", "Elm"), sections=(OVERHEAD, CABLE), far_source=20j)


def test_sections_add_up():
    assert (LINE.length_km, LINE.z1, LINE.z0) == (35, 3.2 + 13j, 10 + 37j)
    assert LINE.model(50).y1 == pytest.approx(408.407e-6j, rel=1e-5)  # 2π × 50 Hz × 1300 nF


def test_one_unknown_section_leaves_the_whole_unknown():
    line = Line(sections=(OVERHEAD, Section(z1=1j)))
    assert (line.length_km, line.z1, line.z0, line.k0) == (None, 3 + 13j, None, None)
    assert line.model(60) is None
    assert Line().z1 is None


def test_a_relay_sees_its_line_from_its_own_end():
    project = Project("North", (LINE,))
    assert project.line_of(Relay("21", "Oak", "Oak-Elm")) == LINE
    seen = project.line_of(Relay("21", "Elm", "Oak-Elm"))
    assert (seen.ends, seen.sections, seen.far_source) == (("Elm", "Oak"), (CABLE, OVERHEAD), None)
    assert project.line_of(Relay("21")) is None
