import getpass
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from app.model.settings import OURS, RelaySettings
from app.project.history import Change, History, compare
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe

SAMPLE = Path(__file__).parents[1] / "samples" / "revision-1.toml"


def theirs(**values):
    return RelaySettings("another maker", values)


@pytest.fixture
def history(tmp_path):
    return History(tmp_path / "settings")


@pytest.mark.parametrize("preset", ["line-230kv", "intertie-690v"])
def test_our_settings_come_back_whole_with_who_when_and_why(history, preset):
    settings = describe(load_settings(preset))
    history.add(settings, "send", 'After the "storm"\nof May')
    revision = History(history.folder).latest()
    assert revision.settings == settings and revision.user == getpass.getuser()
    assert (revision.kind, revision.note) == ("send", 'After the "storm"\nof May')
    assert abs(revision.time - datetime.now(UTC)) < timedelta(minutes=5)


def test_any_names_and_values_of_an_unknown_family_are_kept(history):
    values = {"50P1P": "OFF", "a.b": 1.5, "a": 2, 'q"\x7f': "é\\😀", "x": float("inf"), "": True}
    history.add(theirs(**values), "read")
    settings = history.latest().settings
    assert settings.values == values and not settings.zones and settings.warnings


def test_what_a_device_did_not_report_is_not_filled_in(history):
    history.folder.mkdir()
    shutil.copy(SAMPLE, history.folder)
    settings = history.latest().settings
    assert settings.family == OURS and len(settings.values) == 8
    assert [(z.number, z.reach_ohm, z.k0) for z in settings.zones] == [(1, 13.8, None)]
    assert (settings.line.z1, settings.line.nominal_kv, settings.ct_ratio) == (None, None, None)


def test_revisions_are_compared_and_restored(history):
    first = history.add(theirs(Z1P=6.2, Z2P=9.4), "save")
    second = history.add(theirs(Z1P=6.5, Z2P=9.4, Z3P=1), "save")
    changes = compare(first.settings, second.settings)
    assert changes == [Change("Z1P", 6.2, 6.5), Change("Z3P", None, 1)]
    history.restore(first)
    assert [each.kind for each in history.revisions()] == ["save", "save", "restore"]
    assert history.latest().values == first.values


def test_what_is_in_force_is_what_the_relay_was_last_known_to_hold(history):
    saved = history.add(theirs(n=1), "save")
    sent = history.add(theirs(n=2), "send")
    draft = history.add(theirs(n=3), "save")
    spare = history.add(theirs(n=4), "send", active=False)
    assert history.in_force(saved.time) == saved and history.latest() == draft
    assert history.in_force(spare.time) == sent
    assert history.at(datetime.now() + timedelta(hours=2)) == (sent, False)
    assert history.in_force(datetime(1, 1, 1)) is None
    assert history.at(datetime(2001, 1, 1)) == (saved, True) and history.at(None) == (draft, True)


def test_two_windows_keep_each_others_revisions_in_order(history):
    windows = [History(history.folder), History(history.folder)]
    for number in range(10):
        windows[number % 2].add(theirs(n=number), "save")
    assert [each.values["n"] for each in history.revisions()] == list(range(10))


def test_a_damaged_revision_is_named_and_hides_no_other(history):
    kept = history.add(theirs(n=1), "save")
    (history.folder / "9.toml").write_text("<<<<<<< HEAD")
    assert history.revisions() == [kept]
    assert "not valid TOML" in history.damaged[history.folder / "9.toml"]
