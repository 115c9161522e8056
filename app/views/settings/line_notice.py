"""Telling when a relay's settings are for another line than the project's, or assume its data."""

from collections.abc import Iterator
from functools import partial

from app.declarations.schema import SettingError
from app.formats import entered
from app.model.line import Line
from app.views import edits
from app.views.settings.notation import value_text
from app.views.settings.starting import assumed_keys, usual_vt_ratio
from app.views.units import Units, format_length, format_value
from app.views.widgets.feedback import Banner
from app.views.widgets.fields import declared_text
from app.views.workspace import Workspace

_TOLERANCE_PU = 0.02  # more than rounding to a relay's two decimals of secondary ohms explains
_VOLTAGE_TOLERANCE_PU = 0.1  # a relay knows only its VT's rating, such as 132 kV for 138 kV


def contradictions(held: Line, wanted: Line) -> Iterator[tuple[str, str]]:
    """Both values as text, for each quantity that both know and that differs."""
    voltage = partial(format_value, unit="kV", digits=3)
    length = partial(format_length, in_miles=wanted.in_miles)
    for shown, ours, theirs, tolerance in (
        (voltage, held.nominal_kv, wanted.nominal_kv, _VOLTAGE_TOLERANCE_PU),
        ("{:g} Hz".format, held.frequency_hz, wanted.frequency_hz, 0),
        (length, held.length_km, wanted.length_km, _TOLERANCE_PU),
    ):
        if ours and theirs and abs(ours - theirs) > tolerance * theirs:
            yield shown(ours), shown(theirs)
    for name, z, other in (("Z1", held.z1, wanted.z1), ("Z0", held.z0, wanted.z0)):
        if z and other and abs(z - other) > _TOLERANCE_PU * abs(other):
            yield f"{name} {Units().format_phasor(z, 'Ω')}", Units().format_phasor(other, "Ω")


class LineNotice(Banner):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.any_document
        self._compared: object = None
        workspace.relay_changed.connect(self.refresh)
        workspace.revised.connect(self.refresh)

    def refresh(self) -> None:
        settings, line = self._document.neutral, self._workspace.line or Line()
        assumed = self._assumed()
        if (compared := (settings.line, line, settings.family, assumed)) == self._compared:
            return  # so that a notice that was dismissed stays away
        self._compared = compared
        take = self.tr("Take the project's line"), self._take
        remedy = take if edits.has_our_keys(settings) else None
        pairs = contradictions(settings.line, line)
        if found := "; ".join(self.tr("{0}, not {1}").format(*pair) for pair in pairs):
            text = self.tr("These settings are for another line than {line}: {differences}.")
            self.tell(text.format(line=line.name, differences=found), "warning", remedy)
        elif remedy and line.z1 and not settings.line.z1:
            text = self.tr("No line is entered here, and the project has this relay on {line}.")
            self.tell(text.format(line=line.name), "info", remedy)
        elif assumed:
            text = self.tr("The settings start from line {line}. Check what is assumed: {values}.")
            self.tell(text.format(line=line.name, values=assumed))
        else:
            self.clear()

    @property
    def is_new(self) -> bool:
        """A Mhoscope relay on a line, whose settings have never been saved or sent."""
        workspace = self._workspace
        is_whole = workspace.ours and not workspace.has_one_zone
        return is_whole and workspace.line is not None and workspace.latest is None

    def _assumed(self) -> str:
        workspace, document = self._workspace, self._document
        if workspace.line is None or not self.is_new:
            return ""
        settings, keys = document.neutral, assumed_keys(document.settings, workspace.line)
        names = (declared_text(edits.declaration_of(settings, key).label) for key in keys)
        values = (value_text(settings, key, Units()) for key in keys)
        return ", ".join(map(" ".join, zip(names, values, strict=True)))

    def _take(self) -> None:
        held, line = self._document.neutral, self._workspace.line or Line()
        values = edits.line_values(line)
        if self.is_new and line.nominal_kv and held.vt_ratio == usual_vt_ratio(held.line):
            values["system.vt_ratio"] = usual_vt_ratio(line)
        if not self._document.ours:
            values = {key: value for key, value in values.items() if key in entered.GENERAL}
        try:
            self._document.edit(values, self.tr("Take the project's line"))
        except SettingError as error:
            self.error(self.tr("The relay cannot be set for that line: {0}").format(error))
