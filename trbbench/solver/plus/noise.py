"""Noise passes for convergence once ρ is small. It shows in values that do not close in with x."""

from collections import deque
from collections.abc import Generator
from typing import Any

import numpy as np

from ..kernels.linalg import Array
from ..powell.exits import Exit
from ..powell.first_set import Start
from ..powell.method import Core


def watch(core: Core, n: int, rho_end: float) -> Generator[Array, Any, tuple[Exit, Start, float]]:
    """Run a core, and add to its outcome the noise in its last values: 0 if they show none."""
    recent: deque[tuple[Array, float]] = deque(maxlen=20 * n + 50)
    f = None
    while True:
        try:
            x = core.send(f)
        except StopIteration as stop:
            ending, end = stop.value
            return ending, end, _noise(recent, end, rho_end) if ending is Exit.CONVERGED else 0.0
        f = yield x
        recent.extend([(x, f)] if x.ndim == 1 else zip(x, f, strict=True))


def _noise(recent: deque[tuple[Array, float]], end: Start, rho_end: float) -> float:
    """Points 30 times nearer to the end should have values at least 30 times nearer to its own."""
    distance = np.array([abs(x - end.centre).max() for x, _ in recent]) / rho_end
    rise = np.array([abs(f - end.f) for _, f in recent])
    near = rise[(distance > 0.0) & (distance < 3.0) & ~np.isnan(rise)]
    far = rise[(distance > 50.0) & (distance < 3000.0) & ~np.isnan(rise)]
    if near.size == 0 or far.size == 0:
        return 0.0
    noise = float(np.median(near))
    return noise if noise > max(0.2 * float(np.median(far)), 1e-12 * abs(end.f)) else 0.0
