import pytest

from app.formats.files import write_record
from app.model.record import Record
from app.views.project.nodes import Kind, Node
from tests.views.driving import until
from tests.views.records.driving import drop_files


@pytest.fixture
def page(window):
    window.workspace.link.close()
    window.workbench.choose(Node(Kind.RECORDS))
    return window.page("records")


@pytest.fixture
def show(qtbot, window, page, tmp_path):
    """Drop a record, or the file of one, on the window."""

    def drop(record):
        path = write_record(record, tmp_path / "a.cfg") if isinstance(record, Record) else record
        before = page.viewer.opened.result
        drop_files(window, path)
        until(qtbot, lambda: page.viewer.opened.result not in (None, before) or page.banner.text)
        return page.viewer

    return drop
