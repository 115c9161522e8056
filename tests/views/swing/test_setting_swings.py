import pytest

from app.grid.network.files import load_network
from app.views.settings.editor import SettingsEditor
from app.views.studies.learn import Learn
from app.views.workspace import Workspace
from tests.views.driving import click

WAIT_MS = 90_000


@pytest.fixture
def workspace(qapp):
    return Workspace()


@pytest.fixture
def editor(qtbot, workspace):
    qtbot.addWidget(widget := SettingsEditor(workspace.document, workspace.display))
    widget.show()
    widget.select("phase_plane")
    return widget


def in_view(form):
    return [key for key, field in form.fields.items() if not field.isHidden()]


def test_one_page_has_every_swing_setting_with_the_few_in_view(editor, workspace):
    listed = [editor.sections.item(row).text() for row in range(editor.sections.count())]
    assert editor.sections.currentItem().text() == "Power swings"
    assert not {"Blinders", "Swing-centre voltage", "Phase plane"} & set(listed)
    assert [key.partition(".")[2] for key in in_view(editor.form)] == [
        *("block_zone1", "block_zone2", "block_zone3", "ost_trips"),
        *("inner_r_ohm", "outer_r_ohm", "block_delay_s"),
    ]
    editor.form.edited.emit("phase_plane.slip_hz", 0.5)
    assert workspace.document.settings.phase_plane.slip_hz == 0.5
    editor.form.edited.emit("phase_plane.slip_hz", 99)
    assert "phase_plane.slip_hz" in in_view(editor.form)  # a mistake is never folded away
    assert not editor.sections.currentItem().icon().isNull()


def test_the_calculator_puts_its_blinders_in_the_settings(editor, workspace):
    click(editor.form.calculate)
    calculator, document = editor.form.calculator, workspace.document
    calculator.form.edited.emit("load_ohm", 200)
    assert calculator.working.texts()[2][1] == "134.4 Ω"  # 0.8 × 200 × cos 32.83°
    click(calculator.apply_button)
    assert document.settings.blinders.outer_r_ohm == pytest.approx(134.45, abs=0.01)
    assert calculator.isHidden() and not calculator.apply_button.isEnabled()
    document.edit({"zone2.reach_ohm": 50})
    assert (calculator.form.value.zone_ohm, calculator.form.value.load_ohm) == (50, 200)
    calculator.form.edited.emit("load_ohm", 20)
    assert "no room" in calculator.banner.text
    assert not calculator.apply_button.isEnabled()


def test_stability_studies_fill_in_and_feed_the_calculator(qtbot, workspace):
    qtbot.addWidget(learn := Learn(workspace, load_network))
    stability = learn.stack.page("stability")
    stability.system.setCurrentIndex(0)
    learn.topic.select(1)
    learn.show()
    centre, clearing = stability.centre, stability.clearing
    qtbot.waitUntil(lambda: bool(clearing.table.texts() and centre.table.texts()), timeout=WAIT_MS)
    assert float(clearing.table.texts()[0][1].split()[0]) == pytest.approx(222.4, abs=5)
    click(centre.use_button)
    assert learn.calculator.isVisible()
    assert learn.calculator.form.value.total_ohm == pytest.approx(212.2, abs=0.1)
    stability.system.setCurrentIndex(2)
    assert clearing.table.texts() == []
