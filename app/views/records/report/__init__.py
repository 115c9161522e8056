"""The fault report."""
