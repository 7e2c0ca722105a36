"""TRB-Powell. This package imports nothing else from trbbench."""

from .checkpoint import CheckpointError
from .driver import minimize
from .exits import Exit
from .kernels.compiler import all_cached as is_compiled
from .optimizer import Optimizer
from .options import check_options
from .warm_up import compile_kernels

__all__ = [
    "CheckpointError",
    "Exit",
    "Optimizer",
    "check_options",
    "compile_kernels",
    "is_compiled",
    "minimize",
]
