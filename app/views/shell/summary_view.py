"""A line or a substation: what is known of it, and its relays."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction

from app.model.line import Line, Section
from app.model.project import Project, Relay
from app.views.project.nodes import Kind, Node
from app.views.shell.kinds import profile_of
from app.views.shell.view import View
from app.views.units import UNKNOWN, Units, format_length
from app.views.widgets.basics import ElidedLabel, Panel, column, tool_button
from app.views.widgets.table import Table


class SummaryView(View):
    relay_chosen = Signal(object)  # its Node

    def __init__(self, edit: QAction) -> None:
        super().__init__()
        self._relays: list[Relay] = []
        self._title = ElidedLabel(kind="heading")
        self._tool_row.addWidget(self._title)
        self._tool_row.addWidget(tool_button(edit))
        self._tool_row.addStretch(1)
        self.facts = Table([self.tr("Ends"), self.tr("Voltage"), self.tr("Frequency"), "k0", ""])
        headings = ("", self.tr("Length"), "Z1", "Z0", "C1", "C0", self.tr("Wave velocity"))
        self.sections = Table(headings, self.tr("Its length and impedances are not known."))
        places = (self.tr("Relay"), self.tr("Substation"), self.tr("Line"), self.tr("Device"))
        none = self.tr("It has no relay yet. Choose Project › Add a relay…")
        self.relays = Table([*places, self.tr("Port")], none)
        self.relays.activated.connect(self._choose)
        self._panels = Panel(self.tr("Line"), self.facts), Panel(self.tr("Sections"), self.sections)
        self._panels[0].setFixedHeight(6 * self.fontMetrics().height())
        self.setLayout(column(self.banner, *self._panels, Panel(self.tr("Relays"), self.relays)))

    def show_node(self, project: Project, node: Node) -> None:
        self._title.show_text(node.name)
        line = project.line(node.name) if node.kind is Kind.LINE else None
        self._relays = [
            relay
            for relay in project.relays
            if node.name == (relay.line if line else relay.substation)
        ]
        self.relays.set_rows([self._relay_row(relay) for relay in self._relays])
        for panel in self._panels:
            panel.setVisible(line is not None)
        if line is not None:
            self._show_line(line)

    def _show_line(self, line: Line) -> None:
        has = [self.tr("Series capacitor")] * line.series_capacitor
        has += [self.tr("Parallel circuit")] * line.parallel_circuit
        ends = " – ".join(end or "?" for end in line.ends) if any(line.ends) else UNKNOWN
        voltage, frequency = _number(line.nominal_kv, "kV"), _number(line.frequency_hz, "Hz")
        self.facts.set_rows([(ends, voltage, frequency, _phasor(line.k0, ""), ", ".join(has))])
        rows = [
            _section_row(self.tr("Cable") if section.cable else self.tr("Overhead"), section, line)
            for section in line.sections
        ]
        if len(rows) > 1:
            whole = Section(line.length_km, line.z1, line.z0)
            rows.append((*_section_row(self.tr("Whole line"), whole, line)[:4], "", "", ""))
        self.sections.set_rows(rows)

    def _relay_row(self, relay: Relay) -> tuple[str, ...]:
        profile = profile_of(relay)
        device = self.tr(profile.label) if profile else relay.profile
        return relay.name, relay.substation, relay.line, device, relay.port

    def _choose(self) -> None:
        for index in self.relays.selected_rows()[:1]:
            self.relay_chosen.emit(Node(Kind.RELAY, self._relays[index].name))


def _section_row(name: str, section: Section, line: Line) -> tuple[str, ...]:
    return (
        name,
        format_length(section.length_km, line.in_miles, 4),
        _phasor(section.z1, "Ω"),
        _phasor(section.z0, "Ω"),
        _number(section.c1_nf_per_km, "nF/km"),
        _number(section.c0_nf_per_km, "nF/km"),
        _number(section.velocity_pu, "c"),
    )


def _number(value: float | None, unit: str) -> str:
    return UNKNOWN if value is None else f"{value:.5g} {unit}"


def _phasor(value: complex | None, unit: str) -> str:
    return UNKNOWN if value is None else Units().format_phasor(value, unit)
