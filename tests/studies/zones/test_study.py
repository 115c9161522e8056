import cmath
import math

import pytest

from app.closed_loop import run_scenario
from app.grid.network.files import load_network, network_from_tables
from app.grid.network.model import NetworkError, Terminal
from app.protection.settings.files import load_settings
from app.studies.zones.outages import single_outages, zones_in_force
from app.studies.zones.rehearsal import rehearsal
from app.studies.zones.study import study

RELAY = Terminal("AB", "A")
AB = 2 + 38j


def network(sources, lines, **more):
    """Sources by their bus, and lines by their two buses."""
    return network_from_tables(
        {
            "nominal_kv": 230,
            "source": [
                {"name": f"G{bus}", "bus": bus, "z1_ohm": [z.real, z.imag]}
                for bus, z in sources.items()
            ],
            "line": [
                {"name": name, "from": name[0], "to": name[1], "z1_ohm": [z.real, z.imag]}
                for name, z in lines.items()
            ],
        }
        | more
    )


STAR = network(
    {"A": 1 + 20j, "B": 3 + 35j}, {"AB": AB, "BC": 3 + 25j, "BD": 2 + 40j, "BE": 9 + 60j}
)
INFEED = 1 + (1 + 20j + AB) / (3 + 35j)


@pytest.mark.parametrize("fraction", [0.8, 0.9])
def test_the_reaches_on_a_star_equal_the_closed_form(fraction):
    result = study(STAR, RELAY, fraction)
    assert result.zone1.ohm == pytest.approx(fraction * abs(AB))
    assert result.conventional.ohm == pytest.approx(abs(AB + 0.5 * (3 + 25j)))
    adaptive = AB + (fraction - 0.05) * fraction * (3 + 25j) * INFEED
    assert result.adaptive.ohm == pytest.approx(abs(adaptive))
    assert result.least_infeed.ohm == pytest.approx(result.conventional.ohm)
    end = AB + (9 + 60j) * INFEED
    assert result.zone3.ohm == pytest.approx(1.2 * abs(end) / math.cos(cmath.phase(end / AB)))
    assert not result.warnings


def test_coverage_is_the_reach_beyond_the_bus_over_the_line_as_the_infeed_stretches_it():
    result = study(network({"A": 20j, "B": 30j}, {"AB": 40j, "BC": 20j, "BD": 50j}), RELAY)
    shares = [(row.conventional, row.adaptive, row.zone3) for row in result.coverage]
    assert shares[0] == pytest.approx((10 / 60, 0.6, 1), abs=0.0011)
    assert shares[1] == pytest.approx((10 / 150, 0.24, 1), abs=0.0011)


def test_the_published_conventional_example_is_worked_and_then_raised_to_the_floor():
    """The thesis's 0.14909∠76.33° pu, on a base of 1000 Ω."""
    line = 32.99 + 135.86j
    result = study(network({"A": 50j}, {"AB": line, "BC": 4.46 + 18.03j, "BD": 90j}), RELAY)
    assert result.conventional.working[1].endswith("= 149.1 Ω ∠76.3°")
    assert result.conventional.ohm == pytest.approx(1.2 * abs(line))


def test_the_published_zone_1_example():
    line = cmath.rect(37.9, math.radians(87.5))
    result = study(network({"A": 20j}, {"AB": line}), RELAY, 0.85)
    centre = cmath.rect(result.zone1.ohm / 2, math.radians(result.angle_deg))
    assert centre == pytest.approx(0.7025 + 16.09j, abs=0.005)


def test_a_fault_inside_the_zone_with_the_breakers_closed_cuts_the_reach():
    """Closing C drains B through the tie, so that the fault on BC looks nearer."""
    lines = {"AB": 10j, "BC": 100j, "BD": 100j, "CD": 1j, "BE": 300j, "EC": 1j}
    result = study(network({"A": 20j}, lines), RELAY)
    around = 20 + 1 / (1 / 101 + 1 / 301)
    assert result.adaptive.ohm == pytest.approx(0.9 * (10 + 1 / (1 / 80 + 1 / around)), rel=1e-4)


def test_the_engineer_is_told_when_the_floor_overreaches_a_short_line():
    result = study(network({"A": 20j}, {"AB": 50j, "BC": 5j}), RELAY)
    assert result.adaptive.ohm == pytest.approx(60)
    assert "only 53.00 Ω keeps its margin short of zone 1 of BC" in result.warnings[0]


