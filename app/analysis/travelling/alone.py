"""What one record of travelling waves says by itself."""

from app.analysis.travelling.terminal import NoLocationError, find_terminal
from app.model.record import Record

NEEDS_BOTH_ENDS = "Travelling waves locate a fault only together with the far end's record."
NO_PHASORS = "Not replayed: a record of travelling waves has no power-frequency waveforms."


def describe_waves(record: Record) -> str:
    rate_mhz = (len(record.time_s) - 1) / record.duration_s / 1e6
    text = f"A travelling-wave record, {1000 * record.duration_s:.3g} ms at {rate_mhz:.4g} MHz."
    try:
        terminal = find_terminal(record, record.station or "this end")
    except NoLocationError as error:
        return f"{text} {error}"
    return (
        f"{text} A front arrives at {1000 * terminal.main.time_s:.4f} ms. "
        "One end's waves do not tell a fault from switching or lightning, nor its type."
    )
