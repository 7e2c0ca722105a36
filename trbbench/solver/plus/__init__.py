"""`variant="plus"`. docs/plus.md explains it, and policies.py is the place to start reading."""
