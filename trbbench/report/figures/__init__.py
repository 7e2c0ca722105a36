"""Saving and styling a figure (`drawing`, `panels`, `solver_styles`), and each kind of plot."""
