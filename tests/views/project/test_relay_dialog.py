import pytest
from PySide6.QtWidgets import QWidget

from app.device.state import Connection
from app.model.project import Project, Relay
from app.views.link.remembered import remember_connection
from app.views.project.relay_dialog import RelayDialog


@pytest.fixture
def form_of(qtbot):
    qtbot.addWidget(parent := QWidget())

    def make(profile, relay, *others):
        project = Project("North", relays=(relay, *others))
        form = RelayDialog(parent, project, relay, lambda _: None).connection
        form.profile.setCurrentIndex(form.profile.findData(profile))
        return form

    return make


def test_a_new_relay_does_not_inherit_leave_to_take_anothers_records(form_of):
    options = {"take_unextracted": True, "bay": "LD0/MMXU2", "clock": "UTC"}
    remember_connection(Connection("192.0.2.10", "iec61850", options))
    assert form_of("iec61850", Relay("Oak")).connection().options == {"clock": "UTC"}


def test_the_port_of_the_projects_dsp56807_is_warned_of(form_of):
    old = Relay("Bench", profile="dsp56807", port="COM7")
    form = form_of("sel", Relay("Oak"), old)
    form.port.setEditText("COM7")
    assert "change its zone" in form.caution.text
    form.port.setEditText("COM8")
    assert "change its zone" not in form.caution.text
