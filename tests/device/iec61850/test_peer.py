"""Against libiec61850, as server and as client, and tshark."""

import cmath
import hashlib
import json
import math
import os
import signal
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from app.cli import main
from app.device.errors import LinkError, LoginError, SeveralRecordsError, SilenceError
from app.errors import MhoscopeError
from app.formats.families import change
from app.progress import Progress
from app.protocol.mms import services
from tests.device.iec61850.relays import (
    READING_SERVICES,
    connected,
    pair,
    peer,
    record_files,
    save_record,
    services_in,
    their_client,
    zipped,
)

pytestmark = pytest.mark.needs_linux("libiec61850")


@pytest.fixture
def folder(tmp_path):
    save_record(tmp_path / "files", "first")
    return tmp_path / "files"


@pytest.fixture
def relay(shared, folder):
    with peer(shared, folder) as running:
        yield running


def run(capsys, port, *arguments):
    code = main([*map(str, arguments), "--port", port, "--profile", "iec61850", "--json"])
    output = capsys.readouterr()
    return code, json.loads(output.out) if output.out else output.err


def with_reach(settings, ohm):
    return change(settings, settings.zones[0], "reach_ohm", ohm)


def before_write(driver, ending, act):
    write = driver._client.write

    def watched(variable, value):
        if variable.endswith(ending):
            act()
        write(variable, value)

    driver._client.write = watched


def test_values_come_with_their_quality_and_a_fault_gives_targets(relay):
    with connected(relay.port) as driver:
        reading = driver.state.reading
        assert reading.phasors[1] == pytest.approx(cmath.rect(132790, math.radians(-120)))
        assert reading.impedances[3] == pytest.approx(cmath.rect(132790 / 400, math.radians(20)))
        assert (reading.frequency_hz, reading.status["52A"]) == (60, True)
        relay.tell("invalid")
        driver.poll()
        assert cmath.isnan(driver.state.reading.phasors[0])
        assert "VA as invalid" in driver.state.notices[0]
        relay.tell("load")
        driver.poll()
        assert driver.state.targets is None
        relay.tell("fault")
        driver.poll()
        targets = driver.state.targets
        assert (targets.elements, targets.fault_type, targets.location_km) == (("Z1",), "AG", 40)
        assert abs(driver.state.reading.phasors[3]) == pytest.approx(6000)
        assert {("TRIP", True), ("52A", False)} <= {(e.name, e.state) for e in driver.state.events}
        relay.tell("load")
        driver.poll()
        assert driver.state.targets is None


def test_a_trip_between_two_polls_is_not_lost(relay):
    with connected(relay.port) as driver:
        relay.tell("fault")
        relay.tell("load")
        driver.poll()
        assert driver.state.targets.elements == ("Z1",)


def test_three_thousand_files_are_listed(shared, folder):
    for number in range(1499):
        save_record(folder, f"r{number}", 1)
    with peer(shared, folder) as relay, connected(relay.port) as driver:
        assert (driver.state.detail.file_count, len(driver.state.records)) == (3000, 1500)


def test_records_come_byte_for_byte_and_the_rest_is_passed_over(shared, folder, tmp_path, capsys):
    save_record(folder, "sub/Big", 262_144, "BIG", (".CFG", ".dat"))
    (folder / "sub/BIG.HDR").write_bytes(b"notes")
    for name in ("lone.cfg", "SET_1.TXT", "README"):
        (folder / name).write_bytes(b"no record")
    zips = {"drec_1": dict(zip(("a.cfg", "a.dat"), record_files(9, "ZIP"), strict=True))}
    for name, members in (zips | {"drec_1h": {"a.xml": b""}, "conf": {"b.xml": b""}}).items():
        with zipfile.ZipFile(folder / f"{name}.zip", "w") as archive:
            for member in members.items():
                archive.writestr(*member)
    with peer(shared, folder) as relay:
        code, report = run(capsys, relay.port, "download", "--out", tmp_path / "out")
    assert (code, len(report["records"])) == (0, 3)
    (big,) = (tmp_path / "out").glob("*BIG*.dat")
    assert big.stat().st_size == 5 * 2**20
    assert big.read_bytes() == (folder / "sub/Big.dat").read_bytes()
    assert big.with_suffix(".hdr").read_bytes() == b"notes"


