"""The start and the first radius that all solvers share."""

import numpy as np

from trbbench.registry.problem import Vector


def largest_radius(lower: Vector, upper: Vector) -> float:
    """Half the narrowest width of the box, fixed variables aside: Powell's limit on rho_beg."""
    return float(np.min(0.5 * upper - 0.5 * lower, where=upper > lower, initial=np.inf))


def default_radius(x0: Vector, lower: Vector, upper: Vector) -> float:
    """A tenth of the start's size, or up to 100 times less if that keeps the start in place."""
    x = np.clip(x0, lower, upper)
    radius = min(0.1 * max(1.0, float(np.abs(x).max())), largest_radius(lower, upper))
    gaps = np.minimum(x - lower, upper - x)
    return max(float(np.min(gaps, where=gaps > 0, initial=radius)), 0.01 * radius)


def move_start(x0: Vector, lower: Vector, upper: Vector, rho_beg: float) -> Vector:
    """Powell's start rule: clip, then put each component on a bound or rho_beg away from it."""
    x = np.clip(x0, lower, upper)
    inside = (lower < x) & (x < upper)
    x = np.where(inside & (x - lower < rho_beg), lower + rho_beg, x)
    return np.where(inside & (upper - x < rho_beg), upper - rho_beg, x)


def describe_move(listed: Vector, start: Vector) -> str:
    """What the rule did to a start, for the reader of the results; nothing if it did nothing."""
    moved = np.flatnonzero(listed != start)
    if not moved.size:
        return ""
    i = moved[np.argmax(np.abs(listed - start)[moved])]
    others = f", and by no more in {moved.size - 1} more" if moved.size > 1 else ""
    return f"start moved from {listed[i]:.10g} to {start[i]:.10g} in variable {i + 1}{others}"
