"""The solvers that the harness knows by name."""

from __future__ import annotations

import importlib.metadata
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Literal

from trbbench.inputs.advice import PDFO_HAS_WHEELS, pip

if TYPE_CHECKING:
    from trbbench.registry import Problem

ENTRY_POINT_GROUP = "trbbench.solvers"

GET_PDFO = (
    pip("pdfo==2.2.0")
    if PDFO_HAS_WHEELS
    else "install gfortran, then pip install pdfo, which builds it for this Python and NumPy"
)
RADII: dict[str, type] = {"rho_beg": float, "rho_end": float}


@dataclass(frozen=True)
class Adapter:
    function: str  # "module:name" within this package
    description: str
    package: str = ""  # the distribution that holds the solver; empty for ours
    remedy: str = ""  # how to get that distribution
    options: Mapping[str, type] = field(default_factory=dict)  # ours checks its own
    takes_bounds: bool = True
    sizes: tuple[int, int] | None = None  # the least and the greatest n
    cost: float = 1.0  # rough time of an evaluation, NEWUOA's being 1; it only orders the runs
    method: str = ""  # for ours, the one `solver/interface/methods/to_<method>.py` that it uses
    constraints: Literal["", "linear", "any"] = ""  # those that it takes
    needs_box: bool = False
    needs_residuals: bool = False

    def objection(self, problem: Problem) -> str:
        """Why it cannot run the problem, in words that follow its name; or nothing."""
        if problem.constraints and not self.constraints:
            return "takes no constraints"
        if problem.constraint_functions and self.constraints == "linear":
            return "takes only linear constraints"
        if problem.bounded and not self.takes_bounds:
            return "takes no bounds"
        if self.needs_box and not all(map(math.isfinite, [*problem.lower, *problem.upper])):
            return "needs finite bounds on every variable"
        if self.needs_residuals and problem.residuals is None:
            return "needs residuals"
        if self.sizes and not self.sizes[0] <= problem.n <= self.sizes[1]:
            return f"takes only n from {self.sizes[0]} to {self.sizes[1]}"
        return ""