def test_every_record_in_a_zip_is_saved_once(shared, folder, tmp_path, capsys):
    members = pair("a/x", "ASH") | pair("b/x", "ELM") | {"c.zic": zipped(pair("y", "FIR"))}
    (folder / "all.zip").write_bytes(zipped(members))
    (folder / "one.zip").write_bytes(zipped({"d.ZIC": zipped(pair("y", "YEW"))}))
    with peer(shared, folder) as relay:
        code, report = run(capsys, relay.port, "download", "--out", tmp_path / "out")
        stations = sorted(Path(path).name.split("_")[2] for path in report["records"])
        assert (code, stations) == (0, ["ASH", "ELM", "FIR", "OAK", "YEW"])
        entry = f'name = "R"\nprofile = "iec61850"\nport = "{relay.port}"'
        text = f'format = 1\nname = "P"\n[[relay]]\n{entry}\n'
        (tmp_path / "project.toml").write_text(text, encoding="utf-8")
        for new in (5, 0):
            assert main(["collect", str(tmp_path), "--json"]) == 0
            assert len(json.loads(capsys.readouterr().out)["relays"][0]["records"]) == new


def test_a_zips_records_stay_listed_and_can_be_downloaded_again(shared, folder):
    deep = zipped({"e.zic": zipped(pair("y", "FIR"))})
    (folder / "all.zip").write_bytes(zipped(pair("x", "ASH") | {"deep.zic": deep}))
    with peer(shared, folder) as relay, connected(relay.port) as driver:
        (whole,) = (entry for entry in driver.state.records if entry.name == "all")
        with pytest.raises(SeveralRecordsError, match="2 records"):
            driver.download(whole, Progress())
        listed = {entry.name: entry for entry in driver.list_records()}
        assert set(listed) == {"first", "x", "deep"}
        for _ in range(2):
            record = driver.download(listed["x"], Progress())
            assert record.originals[".cfg"] == record_files(9, "ASH")[0]
        with pytest.raises(MhoscopeError, match="third zip"):
            driver.download(listed["deep"], Progress())


def test_collect_fetches_a_reused_name_and_nothing_twice(shared, folder, tmp_path, capsys):
    def collect():
        with peer(shared, folder) as relay:
            entry = f'name = "R"\nprofile = "iec61850"\nport = "{relay.port}"'
            text = f'format = 1\nname = "P"\n[[relay]]\n{entry}\n'
            (tmp_path / "project.toml").write_text(text, encoding="utf-8")
            assert main(["collect", str(tmp_path), "--json"]) == 0
        return len(json.loads(capsys.readouterr().out)["relays"][0]["records"])

    assert (collect(), collect()) == (1, 0)
    assert len(next(tmp_path.rglob("collected.txt")).read_bytes().splitlines()) == 1
    save_record(folder, "first", station="ELM")
    os.utime(folder / "first.cfg", (1.7e9, 1.7e9))
    assert collect() == 1


@pytest.mark.parametrize("group", [1, 3])
def test_a_group_is_edited_by_the_peers_own_account(relay, group):
    expected = relay.tell("groups")
    expected["groups"][str(group)] |= {"PDIS1.PoRch": 9.5, "PDIS2.OpDlTmms": 450}
    with connected(relay.port) as driver:
        driver.control_allowed = True
        wanted = with_reach(driver.read_settings(group), 9.5)
        held = driver.send_settings(change(wanted, wanted.zones[1], "delay_s", 0.45), group)
        assert (held.zones[0].reach_ohm, held.zones[1].delay_s) == (9.5, 0.45)
        block = "PEERPROT/LLN0$SP$SGCB"
        assert driver._client.read([block])[block]["EditSG"] == 0
    assert relay.tell("groups") == expected


