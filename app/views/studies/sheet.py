"""The settings sheet: every setting in force, in primary and secondary values, as a PDF."""

from string import digits

from PySide6.QtCore import QCoreApplication

from app.declarations import schema
from app.formats import entered
from app.formats.sel.groups import GROUP_KEY, Named
from app.formats.sel.zones import FAMILY as SEL
from app.model.settings import RelaySettings
from app.protection.advice import advise
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import if_whole
from app.views import theme
from app.views.pdf import WIDTH, Report, ensure_application, picture
from app.views.plots.plane import Plane
from app.views.settings.details import general_values
from app.views.settings.notation import name_of, setting_text, value_text
from app.views.settings.zone_cells import cell_text, headers
from app.views.settings.zone_rows import zone_rows
from app.views.units import Units, with_minus
from app.views.widgets.fields import declared_text

# A relay has a thousand values or more. Those of few letters, with their names, go several a row.
_SHORT, _ACROSS = 18, 4


def _tr(text: str) -> str:
    return QCoreApplication.translate("SettingsSheet", text)


def draw_settings_sheet(settings: Settings | RelaySettings) -> bytes:
    ensure_application()
    relay = describe(settings) if isinstance(settings, Settings) else settings
    report = Report(_tr("Settings sheet"), relay.name)
    if relay.family == SEL:
        report.figures(sel_identity(relay))
    for advice in advise(settings):
        report.paragraph(advice.text, "warning")
    if relay.zones:
        with theme.paper():
            plane = Plane()
            plane.show_settings(settings)
            report.pictures(picture(plane, WIDTH, 330))
        add_zones(report, relay)
    if relay.warnings:
        report.heading(_tr("Not understood"))
        for text in relay.warnings:
            report.paragraph(text, "warning")
    if ours := if_whole(relay):
        add_settings(report, ours)
    else:
        _add_values(report, relay)
    add_signatures(report, _tr("Calculated by"), _tr("Checked by"), _tr("Applied by"))
    return report.pdf()


def sel_identity(relay: RelaySettings) -> list[tuple[str, str, str]]:
    """Figures that tell which relay, and which of its groups, a sheet is for."""
    named = Named(relay.values)
    facts = (
        (_tr("Relay (RID)"), named.text("RID")),
        (_tr("Setting group"), named.text(GROUP_KEY) or _tr("Unknown")),
        (_tr("Station"), named.text("SID", "TID")),
        (_tr("Firmware"), named.text("FID", "RELAYTYPE")),
    )
    return [(name, value, "text") for name, value in facts if value]


def add_signatures(report: Report, *roles: str) -> None:
    """A short part under a heading, which a report keeps on one page."""
    report.heading(_tr("Signatures"))
    report.blanks([(role, _tr("Date")) for role in roles])


def add_zones(report: Report, relay: RelaySettings) -> None:
    rows = [row for row in zone_rows(relay) if row.on]
    titles = {key: title for key, title in headers(relay, rows).items() if key != "enabled"}
    report.heading(_tr("Zones, in primary ohms"))
    texts = [[cell_text(relay, row, column, Units()) for column in titles] for row in rows]
    report.table(list(titles.values()), texts)


def _add_values(report: Report, relay: RelaySettings) -> None:
    """Another maker's: the line and the ratios, then every value by its own name."""
    general, rows = general_values(relay), []
    for key, declared in entered.GENERAL.items():
        value = general.get(key)
        text = setting_text(declared, value, Units()) if value else _tr("Unknown")
        rows.append((declared_text(declared.label), text))
    report.heading(_tr("Line and ratios"))
    report.table([], rows)
    report.heading(_tr("All values"))
    rows = [(name_of(relay, key), value_text(relay, key, Units())) for key in relay.values]
    # A numbered series, such as the lines of the logic, stays together and in its order.
    series = {name.rstrip(digits) for name, text in rows if len(name + text) > _SHORT}
    short = [(name, text) for name, text in rows if name.rstrip(digits) not in series]
    long = [(name, text) for name, text in rows if name.rstrip(digits) in series]
    across = [sum(short[n : n + _ACROSS], ()) for n in range(0, len(short), _ACROSS)]
    for table, count in ((across, _ACROSS), (long, 1)):
        if table:
            report.table([_tr("Setting"), _tr("Value")] * count, table)


def add_settings(report: Report, settings: Settings) -> None:
    """One table. Of an element that is off, it says only that."""
    values, declared = settings.values(), schema.declarations(Settings)
    secondary = Units(True, settings.system.ct_ratio, settings.system.vt_ratio)
    relay, rows = describe(settings), []
    for name, section in schema.sections(Settings).items():
        keys = [f"{name}.{key}" for key in schema.declarations(section.cls)]
        if values.get(f"{name}.enabled") is False:
            keys = [f"{name}.enabled"]
        heading = declared_text(section.label)
        for key in keys:
            item, value = declared[key], values[key]
            if item.applies is None or item.applies(schema.lookup_from(key, values.__getitem__)):
                shown, other = value_text(relay, key, Units()), ""
                shown = shown if isinstance(value, str) else with_minus(shown)
                if isinstance(value, float) and item.unit in ("Ω", "A", "V"):
                    other = secondary.format(value, item.unit)
                rows.append((heading, declared_text(item.label), shown, other))
                heading = ""
    report.table([_tr("Section"), _tr("Setting"), _tr("Value"), _tr("Secondary")], rows)
