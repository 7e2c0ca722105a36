"""Calling the user's objective, in this process or on workers."""
