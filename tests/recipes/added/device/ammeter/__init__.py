"""The trial ammeter."""
