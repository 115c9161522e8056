from datetime import datetime, timedelta

import numpy as np
import pytest

from app.model.line import Line
from app.model.project import Event, Relay
from app.model.record import AnalogChannel, Record
from app.project import events
from app.project.folder import ProjectFolder

LATE = datetime(2021, 10, 13, 23, 48, 58)


@pytest.fixture
def folder(tmp_path):
    made = ProjectFolder.create(tmp_path / "north")
    made.add(Line("Oak-Elm", ends=("Oak", "Elm")))
    for name in ("Oak 1", "Oak 2", "Elm 1"):
        made.add(Relay(name, name[:3], "Oak-Elm"))
    return made


def add(folder, relay, after_s):
    channel, start = AnalogChannel("IA", "A", np.ones(4)), LATE + timedelta(seconds=after_s)
    return folder.library(relay).add(Record(np.arange(4) / 1000, (channel,), start=start))


def test_an_events_far_record_is_of_another_substation_and_its_line_begins_at_the_near(folder):
    folder.add(Event("Storm", records=tuple(add(folder, r.name, 0) for r in folder.project.relays)))
    (event,) = folder.project.events
    assert [events.far_record(folder, event, near) for near in range(3)] == [2, 2, 0]
    line, is_placed = events.line_from(folder, event, 2)
    assert (line.ends, is_placed) == (("Elm", "Oak"), True)
