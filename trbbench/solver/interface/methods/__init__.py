"""Running a method: choosing it, and exchanging points and values with it.

Each `to_*.py` is the interface's only way to one method, and does nothing for the others. The key
of a stored run relies on that: it leaves out the code that only another method's file leads to.
"""
