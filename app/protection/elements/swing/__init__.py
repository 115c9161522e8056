"""Power-swing blocking and out-of-step detection.

`signals` measures, eight times a cycle. `supervision` weighs the `evidence` of the swing-centre
voltage, and tells faults from swings for all three methods. `element` joins it with `blinders`
and `phase_plane`, and acts on the zones.
"""
