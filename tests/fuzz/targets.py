"""Every fuzz target by its name, and the inputs that once broke each."""

from pathlib import Path

from tests.fuzz import (
    analysis,
    documents,
    equations,
    iec61850,
    links,
    makers,
    projects,
    records,
    sel_link,
)

TARGETS = records.TARGETS | links.TARGETS | documents.TARGETS | makers.TARGETS | projects.TARGETS
TARGETS |= sel_link.TARGETS | iec61850.TARGETS
TARGETS |= analysis.TARGETS
TARGETS |= equations.TARGETS
KEPT = Path(__file__).with_name("kept")


def kept_inputs(name="*"):
    return sorted(KEPT.glob(f"{name}/*"))
