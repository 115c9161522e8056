"""The times behind a travelling-wave location, for the window and the report."""

from datetime import timedelta

from PySide6.QtCore import QCoreApplication

from app.analysis.travelling.pair import WavePair


def _tr(text: str) -> str:
    return QCoreApplication.translate("Waves", text)


def arrival_text(pair: WavePair, side: int) -> str:
    """By that end's own clock, to a tenth of a microsecond."""
    record = (pair.local, pair.remote)[side].record
    tenths = round(((record.start_ns or 0) + round(1e9 * pair.fronts[side].time_s)) / 100)
    seconds, fraction = divmod(tenths, 10**7)
    clock = f"{timedelta(seconds=seconds % 86400)!s:0>8}.{fraction:07d}"
    return _tr("Arrival at {0}: {1}").format(pair.route.line.ends[side], clock)


def timing_text(pair: WavePair) -> str:
    route = pair.route
    text = _tr("The arrivals are {0:,.1f} µs apart. A wave crosses the line in {1:,.1f} µs.")
    if any(stretch.is_assumed for stretch in route.stretches):
        text += " " + _tr("Its velocity is assumed.")
    return text.format(1e6 * abs(pair.lag_s), 1e6 * route.transit_s)