def test_our_own_settings_go_to_the_zones_of_the_same_number(relay, tmp_path, capsys):
    path = tmp_path / "ours.toml"
    path.write_text("format = 1\n[zone1]\nreach_ohm = 14.5\n", encoding="utf-8")
    code, report = run(capsys, relay.port, "send", path, "--yes", "--group", 2)
    assert (code, report["sent"], report["verified"]) == (0, True, True)
    assert relay.tell("groups")["groups"]["2"]["PDIS1.PoRch"] == 14.5


def test_nothing_is_confirmed_if_a_write_is_refused_or_another_client_edits(relay):
    before = relay.tell("groups")
    with connected(relay.port) as driver, connected(relay.port) as rival:
        driver.control_allowed = True
        wanted = with_reach(driver.state.settings, 9.5)
        wanted = change(wanted, wanted.zones[2], "reach_ohm", 30)
        write = driver._client.write
        driver._client.write = lambda name, v: write(name, 900.0 if "PDIS3" in name else v)
        with pytest.raises(MhoscopeError, match=r"refused PDIS3.PoRch.*Nothing was confirmed"):
            driver.send_settings(wanted, 1)
        with rival._groups._editing(2), pytest.raises(MhoscopeError, match="another client"):
            driver.send_settings(wanted, 1)
    assert relay.tell("groups") == before


@pytest.mark.parametrize(
    ("step", "told"),
    [("setMag$f", "Nothing was confirmed"), ("CnfEdit", "old settings or the new")],
)
def test_a_server_killed_in_mid_edit(relay, step, told):
    with connected(relay.port) as driver:
        driver.control_allowed = True
        before_write(driver, step, relay.kill)
        with pytest.raises(LinkError, match=told):
            driver.send_settings(with_reach(driver.state.settings, 9.5), None)


def test_a_server_killed_in_mid_transfer_leaves_nothing(
    shared, folder, tmp_path, capsys, monkeypatch
):
    save_record(folder, "first", 20_000)
    with peer(shared, folder) as relay:
        monkeypatch.setattr(Progress, "report", lambda _, done, __: done > 1e5 and relay.kill())
        monkeypatch.setattr("app.cli.download.link_returns", lambda _: False)
        code, report = run(capsys, relay.port, "download", "--out", tmp_path / "out")
    assert (code, report["records"]) == (1, [])
    assert "was closed" in report["errors"][0]
    assert not list(tmp_path.glob("out/*"))


def test_a_password_is_asked_for_and_is_never_shown(shared, folder):
    with peer(shared, folder, "--password", "Sesame") as relay:
        for password, told in ((None, "wants a password"), ("wrong", "refused the password")):
            with pytest.raises(LoginError, match=told), connected(relay.port, password=password):
                pass
        with connected(relay.port, password="Sesame") as driver:
            assert driver.state.reading.frequency_hz == 60
            assert not any(b"Sesame" in chunk.data for chunk in driver.traffic.after())


def test_a_frozen_relays_late_reply_answers_nothing(relay):
    hz, watts = "PEERMEAS/MMXU1$MX$Hz", "PEERMEAS/MMXU1$MX$TotW"
    with connected(relay.port) as driver:
        client, patience = driver._client, driver.port.patience
        relay.process.send_signal(signal.SIGSTOP)
        os.waitpid(relay.process.pid, os.WUNTRACED)
        patience.timeout_s = 0.2
        with pytest.raises(SilenceError, match="longer time-out"):
            client.read([watts])
        relay.process.send_signal(signal.SIGCONT)
        with pytest.raises(LinkError):
            client.read([hz])
        patience.timeout_s, client.is_associated = 30, True  # even on the same association
        assert client.ask(services.read({hz: client.shape(hz)}))[hz]["mag.f"] == 60


