"""The choices that the ablation in benchmarks/ varies. The defaults are the method."""

from dataclasses import dataclass, field

from .approach.approach import Approach


@dataclass(frozen=True)
class Policies:
    approach: Approach = field(default_factory=Approach)
    confirm: bool = True
