import numpy as np
import pytest

from app.closed_loop import shoot
from app.grid.scenario import load_scenario
from app.protection.output import join
from app.protection.registry import enabled_functions
from app.protection.relay import Relay
from app.protection.settings.files import load_settings
from tests.protection.elements.injection import PRESET, SECTIONS, inject, only, state

EVERYTHING = only(
    *SECTIONS,
    time_overcurrent__time_dial=0.02,
    ground_time_overcurrent__time_dial=0.05,
    ground_time_overcurrent__reset="instantaneous",
    rocof__delay_s=0,
    directional_ground__delay_s=0.1,
    directional_negative__delay_s=0.1,
)
STORM = (
    state(0.4, f_hz=62, ramp=True),
    state(0.25, f_hz=57),
    state(0.25, v_pu=(0, 1.3, 1.3), i_a=(9000, 900, 900)),
    state(0.2, i_a=0),
    state(0.05, i_a=(3000, 900, 900)),
    state(0.7),
)


@pytest.fixture(scope="module")
def storm():
    """Samples on which every element trips."""
    return inject(only(), *STORM).output.samples


def test_the_line_preset_has_none_of_them_on():
    assert enabled_functions(load_settings()) == []
    assert [each.name for each in enabled_functions(PRESET)] == [
        "50",
        "51",
        "59",
        "27",
        "81O",
        "81U",
    ]


@pytest.mark.parametrize("block", [7, 48, 500])
def test_the_result_does_not_depend_on_the_block_size(storm, block):
    whole, relay = Relay(EVERYTHING).process(storm), Relay(EVERYTHING)
    cut = join([relay.process(storm[:, k : k + block]) for k in range(0, storm.shape[1], block)])
    assert all(whole.status[f"{name}_TRIP"][-1] for name in SECTIONS)
    assert cut.events == whole.events
    for name, trace in whole.traces.items():
        np.testing.assert_array_equal(cut.traces[name], trace, name)


@pytest.mark.parametrize("name", SECTIONS)
def test_each_has_its_own_enable_pickup_and_target(storm, name):
    others = {f"{table}.enabled": False for other, table in SECTIONS.items() if other != name}
    output = Relay(EVERYTHING.edited(others)).process(storm)
    assert {event.name for event in output.events} == {name, f"{name}_TRIP", "TRIP"}
    assert output.trip.by == name


def test_new_settings_leave_a_timer_running():
    samples = inject(only(), state(3, i_a=4050)).output.samples
    relay = Relay(only("51"))
    relay.process(samples[:, :3000])
    relay.apply(only("51", "59"))
    assert relay.process(samples[:, 3000:]).trip == Relay(only("51")).process(samples).trip


def test_they_run_beside_the_distance_zones():
    settings = load_settings().edited({f"{table}.enabled": True for table in SECTIONS.values()})
    scenario = load_scenario("ag-50")
    alone, beside = shoot(scenario, load_settings()), shoot(scenario, settings)
    assert beside.trip == alone.trip
    assert beside.output.status["51N"].any()


@pytest.mark.parametrize(
    ("fault", "by", "fault_type"),
    [
        ({"i_a": (10800, 900, 900)}, "50", "AG"),
        ({"i_a": (900, 10800, 10800)}, "50", "BCG"),
        ({"i_a": (0, 4498, 4498), "i_deg": (0, -90, 90)}, "51", "BC"),
        ({"i_a": 10800, "v_pu": 0.5}, "50", "ABC"),
        ({"i_a": 4050}, "51", None),  # balanced, at full voltage: load
        ({"v_pu": (1, 0, 1)}, "27", "BG"),
        ({"v_pu": (1, 0.5, 0.5), "v_deg": (0, 180, 180)}, "27", "BC"),
        ({"v_pu": (1.3, 0, 0)}, "59", "BCG"),
        ({"v_pu": 0}, "27", "ABC"),
        ({"f_hz": 57}, "81U", None),
    ],
)
def test_the_fault_type_comes_with_the_trip(fault, by, fault_type):
    trip = inject(PRESET, state(3, **fault)).trip
    assert (trip.by, trip.fault_type) == (by, fault_type)
