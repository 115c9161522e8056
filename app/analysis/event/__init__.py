"""What happened, as the waveforms show it. `finding.py` is the way in."""
