import numpy as np
import pytest

from app.declarations.schema import SettingError
from tests.protection.elements.injection import inject, only, state, tripped_by

# Delays at their least, so that any lapse shows as a trip.
KEEN = only(
    "81O", "81U", "81R", overfrequency__delay_s=0.1, underfrequency__delay_s=0.1, rocof__delay_s=0
)
STAGES = only("81O", "81U", overfrequency__delay_s=0.5, underfrequency__delay_s=0.5)
ANGLES = np.array([0.0, -120, 120])


def picked_up(shot):
    return {event.name for event in shot.output.events}


@pytest.mark.parametrize("offset_hz", [-0.005, 0.005])
@pytest.mark.parametrize(("name", "sign", "level_hz"), [("81O", 1, 60.5), ("81U", -1, 59.3)])
def test_a_delayed_stage_picks_up_within_five_millihertz(name, sign, level_hz, offset_hz):
    shot = inject(STAGES, state(0.8, f_hz=level_hz + sign * offset_hz))
    assert tripped_by(shot) == (name if offset_hz > 0 else None)


@pytest.mark.parametrize("offset_hz", [-0.005, 0.005])
@pytest.mark.parametrize(("name", "sign", "level_hz"), [("81O", 1, 61.2), ("81U", -1, 57.5)])
def test_a_fast_stage_picks_up_within_five_millihertz(name, sign, level_hz, offset_hz):
    shot = inject(STAGES, state(0.4, f_hz=level_hz + sign * offset_hz))
    assert tripped_by(shot) == (name if offset_hz > 0 else None)


@pytest.mark.parametrize("jump_deg", [0.5, -1, 2, -5, 10, -20, 45, -90, 180])
def test_a_phase_jump_operates_nothing(jump_deg):
    for angle_deg in (0, 70):
        shot = inject(KEEN, state(0.5, v_deg=list(ANGLES + jump_deg)), angle_deg=angle_deg)
        assert not picked_up(shot)


@pytest.mark.parametrize("f_hz", [59.35, 60.45])
def test_harmonics_operate_nothing(f_hz):
    shares = {2: 3, 3: 8, 5: 10, 7: 8, 11: 5, 13: 4, 31: 2}
    harmonics = [{"order": order, "voltage_pct": pct} for order, pct in shares.items()]
    assert not picked_up(inject(KEEN, state(1), f_hz=f_hz, harmonics=harmonics))


@pytest.mark.parametrize("v_pu", [0, 0.5, 0.85, (0, 1, 1), (0.85, 1, 1), (1, 0.5, 0.5)])
def test_a_dip_with_a_phase_jump_operates_nothing(v_pu):
    for duration_s in (0.03, 0.2):
        dip = state(duration_s, v_pu=v_pu, v_deg=list(ANGLES - 15))
        assert not picked_up(inject(KEEN, dip, state(0.5)))


def test_undervoltage_blocks_and_resets_the_stages():
    assert inject(STAGES, state(1, v_pu=(1, 0.75, 1), f_hz=56)).trip is None
    low, dip = state(0.45, f_hz=58.5), state(0.05, v_pu=0.7, f_hz=58.5)
    assert inject(STAGES, low, dip, low).trip is None


@pytest.mark.parametrize("slope", [-3, -1.05, -0.95, 0.95, 1.05])
def test_81r_measures_a_ramp(slope):
    shot = inject(only("81R"), state(0.8, f_hz=60 + 0.8 * slope, ramp=True))
    assert shot.output.traces["rocof_hz_per_s"][-40] == pytest.approx(slope, abs=0.01)
    assert tripped_by(shot) == ("81R" if abs(slope) > 1 else None)
    assert (shot.operating_time_s or 0) < 0.1 + 0.25


def test_a_fast_stage_inside_the_delayed_one_is_refused():
    with pytest.raises(SettingError, match=r"underfrequency\.fast_hz must not be above"):
        only("81U", underfrequency__fast_hz=59.5)
