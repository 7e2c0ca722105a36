"""A checked problem, with every default filled in."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...kernels.linalg import Array
from ...powell.settings import Settings
from .constraints import Constraint, read_constraints
from .losses import Loss
from .names import Names
from .options import RHO_END, Options, check_options, require_default
from .outputs import Layout
from .polytope import Polytope, polytope_near
from .space import Space, free_box
from .start import further_starts, read_start_and_bounds
from .warn import warn

MAX_N, MAX_NPT = 3000, 6001  # at these limits the solver needs about 3 GB
UNEVEN = 1e3  # widths that differ by more than this are scaled by default
NO_BOUND = 1e9  # a box this many times wider than the start is large says nothing about scale
PROJECTED = "violates the linear constraints, and was projected onto them"


@dataclass(frozen=True)
class Setup:
    """`options` is as the user gave it, and `space` maps the user's variables to `settings`."""

    options: Options
    space: Space
    settings: Settings
    starts: int | Array | Literal["auto"] = (
        1  # an array holds those besides x0, as `settings` would
    )
    names: Names = Names()  # noqa: RUF009 (it is frozen, and old pickles need a default)
    loss: Loss | None = None  # only in a fit
    constraints: tuple[Constraint, ...] = ()
    unprojected: Array | None = None  # x0, from which a checkpoint sets up the very same problem

    @property
    def nonlinear(self) -> tuple[Constraint, ...]:
        return tuple(each for each in self.constraints if each.matrix is None)

    def layout(self) -> Layout | None:
        """A new one, if an evaluation gives more than f."""
        return Layout(self.loss, self.nonlinear) if self.loss or self.nonlinear else None


def set_up(
    x0: Any, bounds: Any, constraints: Any, loss: Loss | None, given: dict[str, Any]
) -> Setup:
    names = Names.of(x0)
    by_name = {
        "scale": names.ordered("scale", given.get("scale")),
        "starts": names.points("starts", given.get("starts")),
    }
    options = check_options(**given | by_name)
    x0, lower, upper = read_start_and_bounds(x0, bounds, names)
    if (n := int((lower < upper).sum())) > MAX_N:
        raise ValueError(f"x0 has n = {n} free variables; memory limits the solver to {MAX_N}")
    if constraints := read_constraints(constraints, x0.size, names):
        require_default(options, "constraints")
    linear = [each for each in constraints if each.matrix is not None]
    polytope, start = polytope_near(linear, x0, lower, upper, names) if linear else (None, x0)
    if start is not x0:
        warn(f"x0 {PROJECTED}")
    space, settings = _in_solver_units(start, lower, upper, polytope, options)
    starts = _starts(options, space, x0)
    return Setup(options, space, settings, starts, names, loss, constraints, x0)


def _projected(x: Array, polytope: Polytope | None) -> Array:
    if polytope is None or polytope.holds(x):
        return x
    warn(f"one of starts {PROJECTED}")
    return polytope.project(x)


def _in_solver_units(
    x0: Array, lower: Array, upper: Array, polytope: Polytope | None, options: Options
) -> tuple[Space, Settings]:
    free, low, high = free_box(lower, upper, polytope)
    n = low.size
    npt = _npt(options, n, x0.size)
    with np.errstate(over="ignore"):
        width = high - low
    size = np.maximum(1.0, abs(x0[free]))

    own_units = options.variant == "plus" and options.scale is None and options.rho_beg is None
    scale = None if own_units else _scale(options, width, size, free)
    rho_end = options.rho_end or RHO_END
    if options.rho_beg is not None and options.rho_beg < rho_end:  # only the default can exceed it
        rho_end = 1e-3 * options.rho_beg
    if scale is None:
        scale, default = np.ones(n), 0.1 * float(size.max(initial=1.0))
    else:
        default = 0.1
        if options.scale is None:  # scaling that nobody asked for should cost little accuracy
            rho_end /= float(np.clip(scale.max(), 1.0, UNEVEN))
    rho_beg = options.rho_beg or max(default, rho_end)
    if not (own_units or 1e-15 < rho_beg < 1e15):  # the system holds fourth powers of lengths
        scale, rho_beg, rho_end = scale * rho_beg, 1.0, rho_end / rho_beg
    # A variable too narrow for the first steps is magnified, rather than the radius cut for all.
    narrow = (width < 2.0 * rho_beg * scale * (1.0 - 1e-9)) & (not own_units)
    scale = np.where(narrow, np.maximum(width / (4.0 * rho_beg), 5e-324), scale)
    space, npt_given = Space(x0, lower, upper, scale, polytope), options.npt is not None
    own = own_units, options.rho_end is None and options.scale is None, options.scale is None
    settings = Settings(space.start, space.low, space.high, rho_beg, rho_end, npt, npt_given, *own)
    return space, settings


def _starts(options: Options, space: Space, x0: Array) -> int | Array | Literal["auto"]:
    if isinstance(options.starts, list):
        points = further_starts(options.starts, x0, space.lower, space.upper)
        inside = np.array([_projected(x, space.polytope) for x in points])
        return np.clip(space.to_solver(inside), space.low, space.high) if len(points) else 1
    return "auto" if isinstance(options.starts, str) else options.starts or 1


def _npt(options: Options, n: int, all_n: int) -> int:
    if options.npt is None:
        return 2 * n + 1
    most = min((all_n + 1) * (all_n + 2) // 2, MAX_NPT)
    if not n + 2 <= options.npt <= most:
        raise ValueError(f"npt must lie between {n + 2} and {most} here, but is {options.npt}")
    return min(options.npt, (n + 1) * (n + 2) // 2)


def _scale(options: Options, width: Array, size: Array, free: Array) -> Array | None:
    if isinstance(options.scale, list):
        if len(options.scale) not in (1, free.size):
            raise ValueError(f"scale has {len(options.scale)} entries, but x0 has {free.size}")
        return np.broadcast_to(options.scale, free.size)[free]
    if options.scale is None and options.rho_beg is None and width.size:
        natural = np.minimum(width, size)  # a box limits a size from above, and says nothing else
        boxed = (natural == width).any()
        return natural if boxed and natural.max() / UNEVEN > natural.min() else None
    return np.where(width / NO_BOUND < size, width, size) if options.scale else None
