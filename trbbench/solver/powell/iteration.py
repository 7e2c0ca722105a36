"""The paper's Steps 1 to 6, as a generator that yields a point and is sent its value."""

from collections.abc import Generator

from ..kernels.linalg import Array
from .exits import Exit
from .radii import FARTHEST_STEP, POOR, resolution
from .rules import Rules


def iterate(rules: Rules, patience: float) -> Generator[Array, float, Exit]:
    model, radii = rules.model, rules.radii
    while rules.failures <= patience:
        # Step 1: minimise the model in the trust region.
        length, curvature = model.minimize(radii.delta)
        length = min(length, radii.delta)
        short_step = rules.is_short(length)
        improved = False

        if not short_step:
            # Steps 2, 2.1, 4 and 5: evaluate, resize the region, update the set and the model.
            f = rules.modelled((yield model.trial()))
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
            improve_geometry = rules.plan_geometry(short_step)
            if improve_geometry:
                # Step 3: spend an evaluation where it serves the set best.
                rules.admit_geometry(rules.modelled((yield model.trial())))
                continue
            if not short_step and (improved or max(radii.delta, length) > radii.rho):
                continue

        # Steps 2.2 and 6: the work at this resolution is done.
        if radii.rho <= radii.rho_end:
            if short_step and length > 0.1 * resolution(model.x_best):
                yield model.trial()  # too short to learn from, but often the best point of all
            return Exit.CONVERGED
        rules.reduce_rho()
        if radii.rho < resolution(model.x_best):
            return Exit.STALLED
    return Exit.RUNNING
