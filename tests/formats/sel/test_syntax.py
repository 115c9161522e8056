from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import FileError
from app.formats.sel.exports import read_text
from app.formats.sel.syntax import MAX_LINES
from app.formats.settings_files import choices, is_settings_file, read_settings
from tests.formats.sel.samples import GROUP, own_file, quickset, sho


def read(text, group=None):
    return read_text(text, Path("a.txt")).settings(group)


NAMES = st.from_regex(r"[0-9]{0,2}[ZXK][A-Z0-9]{1,4}", fullmatch=True)
NUMBERS = st.decimals(-999, 9999, places=2).map(str)
WORDS = st.sampled_from(["OFF", "Y", "M1P + Z1G", "NOT (IN101 OR 52A)", "!(50L * 51G)"])


@settings(derandomize=True, max_examples=60)
@given(st.dictionaries(NAMES, NUMBERS | WORDS, min_size=1, max_size=12))
def test_every_spelling_gives_the_same_values(values):
    expected = {name: v if v[0] in "OYMN!" else float(v) for name, v in values.items()}
    for text in (quickset(values), own_file(values), sho(values), sho(values, sign=":=")):
        found = read(text).values
        assert {
            k: v for k, v in found.items() if k not in ("FID", "RELAYTYPE", "GROUP")
        } == expected


@settings(derandomize=True, max_examples=150)
@given(st.dictionaries(st.sampled_from(list(GROUP)), st.text(max_size=12) | NUMBERS | WORDS))
def test_any_values_give_finite_zones_or_a_warning(changes):
    for zone in read(quickset(GROUP | {"E21XG": "1"} | changes)).zones:
        assert abs(zone.outline).max() < float("inf") and zone.reach_ohm > 0


def test_a_terminal_log_of_several_commands():
    text = "".join(
        [
            "=ACC\r\nPassword: ? OTTER\r\n=>SHX\bO 1\r\n" + sho(),
            "=>SHO 2\r\n" + sho(GROUP | {"Z1P": "2.00"}, "Group 2"),
            "=>SHO L 2\r\nSELogic Group 2\r\nTRCOMM=M2P + \\\r\n   Z2G\r\nER =/M2P +\r\n  /Z2G\r\n",
            "=>SHO P 5\r\nEPORT = Y  NETMASK = 255.0.0.0\r\n=>PAS\r\n1 = OTTER\r\n",
            "=>SHO G\r\nNFREQ = 50   PASSWD = TAIL\r\n=>GRO\r\nActive Group = 2\r\n",
        ]
    )
    values = read(text).values
    assert (values["GROUP"], values["Z1P"], values["NFREQ"]) == (2, 2, 50)
    assert (values["TRCOMM"], values["ER"]) == ("M2P + Z2G", "/M2P + /Z2G")
    assert not any(word in str(values) for word in ("OTTER", "TAIL", "EPORT", "255.0"))
    assert read(text, 1).values["Z1P"] == 3.2 and "ER" not in read(text, 1).values


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text.replace(" ", "\xa0"),
        lambda text: text.replace("CTR ", "\x1b[1mCTR\x1b[0m "),
        lambda text: text.replace("\r\nZ1MAG", "\r\n12:00:01 Z1MAG"),
    ],
)
def test_a_capture_as_a_terminal_or_a_web_page_leaves_it(spoil):
    assert read(spoil(sho())) == read(sho())


def test_text_keeps_its_quotes_comments_and_zeros():
    assert read(own_file({"RID": 'The "Oak", 1'})).name == 'The "Oak", 1'
    assert read(quickset({"RID": "007"})).name == "007"
    assert read("TR := Z1P # X := 2, A = B\n").values["TR"] == "Z1P # X := 2, A = B"


def test_a_folder_in_lower_case_with_logic_apart(tmp_path):
    group = {name: value for name, value in GROUP.items() if name != "TR"}
    (tmp_path / "set_1.txt").write_text(quickset(group))
    (tmp_path / "set_L1.txt").write_text(quickset({"TR": "Z2T"}, "L1"))
    (tmp_path / "set_G.txt").write_text(quickset({"NFREQ": "50"}, "G"), "utf-16")
    assert is_settings_file(tmp_path) and choices(tmp_path) == {"": (1,)}
    assert {z.delay_s for z in read_settings(tmp_path / "set_1.txt").zones} == {None, 24 / 50}


def test_another_relays_file_in_the_folder_is_not_mixed_in(tmp_path):
    (tmp_path / "SET_1.TXT").write_text(quickset())
    (tmp_path / "SET_G1.TXT").write_text(own_file({"NFREQ": "50"}, "G1"))
    assert read_settings(tmp_path / "SET_1.TXT").needs == ("frequency_hz",)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.txt", b"time,VA\n0,1\n", "holds no settings"),
        ("SET_P1.TXT", quickset({"SPEED": "9600"}, "P1").encode(), "no group"),
        ("a.rdb", b"REDIS0009", "not a QuickSet database"),
        ("a.rdb", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + b"\xff" * 2000, "damaged"),
        ("a.txt", b"\n" * (MAX_LINES + 1), "more than 200,000 lines"),
        ("a.txt", b"Z1MAG = 1  " * 200_000, "more than 50,000 settings"),
        ("a.xrio", b"<XRio/>", "export it as RIO"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(FileError, match=message):
        read_settings(tmp_path / name)
