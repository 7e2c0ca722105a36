"""Evaluate a batch on several workers, losing no value when one evaluation raises."""

import numbers
import pickle
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..kernels.linalg import Array
from .history import read_value


@dataclass(frozen=True)
class Call:
    """The objective with its arguments. It gets a copy of x, which it may change."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Array) -> float:
        return read_value(self.fun(x.copy(), *self.args), "the value of the objective fun")

    def or_error(self, x: Array) -> float | Exception:
        try:
            return self(x)
        except Exception as error:
            error.add_note("".join(traceback.format_tb(error.__traceback__)))
            return error


# Yields (place in the batch, value or exception) as the evaluations finish.
BatchMap = Callable[[Call, list[Array]], Iterator[tuple[int, float | Exception]]]


def read_workers(workers: Any, call: Call, cleanup: ExitStack) -> BatchMap | None:
    """SciPy's convention: a number of processes, -1 for one a core, or a map-like."""
    if callable(workers):
        return lambda call, points: enumerate(workers(call.or_error, points))
    if workers is None or (isinstance(workers, numbers.Integral) and workers == 1):
        return None
    if not isinstance(workers, numbers.Integral) or not (workers == -1 or int(workers) > 1):
        raise ValueError(f"workers must be a positive integer, -1 or a map-like, not {workers!r}")
    try:
        pickle.dumps(call)
    except Exception as error:
        raise ValueError(
            f"workers={workers} needs fun and args that can be pickled ({error}); define fun at "
            "the top of a module, or pass the map of a thread pool"
        ) from None
    pool = ProcessPoolExecutor(None if workers == -1 else int(workers))
    cleanup.callback(pool.shutdown, cancel_futures=True)
    return partial(_in_processes, pool)


def _in_processes(
    pool: ProcessPoolExecutor, call: Call, points: list[Array]
) -> Iterator[tuple[int, float | Exception]]:
    places = {pool.submit(call.or_error, x): k for k, x in enumerate(points)}
    for future in as_completed(places):
        yield places[future], future.result()
