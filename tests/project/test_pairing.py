from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from app.model.line import Line
from app.model.project import Relay
from app.model.record import AnalogChannel, Record
from app.project.folder import ProjectFolder
from app.project.pairing import matches, propose
from tests.analysis.travelling.cases import fault_at

NOON = datetime(2024, 3, 25, 23, 0)


def keep(folder, relay, after_s):
    analog = (AnalogChannel("IA", "A", np.arange(8.0)),)
    record = Record(np.arange(8) / 1000, analog, start=NOON + timedelta(seconds=after_s))
    return folder.library(relay).add(record).relative_to(folder.path)


def test_ends_in_two_zones_are_proposed_until_they_are_confirmed(tmp_path):
    folder = ProjectFolder.create(tmp_path / "north")
    folder.add(Line("Oak-Elm", ends=("Oak", "Elm")))
    for name, substation in (("E", "Elm"), ("O", "Oak"), ("O2", "Oak")):
        folder.add(Relay(name, substation, "Oak-Elm"))
    pair = keep(folder, "O", 0), keep(folder, "E", 3 * 3600 + 0.4)
    keep(folder, "O", 9 * 86_400)
    keep(folder, "O2", 9 * 86_400)  # of the same end
    (proposal,) = propose(folder)
    assert (proposal.event.records, proposal.certain) == (pair, True)
    assert proposal.reason == "They were triggered 0.4 s apart, if the clocks' zones differ by 3 h."
    folder.add(proposal.event)
    assert propose(folder) == []


def test_megahertz_records_are_paired_though_they_show_no_inception(tmp_path):
    folder = ProjectFolder.create(tmp_path / "north")
    folder.add(Line("Oak-Elm", ends=("Oak", "Elm")))
    paths = []
    for name, record in zip(("Oak", "Elm"), fault_at(30), strict=True):
        folder.add(Relay(name, name, "Oak-Elm"))
        paths.append(folder.library(name).add(record).relative_to(folder.path))
    (proposal,) = propose(folder)
    assert (proposal.event.records, proposal.certain) == (tuple(paths), True)


def stamps(times):
    return sorted((float(at_s), Path(str(n))) for n, at_s in enumerate(times))


def test_ten_thousand_records_with_a_clock_that_is_out():
    rng = np.random.default_rng(1)
    times = np.cumsum(rng.uniform(20, 40_000, 5000))
    far = times - 5.5 * 3600 + 47 + rng.uniform(-0.5, 0.5, 5000)
    found = matches(stamps(times), stamps(far))
    assert len(found) == 5000
    assert all(match.paths[0] == match.paths[1] for match in found)


def test_a_reclose_competes_and_a_distant_record_is_left():
    (match,) = matches(stamps([100, 101, 90_900]), stamps([100.1, 200_000]))
    assert (match.paths, match.is_alone) == ((Path("0"), Path("0")), False)
    assert matches(stamps([100]), []) == []
