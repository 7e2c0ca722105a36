"""What the store holds: plans, and the outcome of each run."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem

NOT_UNDERSTOOD = "Its answer was not understood"  # in the message of such a run


@dataclass(frozen=True)
class ProblemInfo:
    """What a report needs to know of a problem."""

    problem: str
    name: str
    n: int
    maxfev: int = 9000
    rho_beg: float = 1.0
    rho_end: float = 1e-6
    certainty: str = ""
    f_star: float | None = None
    n_lower: int = 0  # variables with a lower bound only
    n_upper: int = 0  # variables with an upper bound only
    n_both: int = 0
    variants: str = ""
    level: str = ""  # its level in a sweep
    inexact: bool = False  # solvers saw other values than the true f
    unrepeatable: bool = False  # its values did not repeat, and no true function is named
    remark: str = ""
    own_defaults: bool = False
    certified: bool = False  # solving it means agreeing with f_star
    identity: str = ""  # a hash of its objective, start and bounds; empty if unknown
    f_star_source: str = ""
    residuals: bool = False  # it offers them
    n_constraints: int = 0  # each may be a vector; bounds are none

    @classmethod
    def of(cls, problem: Problem) -> ProblemInfo:
        lower, upper = np.isfinite(problem.lower), np.isfinite(problem.upper)
        return cls(
            problem=problem.id,
            name=problem.name,
            n=int(problem.n),
            maxfev=int(problem.maxfev),
            rho_beg=float(problem.rho_beg),
            rho_end=float(problem.rho_end),
            certainty=str(problem.certainty),
            f_star=None if problem.f_star is None else float(problem.f_star),
            n_lower=int(np.sum(lower & ~upper)),
            n_upper=int(np.sum(upper & ~lower)),
            n_both=int(np.sum(lower & upper)),
            variants=", ".join(problem.variants),
            level=problem.level,
            inexact=problem.true_fun is not None,
            remark=problem.remark,
            own_defaults=problem.own_defaults,
            certified=problem.certified,
            identity=problem.identity,
            f_star_source="" if problem.f_star is None else problem.f_star_source,
            residuals=problem.residuals is not None,
            n_constraints=len(problem.constraints),
        )


@dataclass(frozen=True)
class Run:
    """One solver on one repeat of one problem, and what came of it."""

    problem: str
    solver: str
    repeat: int
    status: Status
    history: np.ndarray = field(default_factory=lambda: np.empty(0))  # NaN earns no credit
    f0: float = math.nan
    seconds: float = 0.0
    outside: int = 0
    message: str = ""
    traceback: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    x: np.ndarray | None = None  # the solver's answer
    f_at_x: float = math.nan  # the true f there; NaN if the answer is not valid
    # After each evaluation, the true f of the point that looked best. None: the running minimum.
    curve: np.ndarray | None = None
    unrepeatable: bool = False  # one point gave two values
    saw_residuals: bool = False
    # With constraints, `history` and `f_at_x` hold f at infeasible points too; `read_study` judges.
    violations: np.ndarray | None = None  # the largest of each evaluation
    violation: float = 0.0  # at the answer
    violation0: float = 0.0  # at the start
    seen: np.ndarray | None = None  # with `violations`, in place of `curve`: f as the solver saw it

    @property
    def f(self) -> float:
        """The least credited value; NaN if there is none."""
        return float(np.fmin.reduce(self.history, initial=math.nan))

    @property
    def judged(self) -> str:
        """By its "answer", or by its "least" value: for a run that came without an answer."""
        lacking = self.x is None and math.isnan(self.f_at_x) and not math.isnan(self.f)
        return "least" if lacking else "answer"


class Summary(NamedTuple):
    """As much of a stored run as shows whether it still holds."""

    x: np.ndarray | None  # its answer, if that is valid
    f_at_x: float
    f0: float
    judged: str
    outside: int
    unrepeatable: bool


@dataclass(frozen=True)
class Plan:
    """The runs that one command asked for."""

    problems: list[ProblemInfo]
    entries: list[tuple[str, str, int, str]]  # problem, solver, repeat, key of the stored run
    settings: dict[str, Any]
    versions: dict[str, str]
