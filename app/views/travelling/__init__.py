"""Travelling waves: both ends' fronts, and the lattice diagram between them."""
