"""A plan's results as a PDF."""

from collections.abc import Iterator

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QWidget

from app.studies.bench.aiming import is_ground
from app.studies.bench.distance import LineShot, Shot, ZoneCase
from app.studies.bench.runner import Results
from app.studies.bench.timing import Timing
from app.views import theme
from app.views.pdf import WIDTH, Report, ensure_application, picture
from app.views.studies.plots import BenchPlane, SirPlot, TimingPlot
from app.views.studies.sheet import add_settings, add_signatures, add_zones
from app.views.units import with_minus


def _tr(text: str) -> str:
    return QCoreApplication.translate("TestReport", text)


def draw_test_report(results: Results) -> bytes:
    ensure_application()
    other = results.plan.expect.other
    subtitle = (
        _tr("{0}: Mhoscope's model of it was tested, not the relay. Impedances are primary.")
        if other
        else _tr("{0}, on the simulated relay. Impedances are primary.")
    )
    name = (other.name or _tr("Another maker's relay")) if other else results.given.system.name
    report = Report(results.plan.title, subtitle.format(name))
    report.paragraph(results.summary, "ok" if results.passed else "trip")
    limits = results.plan.expect.tolerance
    text = _tr("Tolerances: {0:g} % of reach; {1:g} % of time, and {2:g} cycles to measure.")
    report.paragraph(text.format(limits.reach_pct, limits.time_pct, limits.measuring_cycles))
    if results.untested:
        report.heading(_tr("Not tested"))
        report.table([], [(item.what, item.why) for item in results.untested])
    _add_plots(report, results)
    _add_checks(report, results)
    if other:
        add_zones(report, other)
    else:
        report.heading(_tr("The settings that were tested"))
        add_settings(report, results.given)
    add_signatures(report, _tr("Tested by"), _tr("Checked by"))
    return report.pdf()


def _add_plots(report: Report, results: Results) -> None:
    with theme.paper():
        for caption, plots in _plots(results):
            report.heading(caption)
            width = WIDTH if len(plots) == 1 else WIDTH // 2
            images = [picture(plot, width, 270 if len(plots) < 3 else 220) for plot in plots]
            for first in range(0, len(images), 2):
                report.pictures(*images[first : first + 2])


def _add_checks(report: Report, results: Results) -> None:
    groups = {_tr("Failures"): results.failures}
    for check in results.checks:
        groups.setdefault(_tr(check.case.TITLE if check.case else "Settings"), []).append(check)
    for heading, checks in groups.items():
        if checks:
            report.heading(heading)
            report.table(
                [_tr("Test"), _tr("Expected"), _tr("Measured"), _tr("Result")],
                [(*map(with_minus, c.texts), _tr("Pass" if c.passed else "FAIL")) for c in checks],
            )


def _plots(results: Results) -> Iterator[tuple[str, list[QWidget]]]:
    checks, expect = results.checks, results.plan.expect
    cases = [check.case for check in checks]
    loops = {is_ground(case.type) for case in cases if isinstance(case, Shot | ZoneCase)}
    planes: dict[str, QWidget] = {}
    for ground in sorted(loops, reverse=True):
        planes[_tr("ground loops") if ground else _tr("phase loops")] = plane = BenchPlane()
        plane.show_checks(checks, expect, ground)
    if planes:
        yield _tr("R-X plane: {0}").format(", ".join(planes)), list(planes.values())
    if any(isinstance(case, LineShot) for case in cases):
        sir = SirPlot()
        sir.show_checks(checks)
        yield _tr("SIR diagram"), [sir]
    curves: list[QWidget] = []
    for element in dict.fromkeys(case.element for case in cases if isinstance(case, Timing)):
        curves.append(curve := TimingPlot())
        curve.show_checks(element, checks, expect.settings)
    if curves:
        yield _tr("Times on their curves"), curves
