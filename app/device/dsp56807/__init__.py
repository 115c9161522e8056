"""The DSP56807 distance relay."""
