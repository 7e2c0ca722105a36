"""The problem as a method sees it: free variables only, in the solver's coordinates."""

from dataclasses import dataclass

from ..kernels.linalg import Array


@dataclass(frozen=True)
class Settings:
    start: Array
    low: Array
    high: Array
    rho_beg: float
    rho_end: float
    npt: int
    npt_given: bool
    own_units: bool = False  # the user gave neither `scale` nor `rho_beg`
    own_tolerance: bool = False  # nor `rho_end`
    own_shape: bool = False  # no `scale`, so `rho_beg` need suit only the largest variable
