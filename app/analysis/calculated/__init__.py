"""Channels and values that are calculated from those recorded."""