BUILTIN = {
    "trb": Adapter(
        "trb:paper",
        "TRB-Powell with the paper's algorithm and parameters",
        cost=0.25,
        method="powell",
    ),
    "trb-relative": Adapter(
        "trb:relative",
        "trb, with the tolerance of its subproblem read as relative",
        cost=0.25,
        method="powell",
    ),
    "trb-infinity": Adapter(
        "trb:infinity",
        "trb, with distances and geometry steps in the infinity norm",
        cost=0.25,
        method="powell",
    ),
    "trb-ball": Adapter(
        "trb:ball", "TRB-Powell with a Euclidean region: the control", cost=0.25, method="powell"
    ),
    "trb-plus": Adapter(
        "trb:plus", "TRB-Powell with our improvements", method="plus", constraints="any"
    ),
    "trb-plus-starts": Adapter(
        "trb:plus_starts",
        "trb-plus, searching from many starts until its budget is spent",
        method="plus",
        constraints="any",
    ),
    "trb-least-squares": Adapter(
        "trb:plus_fit",
        "trb-plus, using the residuals",
        method="plus",
        constraints="any",
        needs_residuals=True,
    ),
    "newuoa": Adapter(
        "pdfo:newuoa",
        "Powell's NEWUOA, from PDFO",
        "pdfo",
        GET_PDFO,
        RADII | {"npt": int, "classical": bool},
        takes_bounds=False,
    ),
    "bobyqa": Adapter(
        "pdfo:bobyqa",
        "Powell's BOBYQA, from PDFO",
        "pdfo",
        GET_PDFO,
        RADII | {"npt": int, "classical": bool},
    ),
    "uobyqa": Adapter(
        "pdfo:uobyqa",
        "Powell's UOBYQA, from PDFO",
        "pdfo",
        GET_PDFO,
        RADII | {"classical": bool},
        takes_bounds=False,
        sizes=(2, 200),  # its workspace holds n⁴/4 numbers
        cost=50,
    ),
    "cobyla": Adapter(
        "pdfo:cobyla",
        "Powell's COBYLA, from PDFO",
        "pdfo",
        GET_PDFO,
        RADII | {"classical": bool},
        constraints="any",
    ),
    "lincoa": Adapter(
        "pdfo:lincoa",
        "Powell's LINCOA, from PDFO",
        "pdfo",
        GET_PDFO,
        RADII | {"npt": int, "classical": bool},
        constraints="linear",
    ),
    "cobyqa": Adapter(
        "scipy:cobyqa",
        "COBYQA, from SciPy",
        "scipy",
        pip("'scipy>=1.14'"),
        RADII | {"scale": bool},
        cost=100,
        constraints="any",
    ),
    "nelder-mead": Adapter(
        "scipy:nelder_mead",
        "The Nelder–Mead simplex method, from SciPy",
        "scipy",
        pip("scipy"),
        RADII | {"adaptive": bool},
        cost=0.5,
    ),
    "lbfgsb": Adapter(
        "scipy:lbfgsb",
        "L-BFGS-B with forward differences, from SciPy",
        "scipy",
        pip("scipy"),
        {"ftol": float, "gtol": float, "eps": float, "maxcor": int, "maxls": int},
        cost=0.1,
    ),
    "slsqp": Adapter(
        "scipy:slsqp",
        "SLSQP with forward differences, from SciPy",
        "scipy",
        pip("scipy"),
        {"ftol": float, "eps": float},
        cost=0.1,
        constraints="any",
    ),
    "dual-annealing": Adapter(
        "scipy:dual_annealing",
        "Dual annealing with its local search, from SciPy",
        "scipy",
        pip("scipy"),
        {"initial_temp": float, "visit": float, "no_local_search": bool},
        needs_box=True,
    ),
    "least-squares": Adapter(
        "scipy:least_squares",
        "least_squares with forward differences, from SciPy",
        "scipy",
        pip("scipy"),
        {"ftol": float, "xtol": float, "gtol": float, "diff_step": float},
        needs_residuals=True,
    ),
    "nlopt-bobyqa": Adapter(
        "nlopt:bobyqa", "BOBYQA, from NLopt", "nlopt", pip("nlopt"), RADII, cost=7
    ),
    "nlopt-newuoa": Adapter(
        "nlopt:newuoa",
        "NEWUOA, from NLopt",
        "nlopt",
        pip("nlopt"),
        RADII,
        takes_bounds=False,
        sizes=(2, 10_000),
        cost=7,
    ),
    "nlopt-sbplx": Adapter(
        "nlopt:sbplx", "Subplex, from NLopt", "nlopt", pip("nlopt"), RADII, cost=0.1
    ),
    "pybobyqa": Adapter(
        "pybobyqa:pybobyqa",
        "Py-BOBYQA",
        "Py-BOBYQA",
        pip("Py-BOBYQA"),
        RADII | {"npt": int, "objfun_has_noise": bool, "seek_global_minimum": bool},
        cost=100,
    ),
    "dfols": Adapter(
        "dfols:dfols",
        "DFO-LS",
        "DFO-LS",
        pip("DFO-LS"),
        RADII | {"npt": int, "objfun_has_noise": bool},
        cost=50,
        needs_residuals=True,
    ),
    "cmaes": Adapter(
        "cma:cmaes",
        "CMA-ES without restarts, from cma",
        "cma",
        pip("cma"),
        RADII | {"popsize": int},
        cost=5,
    ),
    "cmaes-ipop": Adapter(
        "cma:ipop",
        "CMA-ES that restarts with twice the population, from cma",
        "cma",
        pip("cma"),
        RADII | {"popsize": int},
        cost=5,
    ),
}


@cache
def installed_version(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return None


def entry_points() -> dict[str, importlib.metadata.EntryPoint]:
    """Solvers that other installed packages offer. None can take a built-in's name."""
    found = importlib.metadata.entry_points(group=ENTRY_POINT_GROUP)
    return {point.name: point for point in found if point.name.lower() not in BUILTIN}
