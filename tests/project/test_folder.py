import threading
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import FileError
from app.model.line import Line, Section, polar
from app.model.project import Event, Relay
from app.model.settings import RelaySettings
from app.project import folder as folder_module
from app.project.document import Document
from app.project.edits import ConflictError
from app.project.folder import ProjectFolder

SAMPLE = Path(__file__).parents[1] / "samples" / "project-1.toml"
HEAD = 'format = 1\nname = "North"\n'


def written(path, text):
    (path / "project.toml").write_bytes(text.encode())
    return ProjectFolder.open(path)


@pytest.fixture
def folder(tmp_path):
    return written(tmp_path, SAMPLE.read_text(encoding="utf-8"))


def changed(folder, known_as, **changes):
    old = folder.project.relay(known_as) or folder.project.line(known_as)
    folder.change(old, replace(old, **changes))


def test_the_sample_is_read_whole(folder):
    plain, mixed = folder.project.lines
    assert (plain.nominal_kv, plain.frequency_hz, plain.length_km) == (138, 60, 42)
    assert plain.z1 == pytest.approx(3.5761 + 16.8241j, abs=1e-4)
    assert mixed.ends == ("Elm", "Łódź") and mixed.series_capacitor and mixed.parallel_circuit
    assert mixed.length_km == 23 and mixed.z0 is None
    assert mixed.sections[1] == Section(3, polar(0.4, 72), None, 210, 210, 0.55, cable=True)
    assert folder.project.relays[0] == Relay("Oak 21P", "Oak", "Oak-Elm", "native", "COM3")
    assert folder.project.relays[1].options == {"baud": 19200, "address": 4, "rts": False}
    assert folder.project.relays[1].serial_number == "00123"
    assert folder.project.events[0].records == (Path("records/storm.cfg"),)


def test_only_names_are_required_and_the_rest_stays_unknown(tmp_path):
    text = f'{HEAD}[[line]]\nname = "L"\n[[line]]\nname = "M"\nz1_ohm = 9\n[[relay]]\nname = "R"'
    folder = written(tmp_path, text)
    assert folder.project.lines[0] == Line("L") and folder.project.relays == (Relay("R"),)
    assert folder.project.lines[1].z1 is None
    changed(folder, "M", nominal_kv=69)
    assert "z1_ohm = 9\n" in folder.file.read_text()


def test_all_that_is_added_is_read_back(folder, tmp_path):
    copy = ProjectFolder.create(tmp_path / "copy", "North")
    for item in (*folder.project.lines, *folder.project.relays, *folder.project.events):
        copy.add(item)
    assert ProjectFolder.open(copy.file).project == folder.project
    assert "z1_ohm = 17.2\nz1_deg = 78\n" in copy.file.read_text(encoding="utf-8")


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_change_touches_only_its_own_line_of_the_file(tmp_path, ending):
    before = SAMPLE.read_text(encoding="utf-8").replace("\n", ending)
    folder = written(tmp_path, before)
    changed(folder, "Oak 21P", port="COM4")
    overhead, cable = folder.project.lines[1].sections
    changed(folder, "Elm-Łódź", sections=(overhead, replace(cable, length_km=3.5)))
    after = before.replace('"COM3"', '"COM4"').replace("length_km = 3 ", "length_km = 3.5 ")
    assert folder.file.read_bytes().decode() == after


def test_a_line_gains_and_loses_sections(folder):
    plain, mixed = folder.project.lines
    changed(folder, plain.name, sections=mixed.sections)
    changed(folder, mixed.name, sections=plain.sections)
    changed(folder, plain.name, nominal_kv=132, series_capacitor=True)
    assert ProjectFolder.open(folder.path).project.lines == (
        replace(plain, sections=mixed.sections, nominal_kv=132, series_capacitor=True),
        replace(mixed, sections=plain.sections),
    )


