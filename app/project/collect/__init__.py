"""Fetching the new records of every relay in a project."""
