import pytest

from app.formats.settings_files import read_settings
from app.views.settings import foreign
from app.views.settings.history import HistoryDialog
from app.views.studies.sheet import draw_settings_sheet
from tests.views.driving import click, click_tool, drag, type_into, type_into_zone

SEL_421 = "vendors/sel421-record/fa01a.HDR"


def test_a_relay_with_no_settings_shows_none(open_page):
    page, workspace = open_page(ours=False)
    assert not page.zones.table.rows
    assert not page.plane.backdrop.shapes
    assert not any(f.text() for key, f in page.details.general.fields.items() if "_ohm" in key)
    workspace.display.set_secondary(True)
    assert not page.plane.units.secondary


def test_a_model_with_no_zone_settings_says_so(open_page, shared):
    page, workspace = open_page(ours=False)
    workspace.any_document.replace(read_settings(shared / "vendors/scl/sel-411l.cid", group=1), "")
    assert "does not expose its zones' settings" in page.warnings.text


def test_a_model_with_no_zone_settings_does_not_replace_the_relays(open_page, shared, monkeypatch):
    page, workspace = open_page(ours=False)
    page.open_file(shared / SEL_421)
    before = workspace.settings
    monkeypatch.setattr(foreign, "ask_settings", lambda _, path: read_settings(path, group=1))
    page.open_file(shared / "vendors/scl/sel-411l.cid")
    assert "does not expose" in page.banner.text
    assert workspace.settings == before
    assert workspace.latest.note == "From fa01a.HDR"


def test_four_zones_are_entered_with_nothing_invented(open_page):
    page, workspace = open_page(ours=False)
    for line, reach in enumerate(("13.8", "21", "5", "35")):
        click_tool(page, page.add_zone)
        type_into_zone(page.zones.table, line, "reach_ohm", reach)
    assert not workspace.settings.zones
    assert "until it has its angle" in page.warnings.text
    click(page.line_notice.button)
    workspace.any_document.edit({"zone3.direction": "reverse"})
    assert page.zones.table.texts()[2] == ["Z3", "Mho", "Reverse", "5 Ω", "29 %", "Unknown", "78°"]
    assert len({shape.role for shape in page.plane.backdrop.shapes if shape.name}) == 4
    assert workspace.settings.zones[2].outline.imag.min() < -4.9
    assert workspace.settings.ct_ratio is None
    type_into(page.details.general.fields["system.ct_ratio"], "1200:5")
    assert page.details.general.fields["system.ct_ratio"].text() == "1200:5"
    click_tool(page, page.remove_zone)
    assert [zone.number for zone in workspace.settings.zones] == [1, 2, 3]


def test_a_files_zone_is_dragged_and_typed_in_the_relays_own_values(open_page, shared):
    page, workspace = open_page(ours=False)
    page.open_file(shared / SEL_421)
    opened = workspace.settings
    assert workspace.latest.note == "From fa01a.HDR"
    assert "another line than Oak-Elm" in page.line_notice.text
    start = page.plane.handles.by_key["zone1.reach_ohm:0"].grip.place
    type_into_zone(page.zones.table, 0, "reach_ohm", f"{abs(start) / 2}")
    page.details.values.search.setText("z1p")
    name, value, was = page.details.values.table.texts()[0]
    assert (name, was) == ("Z1P", f"was {opened.values['Z1P']}")
    assert float(value) == pytest.approx(float(opened.values["Z1P"]) / 2, abs=0.01)
    drag(page.plane, start / 2, 0.7 * start)
    assert workspace.settings.zones[0].reach_ohm == pytest.approx(0.7 * abs(start), rel=0.03)
    for _ in range(2):
        workspace.any_document.history.undo()
    assert workspace.settings == opened
    assert draw_settings_sheet(opened).startswith(b"%PDF")


def test_ratios_that_a_file_leaves_out_are_entered_and_corrected(open_page, shared):
    page, workspace = open_page(ours=False)
    page.open_file(shared / "rio/7sa522.rio")
    fields = page.details.general.fields
    assert "does not say" in page.details.general.note("system.ct_ratio")
    assert fields["line.z1_ohm"].isReadOnly()
    type_into(fields["system.ct_ratio"], "1000:1")
    assert not page.zones.table.rows
    type_into(fields["system.vt_ratio"], "110 kV:110")
    reach_ohm = workspace.settings.zones[0].reach_ohm
    type_into(fields["system.ct_ratio"], "500:1")
    assert workspace.settings.zones[0].reach_ohm == pytest.approx(2 * reach_ohm)


def test_a_file_that_holds_no_settings_leaves_them_as_they_were(open_page, tmp_path):
    page, workspace = open_page(ours=False)
    (path := tmp_path / "notes.txt").write_text("Nothing here")
    page.open_file(path)
    assert "notes.txt" in page.banner.text
    assert workspace.settings is None


@pytest.mark.parametrize("ours", [True, False])
def test_revisions_are_compared_and_restored(open_page, ours):
    page, workspace = open_page(ours)
    for delay_s, note in ((0.35, "As commissioned"), (0.350001, "Regraded")):
        workspace.any_document.edit({"zone2.delay_s": delay_s})
        workspace.save_revision(note)
    click_tool(page, page.history_actions[1])
    dialog = page.findChild(HistoryDialog)
    assert [row[2:] for row in dialog.revisions.texts()] == [
        ["Saved", "Regraded"],
        ["Saved", "As commissioned"],
    ]
    assert not dialog.differences.texts()
    dialog.other.setCurrentIndex(2)
    assert ["Zone 2: Delay", "0.350001 s", "0.35 s"] in dialog.differences.texts()
    dialog.revisions.selectRow(1)
    click(dialog.restore)
    assert workspace.settings.values["zone2.delay_s"] == 0.35
    assert [each.kind for each in workspace.history.revisions()] == ["save", "save", "restore"]
    assert not workspace.any_document.modified
