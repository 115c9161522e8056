import io
import json
import sys
from pathlib import Path

import comtrade
import pytest

from app.cli import main
from tests.device.lines import served, until


@pytest.fixture(scope="module")
def relay():
    where = ["--tcp", "127.0.0.1:0"] if sys.platform == "win32" else ["--pty"]
    with served("--profile", "native", *where, "--scenario", "ag-50", "--allow-writes") as port:
        yield ["--port", port, "--profile", "native"]


@pytest.fixture
def ask(capsys):
    def ask(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return ask


def settings_file(folder, reach_ohm):
    (path := folder / "relay.toml").write_text(f"format = 1\n[zone1]\nreach_ohm = {reach_ohm}\n")
    return str(path)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_poll_gives_the_promised_keys(ask):
    report = ask("poll", "--port", "sim", "--profile", "native")
    assert report["measurements"]["VA"] == pytest.approx({"rms": 132_790, "deg": 0}, rel=1e-3)
    assert report["measurements"]["VB"]["deg"] == pytest.approx(-120, abs=0.1)
    assert report["measurements"]["frequency_hz"] == pytest.approx(60, abs=0.005)
    assert set(report["points"][0]) >= {"group", "index", "value", "flags"}
    assert report["trip"] is None


def test_a_served_fault_is_polled_and_downloaded_as_comtrade(relay, ask, tmp_path, capsys):
    (path,) = until(lambda: ask("download", *relay, "--out", tmp_path)["records"])
    record = comtrade.load(path)
    assert record.analog_channel_ids[:6] == ["VA", "VB", "VC", "IA", "IB", "IC"]
    assert max(record.status[record.status_channel_ids.index("TRIP")]) == 1
    assert ask("download", *relay, "--out", tmp_path)["records"] == [path]
    assert main(["poll", *relay]) == 0
    assert "Trip: Z1 AG at " in capsys.readouterr().out


@pytest.mark.parametrize("stdin", [io.StringIO("y\n"), Terminal("n\n"), Terminal("")])
def test_send_shows_the_changes_and_writes_nothing_unless_told_to(
    relay, stdin, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(sys, "stdin", stdin)
    assert main(["send", settings_file(tmp_path, 21), *relay, "--group", "2"]) == 1
    out, err = capsys.readouterr()
    assert "Zone 1: Reach: 30.3 Ω → 21 Ω" in out
    assert "Nothing was sent" in err
    assert main(["send", "line-230kv", *relay, "--group", "2"]) == 0
    assert "already holds" in capsys.readouterr().out


def test_send_writes_and_reads_back_when_told_to(relay, ask, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", Terminal("y\n"))
    assert ask("send", settings_file(tmp_path, 22), *relay, "--group", 3)["sent"]
    report = ask("send", settings_file(tmp_path, 23), *relay, "--group", 3, "--yes")
    assert {"key": "zone1.reach_ohm", "old": 22, "new": 23} in report["changes"]
    assert report["verified"]


def test_serve_refuses_settings_unless_writes_are_allowed(tmp_path, capsys):
    with served("--profile", "native", "--tcp", ":0") as port:
        assert port.startswith("socket://127.0.0.1:")
        words = ["--port", port, "--profile", "native", "--yes"]
        assert main(["send", settings_file(tmp_path, 21), *words]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "--allow-writes" in line


def test_a_dsp56807_is_set_and_its_capture_can_be_analyzed(ask, tmp_path):
    link = ["--port", "sim", "--profile", "dsp56807"]
    report = ask("send", "line-230kv", *link, "--yes")
    assert (report["sent"], report["verified"]) == (True, False)
    assert report["zone1"]["reach_ohm"] == pytest.approx(2 * abs(0.7 + 15j))
    (path,) = ask("download", *link, "--out", tmp_path)["records"]
    assert comtrade.load(path).total_samples == 24
    assert ask("analyze", Path(path))["trip"] is None


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("poll --port COM987 --profile native", "no port COM987"),
        ("poll --port COM987 --profile native --address 70000", "address must be"),
        ("poll --port sim --profile native --map x.toml", "takes no point map"),
        ("send line-230kv --port COM987 --profile dnp3 --yes", "does not carry"),
        ("send line-230kv --port COM987 --profile dsp56807 --group 2", "one setting only"),
        ("download --port COM987 --profile dnp3 --out x", "no waveforms or records"),
        ("serve --profile native --tcp :0 --scenario ag50", "ag-50"),
    ],
)
def test_a_failure_is_one_line(words, cause, capsys):
    assert main(words.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_serve_prints_its_port_and_stops_on_time(ask, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda number, handler: None)
    report = ask("serve", "--profile", "dsp56807", "--tcp", "127.0.0.1:0", "--seconds", 0.1)
    assert report["port"].startswith("socket://127.0.0.1:")
