"""Breaker failure, 50BF."""
