"""Reclosing, 79, with its synchronism and dead-line checks, 25."""
