"""Before a run ends, look for evidence that its point is no minimum."""

from enum import Enum, auto

import numpy as np

from ..kernels.linalg import Array
from .line_search import Line
from .noise_tests import follow_noise, is_random
from .state import Stage, State
from .survey import Survey
from .texture import Texture, generic_step, note_roughness, zoom
from .wide_look import look_wider

PROBE = 1e-5  # in units: the length of a typical probe, for exact values
SURVEYS = 3  # in a row, each along the valley that the last one found
CLIFF = 0.02  # a jump of this share of the run's gain is an edge; smaller ones are noise
ABOVE_NOISE = 100.0  # the least rise of f over a probe, in noise levels
LONGEST, LONGEST_IN_NOISE = 0.1, 5.0  # of the probes, in units


class Finding(Enum):
    MINIMUM = auto()  # f is smooth, and neither its model nor a wider look offers a gain
    PROGRESS = auto()  # the state has moved downhill, or knows more about the noise
    KINK = auto()
    EDGE = auto()  # f fails where it would fall
    UNEXPLAINED = auto()  # the slopes promise a gain that f does not give


def examine(s: State, fineness: float) -> Stage[Finding]:
    """Measure f around x, and try the steps that this suggests. Renews the Hessian.

    `fineness` scales the rise of f over a probe, where noise allows.
    """
    yield from follow_noise(s)
    exact, zero = _exact_rise(s)
    rise = max(fineness * exact, ABOVE_NOISE * s.noise.level(s.f), 2e-12 * abs(s.f), 1e-290)
    for attempt in range(SURVEYS):
        survey = Survey(s, rise, LONGEST_IN_NOISE if rise > exact else LONGEST)
        if not (yield from survey.along_directions()):
            if survey.stuck is None:
                return Finding.EDGE
            return (yield from _texture_along(s, survey.stuck, rise)) or Finding.UNEXPLAINED
        if attempt == 0 and (finding := (yield from _test_smoothness(s, survey))):
            return finding
        yield from survey.across_directions()
        step, slope, promised = survey.newton()
        if not survey.missed_a_valley or s.has_vanished() or promised > 10.0 * rise:
            break

    start, f, tolerance = s.x, s.f, s.tolerance()
    negligible = max(s.negligible(), 1e-8 * exact, zero if abs(f) < zero else 0.0)
    line, short = Line(s, step, slope), (abs(step) <= tolerance).all()
    if promised > 0.0:
        yield from line.search(misses=1 if short or promised < negligible else 5)
    kept_promise = line.gain > 0.3 * promised
    if not kept_promise and promised > negligible:
        if line.blocked or (survey.walled.any() and not short):
            return Finding.EDGE
        if promised > rise:  # the cause may lie just beyond the probes
            radius = min(max(3.0 * line.beyond * float(abs(step).max()), 1e-3), 0.1)
            if finding := (yield from _texture_along(s, generic_step(s, radius), rise)):
                return finding

    # A step that gains just what it promised leaves a small part of itself to go. But a short one
    # does not end the run while it gains: it may only have reached the floor of a valley.
    reach = 30.0 if abs(line.gain - promised) < 0.1 * promised else 1.0
    short = (np.maximum(abs(s.step_to(start)), abs(step)) <= reach * tolerance).all()
    if line.gain > negligible and not (short and abs(s.f) < 0.5 * abs(f) and s.has_vanished()):
        _refit_units(s, short)
        return Finding.PROGRESS
    if (yield from _leave_saddle(s, survey)):
        return Finding.PROGRESS
    if (yield from look_wider(s, survey, max(negligible, 1e-2 * rise))):
        return Finding.PROGRESS
    explained = (
        kept_promise
        or promised < 3.0 * negligible
        or promised < max(1e-2 * rise, min(100.0 * negligible, 1e-6 * s.span()))
    )
    return Finding.MINIMUM if explained else Finding.UNEXPLAINED


def _exact_rise(s: State) -> tuple[float, float]:
    """How much f should rise over a probe, and the value below which f is as good as 0.

    The rise stays well below f itself, since longer probes would hide the bend of a valley.
    """
    usual = PROBE**2 * s.stiffness()
    zero = min(1e-15 * s.span(), usual)
    least = 1e3 * zero if abs(s.f) < zero else min(1e3 * zero, 1e-2 * usual)
    return min(usual, max(1e-4 * abs(s.f), least)), zero


def _refit_units(s: State, short: bool) -> None:
    if short and s.rho_end is None:  # f changes on a finer scale than the units allow for
        s.rescale(np.clip(np.maximum(abs(s.x) / s.unit, 100.0 * s.length), 1e-4, 1.0))
    if s.hessian is not None and (factors := s.evening(s.hessian.diagonal(), 100.0)) is not None:
        s.rescale(factors)


def _leave_saddle(s: State, survey: Survey) -> Stage[bool]:
    if survey.least_bend < -max(1e-3 * survey.rise, 10.0 * s.blur()):
        for sign in (3.0, -3.0):
            line = Line(s, sign * survey.softest, 4.5 * survey.least_bend)
            yield from line.search(misses=1)
            if line.gain > -survey.least_bend:
                return True
    return False


def _test_smoothness(s: State, survey: Survey) -> Stage[Finding | None]:
    if (both := survey.second < 0.0).any():
        mix = both * s.random.choice([-2.0, 2.0], s.n) * s.random.uniform(0.5, 1.0, s.n)
        if finding := (yield from _texture_along(s, s.fitted(mix @ survey.frame), survey.rise)):
            return finding
    if np.count_nonzero(held := survey.held) > 1:  # uphill one by one must mean uphill together
        rise = (yield s.point(survey.frame[held].sum(axis=0))) - s.f
        if rise < 0.5 * survey.slope[held].sum():
            return Finding.KINK
    return None


def _texture_along(s: State, step: Array, rise: float) -> Stage[Finding | None]:
    if s.noise.random:
        return None
    texture, size = yield from zoom(s, step)
    s.rugged |= texture is not Texture.SMOOTH
    if texture is Texture.KINKED:
        return Finding.KINK
    if texture is Texture.SMOOTH or size < 1e-2 * rise:
        return None
    if texture is Texture.JUMP and size > CLIFF * s.span():
        if abs(step).max() > 10.0 * LONGEST:  # too far away to matter
            return None
        s.ceiling = s.f + 0.5 * size
        return Finding.EDGE
    if s.noise.given is not None:
        return Finding.UNEXPLAINED
    if not (yield from is_random(s)):  # counts, as of shots, may have tied in the first test
        note_roughness(s, size)
    return Finding.PROGRESS
