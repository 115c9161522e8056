"""The simulated relay as a DNP3 outstation."""
