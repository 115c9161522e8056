"""The injection vectors built on the tests of García Fierro (2015)."""

import json

import numpy as np
import pytest

from app.cli import main
from app.dsp.signals import CHANNELS
from app.formats.files import write_record
from app.model.record import AnalogChannel, Record
from app.protection.settings.files import save_settings
from tests.protection.elements.injection import inject, only, state, tripped_by

VECTORS = 35


@pytest.fixture
def vectors(shared):
    text = (shared / "reference" / "intertie.json").read_text(encoding="utf-8")
    return json.loads(text)["injection_tests"]


def settings_for(case):
    names = [n for name in case["enabled"] for n in (["81O", "81U"] if name == "81" else [name])]
    curve = "ieee-" + case.get("curve", "moderately_inverse").replace("_", "-")
    return only(*names, time_overcurrent__curve=curve)


def check(case, by, time_s):
    assert by == case["expect"]["function"], case["id"]
    if window_s := case["expect"]["window_s"]:
        assert window_s[0] <= time_s <= window_s[1], case["id"]


@pytest.mark.parametrize("number", range(VECTORS))
def test_each_vector_has_its_outcome_at_several_inception_angles(vectors, number):
    assert len(vectors["cases"]) == VECTORS
    case = vectors["cases"][number]
    states = [state(**segment) for segment in case["segments"]]
    for angle_deg in (0, 50, 130):
        shot = inject(settings_for(case), *states, angle_deg=angle_deg)
        check(case, tripped_by(shot), shot.operating_time_s)


def as_record(prefault, case, rate_hz, angle_deg):
    """Plain sines with no filter, as another program would write them."""
    blocks, angle = [], np.radians(angle_deg)
    for segment in (prefault | changes for changes in [{}, *case["segments"]]):
        step = 2 * np.pi * segment["f_hz"] / rate_hz
        angles = angle + step * np.arange(round(segment["duration_s"] * rate_hz))
        sizes = np.r_[398.37 * np.array(segment["v_pu"]), segment["i_a"]]
        phases = np.radians(segment["v_deg"] + segment["i_deg"])
        blocks.append(np.sqrt(2) * sizes[:, None] * np.sin(angles + phases[:, None]))
        angle = angles[-1] + step
    rows = np.hstack(blocks)
    channels = tuple(map(AnalogChannel, CHANNELS, "VVVAAA", rows))
    return Record(np.arange(rows.shape[1]) / rate_hz, channels, frequency_hz=60)


@pytest.mark.parametrize(
    "name", ["50-AG", "50-below", "51-BCG", "59-BC", "27-150ms-limit", "27-800ms-BC", "81U-fast"]
)
def test_a_vector_has_its_outcome_as_a_record(vectors, name, tmp_path, capsys):
    case = next(case for case in vectors["cases"] if case["id"] == name)
    prefault = vectors["prefault"]
    record, settings = tmp_path / "vector.cfg", tmp_path / "settings.toml"
    write_record(as_record(prefault, case, 1920, 45), record)
    save_settings(settings_for(case), settings)
    assert main(["analyze", str(record), "--settings", str(settings), "--json"]) == 0
    trip = json.loads(capsys.readouterr().out)["trip"] or {"by": None, "time_s": np.inf}
    check(case, trip["by"], trip["time_s"] - prefault["duration_s"])
