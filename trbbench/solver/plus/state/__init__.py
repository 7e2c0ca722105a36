"""What the stages know. A stage takes only the parts that it needs, which says what it may do.

at: Position       x, its value, the units and the Hessian. Whoever takes it may move.
gauge: Gauge       what counts as small there. Only the first set and the tests for noise write it.
history: History   every point with a value. Only the evaluations write it.
belief: Belief     what the caller is told beyond the raw values.
task: Task         what the caller has: workers, residuals, constraints. Nobody writes it.
search: Search     all five, for the stages that run other stages.
"""

from .belief import Belief
from .gauge import Gauge
from .history import History
from .noise import Noise
from .position import SIZE, Position
from .search import Search
from .stage import Stage, relay
from .task import Task

__all__ = [
    "SIZE",
    "Belief",
    "Gauge",
    "History",
    "Noise",
    "Position",
    "Search",
    "Stage",
    "Task",
    "relay",
]
