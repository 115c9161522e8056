"""The simulated DSP56807 relay."""
