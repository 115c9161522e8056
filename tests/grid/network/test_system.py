import numpy as np
import pytest

from app.declarations.schema import SettingError
from app.grid.scenario import Scenario
from app.grid.system import Fault
from app.protection.settings.files import load_settings

RATE = 60 * 192


def system(**place):
    values = {f"network.{key}": value for key, value in place.items()}
    return Scenario(values, "network").setup(load_settings()).build(RATE)


def waves(block):
    network = system()
    network.apply_fault(Fault(type="BCG", position_pu=0.4), 0.021)
    network.open_breaker(0.08)
    network.clear_fault(0.12)
    network.close_breaker(0.15)
    blocks = [network.advance(block) for _ in range(2304 // block)]
    return np.hstack([b.local for b in blocks]), np.hstack([b.breaker_closed for b in blocks])


def test_the_waveforms_do_not_depend_on_the_block_size():
    assert waves(9)[0] == pytest.approx(waves(2304)[0], abs=1e-6)


def test_currents_are_continuous_through_inception_and_interruption():
    local, closed = waves(2304)
    currents = local[3:, : int(0.14 * RATE)]
    assert np.abs(np.diff(currents)).max() < 1.1 * np.abs(currents).max() * 2 * np.pi / 192
    assert not closed[int(0.1 * RATE)]
    assert not currents[:, int(0.1 * RATE) :].any()
    assert local[:, -192:] == pytest.approx(local[:, :192], abs=1e-3)


def test_a_fault_on_a_remote_line_with_no_infeed_is_seen_at_its_distance():
    network = system(out_of_service="GB, GD, LD, LF", beyond="BC")
    network.apply_fault(Fault(type="ABC", position_pu=1.3), 0)
    cycle = network.advance(RATE).local[:, -192:] @ np.exp(-2j * np.pi * np.arange(192) / 192)
    assert abs(cycle[0] / cycle[3]) == pytest.approx(1.3 * 37.88, rel=1e-3)


def test_an_unknown_element_is_named():
    with pytest.raises(SettingError, match="no element 'GX'"):
        system(out_of_service="GX")
