"""Mhoscope: set a relay's zones, watch it live and download its faults.

`app.api` is the public Python interface. Every other module is private and may change.
"""

__version__ = "1.1.0"
