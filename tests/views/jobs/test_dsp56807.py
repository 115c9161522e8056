"""What the LabVIEW panel did: set the mho, read a cycle, see it against the circle, and keep it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from app.formats.files import read_record
from app.formats.settings_files import read_settings
from app.model.project import Relay
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from app.protocol.dsp56807 import encode_reply
from app.views.dsp56807.capture import RawTextDialog
from app.views.settings.history import HistoryDialog
from tests.views.driving import drag, until
from tests.views.jobs.engineer import plain

ROOT = Path(__file__).parents[3]


def connect_simulated(engineer, device="DSP56807 distance relay"):
    engineer.menu("Device", "Connect to a simulated device", device)


def circle_of(page):
    """The centre of the only zone on its plane."""
    (zone,) = page.plane.settings.zones
    return zone.figure.head / 2


def entries(window, title):
    (menu,) = [item.menu() for item in window.menuBar().actions() if plain(item.text()) == title]
    menu.aboutToShow.emit()
    return [plain(item.text()) for item in menu.actions() if item.text()]


def test_on_the_simulated_relay(qtbot, engineer, window):
    connect_simulated(engineer)
    engineer.sees("Assumed: the power-up zone, 34.06 Ω")
    assert circle_of(window.page("live")) == pytest.approx(1 + 17j)

    engineer.click("Settings")
    engineer.fill("Reach", "32.21")  # the thesis's example, in its section 4.2.1
    engineer.fill("Angle", "87.5")
    engineer.sees("centre 0.7 + j16 Ω")
    engineer.click("Send settings")
    engineer.click("Send")
    engineer.sees("Sent, not verified: 32.03 Ω")
    assert circle_of(window.page("live")) == pytest.approx(0.7 + 16j)
    assert not window.modified

    engineer.click("Apply fault")
    engineer.sees("Tripped")
    engineer.click("Read samples")
    engineer.sees("INSIDE the zone")
    engineer.sees("until it is reset")
    engineer.sees("peaks are cut off")  # the sound phases rise past the converter's 205 kV
    engineer.click("Save as record")
    engineer.sees("Saved in Records")
    assert engineer.clicks == 9

    (saved,) = window.workspace.library.folder.glob("*.cfg")
    record = read_record(saved)
    assert len(record.time_s) == 24
    assert record.relay_settings.values["zone1.reach_ohm"] == pytest.approx(2 * abs(0.7 + 16j))


@pytest.fixture
def served():
    command = [ROOT / "main.py", "serve", "--profile", "dsp56807", "--pty", "--allow-writes"]
    with subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().strip()
        server.kill()


@pytest.mark.needs_linux("a pty")
def test_through_a_serial_port(qtbot, engineer, window, served, tmp_path):
    engineer.menu("Device", "Connect to a port")
    form = engineer.front.form
    form.profile.setCurrentIndex(form.profile.findData("dsp56807"))
    engineer.fill("Port", served)
    engineer.click("Connect")
    engineer.click("Settings")
    engineer.fill("Centre R", "1.5")
    engineer.fill("Centre X", "37")
    engineer.click("Send settings")
    assert window.workspace.link.session.traffic.bytes_sent == 0
    engineer.click("Allow control of this device. The link is read-only now.")
    engineer.click("Send")
    engineer.sees("Sent, not verified: 74.06 Ω")
    assert window.workspace.link.session.traffic.bytes_sent == 2

    engineer.click("Read continuously", answer="Cancel")
    assert not window.page("live").capture.continuous.isChecked()
    engineer.click("Read samples")
    engineer.sees("Outside the zone")
    engineer.click("Raw text")
    (path := tmp_path / "raw.txt").write_text(
        window.findChild(RawTextDialog).text.toPlainText(), "utf-8"
    )
    assert read_record(path).analog[0].values.std() == pytest.approx(230e3 / 3**0.5, rel=2e-3)
    engineer.click("Close")

    engineer.click("Disconnect")
    engineer.click("Connect")
    engineer.sees("Assumed: the power-up zone")
    engineer.sees("it holds the 74.06 Ω ∠87.7° sent then")


def test_the_lamp_follows_the_circle_on_a_published_cycle(
    qtbot, engineer, window, shared, monkeypatch
):
    published = json.loads((shared / "reference" / "distance.json").read_text())
    counts = published["records"]["ag_line_end"]["counts"]
    last_cycle = [n for name in ("VA", "IA", "VB", "IB", "VC", "IC") for n in counts[name][120:144]]
    reader = "app.device.dsp56807.driver.Dsp56807Driver._read_reply"
    monkeypatch.setattr(reader, lambda _: encode_reply(last_cycle))
    connect_simulated(engineer)
    engineer.click("Read samples")
    engineer.sees("Outside the zone")
    ohm, deg = map(float, re.search(r"ZA = (\S+) Ω ∠(\S+)°", engineer.sees("ZA = ")).groups())
    assert (ohm, deg) == (pytest.approx(38.18, abs=0.05), pytest.approx(87.2, abs=0.6))

    engineer.click("Settings")
    page = window.page("settings")
    page.plane.include([50j])
    reach = page.handles.by_key["zone1.reach_ohm"].grip.place
    drag(page.plane, reach, 1.45 * reach)
    engineer.click("Send settings")
    engineer.click("Send")
    engineer.sees("INSIDE the zone")

    engineer.click("Read samples")
    until(qtbot, lambda: window.workspace.link.state.capture.record.relay_settings)
    engineer.click("Save as record")
    engineer.click("View")
    opened = window.page("records").viewer.opened
    until(qtbot, lambda: opened.result)
    probe = opened.result.prepared.probe
    phasors = probe.phasors(probe.time_s[-1])[:, -1]
    loop_a = probe.impedances(phasors, opened.result.analysis.loops)[0]
    assert abs(loop_a) == pytest.approx(38.18, rel=0.02)


def test_it_offers_only_what_it_has(engineer, window):
    connect_simulated(engineer)
    assert list(window.navigation.page_actions) == ["live", "settings", "records", "link"]
    assert entries(window, "Device")[-3:] == ["Disconnect", "Send settings", "Allow control"]
    engineer.click("Settings")
    page = window.page("settings")
    assert set(page.handles.by_key) == {"zone1.reach_ohm", "zone1.angle_deg"}
    engineer.fill("Centre X", "101")
    engineer.sees("from 1 to 100 Ω")
    engineer.fill("Reach", "300")
    engineer.sees("cannot hold zone 1")


def test_its_sheet_and_its_rio_file_have_the_one_zone(engineer, tmp_path, pages_of):
    connect_simulated(engineer)
    engineer.click("Settings")
    engineer.fill("Reach", "32.21")  # the thesis's example, in its section 4.2.1
    engineer.fill("Angle", "87.5")
    engineer.menu("File", "Save a settings sheet", choose=tmp_path / "sheet.pdf")
    engineer.sees("Saved sheet.pdf")
    (page,) = pages_of(tmp_path / "sheet.pdf")
    for fact in ("DSP56807", "asked for 32.21 Ω", "hold 32.03 Ω", "0.7 + j16 Ω", "Checked by"):
        assert fact in " ".join(page.split())
    engineer.menu("File", "Export zones as RIO", choose=tmp_path / "zone.rio")
    engineer.sees("Saved zone.rio")
    assert {zone.number for zone in read_settings(tmp_path / "zone.rio").zones} == {1}


def test_secondary_is_offered_only_where_there_are_ratios(engineer, window):
    secondary = window.view_menu.secondary
    engineer.click("Secondary")
    connect_simulated(engineer)
    for page in ("Settings", "Live"):
        engineer.click(page)
        assert not secondary.isEnabled() and not secondary.isChecked()
    engineer.select("Simulated relay")
    assert secondary.isEnabled() and secondary.isChecked() and window.display.secondary


def test_a_cycle_read_on_request_is_never_called_stale(engineer, window):
    connect_simulated(engineer)
    engineer.click("Read samples")
    engineer.sees("Outside the zone")
    assert not any("cut off" in text or "is reset" in text for text in engineer.words())
    window.workspace.link.stale = True
    window.status.refresh()
    assert re.fullmatch(r"Connected · SIMULATED · read .* ago", window.status.link.text())


def test_a_meter_has_no_settings_and_no_commands(engineer, window):
    connect_simulated(engineer, "MC56F8323 meter")
    assert list(window.navigation.page_actions) == ["records", "metering", "link"]
    assert entries(window, "Device")[-1] == "Disconnect"
    window.files.load(ROOT / "tests" / "samples" / "settings-1.toml")
    engineer.sees("a meter takes none")


def test_what_was_stored_for_a_whole_relay_is_kept_whole(qtbot, engineer, window):
    stored = load_settings().edited({"zone1.shape": "quadrilateral", "zone2.reach_ohm": 51.5})
    project = window.workspace.project
    project.add(Relay("Board", profile="dsp56807", port="sim"))
    project.folder.history("Board").add(describe(stored), "save")
    engineer.select("Board")
    engineer.click("Settings")
    assert window.workspace.document.settings == stored
    engineer.sees("forward mho only")
    engineer.click("Make it one mho")
    engineer.sees("The relay will hold")
    engineer.fill("Reach", "20")
    engineer.click("Save")
    until(qtbot, lambda: window.workspace.latest.values["zone1.reach_ohm"] == 20)
    assert window.workspace.latest.values["zone2.reach_ohm"] == 51.5
    engineer.click("History")
    history = window.findChild(HistoryDialog)
    history.revisions.selectRow(1)
    assert history.differences.keys == ["zone1.reach_ohm"]
