"""Read the evaluations that a caller has from before."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ..problem.reals import read_value, real_array


def read_warm_start(given: Any, n: int) -> tuple[Array, Array]:
    """Points and values from (x, f) pairs or from an earlier result."""
    if given is None:
        return np.empty((0, n)), np.empty(0)
    if isinstance(given, Mapping) and "x_history" in given:
        result, given = given, list(zip(given["x_history"], given["fun_history"], strict=True))
        if math.isfinite(result["fun"]) and result["fun"] not in result["fun_history"]:
            given.append((result["x"], result["fun"]))  # it came from that run's own warm start
    try:
        pairs = [(x, f) for x, f in given]
    except (TypeError, ValueError):
        raise ValueError("warm_start must be (x, f) pairs or an earlier result") from None
    xs, fs = np.empty((len(pairs), n)), np.empty(len(pairs))
    for k, (x, f) in enumerate(pairs):
        point = np.atleast_1d(real_array("warm_start", x))
        if point.shape != (n,) or not np.isfinite(point).all():
            raise ValueError(f"x of pair {k} in warm_start must be {n} finite numbers, like x0")
        xs[k], fs[k] = point, read_value(f, f"f of pair {k} in warm_start")
    return xs, fs
