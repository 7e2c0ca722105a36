"""Compile every kernel ahead of its first use."""

from ...kernels.linalg import Array
from ..problem.options import VARIANTS
from .least_squares import least_squares
from .minimize import minimize


def _valley(x: Array) -> float:
    return float(10.0 * (x[1] - x[0] ** 2) ** 2 + (1.0 - x[0]) ** 2)


def compile_kernels() -> None:
    """Fill the disk cache, or load from it, by small solves that reach every kernel."""
    for variant in VARIANTS:
        for bounds in (None, [(-2.0, 2.0)] * 2):
            minimize(_valley, [-1.0, 1.0], bounds=bounds, variant=variant, maxfev=100)
    for constraints in ([], [{"type": "ineq", "fun": lambda x: 1.0 - x @ x}]):
        least_squares(lambda x: x - 1.0, [-1.0, 1.0], constraints=constraints, maxfev=20)
