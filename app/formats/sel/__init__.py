"""SEL's event reports and settings."""
