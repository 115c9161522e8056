import cmath
import json
import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.protocol.sel import checksums, commands, fast_meter, logs, meter, replies
from app.protocol.sel.replies import MalformedError, ReplyReader, frame

METERS = ["311c-meter.txt", "351-delta-meter.txt", "421-meter.txt", "351a-meter.txt"]


@pytest.fixture
def real(shared):
    """The text of a captured reply, and what the manifest expects of it."""
    files = json.loads((shared / "vendors" / "manifest.json").read_text())["files"]
    expected = {entry["file"]: entry.get("expected") for entry in files}

    def of(name):
        name = f"sel-sessions/{name}"
        return (shared / "vendors" / name).read_bytes().decode("latin-1"), expected[name]

    return of


@pytest.mark.parametrize("name", METERS)
def test_real_replies_to_met(real, name):
    text, expected = real(name)
    read = meter.read_meter(text)
    amps = expected.get("amps_deg") or {
        p: (a, 0) for p, a in zip("ABC", expected["amps"], strict=True)
    }
    for letter, scale, table in (("I", 1, amps), ("V", 1000, expected["kv_deg"])):
        for phase, (size, deg) in table.items():
            wanted = cmath.rect(size * scale, math.radians(deg))
            assert read.phasors[letter + phase] == pytest.approx(wanted)
    assert read.frequency_hz == expected["freq_hz"]
    assert read.power / 1e6 == pytest.approx(
        complex(expected.get("mw_3p", 0), expected.get("mvar_3p", 0))
    )
    assert read.is_consistent
    if "time" in expected:
        assert (
            logs.read_header(text).time("MDY").isoformat(timespec="milliseconds")
            == expected["time"]
        )


def test_a_wrong_digit_or_a_lost_cell_in_met_is_noticed(real):
    text, _ = real("311c-meter.txt")
    assert not meter.read_meter(text.replace("200.563", "280.563")).is_consistent
    with pytest.raises(MalformedError):
        meter.read_meter(text.replace("200.563", ""))


@pytest.mark.parametrize(
    ("name", "key"), [("351s-history.txt", "row2"), ("351a-history.txt", "row1")]
)
def test_real_replies_to_his(real, name, key):
    text, expected = real(name)
    rows = logs.read_history(text)
    row = rows[int(key[-1]) - 1]
    assert len(rows) == expected["events"]
    assert expected[key] == {
        "time": row.stamp.time("MDY").isoformat(timespec="milliseconds"),
        "freq_hz": row.frequency_hz,
        **{
            n: getattr(row, n)
            for n in ("event", "location", "current_a", "group", "shot", "targets")
        },
    }
    located = [row.number for row in rows if row.location is not None]
    assert located == expected.get("rows_with_location", [])
    assert [r.number for r in rows if not r.targets] == expected.get("rows_without_targets", [])


def test_a_421s_history_has_serial_numbers_and_neither_frequency_nor_shot():
    text = "#  DATE TIME EVENT LOCAT CURR GRP TARGETS\n"
    text += "11487 02/12/2008 13:01:05.601 CG T 235.31 704 1 50"
    (row,) = logs.read_history(text)
    assert (row.number, row.event, row.location, row.group) == (11487, "CG T", 235.31, 1)
    assert (row.frequency_hz, row.shot, row.targets) == (None, None, "50")


def test_a_real_reply_to_tar(real):
    text, expected = real("351a-target.txt")
    wanted = dict.fromkeys(expected["on"], True) | dict.fromkeys(expected["off"], False)
    assert meter.read_targets(text) == wanted


def test_a_real_reply_to_id_gives_only_the_fields_whose_checksums_hold(real):
    text, expected = real("351s-id.txt")
    fields = checksums.read_id(text)
    assert (fields["FID"], int(fields["DEVCODE"])) == (expected["fid"], expected["devcode"])
    assert {name: name in fields for name in expected["checksum_ok"]} == expected["checksum_ok"]


def test_a_real_login(real):
    text, expected = real("351a-login.txt")
    _, echo, question, answer = text.encode().split(b"<<< ")
    assert expected["password_prompt"].startswith(ReplyReader("ACC").feed(echo + question).prompt)
    reply = ReplyReader("(password)").feed(answer)
    assert reply.prompt == expected["prompt"]
    assert f"Level {expected['level']}" in reply.text


def test_real_event_reports_pass_every_checksum(shared):
    paths = [*shared.glob("field/*/*.CEV"), *shared.glob("records/sel710-cev/*.cev")]
    assert len(paths) >= 3
    for data in (path.read_bytes() for path in paths):
        report = checksums.read_report(data.decode("latin-1"))
        assert (report.data, report.is_short) == (data.rstrip(b"\x1a"), False)
        assert checksums.report_size(data[:20000].decode("latin-1")) == pytest.approx(
            len(data), 0.1
        )


