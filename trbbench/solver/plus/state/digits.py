"""The rounding of values that were printed and read back, or computed in single precision."""

import math
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from .task import Outputs

EXACT_DIGITS = 14  # a value with this many shows that the objective is not printed and read back
EVIDENCE = 5  # different values, before short ones are taken for rounded ones
SINGLE_BITS, SINGLE_DIGITS = 24, 8  # of single precision; fewer digits may be printed ones
UNIFORM = math.sqrt(12.0)  # the width of a uniform error, over its standard deviation
SAMPLED = 4  # residuals of each evaluation whose digits are counted


class Digits:
    """Finds the rounding that all values so far are consistent with."""

    def __init__(self) -> None:
        self._digits, self._place, self._single = 0, math.inf, True
        self._seen: set[float] = set()
        self.exact = False

    def see(self, f: Any) -> None:
        if f == 0.0:
            return
        mantissa, _, exponent = f"{abs(f):.14e}".partition("e")
        digits = max(1, len(mantissa.rstrip("0")) - 1)
        self._digits = max(self._digits, digits)
        self._place = min(self._place, int(exponent) - digits + 1)
        self._single = self._single and math.ldexp(math.frexp(f)[0], SINGLE_BITS).is_integer()
        self.exact = self._digits >= EXACT_DIGITS and not self._single
        if len(self._seen) < EVIDENCE:
            self._seen.add(f)

    def level(self, f: Any) -> Any:
        """The standard deviation of a rounding error, which is uniform over the last place."""
        if self.exact or len(self._seen) < EVIDENCE:
            return 0.0
        if self._single and self._digits > SINGLE_DIGITS:
            return np.ldexp(1.0 * (f != 0.0), np.frexp(f)[1] - SINGLE_BITS) / UNIFORM
        place = np.floor(np.log10(abs(f) + 5e-324)) - self._digits + 1
        return 10.0 ** np.maximum(place, self._place) / UNIFORM

    def weigh(self, row: Array, weights: Array) -> None:
        """A row of f alone has nothing to weigh."""


class RowDigits:
    """The same for rows: f or its residuals share one rounding, and each constraint has its own."""

    def __init__(self, outputs: Outputs) -> None:
        self._outputs, self._level, self._rows = outputs, 0.0, 0
        self._own = Digits()
        self._constraints: list[Digits] = []
        self.exact = False

    def see(self, row: Any) -> None:
        count, self._rows = self._outputs.residuals, self._rows + 1
        self._constraints = self._constraints or [Digits() for _ in row[1 + count :]]
        stride = max(count // SAMPLED, 1)
        for value in row[1 + self._rows % stride : 1 + count : stride] if count else row[:1]:
            self._own.see(value)
        for digits, value in zip(self._constraints, row[1 + count :], strict=True):
            if not digits.exact:
                digits.see(value)
        self.exact = self._own.exact and all(digits.exact for digits in self._constraints)

    def levels(self, row: Array) -> Array:
        count, levels = self._outputs.residuals, np.zeros(row.size)
        own = slice(1, 1 + count) if count else slice(1)
        levels[own] = self._own.level(row[own])
        for k, digits in enumerate(self._constraints, 1 + count):
            levels[k] = digits.level(row[k])
        return levels

    def weigh(self, row: Array, weights: Array) -> None:
        """From now on, the level is that of weights · row."""
        if not self.exact:
            self._level = float(np.linalg.norm(weights * self.levels(row)))

    def level(self, f: float) -> float:
        return 0.0 if self.exact else self._level
