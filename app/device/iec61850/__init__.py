"""Relays that speak IEC 61850 by MMS."""
