import os
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

from app.views.offscreen import go_offscreen

if os.environ.get("QT_QPA_PLATFORM", "offscreen") == "offscreen":
    go_offscreen()
os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.null.Keyring"  # never the engineer's own
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
HAS_SHARED = (SHARED / "reference").is_dir()
NO_SHARED = "the reference data in ../shared is absent"


def pytest_configure(config):
    config.addinivalue_line("markers", "needs_linux(why): what it uses that other systems lack")


def pytest_collection_modifyitems(items):
    for item in items:
        if not HAS_SHARED and item.name.endswith("[NOTSET]"):  # its cases come from a manifest
            item.add_marker(pytest.mark.skip(NO_SHARED), append=False)
        if sys.platform != "linux" and (mark := item.get_closest_marker("needs_linux")):
            item.add_marker(pytest.mark.skip(f"needs Linux, for {mark.args[0]}"))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep every test away from the engineer's own library and preferences."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("MHOSCOPE_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of published data and public records, which is not part of the project."""
    if not HAS_SHARED:
        pytest.skip(NO_SHARED)
    return SHARED


@pytest.fixture(scope="session")
def program():
    """Find an independent program, such as ngspice."""
    return lambda name: shutil.which(name) or pytest.skip(f"{name} is not installed")


def _without_skips(report):
    """In CI a skip is a failure, unless it is for want of the whole of ../shared."""
    if not (report.skipped and os.environ.get("MHOSCOPE_NO_SKIPS")):
        return report
    if HAS_SHARED or "../shared" not in str(report.longrepr):
        report.outcome = "failed"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _without_skips((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _without_skips((yield))


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    files = Counter(r.nodeid.split("::")[0] for r in skipped if "../shared" in str(r.longrepr))
    if files:
        terminalreporter.section("left out, as they need ../shared")
        for name, count in sorted(files.items()):
            terminalreporter.line(f"{count:4} in {name}")
