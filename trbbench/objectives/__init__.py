"""The formulas of the built-in problems, one module for each collection.

Evaluation counts depend on the last bit of f. So sums run in index order, least-squares problems
are sums of squared residuals, and fast-math is off. Comments count from 1, and code from 0.
"""
