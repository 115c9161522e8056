from dataclasses import replace
from datetime import datetime, timedelta

import pytest
from PySide6.QtWidgets import QLabel

from app.model.record import StatusChannel
from app.views.records import side
from tests.views.driving import click, until
from tests.views.records.driving import fault, figures


def with_one_bit(name):
    """The fault begins at 0.1 s, and the bit rises 25 ms later."""
    record = fault(0.1, start=datetime(2024, 3, 1, 9, 30), utc_offset=timedelta(hours=9))
    bit = StatusChannel(name, record.time_s > 0.1249)
    return replace(record, status=(bit,), station="North")


def test_what_was_recorded_leads_and_the_model_comes_last(show):
    viewer = show(with_one_bit("TRIP"))
    titles = [group.title for group in viewer.answer.groups]
    assert titles == ["Recorded", "Calculated", "Location", "Our model"]
    assert float(figures(viewer, "Recorded")["Trip"].split()[1]) == pytest.approx(25, abs=0.8)
    assert figures(viewer, "Calculated").items() >= {"Type": "AG", "Direction": "forward"}.items()
    assert figures(viewer, "Our model")["Would trip"].startswith("Z1, after")
    (title,) = (x.text() for x in viewer.findChildren(QLabel) if x.text().startswith("North"))
    assert "2024-03-01 09:30:00.10" in title
    assert "UTC+09:00" in title


def test_a_row_of_the_sequence_moves_the_cursor(show):
    viewer = show(with_one_bit("TRIP"))
    click(viewer.side.switch.buttons[side.SEQUENCE])
    table, traces = viewer.side.sequence.content(), viewer.strip.traces
    traces.show_span(0, 0.02)
    table.select_row([row[3] for row in table.texts()].index("recorded"))
    assert traces.cursors[0] == pytest.approx(0.125)
    assert traces.span[0] < 0.125 < traces.span[1]


def test_a_corrected_bit_changes_what_was_recorded(qtbot, show):
    viewer = show(with_one_bit("OUT7"))
    assert "Trip" not in figures(viewer, "Recorded")
    viewer.tabs.setCurrentWidget(viewer.bits)
    editor = viewer.bits.content()
    editor.table.select_row(0)
    editor.role.setCurrentText("Trip")
    editor.role.activated.emit(editor.role.currentIndex())
    until(qtbot, lambda: "Trip" in figures(viewer, "Recorded"))
    assert editor.table.texts() == [["OUT7", "yes", "Trip", "you"]]
    click(editor.forget)
    until(qtbot, lambda: "Trip" not in figures(viewer, "Recorded"))


def test_a_doubtful_guess_at_the_channels_is_put_to_the_engineer(show):
    record = fault(0.1)
    analog = list(record.analog)
    analog[1] = replace(analog[1], values=analog[0].values)
    viewer = show(replace(record, analog=tuple(analog)))
    assert "right channels" in viewer.prompts.banner.text
    click(viewer.prompts.banner.button)
    assert viewer.tabs.currentWidget() is viewer.channels
