"""Locating a fault by when its first travelling wave reached each end of the line."""
