"""The power-swing element: blocking, 68, and out-of-step, 78."""

from app.protection.declaration import Bit, Element, Trace
from app.protection.elements.swing.element import METHOD_BITS, PowerSwing
from app.protection.elements.swing.settings import SwingSettings

ELEMENT = Element(
    settings=SwingSettings,
    switches=tuple(METHOD_BITS),
    algorithm=PowerSwing,
    blocks_others=True,
    bits=(
        Bit("PSB", "Power swing: chosen zones blocked", 52, starts_record=True),
        Bit("OST", "Out of step: a pole has slipped", 53, starts_record=True, fault=False),
        Bit("OST_TRIP", "Out-of-step tripped", 54),
        Bit("UNBLOCK", "A fault during a swing has lifted the block", 55),
        Bit(
            "Z1_HOLD",
            "A fault has changed or cleared: zone 1 waits to see if a swing follows",
            56,
            detail=True,
        ),
        Bit("OUTER", "The impedance is inside the outer blinders", 51, detail=True),
        Bit(
            "INNER",
            "The impedance is inside the inner blinders",
            50,
            starts_record=True,
            detail=True,
        ),
        Bit("BSD", "The blinders detect a swing", 57, detail=True),
        Bit("BOST", "The blinders detect out-of-step", 58, detail=True),
        Bit(
            "ZA", "The impedance is inside the swing-centre voltage's starter zone", 59, detail=True
        ),
        Bit("SLD", "The slope of the swing-centre voltage shows a swing", 60, detail=True),
        Bit("DTF", "The swing-centre voltage shows a three-phase fault", 61, detail=True),
        Bit("PSD", "The phase plane shows a swing", 62, detail=True),
        Bit("OOST", "The phase plane predicts out-of-step", 63, detail=True),
        Bit("OOSD", "The angle across the line is beyond its limit", 64, detail=True),
    ),
    lamps=("PSB", "OST"),
    traces=(
        Trace("scv_pu", "pu", "Swing-centre voltage", 50),
        Trace("scv_slope_pu_s", "pu/s", "Slope of the swing-centre voltage", 51),
        Trace("line_angle_deg", "°", "Angle across the line; offline without the far voltage", 52),
        Trace("slip_hz", "Hz", "Rate of change of that angle", 53),
        Trace("acceleration_hz_s", "Hz/s", "Rate of change of the slip", 54),
    ),
)