def test_removing_keeps_the_comment_on_the_next_table_and_the_relays_files(folder):
    history = folder.history("Oak 21P")
    history.add(RelaySettings("other", {"a": 1}), "save")
    folder.remove(folder.project.relays[0])
    assert "# Compensated since 2024.\n[[line]]" in folder.file.read_text(encoding="utf-8")
    assert folder.project.relay("Oak 21P") is None and history.latest()


def test_a_line_is_renamed_everywhere_and_not_removed_from_under_a_relay(folder):
    changed(folder, "Oak-Elm", name="L1")
    assert folder.project.relays[0].line == folder.project.events[0].line == "L1"
    with pytest.raises(FileError, match="'Oak 21P' is on this line"):
        folder.remove(folder.project.lines[0])
    folder.remove(folder.project.relays[0])
    folder.remove(folder.project.lines[0])
    assert folder.project.events[0].line == ""


def test_two_windows_changes_to_different_keys_are_both_kept(folder):
    other = ProjectFolder.open(folder.path)
    changed(other, "Oak 21P", port="COM9")
    changed(folder, "Oak 21P", serial_number="7")
    assert other.refresh() and not other.refresh()
    assert (other.project.relays[0].port, other.project.relays[0].serial_number) == ("COM9", "7")


@pytest.mark.parametrize("theirs", [{"port": "COM9"}, {"name": "Other"}])
def test_a_change_to_the_same_thing_is_refused_even_after_a_refresh(folder, theirs):
    seen = folder.project.relays[0]
    changed(ProjectFolder.open(folder.path), seen.name, **theirs)
    before = folder.file.read_bytes()
    folder.refresh()
    with pytest.raises(ConflictError, match="another window"):
        folder.change(seen, replace(seen, port="COM4"))
    assert folder.file.read_bytes() == before


def test_an_editor_that_saves_in_the_middle_of_a_save_loses_nothing(folder, monkeypatch):
    edit = folder_module.Edit

    def interrupted(*arguments):
        monkeypatch.setattr(folder_module, "Edit", edit)
        folder.file.write_bytes(folder.file.read_bytes() + b"# mine\n")
        return edit(*arguments)

    monkeypatch.setattr(folder_module, "Edit", interrupted)
    folder.add(Relay("New"))
    assert b"# mine" in folder.file.read_bytes() and folder.project.relay("New")


