"""What an examination can show, and the tests of whether f is smooth."""

from enum import Enum, auto

import numpy as np

from ...kernels.linalg import Array
from ..noise.finding import is_random
from ..noise.texture import Texture, note_roughness, zoom
from ..state import Search, Stage
from .survey import Survey

CLIFF = 0.02  # a jump of this share of the run's gain is an edge, and roughness of it no noise
HARMLESS = 1e-2  # of a probe's rise: roughness that does not disturb the survey


class Finding(Enum):
    MINIMUM = auto()  # f is smooth, and neither its model nor a wider look offers a gain
    PROGRESS = auto()  # x has moved downhill, or more is known about the noise
    KINK = auto()
    EDGE = auto()  # f fails where it would fall
    STEPS = auto()  # f is level, and further out it jumps to another level
    UNEXPLAINED = auto()  # the slopes promise a gain that f does not give


def check_smoothness(search: Search, survey: Survey) -> Stage[Finding | None]:
    """Zoom in on a mix of the survey's directions, and try those at bounds together."""
    at = search.at
    if (two_sided := survey.second < 0.0).any():
        step = at.fitted((two_sided * 2.0 * at.signs() * at.shares()) @ survey.frame)
        if finding := (yield from texture_along(search, step, survey.rise, probed=True)):
            return finding
    if np.count_nonzero(held := survey.held) > 1:  # uphill one by one must mean uphill together
        rise = (yield at.point(survey.frame[held].sum(axis=0))) - at.f
        if rise < 0.5 * survey.slope[held].sum():
            return Finding.KINK
    return None


def texture_along(
    search: Search, step: Array, rise: float, probed: bool = False
) -> Stage[Finding | None]:
    """None if f is smooth within x ± step, as far as it matters to probes that rise by `rise`.

    If the step is as long as the probes, they were misled by a kink even if its tip is rounded.
    """
    at, gauge, history = search.at, search.gauge, search.history
    if gauge.noise.random:
        return None
    texture, size = yield from zoom(at, gauge, step)
    if texture is Texture.ROUNDED:
        texture = Texture.KINKED if probed else Texture.SMOOTH
    history.rugged |= texture is not Texture.SMOOTH
    if texture is Texture.KINKED:
        return Finding.KINK
    if texture is Texture.SMOOTH or size < HARMLESS * rise:
        return None
    if texture is Texture.JUMP and size > CLIFF * gauge.span():
        if abs(step).max() > 1.0:  # too far away to matter
            return None
        history.ceiling = at.f + 0.5 * size
        return Finding.EDGE
    if gauge.noise.given is not None:
        return Finding.UNEXPLAINED
    if not (yield from is_random(at, gauge)):  # counts, as of shots, may have tied the first time
        note_roughness(gauge, at.f, texture, size)
    return Finding.PROGRESS
