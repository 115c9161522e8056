"""What an engineer would otherwise work out by hand from a section's settings."""

from PySide6.QtCore import QCoreApplication

from app.protection.elements.distance.zone_settings import Zone
from app.protection.settings.group import Settings
from app.views.units import Units, format_fixed, format_length, format_value


def _tr(text: str) -> str:
    return QCoreApplication.translate("Derived", text)


def derived_values(section: str, settings: Settings, in_miles: bool) -> list[str]:
    """Lines of text; none for a section that has nothing to work out."""
    system, line = settings.system, settings.line
    secondary = Units(True, system.ct_ratio, system.vt_ratio)
    if section == "system":
        return [
            _tr("Secondary voltage: {0} to ground").format(secondary.format(system.nominal_v, "V")),
            _tr("1 Ω primary is {0} secondary").format(secondary.format(1, "Ω")),
        ]
    if section == "line":
        return [
            *[_tr("Length = {0}").format(format_length(line.length_km, True, 4))] * in_miles,
            _tr("k0 = (Z0 − Z1) / 3 Z1 = {0}").format(secondary.format_phasor(line.k0, "")),
            _tr("Z1 = {0} secondary").format(secondary.format_phasor(line.z1, "Ω")),
        ]
    if isinstance(zone := getattr(settings, section), Zone):
        share = zone.reach_ohm / line.z1_ohm
        return [
            _tr("Reach: {0} of the line, or {1}").format(
                format_fixed(100 * share, "%", 1), format_length(share * line.length_km, in_miles)
            ),
            _tr("{0} primary, {1} secondary").format(
                format_value(zone.reach_ohm, "Ω"), secondary.format(zone.reach_ohm, "Ω")
            ),
        ]
    return []
