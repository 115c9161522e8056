"""A record's waveforms, made ready for the test set to play."""

from pathlib import Path

from app.analysis.channels.guess import guess_channels
from app.analysis.replay import analog_input
from app.analysis.sampling import nominal_frequency
from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.files import read_record
from app.progress import Progress
from app.protection.settings.group import Settings

MAX_PLAYED_S = 120


def playable(path: Path, settings: Settings, progress: Progress) -> Floats:
    record = read_record(path, progress=progress)
    if record.duration_s > MAX_PLAYED_S:
        raise FileError(path, f"is longer than the {MAX_PLAYED_S} s that can be played.")
    recorded_hz, relay_hz = nominal_frequency(record), settings.system.frequency_hz
    if recorded_hz not in (None, relay_hz):
        raise FileError(
            path,
            f"is of a {recorded_hz} Hz system, and the relay is set for {relay_hz} Hz. "
            "Send it the settings of that line first.",
        )
    assignment = guess_channels(record)
    if assignment.voltages is None and assignment.currents is None:
        raise FileError(
            path, "has no voltages or currents that can be told. Assign them on the Records page."
        )
    return analog_input(record, settings, assignment)
