"""`variant="plus"` with one ingredient left out, as solvers for the harness."""

import math
from functools import partial
from unittest.mock import patch

from scipy.optimize import Bounds, OptimizeResult

from trbbench import Problem, minimize
from trbbench.solver.interface.variants import CORES
from trbbench.solver.plus.local_model import Fit
from trbbench.solver.plus.policies import Policies, run_plus

WITHOUT = {
    "descent": Policies(descent_n=math.inf),
    "local-model": Policies(small_n=0),
    "growth": Policies(fit=Fit(points_per_variable=2)),
    "higher-terms": Policies(fit=Fit(reach=1e6)),
    "metric": Policies(fit=Fit(metric_power=0.0)),
    "rescaling": Policies(fit=Fit(rescaling=0.0)),
    "restarts": Policies(restarts=0),
}


def solve(problem: Problem, without: str) -> OptimizeResult:
    with patch.dict(CORES, plus=partial(run_plus, WITHOUT[without])):
        return minimize(
            problem.fun,
            problem.x0,
            bounds=Bounds(problem.lower, problem.upper),
            rho_beg=problem.rho_beg,
            rho_end=problem.rho_end,
            maxfev=problem.maxfev,
        )
