import math
from datetime import datetime, timedelta

import numpy as np
import pytest

from app.device.state import DeviceEvent, DeviceState, Reading, Targets
from app.dsp.sequence import to_phases
from app.protection.settings.neutral import describe
from app.views.curves.live import LiveCurvePlots
from app.views.curves.replay import ReplayCurvePlots
from app.views.display import Display
from app.views.workspace import Workspace
from tests.protection.elements.injection import PRESET, inject, state


def shown(qtbot, widget):
    qtbot.addWidget(widget)
    widget.resize(520, 420)
    widget.show()
    return widget


def bar(plots, element):
    return next(bar for bar in plots.timers.bars if bar.element == element)


@pytest.fixture
def replay(qtbot):
    display = Display()
    yield shown(qtbot, ReplayCurvePlots(display))


def test_in_a_record_the_point_climbs_to_the_curve(replay):
    shot = inject(PRESET, state(3, i_a=4050))
    replay.show_output(shot.output, PRESET)
    replay.show_column(shot.trip.sample - round(2.432 / 2 * 1920))
    assert bar(replay, "51").timer_pu == pytest.approx(0.5, abs=0.01)
    replay.show_column(shot.trip.sample)
    on_the_curve = complex(math.log10(4050), math.log10(2432))
    assert replay.plots[0].points["phase"] == pytest.approx(on_the_curve, abs=0.005)
    assert bar(replay, "51").tripped


def test_in_a_record_the_path_ends_at_the_cursor(replay):
    shot = inject(PRESET, state(0.8, v_pu=0.5))
    replay.show_output(shot.output, PRESET)
    replay.show_column(shot.trip.sample - 192)
    voltage = replay.plots[1]
    assert voltage.points["lowest"] == pytest.approx(0.581 + 0.5j, abs=0.002)
    assert np.nanmax(voltage.path.getData()[0]) == pytest.approx(0.581, abs=0.002)
    assert np.nanmax(voltage.to_come.getData()[0]) > 0.68


def test_live_the_path_stays_after_the_trip_until_the_next_disturbance(qtbot):
    workspace = Workspace()
    plots = shown(qtbot, LiveCurvePlots(workspace))
    voltage = plots.plots[1]

    def poll(time_s, voltage_pu, clock_s, *bits):
        volts = to_phases(np.array([0, voltage_pu * PRESET.system.nominal_v, 0]))
        quantities = {"27_clock_s": clock_s, "27_timer_pu": clock_s}
        status = dict.fromkeys(bits, True)
        reading = Reading(time_s, np.r_[volts, 0, 0, 0], None, 60, status, quantities)
        workspace.link.state = DeviceState(reading=reading, settings=describe(PRESET))
        workspace.link.updated.emit()

    def path():
        x, y = voltage.path.getData()
        return list((x + 1j * y)[np.isfinite(x)])

    poll(0, 1, 0)
    poll(1, 0.5, 0.3, "27")
    assert voltage.points["lowest"] == pytest.approx(0.3 + 0.5j)
    assert bar(plots, "27").text == "0.30 s"
    poll(2, 0.5, 0.7, "27", "TRIP", "27_TRIP")
    poll(3, 0.9, 0, "TRIP", "27_TRIP")
    assert path() == pytest.approx([1j, 0.3 + 0.5j, 0.7 + 0.5j])
    assert voltage.points["lowest"] == pytest.approx(0.9j)
    poll(4, 1, 0)
    poll(5, 0.7, 0.1, "27")
    assert path() == pytest.approx([1j, 0.1 + 0.7j])


def test_live_a_trip_between_two_polls_is_drawn_from_its_targets(qtbot):
    workspace = Workspace()
    plots = shown(qtbot, LiveCurvePlots(workspace))
    targets = Targets(("50",), "AG", phasors=np.array([0, 0, 0, 10_000, 0, 0], complex))
    tripped = Reading(1, np.zeros(6, complex), status={"TRIP": True, "50_TRIP": True})
    for polled in (
        DeviceState(reading=Reading(0, np.full(6, 1000, complex)), settings=describe(PRESET)),
        DeviceState(reading=tripped, settings=describe(PRESET)),
        DeviceState(reading=tripped, settings=describe(PRESET), targets=targets),
    ):
        workspace.link.state = polled
        workspace.link.updated.emit()
    assert 10 ** plots.plots[0].path.getData()[0][:2] == pytest.approx([1000, 10_000])


def test_live_the_event_log_times_a_trip_that_no_poll_saw(qtbot):
    workspace = Workspace()
    plots = shown(qtbot, LiveCurvePlots(workspace))
    healthy = np.r_[to_phases(np.array([0, PRESET.system.nominal_v, 0])), 0, 0, 0]
    targets, start = Targets(("27",), "ABC", phasors=0.1 * healthy), datetime(2024, 1, 1)
    log = DeviceEvent(start, "27", True), DeviceEvent(start + timedelta(0, 0.258), "27_TRIP", True)
    tripped = Reading(1, healthy, status={"TRIP": True}, quantities={"27_clock_s": 0})
    for polled in (
        DeviceState(reading=Reading(0, healthy), settings=describe(PRESET)),
        DeviceState(reading=tripped, settings=describe(PRESET), targets=targets),
        DeviceState(reading=tripped, settings=describe(PRESET), targets=targets, events=log),
    ):
        workspace.link.state = polled
        workspace.link.updated.emit()
    x, y = plots.plots[1].path.getData()
    assert (x + 1j * y)[:3] == pytest.approx([1j, 0.1j, 0.258 + 0.1j])


def test_with_little_room_a_record_shows_the_plot_that_tripped(replay):
    replay.resize(360, 260)
    replay.show_output(inject(PRESET, state(0.3, f_hz=57)).output, PRESET)
    assert [plot.isVisible() for plot in replay.plots] == [False, False, True]
