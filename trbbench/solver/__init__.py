"""TRB-Powell. This package imports nothing else from trbbench."""

from .interface.calls.least_squares import least_squares
from .interface.calls.minimize import minimize
from .interface.calls.optimizer import Optimizer
from .interface.calls.warm_up import compile_kernels
from .interface.old_pickles import register_old_modules
from .interface.problem.options import check_options
from .interface.remembering.checkpoint import CheckpointError
from .kernels.compiler import all_cached as is_compiled
from .powell.exits import Exit

__all__ = [
    "CheckpointError",
    "Exit",
    "Optimizer",
    "check_options",
    "compile_kernels",
    "is_compiled",
    "least_squares",
    "minimize",
]

register_old_modules()
