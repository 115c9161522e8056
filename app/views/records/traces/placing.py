"""Sharing the height of the view among lanes."""

from collections.abc import Sequence

from app.views.records.traces.lanes import AnalogLane, Lane

_SCROLLING_SHARE = 0.4  # of the height, at most, for the lanes under the pinned ones
_LEAST_SCROLLING = 3  # lines; with less room than this under them, the pinned lanes scroll too


def usual_height(lane: Lane, line: int) -> int:
    return line * (min(len(lane.traces) + 3, 5) if isinstance(lane, AnalogLane) else 1)


def share_height(lanes: Sequence[Lane], pinned: int, room: int, line: int) -> tuple[list[int], int]:
    """Each lane's height, and how many can stay pinned. `line` is the height of a line of text."""
    heights = [usual_height(lane, line) for lane in lanes]
    least = [min(height, 3 * line) for height in heights[:pinned]]
    rest = sum(heights[pinned:])
    if sum(least) + min(rest, _LEAST_SCROLLING * line) > room:
        pinned, least, rest = 0, [], sum(heights)
    heights[:pinned] = least
    analog = [number for number, lane in enumerate(lanes) if isinstance(lane, AnalogLane)]
    growing = [number for number in analog if number < pinned]
    if growing:
        rest = min(rest, int(_SCROLLING_SHARE * room))
    for number in (growing := growing or analog):
        heights[number] += max(0, room - rest - sum(least)) // len(growing)
    return heights, pinned
