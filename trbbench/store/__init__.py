"""Statuses, records, the SQLite file that keeps them, and reading a study back."""
