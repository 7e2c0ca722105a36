"""An objective takes a NumPy vector, and the `params` of its catalogue entry."""

import numpy as np

TIMES = np.linspace(0, 4, 9)
MEASURED = 3 * np.exp(-0.7 * TIMES)


def valley(x: np.ndarray, steepness: float = 100) -> float:
    return np.sum(steepness * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def decay_fit(x: np.ndarray) -> float:
    amplitude, rate = x
    return np.sum((amplitude * np.exp(-rate * TIMES) - MEASURED) ** 2)
