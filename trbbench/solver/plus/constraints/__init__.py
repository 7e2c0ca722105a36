"""Confirmation under constraints, which are turned into bounds for it (chart.py)."""
