"""`variant="plus"`. docs/plus.md explains it, and method.py is the place to start reading.

Each folder imports only from those after it: confirm, approach, noise, steps, state.
"""

from .method import run_plus
from .policies import Policies
from .state.belief import Belief
from .state.noise import Noise

__all__ = ["Belief", "Noise", "Policies", "run_plus"]
