"""No label covers another, or leaves its plot, whatever is drawn."""

from itertools import combinations

import numpy as np
import pytest

from app.dsp.signals import CHANNELS, LOOPS
from app.protection.settings.files import load_settings
from app.views.plots.labels import Labels
from app.views.plots.phasors import PhasorDiagram
from app.views.plots.plane import Plane
from app.views.units import Units


@pytest.fixture
def drawn(monkeypatch):
    """Paint a widget, check its labels, and give them by their texts."""
    found, draw = {}, Labels.draw

    def note(labels, painter):
        found.update({each.text: (each, labels.view) for each in labels.placed})
        draw(labels, painter)

    def paint(widget):
        widget.grab()  # which lays it out
        found.clear()
        if isinstance(widget, Plane):
            widget.backdrop.update()
        widget.grab()
        assert all(view.contains(label.box) for label, view in found.values())
        for (one, _), (other, _) in combinations(found.values(), 2):
            assert not one.box.intersects(other.box), (one.text, other.text)
        return {text: label for text, (label, _) in found.items()}

    monkeypatch.setattr(Labels, "draw", note)
    return paint


def bunched(random, sizes):
    """Six values at a few angles, so that many of them coincide."""
    angles = random.choice(random.uniform(0, 2 * np.pi, random.integers(1, 5)), 6)
    return random.choice(sizes, 6) * np.exp(1j * (angles + random.choice([0, 0.1], 6)))


@pytest.mark.parametrize("size", [(130, 130), (225, 210), (500, 140), (420, 420)])
def test_every_phasor_has_a_name_of_its_own(qtbot, drawn, size):
    random = np.random.default_rng(size)
    for _ in range(40):
        qtbot.addWidget(diagram := PhasorDiagram())
        diagram.resize(*size)
        phasors = bunched(random, [0, 0.15, 0.7, 0.75, 1]) * np.repeat([133e3, 2e3], 3)
        diagram.show_phasors(phasors, Units())
        assert drawn(diagram).keys() & set(CHANNELS) == set(np.array(CHANNELS)[phasors != 0])
        diagram.show_sequence(True)
        drawn(diagram)


@pytest.mark.parametrize("size", [(300, 260), (420, 340), (700, 560)])
def test_every_loop_and_zone_is_named_on_the_plane(qtbot, drawn, size):
    random = np.random.default_rng(size)
    qtbot.addWidget(plane := Plane())
    plane.resize(*size)
    plane.show()
    plane.show_settings(load_settings())
    for trial in range(20):
        plane.show_blinders(trial % 2 == 1)
        plane.show_loops(bunched(random, [20, 30, 45, 108, 330])[:, np.newaxis])
        words = " ".join(drawn(plane)).replace("All loops", " ".join(LOOPS)).split()
        assert set(words) >= {*LOOPS, "Z1", "Z2", "Z3"}


def test_names_keep_off_the_lines_and_a_far_load_gives_its_value(qtbot, drawn):
    qtbot.addWidget(plane := Plane())
    plane.resize(520, 480)
    plane.show()
    plane.show_settings(load_settings())
    plane.show_blinders(True)
    plane.show_loops(np.full((6, 1), 331 + 0j))
    labels = drawn(plane)
    assert labels.keys() == {"Z1", "Z2", "Z3", "Inner", "Outer", "All loops\n331 Ω ∠0°"}
    assert not any(labels[name].crossed for name in ("Z3", "Inner", "Outer"))
    plane.show_blinders(False)
    plane.show_loops(np.full((6, 1), 331 + 0j))
    assert drawn(plane)["All loops\n331 Ω ∠0°"].box.bottom() < 0  # above the R axis