def test_the_manuals_checksums():
    assert checksums.summed('"FID",') == '"FID","0143"'
    assert logs.read_compressed_history('"No Data Available","0668"\r') == []


def test_ser_is_oldest_first_and_keeps_aliases_whole():
    text = (
        "#  DATE  TIME  ELEMENT  STATE\n\n3 01/02/26 03:04:05.006 Relay newly powered up\n"
        "2 01/02/26 03:04:06.0065 BREAKER 1   OPEN\n1 01/02/26 03:04:07.000 ZONE 1  Deasserted\n"
    )
    rows = logs.read_sequence(text)
    assert [(row.element, row.asserted) for row in rows] == [
        ("Relay newly powered up", True),
        ("BREAKER 1 OPEN", True),
        ("ZONE 1", False),
    ]
    assert rows[1].stamp.time("DMY").isoformat() == "2026-02-01T03:04:06.006500"


def test_an_old_311cs_fast_meter_layout_is_as_its_manual_gives():
    names = ("IA", "IB", "IC", "IP", "VA", "VB", "VC", "VS", "FREQ", "VBAT")
    configuration = fast_meter.encode_layout(names, 54)
    assert configuration.startswith(bytes.fromhex("A5C1840100000A02360100040054005C"))
    assert len(configuration) == 132
    assert len(fast_meter.encode_data([0j] * 10, [1] * 7, bytes(54))) == 148


@given(st.lists(st.integers(0, 400), max_size=6), st.integers(0, 200))
def test_a_reply_is_the_same_however_it_is_cut_and_wherever_a_binary_frame_falls(cuts, at):
    body = "EN TRIP\r\n1 = 0\r\n# a * b\r\n"
    binary = fast_meter.encode(fast_meter.DATA, b"\x00\x02\x03\x11\x13\xff=>")
    stream = b"TAR\r\n" + frame(body)
    stream = stream[:at] + binary + stream[at:] + frame("=>")
    reader, edges = ReplyReader("TAR", echoes=True), [0, *sorted(cuts), 400]
    found = [reader.feed(stream[a:b]) for a, b in zip(edges, edges[1:], strict=False)]  # noqa: RUF007
    assert next(r for r in found if r and r.is_framed).text.strip() == body.strip()


@given(st.sampled_from([*METERS, "351s-history.txt", "351s-id.txt"]), st.data())
def test_damaged_replies_are_read_or_refused(shared, name, data):
    text = (shared / "vendors" / "sel-sessions" / name).read_text()
    at = data.draw(st.integers(0, len(text)))
    text = text[:at] + data.draw(st.text(max_size=9)) + text[at + data.draw(st.integers(0, 40)) :]
    readers = (meter.read_meter, meter.read_targets, logs.read_history, logs.read_sequence)
    for read in (*readers, logs.read_compressed_history, checksums.read_id, checksums.read_report):
        with suppress(MalformedError):
            assert read(text) is not None


def test_replies_past_the_limits_are_refused():
    with pytest.raises(MalformedError, match="does not end"):
        ReplyReader("MET").feed(bytes(replies.MAX_REPLY_BYTES + 1))
    with pytest.raises(MalformedError, match="more than 2000 rows"):
        logs.read_history("x\n" * 5000)


@pytest.mark.parametrize(
    "line",
    [
        *("HIS C", "his c", "HIS CA", "HIS 1 C", "SER C", "SER R", "MET RD", "MET RE", "MET RM"),
        *("TAR R", "TAR RESET", "STA C", "GRO 2", "2AC", "BAC", "ACC", "PAS", "SET", "OPE", "CLO"),
        *(
            "PUL OUT101",
            "CON 1",
            "CEV 1 ACK",
            "SHO P",
            "FILE WRITE A",
            "ID\rHIS C",
            "HIS\x08 ²",
            "",
        ),
    ],
)
def test_nothing_that_changes_a_relay_can_be_typed(line):
    with pytest.raises(commands.ForbiddenError):
        commands.typed(line)
    assert commands.is_listed(f"{line}\r".encode()) == (line in ("", "ACC"))


def test_a_typed_command_is_sent_in_its_listed_form():
    typed = ["meter", " History  5 ", "tar z1g", "sho l 2"]
    assert [*map(commands.typed, typed)] == ["MET", "HIS 5", "TAR Z1G", "SHO L 2"]
