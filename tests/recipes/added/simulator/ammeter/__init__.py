"""The trial ammeter, simulated."""