def test_with_control_off_nothing_is_written(relay):
    with connected(relay.port) as driver:
        driver.download(driver.list_records()[0], Progress())
        for node in driver.state.detail.nodes:
            driver.browse(node)
        settings = driver.read_settings(1)
        with pytest.raises(MhoscopeError, match="Allow control"):
            driver.read_settings(2)
        with pytest.raises(MhoscopeError, match="Allow control"):
            driver.send_settings(with_reach(settings, 9.5), 1)
        sent = b"".join(chunk.data for chunk in driver.traffic.after() if chunk.sent)
    assert (len(sent), services_in(sent)) == (driver.traffic.bytes_sent, READING_SERVICES)


def capture(chunks):
    """As a pcap file of raw IP, with the relay on port 102."""
    packets, counts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 2**16, 101)], [1, 1]
    for chunk in chunks:
        for data in (chunk.data[at : at + 1400] for at in range(0, len(chunk.data), 1400)):
            ports = (40000, 102) if chunk.sent else (102, 40000)
            numbers = counts[chunk.sent], counts[not chunk.sent]
            tcp = struct.pack(">HHIIBBHHH", *ports, *numbers, 0x50, 0x18, 65535, 0, 0) + data
            ip = struct.pack(">BBHIBBH", 0x45, 0, 20 + len(tcp), 0, 64, 6, 0) + b"\x7f\0\0\1" * 2
            packets.append(struct.pack("<4I", 0, 0, *[20 + len(tcp)] * 2) + ip + tcp)
            counts[chunk.sent] += len(data)
    return b"".join(packets)


def test_their_client_reads_our_relay_and_tshark_finds_nothing_malformed(program, tmp_path):
    command = [sys.executable, "main.py", "serve", "--profile", "iec61850", "--tcp", ":0"]
    command += ["--scenario", "ag-50", "--allow-writes", "--seconds", "120"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            port = server.stdout.readline().strip()
            host, _, number = port.removeprefix("socket://").partition(":")
            with connected(port, timeout=30) as driver:
                while not driver.list_records():
                    driver.clock.wait(0.25, driver.interrupted)
                record = driver.download(driver.state.records[0], Progress())
                driver.control_allowed = True
                driver.send_settings(with_reach(driver.state.settings, 9.5), 2)
                bay, chunks = driver.state.detail.bay, driver.traffic.after()
            (kv,) = their_client(number, "read", f"{bay}.PhV.phsB.cVal.mag.f")
            names = their_client(number, "list")
            digest, _ = their_client(number, "get", "COMTRADE/FAULT001.dat")
        finally:
            server.kill()
    assert host == "127.0.0.1"
    assert float(kv) <= 1.1 * driver.state.settings.line.nominal_kv / math.sqrt(3)
    assert "COMTRADE/FAULT001.cfg" in names
    assert digest == hashlib.sha256(record.originals[".dat"]).hexdigest()
    (path := tmp_path / "link.pcap").write_bytes(capture(chunks))
    fields = ["-T", "fields", "-e", "mms.confirmedServiceResponse", "-e", "_ws.malformed"]
    shown = subprocess.check_output(
        [program("tshark"), "-n", "-r", path, *fields], encoding="utf-8"
    )
    assert "alformed" not in shown
    assert set(map(int, shown.split())) == READING_SERVICES | {5}


def test_collect_fails_for_as_long_as_it_withholds_a_record(shared, folder, tmp_path, capsys):
    def collect():
        with peer(shared, folder) as relay:
            entry = f'name = "R"\nprofile = "iec61850"\nport = "{relay.port}"'
            text = f'format = 1\nname = "P"\n[[relay]]\n{entry}\n'
            (tmp_path / "project.toml").write_text(text, encoding="utf-8")
            return main(["collect", str(tmp_path)])

    (folder / "dr_unextracted").mkdir()
    save_record(folder / "dr_unextracted", "second", station="ELM")
    assert (collect(), collect()) == (1, 1)
    assert "dr_unextracted" in "".join(capsys.readouterr())
