"""The travelling waves in a fault report."""

from PySide6.QtCore import QCoreApplication

from app.analysis.travelling.pair import WavePair
from app.analysis.travelling.placing import place
from app.views.pdf import WIDTH, Report, picture
from app.views.travelling.fronts import FrontPlot
from app.views.travelling.lattice import LatticePlot
from app.views.travelling.words import arrival_text, timing_text

_FRONT_HEIGHT, _LATTICE_HEIGHT = 190, 340


def _tr(text: str) -> str:
    return QCoreApplication.translate("Waves", text)


def add_waves(report: Report, found: WavePair, moved_s: tuple[float, float] | None) -> None:
    """`moved_s` are the arrivals that the engineer chose. Call this inside `theme.paper()`."""
    pair = found.timed_at(*moved_s) if moved_s else found
    finding = place(pair)
    report.heading(_tr("Travelling waves"))
    report.paragraph(timing_text(pair))
    if moved_s:
        report.paragraph(_tr("With the cursors as moved: {0}").format(finding.where))
    for side, end in enumerate((found.local, found.remote)):
        plot, found_s = FrontPlot(), found.fronts[side].time_s
        plot.show_front(end, found_s)
        plot.arrival.setValue(1e6 * (pair.fronts[side].time_s - found_s))
        report.heading(arrival_text(pair, side))
        report.pictures(picture(plot, WIDTH, _FRONT_HEIGHT))
    lattice = LatticePlot()
    lattice.show_pair(pair, finding.location)
    report.heading(_tr("Lattice diagram"))
    report.pictures(picture(lattice, WIDTH, _LATTICE_HEIGHT))
