"""Read the evaluations that a caller has from before."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..problem.reals import read_value, real_array
from ..problem.setup import Setup
from .ledger import Ledger


def warm_ledger(given: Any, setup: Setup) -> Ledger:
    """A ledger that starts with (x, f) pairs, triples with constraint values, or a result."""
    ledger, n = Ledger(setup.layout()), setup.space.x0.size
    if given is None:
        return ledger
    if isinstance(given, Mapping) and "x_history" in given:
        given = _entries_of(given, setup)
    for k, (x, value, *told) in enumerate(_checked(given, setup)):
        point = np.atleast_1d(real_array("warm_start", setup.names.ordered("warm_start", x)))
        if point.shape != (n,) or not np.isfinite(point).all():
            raise ValueError(f"x of pair {k} in warm_start must be {n} finite numbers, like x0")
        source, layout = f"f of pair {k} in warm_start", ledger.layout
        if layout is None:
            f, row = read_value(value, source), None
        else:
            f, row = layout.row(layout.read(value, told[0] if told else None, source))
        ledger.give(point, f, row, may_win=bool(setup.space.contains(point[None])[0]))
    return ledger


def _checked(given: Any, setup: Setup) -> Iterator[tuple[Any, ...]]:
    value = "residuals" if setup.loss else "f"
    form = f"(x, {value}, constraint values) triples" if setup.nonlinear else f"(x, {value}) pairs"
    wrong = ValueError(f"warm_start must be {form}, or the result of such a run")
    if not isinstance(given, Iterable):
        raise wrong
    for item in given:
        entry = tuple(item) if isinstance(item, Iterable) else ()
        if len(entry) != (3 if setup.nonlinear else 2):
            raise wrong
        yield entry


def _entries_of(result: Mapping[str, Any], setup: Setup) -> Iterator[tuple[Any, ...]]:
    if setup.loss and "residual_history" not in result:
        raise ValueError("warm_start holds no residuals: it must be the result of a fit")
    values = result["residual_history" if setup.loss else "fun_history"]
    histories = {k: h for k, h in enumerate(result.get("constr_history", ())) if h is not None}
    if setup.nonlinear and len(histories) != len(setup.nonlinear):
        raise ValueError(
            f"warm_start holds the values of {len(histories)} nonlinear constraints, but this run "
            f"has {len(setup.nonlinear)}"
        )

    def entry(x: Any, value: Any, told: list[Any]) -> tuple[Any, ...]:
        if result.get("names") and setup.names.labels and not isinstance(x, Mapping):
            x = dict(zip(result["names"], x, strict=True))
        return (x, value, told) if setup.nonlinear else (x, value)

    for k, (x, value) in enumerate(zip(result["x_history"], values, strict=True)):
        yield entry(x, value, [history[k] for history in histories.values()])
    f = result.get("cost", result["fun"])
    if np.isfinite(f) and f not in result["fun_history"]:  # it came from that run's own warm start
        x = result["x"]
        x = list(x.values()) if isinstance(x, Mapping) else x
        yield entry(x, result["fun"] if setup.loss else f, [result["constr"][k] for k in histories])
