"""Directional ground and negative-sequence overcurrent, 67N and 67Q."""
