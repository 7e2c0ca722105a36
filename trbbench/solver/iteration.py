"""The paper's Steps 1 to 6, as a generator that yields a point and is sent its value."""

import math
from collections.abc import Generator

from .exits import Exit
from .failures import stand_in
from .kernels.linalg import Array
from .radii import POOR
from .rules import NewuoaRules

FARTHEST_STEP = 1e30  # beyond this the fourth powers in the system are at risk of overflow


def iterate(rules: NewuoaRules) -> Generator[Array, float, Exit]:
    model, radii = rules.model, rules.radii
    while True:
        # Step 1: minimise the model in the trust region.
        length, curvature = model.minimize(rules.subproblem, radii.delta)
        length = min(length, radii.delta)
        short_step = length < 0.5 * radii.rho
        improved = False

        if not short_step:
            # Steps 2, 2.1, 4 and 5: evaluate, resize the region, update the set and the model.
            f = yield model.trial()
            if math.isnan(f):
                f = stand_in(model.values)
            reduction = model.f_best - f
            ratio = reduction / -model.change if model.change < 0.0 else -1.0
            improved = reduction > 0.0
            rules.note_error(reduction + model.change, length)
            rules.resize(ratio, length)
            rules.admit(f, ratio)
            if radii.delta > FARTHEST_STEP:
                return Exit.UNBOUNDED
            if ratio >= POOR:
                continue

        if not (short_step and rules.model_is_accurate(curvature)):
            t, distance = model.farthest()
            if short_step:
                rules.shrink_after_short_step(distance)
            improve_geometry = rules.is_far(distance, short_step)
            if improve_geometry:
                # Step 3: move the farthest point to where it serves the set best.
                radius = rules.geometry_radius(distance)
                model.plan_geometry(t, radius)
                f = yield model.trial()
                if math.isnan(f):
                    f = stand_in(model.values)
                rules.note_error(model.f_best + model.change - f, radius)
                model.replace(t, f)
                continue
            if not short_step and (improved or max(radii.delta, length) > radii.rho):
                continue

        # Steps 2.2 and 6: the work at this resolution is done.
        if radii.rho <= radii.rho_end:
            if short_step and length > 0.0:
                yield model.trial()  # too short to learn from, but often the best point of all
            return Exit.CONVERGED
        radii.reduce_rho()
        rules.errors.clear()
        if radii.rho < resolution(model.x_best):
            return Exit.STALLED


def resolution(x: Array) -> float:
    """The least step from x that rounding leaves meaningful."""
    return max(1e-15 * float(abs(x).max()), 1e-40)
