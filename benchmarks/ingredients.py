"""Every ingredient and rescue of `plus`, and what to put in its place to leave it out."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from trbbench.solver.plus.starts.scouts import SCOUTS


def _returns(value: Any) -> Callable[..., Any]:
    return lambda *_, **__: value


def _skips(value: Any = None) -> Callable[..., Any]:
    """A stage that asks for nothing."""

    def stage(*_: Any, **__: Any) -> Iterator[Any]:
        yield from ()
        return value

    return stage


def _stays(path: Any, local: Any) -> Any:
    return _skips(local)()


# ingredient: {name within trbbench.solver.plus: its replacement}
Patches = dict[str, dict[str, Any]]
APPROACH: Patches = {
    "correcting the units by the first steps": {"approach.first_set.correct_units": _skips()},
    "… and trying ordinary ones for a tiny start": {"approach.units._try_ordinary_units": _skips()},
    "evening the units in the model": {"model.local_model.evening": _returns(np.empty(0))},
    "the first steps of descent": {"approach.approach.LEAST_N": math.inf},
    "the local model": {"approach.approach.MODEL_N": 0},
    "… its points beyond 2n + 1": {
        "model.local_model.POINTS_PER_VARIABLE": 2,
        "model.local_model.MORE_POINTS": 1,
    },
    "… its cubic and quartic terms": {"model.local_model.REACH": 1e6},
    "… its metric": {"model.local_model.METRIC_POWER": 0.0},
    "… its rescaling": {"model.local_model.RESCALING": 0.0},
    "descent where the model stalls": {"approach.race.LEAST_N": math.inf},
    "… and sooner in a narrow valley": {"approach.race.NARROW": 0.0},
    "… and the measured Hessian": {"approach.descent.Descent.measure": _skips()},
    "leaps along valleys": {"approach.valleys.Path.leap": _stays},
}
RESCUES: Patches = {
    "the screen for penalties": {"state.history.LEAST_PENALTY": math.inf},
    "the survey's mixed terms": {"confirm.survey.Survey.across_directions": _skips()},
    "further surveys along a valley": {"confirm.examine.SURVEYS": 1},
    "the zoom within the probes": {"confirm.examine.check_smoothness": _skips()},
    "the zoom beyond them": {"confirm.examine.texture_along": _skips()},
    "leaving saddles": {"confirm.examine._leave_saddle": _skips(False)},
    "looking along flat variables": {"confirm.examine.look_wider": _skips()},
    "looking for flat steps": {"confirm.examine.look_for_steps": _skips()},
    "descent on kinks": {"confirm.responses.descend_on_kinks": _skips(False)},
    "… and its quick proof at a tip": {"confirm.kinks._at_a_tip": _skips(False)},
    "following edges": {"confirm.responses.follow_edge": _skips(False)},
    "looking beyond walls": {"method.look_beyond_walls": _skips(False)},
    "a new start at flat steps": {"confirm.responses._start_again": _skips()},
}
NOISE: Patches = {
    "counting digits": {"state.digits.EXACT_DIGITS": 0},
    "averaging": {"method.average_out": _skips()},
}
VECTORS: Patches = {
    "units by rows": {"approach.first_set.correct_units_by_rows": _skips()},
    "correcting a step for the outputs' bend": {"model.vector_model.CORRECTION": 0.0},
    "damping after a failed step": {"model.vector_model.DAMPING": 0.0},
    "the eager radius": {"model.rules.EXACT": 0.0},
    "leaving out wild points": {"model.vector_model.WILD": math.inf},
    "short steps that promise much": {"model.vector_model.WORTHWHILE": math.inf},
    "the lift across active constraints": {"model.constrained_model.LIFT": 0.0},
}
STARTS: Patches = {
    "the short approach of each start": {"method.can_sprint": _returns(False)},
    "ending starts that cannot lead": {"starts.standings.Standings.is_futile": _returns(False)},
    **{
        f"the scout that goes {scout.__name__.replace('_', ' ')}": {
            "starts.launching.SCOUTS": [other for other in SCOUTS if other is not scout]
        }
        for scout in SCOUTS
    },
}
