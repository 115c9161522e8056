"""The names under which a reading gives what most devices measure."""

from app.dsp.signals import CHANNELS

MAGNITUDES = tuple(f"{channel} magnitude" for channel in CHANNELS)
FREQUENCY = "frequency"
