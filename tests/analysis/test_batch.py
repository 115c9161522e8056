from concurrent.futures import ThreadPoolExecutor

import pytest

from app.analysis.batch import Job, analyze_files
from app.analysis.summary import write_summaries
from app.errors import CancelledError
from app.formats.files import write_record
from app.progress import Progress
from app.storage.table import read_table
from tests.analysis.shots import DEFAULT, shot

KINDS = ["AG", "BC", "CAG", "ABC", "BG"]


def test_a_folder_is_analysed_from_a_thread_and_a_bad_file_does_not_stop_it(tmp_path):
    for n, kind in enumerate(KINDS):
        write_record(shot({"fault.type": kind})[0], tmp_path / f"{2 * n}.cfg")
    (tmp_path / "3.cfg").write_text("not a record")
    progress = Progress()
    with ThreadPoolExecutor() as thread:
        found = thread.submit(
            lambda: list(analyze_files([tmp_path], Job(DEFAULT), progress=progress))
        )
    summaries = found.result()
    assert [each.fault_type for each in summaries] == [*KINDS[:2], None, *KINDS[2:]]
    assert "3.cfg, line 1" in summaries[2].error
    assert progress.fraction == 1
    write_summaries(tmp_path / "out.csv", summaries)
    header, rows = read_table(tmp_path / "out.csv").header("location_pu")
    assert float(rows[0].cells[header.cells.index("location_pu")]) == pytest.approx(0.5, abs=0.005)


def test_it_can_be_cancelled_between_records(tmp_path):
    progress = Progress()
    summaries = analyze_files([tmp_path / "a.cfg", tmp_path / "b.cfg"], Job(), progress=progress)
    assert next(summaries).error
    progress.cancel()
    with pytest.raises(CancelledError):
        next(summaries)
