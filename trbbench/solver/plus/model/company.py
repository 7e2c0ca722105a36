"""What the other workers evaluate while one evaluates the model's trial point.

They sample the gradient where the step is expected to end, before it is accepted (Byrd, Schnabel
and Shultz, 1988), along the directions in which it is least certain.
"""

import numpy as np
from scipy.linalg.lapack import dsyev

from ...kernels.linalg import Array
from .rules import LocalRules

SPREAD = 0.3  # of the step: how far from its end the gradient is sampled
NEAREST = 0.1  # of ρ: the least distance of those samples


def company(rules: LocalRules, count: int) -> Array:
    model, at, radii = rules.model, rules.model.at, rules.radii
    step = model.step_within(radii.delta) if rules.probing else model.step
    length = float(abs(step).max())
    steps = [step] * (rules.probing and length > 0.0)

    way = step if length > 0.0 else at.axis(0)
    directions = dsyev(rules.doubt(way))[1].T[::-1] * at.signs()[:, None]
    mixes = at.random.normal(size=(max(count - len(steps) - at.n, 0), at.n))
    directions = np.vstack([directions, mixes / np.linalg.norm(mixes, axis=1)[:, None]])
    directions = directions[: max(count - len(steps), 0)]
    probes = np.reshape([rules.probe(direction, way) for direction in directions], (-1, at.n))
    probes *= max(SPREAD * length, NEAREST * radii.rho)
    blocked = ~at.contains(at.x + (step + probes) * at.unit)
    probes[blocked & at.contains(at.x + (step - probes) * at.unit)] *= -1.0
    points = [at.point(d) for d in (*steps, *(step + probes))][:count]
    taken = at.x.tobytes(), model.point.tobytes()
    fresh = {key: x for x in points if (key := x.tobytes()) not in taken}
    return np.reshape(list(fresh.values()), (-1, at.n))