def test_a_relay_that_sees_no_current_takes_the_floor():
    result = study(STAR.switched(["GA"], False), RELAY)
    assert result.adaptive.ohm == pytest.approx(1.2 * abs(AB))
    assert "No source stands behind the relay" in result.warnings[0]


def test_reaching_through_a_transformer_is_a_warning():
    transformer = [{"name": "T", "from": "B", "to": "L", "z1_ohm": [0, 8]}]
    result = study(network({"A": 20j}, {"AB": 40j, "BC": 60j}, transformer=transformer), RELAY)
    assert "transformer T to bus L, where a fault is seen at 48.00 Ω" in result.warnings[0]


@pytest.mark.parametrize(("out", "message"), [(["AB"], "out of service"), (["GA", "GB"], "island")])
def test_a_dead_line_is_refused(out, message):
    with pytest.raises(NetworkError, match=message):
        study(STAR.switched(out, False), RELAY)


@pytest.mark.parametrize("name", ["infeed-230kv", "nine-bus"])
def test_each_outage_equals_a_fresh_study_without_that_element(name):
    whole = load_network(name)
    result = study(whole, whole.relay)
    rows = single_outages(result, result.zones).rows[1:]
    assert len(rows) >= 9
    for row in rows:
        fresh = study(whole.switched([row.element], False), whole.relay)
        assert row.adaptive_ohm == pytest.approx(fresh.adaptive.ohm, rel=1e-6)


def test_losing_the_infeed_makes_a_fixed_zone_2_overreach():
    result = study(STAR, RELAY)
    table = single_outages(result, result.zones)
    assert [row.element for row in table.rows if row.overreach] == ["GB"]
    assert table.needs_adaptive
    assert table.fixed.ohm == pytest.approx(abs(AB + 0.6 * (3 + 25j)))


def test_short_zones_underreach_and_a_network_with_no_infeed_needs_no_adapting():
    result = study(STAR.switched(["GB"], False), RELAY)
    present = load_settings().edited({"zone2.reach_ohm": 40, "zone3.reach_ohm": 90})
    table = single_outages(result, zones_in_force(present))
    assert table.rows[0].finding == "Z2 underreaches 120 % of AB; Z3 underreaches the end of BE"
    assert not table.needs_adaptive


def test_on_the_relay_a_fixed_zone_2_trips_once_the_infeed_is_lost_and_the_adapted_one_holds():
    whole = load_network("infeed-230kv")
    before, after = study(whole, RELAY), study(whole.switched(["GB"], False), RELAY)

    def trip(state, set_for):
        settings = load_settings().edited(set_for.changes())
        scenario = rehearsal(state, settings).edited({"fault.at_s": 0.2, "duration_s": 0.7})
        return run_scenario(scenario, settings).trip

    assert trip(before, before) is None
    assert trip(after, before).by == "Z2"
    assert trip(after, after) is None


def test_a_remote_bus_past_the_limit_is_refused():
    spurs = {f"B{chr(0x100 + n)}": 30j for n in range(40)}
    with pytest.raises(NetworkError, match="more than 40 elements"):
        study(network({"A": 20j}, {"AB": AB} | spurs), RELAY)


def test_adapting_leaves_zone_1_and_the_line():
    network = load_network("infeed-230kv")
    result = study(network, network.relay)
    own = load_settings().edited({**result.changes(), "zone1.reach_ohm": 20})
    assert own.edited(result.adaptation(own)).zone1.reach_ohm == 20
    other = load_settings("intertie-690v")
    assert other.edited(result.adaptation(other)).line == other.line
    assert result.line_differences(other) and not result.line_differences(own)


def test_the_reach_for_every_outage_overreaches_in_none_and_the_adaptive_one_is_warned_of():
    network = load_network("infeed-230kv")
    result = study(network, network.relay)
    table = single_outages(result, result.zones)
    fixed, adaptive = (load_settings().edited(result.changes(z)) for z in (table.fixed, None))
    assert not any(row.overreach for row in single_outages(result, zones_in_force(fixed)).rows)
    assert not table.overreach(fixed)
    assert "GB" in table.overreach(adaptive)


def test_the_outage_table_tells_of_a_relay_that_is_off():
    network = load_network("infeed-230kv")
    off = zones_in_force(load_settings().edited({"distance.enabled": False}))
    assert single_outages(study(network, network.relay), off).rows[0].finding == "Z2 is off"
