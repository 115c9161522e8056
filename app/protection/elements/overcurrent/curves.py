"""The inverse-time overcurrent curves that a setting can name.

The operate constants are those of IEEE C37.112 and IEC 60255-151. The IEEE curves have their
standard's reset constants. Those of the IEC curves are a maker's choice: these are from table 5-32
of GE's F650 manual (GEK-106310AB).
"""

from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Floats


@dataclass(frozen=True)
class InverseCurve:
    """At time dial 1 and M times pickup, it operates in a / (M^p − 1) + b seconds."""

    label: str
    a: float
    b: float
    p: float
    reset_s: float  # from fully timed out, with no current

    def rate(self, multiple: Floats) -> Floats:
        """The share of the way to a trip that is covered each second, at time dial 1.

        It is 1 / operate time above pickup, and −1 / reset time below.
        """
        excess = np.maximum(multiple, 1) ** self.p - 1
        shortfall = 1 - np.minimum(multiple, 1) ** 2
        rate: Floats = excess / (self.a + self.b * excess) - shortfall / self.reset_s
        return rate


CURVES = {
    "ieee-moderately-inverse": InverseCurve("IEEE moderately inverse", 0.0515, 0.114, 0.02, 4.85),
    "ieee-very-inverse": InverseCurve("IEEE very inverse", 19.61, 0.491, 2, 21.6),
    "ieee-extremely-inverse": InverseCurve("IEEE extremely inverse", 28.2, 0.1217, 2, 29.1),
    "iec-standard-inverse": InverseCurve("IEC standard inverse", 0.14, 0, 0.02, 9.7),
    "iec-very-inverse": InverseCurve("IEC very inverse", 13.5, 0, 1, 43.2),
    "iec-extremely-inverse": InverseCurve("IEC extremely inverse", 80, 0, 2, 58.2),
    "iec-long-time-inverse": InverseCurve("IEC long-time inverse", 120, 0, 1, 120),
}
