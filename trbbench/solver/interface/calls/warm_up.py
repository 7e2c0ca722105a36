"""Compile every kernel ahead of its first use."""

import numpy as np

from ...kernels.dense_qp import solve_qp
from ...kernels.linalg import Array
from ..problem.options import VARIANTS
from .minimize import minimize


def _valley(x: Array) -> float:
    return float(10.0 * (x[1] - x[0] ** 2) ** 2 + (1.0 - x[0]) ** 2)


def compile_kernels() -> None:
    """Fill the disk cache, or load from it, by small solves that reach every kernel."""
    for variant in VARIANTS:
        for bounds in (None, [(-2.0, 2.0)] * 2):
            minimize(_valley, [-1.0, 1.0], bounds=bounds, variant=variant, maxfev=100)
    one = np.ones(1)
    solve_qp(np.eye(1), one, np.eye(1), -one, one, -one, one)
