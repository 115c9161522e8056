import tomllib
from contextlib import suppress
from operator import attrgetter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import FileError
from app.grid.scenario import load_scenario, save_scenario, shipped_titles
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.storage.folders import shipped
from tests.grid.waves import SETTINGS

FOLDER = Path(__file__).parents[1] / "samples"
SAMPLES = [FOLDER / f"scenario-{name}.toml" for name in ("line", "injection", "line-2")]


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_file_of_each_format_opens_whole_and_is_saved_as_it_was(path, tmp_path):
    scenario = load_scenario(path)
    setup = scenario.setup(SETTINGS)
    for name, content in tomllib.loads(path.read_text("utf-8")).items():
        if isinstance(content, dict):
            assert content == {key: attrgetter(f"{name}.{key}")(setup) for key in content}
        elif isinstance(content, list):
            for row, built in zip(content, getattr(setup, name), strict=True):
                assert row == {key: getattr(built, key) for key in row}
    save_scenario(scenario, tmp_path / "copy.toml")
    assert load_scenario(tmp_path / "copy.toml") == scenario
    assert (tmp_path / "copy.toml").read_text("utf-8")[:10] == path.read_text("utf-8")[:10]


@pytest.mark.parametrize("name", shipped("scenarios"))
def test_a_shipped_scenario_loads_and_says_what_to_watch_for(name):
    scenario = load_scenario(name)
    assert scenario.watch
    assert any(group.get(name) == scenario.title for group in shipped_titles().values())
    assert scenario.setup(load_settings(scenario.preset)).duration_s > 0


def test_the_line_is_the_relays_unless_the_scenario_says_otherwise():
    mine = {"system.frequency_hz": 50, "system.nominal_kv": 110, "line.z1_ohm": 9}
    settings = Settings.from_values(mine)
    setup = load_scenario("ag-50").edited({"line.z0_ohm": 40}).setup(settings)
    assert (setup.sources.frequency_hz, setup.system.nominal_kv) == (50, 110)
    assert (setup.line.z1_ohm, setup.line.z0_ohm) == (9, 40)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[faults]\ntype = 'AG'", "Did you mean 'fault'"),
        ("[fault]\npositon_pu = 1", "Did you mean 'fault.position_pu'"),
        ("[fault]\nposition_pu = 50", "fault.position_pu must be from -0.5 to 2 pu, not 50"),
        ("[fault]\nposition_pu = nan", "fault.position_pu must be from"),
        ("[[fault]]\ntype = 'AG'", r"fault must be one table, headed \[fault\]"),
        ("kind = 'injecton'", "Did you mean 'injection'"),
        ("settings = '../mine'", "settings must be one of"),
        ("watch = 3", "watch must be text"),
        ("kind = 'injection'\n[state]\nia_a = 1", r"Head each with \[\[state\]\]"),
        ("kind = 'injection'\n[[state]]\n[[state]]\nia_a = -1", "state 2: ia_a must be from 0"),
        ("kind = 'injection'\n" + "[[state]]\n" * 101, "limit of 100"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (path := tmp_path / "mine.toml").write_text(f"format = 1\n{text}\n")
    with pytest.raises(FileError, match=message):
        load_scenario(path)


@given(
    st.sampled_from(SAMPLES),
    st.integers(0, 70),
    st.sampled_from(["[]", "{}", "1e999", "'x'", "[{}]", "true", "1979-05-27"]),
)
def test_no_value_in_any_place_does_worse_than_be_refused(tmp_path_factory, sample, line, value):
    lines = sample.read_text("utf-8").splitlines()
    lines[line % len(lines)] = f"{lines[line % len(lines)].strip('[]').split(' ')[0]} = {value}"
    (path := tmp_path_factory.getbasetemp() / "any.toml").write_text("\n".join(lines), "utf-8")
    with suppress(FileError):
        assert load_scenario(path).setup(SETTINGS).build(11520).advance(8).local.shape == (6, 8)
