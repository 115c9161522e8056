"""The line and settings that a record is judged by, and trying others."""
