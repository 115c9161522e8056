"""Settings added since release 1.0, against its files, relays and hosts."""

import tomllib
from pathlib import Path

import pytest

from app.analysis.opening import open_record
from app.declarations.schema import flatten_tables
from app.formats.own_settings import format_settings
from app.protection.settings.added import ADDED, committed, is_neutral, set_apart
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import as_reported, changes, if_whole, in_words, unreported

SAMPLES = Path(__file__).parents[2] / "samples"
DEFAULTS = Settings.from_values()


def stored(name):
    return flatten_tables(tomllib.loads((SAMPLES / name).read_text("utf-8")))


def as_1_0_holds(settings):
    return as_reported({k: v for k, v in settings.values().items() if k not in ADDED})


def test_whatever_release_1_0_did_not_save_is_declared_as_added():
    assert DEFAULTS.values().keys() - ADDED == stored("settings-1.toml").keys() - {"format"}


def test_format_1_opens_with_every_added_setting_neutral_and_is_saved_as_format_2():
    settings = load_settings(SAMPLES / "settings-1.toml")
    assert all(is_neutral(key, settings.values()) for key in ADDED)
    assert not any(settings.values()[key] for key in ADDED if key.endswith(".enabled"))
    assert format_settings(settings.values()).startswith("format = 2")


def test_format_2_opens_whole_from_a_file_and_from_a_records_header():
    values = load_settings(SAMPLES / "settings-2.toml").values()
    saved = stored("settings-2.toml")
    del saved["format"], saved["undervoltage.envelope"]
    assert saved.items() <= values.items()
    assert if_whole(open_record(SAMPLES / "record-format-2.cfg").relay_settings).values() == values


def test_a_relay_of_1_0_is_wholly_known_while_the_added_settings_are_neutral():
    wanted = DEFAULTS.edited({"zone2.delay_s": 0.4, "zone2.shape": "reactance", "line.z0_ohm": 99})
    held = as_1_0_holds(wanted)
    assert if_whole(held) == wanted
    assert held.zones == describe(wanted).zones
    assert not changes(held, describe(wanted)) and not unreported(describe(wanted), held)


def test_what_it_cannot_take_is_named():
    wanted = DEFAULTS.edited({"zone2.ground_delay_s": 0.5, "zone4.enabled": True})
    missing = unreported(describe(wanted), as_1_0_holds(DEFAULTS))
    assert in_words(missing) == "Zone 2 (Ground delay); Zone 4"


def test_a_host_of_1_0_changes_a_zone_for_all_its_loops_and_leaves_the_rest():
    held = DEFAULTS.edited({"zone3.ground_delay_s": 2})
    now = committed(held, {"zone2.delay_s": 0.4, "zone3.delay_s": 0.9, "line.z1_ohm": 30})
    assert (now.zone2.ground_delay_s, now.zone3.ground_delay_s) == (0.4, 2)
    assert (now.zone1.reach_ohm, now.k0_of(now.zone1)) == (held.zone1.reach_ohm, now.line.k0)


@pytest.mark.parametrize("ground_s", [0.3, 0.4, 0.5])
@pytest.mark.parametrize("held_s", [0.3, 0.5])
def test_our_host_stages_all_that_it_must(held_s, ground_s):
    held = DEFAULTS.edited({"zone2.ground_delay_s": held_s})
    wanted = DEFAULTS.edited({"zone2.delay_s": 0.4, "zone2.ground_delay_s": ground_s})
    staged = {each.key: each.new for each in changes(describe(held), describe(wanted))}
    assert committed(held, staged | set_apart(wanted.values())) == wanted
