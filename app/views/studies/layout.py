"""Where the buses and elements of a one-line diagram stand.

Buses are upright bars, in columns by their distance from the relay. Every element takes a tap on
one side of each of its buses.
"""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from app.grid.network.model import Branch, Element, Network

MOST_BUSES = 40
TAP_PITCH = 26
_LEAST_COLUMN = 130
_MOST_COLUMN = 260
_MARGIN = 80
_BUS_ROOM = 34  # for the name above a bar, and a gap below it

Tap = tuple[complex, int]  # a point x + jy on a bar, and the side that it leaves by: −1 or 1


@dataclass(frozen=True)
class Layout:
    bars: dict[str, tuple[complex, complex]]  # the top and bottom of each
    taps: dict[str, dict[str, Tap]]  # by element, then by bus
    least_size: tuple[int, int]


def lay_out(network: Network, first_bus: str, width: float, height: float) -> Layout:
    """The buses nearest to the first, spread over the room that there is."""
    depths = dict(list(network.distances(first_bus).items())[:MOST_BUSES])
    columns, ranks = _columns(network, depths)
    sides = {bus: _sides(network, bus, depths, ranks) for bus in depths}
    lengths = {bus: TAP_PITCH * max(*map(len, sides[bus].values()), 1) for bus in depths}
    needed = [sum(lengths[bus] + _BUS_ROOM for bus in column) for column in columns]
    gaps = max(len(columns) - 1, 1)
    least = 2 * _MARGIN + _LEAST_COLUMN * gaps, max(needed)
    width, height = max(width, least[0]), max(height, least[1])
    pitch = min((width - 2 * _MARGIN) / gaps, _MOST_COLUMN)
    bars, taps = {}, defaultdict[str, dict[str, Tap]](dict)
    for depth, column in enumerate(columns):
        x = round(width / 2 + pitch * (depth - gaps / 2))
        spare = (height - needed[depth]) / len(column)
        y = spare / 2 + 0.7 * _BUS_ROOM
        for bus in column:
            top = complex(x, round(y))
            bars[bus] = top, top + 1j * lengths[bus]
            for side, elements in sides[bus].items():
                for n, element in enumerate(elements):
                    along = round(lengths[bus] * (n + 0.5) / len(elements))
                    taps[element.name][bus] = top + 1j * along, side
            y += lengths[bus] + _BUS_ROOM + spare
    return Layout(bars, taps, least)


def _columns(network: Network, depths: dict[str, int]) -> tuple[list[list[str]], dict[str, float]]:
    """Each bus goes level with its neighbours in the column before, so that few lines cross."""
    columns: list[list[str]] = []
    ranks: dict[str, float] = {}  # how far down its column each is, from 0 to 1

    def pull(bus: str) -> float:
        others = (other for element in network.by_bus[bus] for other in element.buses)
        return fmean([ranks[other] for other in others if other in ranks] or [0])

    for depth in range(max(depths.values()) + 1):
        columns.append(sorted((bus for bus in depths if depths[bus] == depth), key=pull))
        ranks |= {bus: (n + 0.5) / len(columns[-1]) for n, bus in enumerate(columns[-1])}
    return columns, ranks


def _sides(
    network: Network, bus: str, depths: dict[str, int], ranks: dict[str, float]
) -> dict[int, list[Element]]:
    sides: dict[int, list[Element]] = {-1: [], 1: []}
    branches = [(e.far_from(bus), e) for e in network.by_bus[bus] if isinstance(e, Branch)]
    for far, branch in sorted(branches, key=lambda pair: ranks.get(pair[0], 1)):
        sides[-1 if depths.get(far, depths[bus]) < depths[bus] else 1].append(branch)
    for element in network.by_bus[bus]:
        if not isinstance(element, Branch):
            sides[-1 if len(sides[-1]) < len(sides[1]) else 1].append(element)
    return sides
