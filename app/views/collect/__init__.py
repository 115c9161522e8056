"""Collecting from every relay of the project, and what that found."""