def test_windows_that_save_at_once_all_succeed(folder):
    def add(window):
        own = ProjectFolder.open(folder.path)
        for number in range(5):
            own.add(Relay(f"{window}{number}"))

    threads = [threading.Thread(target=add, args=[window]) for window in "abc"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(ProjectFolder.open(folder.path).project.relays) == 2 + 15


def test_a_file_broken_outside_is_reported_and_not_overwritten(folder):
    folder.file.write_text("format = 1\nname = ")
    with pytest.raises(FileError, match="not valid TOML"):
        folder.refresh()
    with pytest.raises(FileError, match="not valid TOML"):
        folder.add(Relay("New"))
    assert folder.file.read_text() == "format = 1\nname = " and len(folder.project.relays) == 2


@pytest.mark.parametrize("name", ["Łódź".encode("cp1250"), "Sévérité é".encode() + b"\xff"])
def test_text_that_had_to_be_guessed_is_never_saved_over_the_original(tmp_path, name):
    data = b'format = 1\nname = "' + name + b'"\n'
    (tmp_path / "project.toml").write_bytes(data)
    with pytest.raises(FileError, match="Save it as UTF-8"):
        ProjectFolder.open(tmp_path).add(Relay("New"))
    assert (tmp_path / "project.toml").read_bytes() == data


def test_awkward_names_have_safe_and_separate_folders(tmp_path):
    folder = ProjectFolder.create(tmp_path)
    names = ["a/b", "a\\b", "../..", "CON", "con.txt", "Oak", "OAK", "Oak.", "Oak ", "é", "变电站"]
    for name in [*names, 'say "x"', "x" * 200]:
        folder.add(Relay(name))
    places = [folder.relay_folder(relay.name) for relay in folder.project.relays]
    assert len({place.name.lower() for place in places}) == len(names) + 2
    for place in places:
        assert place.parent == tmp_path / "relays" and 6 < len(place.name) < 40
        assert place.name.replace("-", "").isalnum() and place.name.isascii()


def test_a_renamed_relay_keeps_its_folder_and_its_old_name_gets_another(folder):
    record = folder.library("Oak 21P").folder / "a.cfg"
    changed(folder, "Oak 21P", name="Oak/21")
    folder.add(Relay("Oak 21P"))
    assert ProjectFolder.open(folder.path).relay_of(record).name == "Oak/21"
    assert folder.library("Oak 21P").folder != record.parent
    assert folder.relay_of(folder.library().folder / "a.cfg") is None
    assert folder.relay_of(folder.path.parent / "a.cfg") is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[relay]]\nport = "COM1"', "relay 1: needs a name"),
        ('[relay]\nname = "R"', "in double brackets"),
        ('[[relay]]\nname = "R"\n[[relay]]\nname = "R"', "the same name"),
        ('[[line]]\nname = "Oak"\n[[relay]]\nname = "R"\nline = "oak"', "Did you mean 'Oak'"),
        ('[[relay]]\nname = "R"\nsubstaton = "A"', "Did you mean 'substation'"),
        ('[[relay]]\nname = "R"\nPassword = "OTTER"', "holds no password"),
        ('[[relay]]\nname = "R"\nport = "telnet://me:OTTER@a:23"', "holds no password"),
        ('[[relay]]\nname = "R"\nport = "spy://COM1?file=x"', "spy://"),
        ('[[relay]]\nname = "R"\nfolder = "../x"', "one plain name"),
        ('[[relay]]\nname = "R"\nfolder = "nul"', "one plain name"),
        ('[[relay]]\nname = "R"\npoint_map = "/x.toml"', "within the project"),
        ("[[event]]\nname = 'E'\nrecords = ['a\\..\\..\\b.cfg']", "within the project"),
        ("[[event]]\nname = 'E'\nrecords = ['C:b.cfg']", "within the project"),
        ('[[line]]\nname = "L"\nlength_km = -1', "line 'L': length_km must be from"),
        ('[[line]]\nname = "L"\nz1_ohm = nan', "z1_ohm must be from"),
        ('[[line]]\nname = "L"\nnominal_kv = "138 kV"', "must be a number"),
        ('[[line]]\nname = "L"\nfrequency_hz = 55', "50 or 60"),
        ('[[line]]\nname = "L"\nlength_km = 1\n[[line.section]]', "for each of them"),
        ("[[relay]]\n" * 10_001, "limit of 10,000"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(FileError, match=message) as raised:
        written(tmp_path, HEAD + text)
    assert "OTTER" not in raised.value.cause


def test_nothing_is_saved_that_could_not_be_opened(folder, tmp_path):
    before = folder.file.read_bytes()
    outside = Event("E", records=(tmp_path.parent / "a.cfg",))
    for item in (Relay("Oak 21P"), Relay("R", options={"password": "OTTER"}), outside, Line()):
        with pytest.raises(FileError):
            folder.add(item)
    with pytest.raises(FileError, match="already holds a project"):
        ProjectFolder.create(folder.path)
    assert folder.file.read_bytes() == before


@pytest.mark.needs_linux("symbolic links")
def test_a_link_cannot_lead_out_of_the_project(folder, tmp_path_factory):
    (folder.path / "relays").symlink_to(tmp_path_factory.mktemp("outside"))
    with pytest.raises(FileError, match="leads out"):
        folder.library("Oak 21P")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.sampled_from(["[[relay]]", "\n", '"', "'", '"""', "#", "\\", "é", " "])))
def test_no_text_in_a_note_is_taken_for_a_table(parts):
    document = Document(SAMPLE.read_text(encoding="utf-8"))
    document.add("event", {"name": "E", "notes": "".join(parts)})
    again = Document(document.text)
    assert again.text == document.text and again.count("relay") == 2
    assert tomllib.loads(again.text)["event"][-1]["notes"] == "".join(parts)
