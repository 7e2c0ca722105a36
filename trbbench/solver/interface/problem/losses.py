"""The cost of a fit, ½ C² Σ ρ(r²/C²), with SciPy's functions ρ and its `f_scale` C."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from .names import nearest
from .reals import read_number, real_array

Rho = tuple[Array, Array, Array]  # ρ(z), and its first and second derivative


def _soft_l1(z: Array) -> Rho:
    root = np.sqrt(1.0 + z)
    return 2.0 * z / (1.0 + root), 1.0 / root, -0.5 / root**3  # 2(root − 1), without cancellation


def _huber(z: Array) -> Rho:
    root, far = np.sqrt(np.maximum(z, 1.0)), z > 1.0
    return np.where(far, 2.0 * root - 1.0, z), 1.0 / root, np.where(far, -0.5 / root**3, 0.0)


def _cauchy(z: Array) -> Rho:
    slope = 1.0 / (1.0 + z)
    return np.log1p(z), slope, -(slope**2)


def _arctan(z: Array) -> Rho:
    slope = 1.0 / (1.0 + z**2)
    return np.arctan(z), slope, -2.0 * z * slope**2


ROBUST = {"soft_l1": _soft_l1, "huber": _huber, "cauchy": _cauchy, "arctan": _arctan}
OWN = "a function"  # all that a checkpoint knows of a loss that the user wrote


@dataclass(frozen=True)
class Loss:
    name: str
    f_scale: float
    rho: Callable[[Array], Any] | None  # None for plain squares

    def cost(self, residuals: Array) -> float:
        if self.rho is None:
            return 0.5 * float(residuals.dot(residuals))
        with np.errstate(over="ignore", invalid="ignore"):
            return 0.5 * self.f_scale**2 * float(self._at(residuals)[1][0].sum())

    def derivatives(self, residuals: Array) -> tuple[Array, Array]:
        """The first and the second derivative of the cost by each residual."""
        if self.rho is None:
            return residuals, np.ones(residuals.size)
        with np.errstate(over="ignore", invalid="ignore"):
            z, (_, slope, bend) = self._at(residuals)
            return slope * residuals, slope + 2.0 * z * bend

    def _at(self, residuals: Array) -> tuple[Array, Array]:
        assert self.rho is not None
        z = (residuals / self.f_scale) ** 2
        rho = real_array("the value of loss", self.rho(z))
        if rho.shape != (3, z.size):
            raise ValueError(f"loss must return an array of shape (3, {z.size}), not {rho.shape}")
        return z, rho


def read_loss(loss: Any, f_scale: Any) -> Loss:
    scale = 1.0 if f_scale is None else read_number("f_scale", f_scale)
    if not 0.0 < scale < math.inf:
        raise ValueError(f"f_scale must be positive and finite, not {scale}")
    if callable(loss):
        return Loss(OWN, scale, loss)
    if loss is None or loss == "linear":
        return Loss("linear", 1.0, None)
    if loss == OWN:
        raise ValueError("this run's loss is a function, which no file holds: give it as loss=")
    if not isinstance(loss, str) or loss not in ROBUST:
        raise ValueError(f"unknown loss {loss!r}{nearest(loss, ['linear', *ROBUST])}")
    return Loss(loss, scale, ROBUST[loss])
