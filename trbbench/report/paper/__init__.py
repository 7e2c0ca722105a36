"""The report that sets a `trbbench tables` study beside the paper.

It has the stages of any report, in the same order, and `sections` puts them together.
"""
