"""`variant="plus"`. docs/plus.md explains it, and method.py is the place to start reading.

Each folder imports only from those after it:
starts, constraints, confirm, approach, model, noise, steps, state.
"""

from .method import run_plus
from .state.belief import Belief
from .state.noise import Noise
from .state.task import Linear, Outputs, Task

__all__ = ["Belief", "Linear", "Noise", "Outputs", "Task", "run_plus"]
