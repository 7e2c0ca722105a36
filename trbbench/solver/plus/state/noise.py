"""How inexact the values are: seen in their digits, in repeats, or in their scatter on a line."""

import math
from collections import deque

import numpy as np

from .digits import Digits, RowDigits

MEMORY, LATEST = 40, 8  # samples that give the trend with f, and those that give the level
DROWNED = 10.0  # a value within so many levels of 0 says nothing of the trend
POWERS = (0.5, 0.0, 1.0)  # of |f| that the level may follow; the first wins a tie
TIE = (0.0, 0.01, 0.01)  # what each power must gain in log-likelihood to be chosen
DECADE = 10.0  # within this factor of f, a level that was measured still holds
FAINTEST = 1e-12  # of the f at which it was measured: the level is followed no further down


class Noise:
    """`random` is None until a point has been evaluated twice."""

    def __init__(self, given: float | None, repeats: bool = False) -> None:
        self.given = given
        self.digits: Digits | RowDigits = Digits()
        self.repeats = repeats or given == 0.0  # known beforehand not to be random
        self.random: bool | None = False if self.repeats else None
        self.jumps = False  # some of what was measured is a jump, with f smooth on both sides
        self.trivial = False  # what was measured is only the rounding of doubles
        self._samples: deque[tuple[float, float]] = deque(maxlen=MEMORY)
        self._power = self.measured = 0.0
        self._at = math.nan  # the size of f at the latest sample

    def level(self, f: float) -> float:
        """The standard deviation of the error in a value near f."""
        if self.given is not None:
            return self.given
        rounding = float(self.digits.level(f))
        if not self._samples:
            return rounding
        return max(
            rounding, self.measured * min(max(abs(f) / self._at, FAINTEST), DECADE) ** self._power
        )

    def reported(self, f: float) -> float:
        return 0.0 if self.trivial or not math.isfinite(f) else self.level(f)

    def is_stale(self, f: float) -> bool:
        """Whether f has moved so far since the latest sample that the level may differ."""
        change = max(abs(f), DROWNED * self.level(f)) / self._at
        return self.given is None and not 1.0 / DECADE < change < DECADE

    def add(self, f: float, errors: list[float]) -> None:
        """Take in independent draws of the error, made where the value is about f."""
        scatter = math.hypot(*errors) / math.sqrt(len(errors))
        if scatter == 0.0:
            return
        drowned = abs(f) < DROWNED * scatter
        self._at = max(abs(f), DROWNED * scatter)
        if not self.random:  # roughness depends on the spacing, so only the latest counts
            self._samples.clear()
        self._samples.extend((self._at, error) for error in errors)
        sizes, draws = np.array(self._samples).T
        trends = (sizes / self._at) ** np.array(POWERS)[:, None]
        squares = (draws / scatter / trends) ** 2
        misfit = sizes.size * 0.5 * np.log(squares.mean(axis=1)) + np.log(trends).sum(axis=1)
        best = POWERS.index(0.0) if drowned else int((misfit + TIE).argmin())
        self._power = POWERS[best]
        latest = squares[best, -max(LATEST, len(errors)) :]
        alike = abs(np.log(sizes / self._at))[-latest.size :] < math.log(DECADE)
        self.measured = scatter * math.sqrt(latest[alike].mean() if drowned else latest.mean())
