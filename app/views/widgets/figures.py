"""Labelled figures as a table of rich text, for the screen and for paper."""

from collections.abc import Iterable
from html import escape

from app.views import theme

_SHORT_LABEL, _SHORT_VALUE = 22, 26  # characters that fit in half a row
_COLUMNS = (22, 28, 22, 28)  # per cent


def coloured(role: str) -> str:
    return f"style='color: {theme.colour(role).name()}'"


def plain_lines(text: str) -> str:
    return escape(text).replace("\n", "<br>")


def figures_table(figures: Iterable[tuple[str, str, str]]) -> str:
    """Each (label, value, the value's colour), as plain text. Short ones stand two to a row."""
    rows: list[str] = []
    has_room = False
    for label, value, role in figures:
        is_short = 0 < len(label) <= _SHORT_LABEL and len(value) <= _SHORT_VALUE
        span = 1 if is_short else 3 if label else 4
        cells = f"<td {coloured('muted')}>{escape(label)}</td>" * bool(label)
        cells += f"<td colspan={span} {coloured(role)}>{plain_lines(value)}</td>"
        if is_short and has_room:
            rows[-1] += cells
        else:
            rows.append(cells)
        has_room = is_short and not has_room
    widths = "".join(f"<td width={n}% style='font-size: 1px'>&nbsp;</td>" for n in _COLUMNS)
    body = "".join(f"<tr>{cells}</tr>" for cells in (*rows, widths))
    return f"<table width=100% cellspacing=0 cellpadding=2>{body}</table>"
