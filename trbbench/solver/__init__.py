"""TRB-Powell. This package imports nothing else from trbbench."""

from .interface.checkpoint import CheckpointError
from .interface.minimize import minimize
from .interface.optimizer import Optimizer
from .interface.options import check_options
from .interface.warm_up import compile_kernels
from .kernels.compiler import all_cached as is_compiled
from .powell.exits import Exit

__all__ = [
    "CheckpointError",
    "Exit",
    "Optimizer",
    "check_options",
    "compile_kernels",
    "is_compiled",
    "minimize",
]
