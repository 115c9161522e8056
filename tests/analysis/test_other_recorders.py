"""The same event, as another recorder gives it, has the same answer or a warning."""

import pytest

from app.analysis.analyze import analyze
from app.analysis.basis import Origin
from app.analysis.batch import Job
from app.progress import Progress
from tests.analysis import recorders
from tests.analysis.location import cases
from tests.analysis.scoring import supplied
from tests.device.sel import relays


@pytest.fixture
def bare(shared):
    def read(name):
        record, analysis = Job().analyze(supplied(shared)[name][0])
        return recorders.bare(record, analysis), analysis

    return read


def test_rate_noise_ratios_and_names_change_nothing(bare):
    record, own = bare("sel421-hr-cag-end-b")
    for other, kind in (
        (recorders.resampled(record, 12), "CAG"),
        (recorders.noisy(record, 0.003), "CAG"),
        (recorders.secondary(record), "CAG"),
        (recorders.relabelled(record, "BCA"), "ABG"),
        (recorders.relabelled(record, "ACB"), "ABG"),  # the opened line rings in both rotations
    ):
        found = analyze(other, origin=Origin(line=own.basis.line))
        assert ([fault.type for fault in found.faults], found.direction) == ([kind], "forward")
        assert found.location.pu == pytest.approx(own.location.pu, abs=0.02)


def test_under_a_cycle_before_the_fault_brings_a_warning(bare):
    record, own = bare("weak-infeed-bcg")
    found = analyze(recorders.cut(record, own.fault.inception_s - 0.014, record.duration_s))
    assert found.fault.type == "BCG"
    assert any("under a cycle before the fault" in each for each in found.warnings)


def test_the_clearing_of_an_unseen_fault_is_not_called_a_breaker_closing(bare):
    record, own = bare("lab-t400l-false-inception")
    found = analyze(recorders.cut(record, own.fault.inception_s - 0.044, record.duration_s))
    assert found.event in ("fault", "unknown")
    assert any("fault" in each for each in found.warnings)


@pytest.mark.parametrize("per_cycle", [4, 8])
def test_a_filtered_report_is_measured_once_its_filter_has_settled(shared, per_cycle):
    for case in (cases.seeded(seed, 1, imperfect=False, transposed=True) for seed in range(3)):
        record = recorders.filtered(case.records[0], per_cycle)
        found = analyze(record, origin=Origin(line=case.line))
        assert [fault.type for fault in found.faults] == [case.fault_type]
        assert cases.holds(found.location, case.pu)


@pytest.mark.parametrize("refused", ["", r"CEV \d+ R.*", r"CEV \d+ (R.*|S16)"])
def test_a_simulated_sel_relays_report_of_a_short_fault(refused):
    driver = relays.log_in(relays.refusing(relays.relay(), refused or "none"), 115200)
    entry = (driver.list_records() or driver.state.records)[0]
    record = driver.download(entry, Progress())
    found = analyze(record)
    assert record.cosine_filtered == bool(refused)
    assert (found.fault.type, found.direction) == ("AG", "forward")
    assert found.fault.duration_s == pytest.approx(0.041, abs=0.004)
    assert found.recorded.trip_s < min(found.recorded.open_s)
    assert found.location.pu == pytest.approx(0.5, abs=0.015)


def test_a_real_relays_filtered_and_raw_reports_give_one_duration(bare):
    raw, filtered = (bare(f"sel421-{form}-cag-end-a")[1].fault for form in ("hr", "cev"))
    assert filtered.duration_s == pytest.approx(raw.duration_s, abs=0.004)


def test_a_ground_fault_of_unknown_phase_has_no_type_in_json(shared):
    facts = Job().summary(supplied(shared)["feeder-earth-fault-3u0-only"][0]).as_json()
    assert (facts["event"], facts["fault_type"]) == ("fault", None)
    assert [each["fault_type"] for each in facts["faults"]] == [None]
    assert any("phase is not known" in each for each in facts["warnings"])
