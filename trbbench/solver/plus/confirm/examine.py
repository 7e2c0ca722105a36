"""Before a run ends, look for evidence that its point is no minimum."""

from typing import NamedTuple

import numpy as np

from ..noise.finding import follow_noise
from ..state import Gauge, Position, Search, Stage
from ..steps.line_search import Line
from .findings import Finding, check_smoothness, texture_along
from .flats import is_too_rough, look_for_steps, look_wider
from .survey import FLAT, Newton, Survey

PROBE = 1e-5  # in units: the length of a typical probe, for exact values
LONGEST, LONGEST_IN_NOISE = 0.1, 5.0  # of the probes, in units
ABOVE_NOISE = 100.0  # the least rise of f over a probe, in noise levels ...
ABOVE_ROUNDING = 2e-12  # ... and relative to f, which keeps four digits of it
BELOW_VALUE = 1e-4  # the most, relative to f: longer probes would hide the bend of a valley
ZERO, ABOVE_ZERO = 1e-15, 1e3  # a share of the gain that is as good as 0, and a rise beside that
LARGEST = 1e9  # of a variable, in units: beside a larger one, rounding would swallow the probes
SURVEYS = 3  # in a row, each along the valley that the last one found
CLEAR = 10.0  # in rises: a promise that needs no better survey
FAINT, UNSEEN = 1e-2, 1e-8  # in rises: gains that a survey may get wrong, and that it cannot see
KEPT, EXACT = 0.3, 0.1  # a gain keeps its promise from this share, and exactly within this one
AFTER_EXACT = 30.0  # in tolerances: an exact Newton step leaves less than one to go
ZOOM = 1e-3, 0.1  # in units: limits on where to look for the cause of a broken promise
SADDLE_STEP = 3.0  # in probes: f should fall there nine times as much as the survey saw
VISIBLE = 10.0  # in blurs: a negative curvature that is not rounding
SMALL = 1e-6  # of the run's gain: a broken promise that matters to nobody ...
EXCUSED, ALWAYS_EXCUSED = 100.0, 3.0  # ... within so many negligible gains; and one that never does
MISSES = 5  # trials in vain along a Newton step that matters; others get one
AROUND = 3.0  # times the trial that broke the promise: a zoom from there has its cause well inside


class Rises(NamedTuple):
    exact: float  # of f over a probe, if there were no noise
    probe: float  # the one aimed for
    zero: float  # a value below this is as good as 0


def examine(search: Search, fineness: float) -> Stage[Finding]:
    """Measure f around x, and try the steps that this suggests. Renews the Hessian.

    `fineness` scales the rise of f over a probe, where noise allows.
    """
    at, gauge = search.at, search.gauge
    at.rescale(np.maximum(at.sizes() / LARGEST, 1.0))
    yield from follow_noise(at, gauge)
    rises = _rises(at, gauge, fineness)
    measured = yield from _measure(search, rises)
    if isinstance(measured, Finding):
        return measured
    survey, newton = measured

    vanished = rises.zero if abs(at.f) < rises.zero else 0.0
    negligible = max(gauge.negligible(), UNSEEN * rises.exact, vanished)
    outcome = yield from _try_newton(search, survey, newton, negligible)
    if isinstance(outcome, Finding):
        return outcome
    if (yield from _leave_saddle(at, gauge, survey)):
        return Finding.PROGRESS
    finding = yield from look_wider(at, gauge, survey, max(negligible, FAINT * survey.rise))
    suspect = finding or search.history.has_ties or search.history.rugged or is_too_rough(at, gauge)
    if suspect and finding is not Finding.PROGRESS:
        finding = (yield from look_for_steps(at, gauge)) or finding
    if finding:
        return finding

    kept_promise = outcome
    excused = max(ALWAYS_EXCUSED * negligible, FAINT * survey.rise)
    excused = max(excused, min(EXCUSED * negligible, SMALL * gauge.span()))
    return Finding.MINIMUM if kept_promise or newton.promised < excused else Finding.UNEXPLAINED


def _rises(at: Position, gauge: Gauge, fineness: float) -> Rises:
    usual = PROBE**2 * gauge.stiffness()
    zero = min(ZERO * gauge.span(), usual)
    least = ABOVE_ZERO * zero if abs(at.f) < zero else min(ABOVE_ZERO * zero, FAINT * usual)
    exact = min(usual, max(BELOW_VALUE * abs(at.f), least))
    visible = max(ABOVE_NOISE * gauge.level(), ABOVE_ROUNDING * abs(at.f), 1e-290)
    return Rises(exact, max(fineness * exact, visible), zero)


def _measure(search: Search, rises: Rises) -> Stage[tuple[Survey, Newton] | Finding]:
    """A survey and its Newton step, or else what prevents one."""
    at, gauge, rise = search.at, search.gauge, rises.probe
    for attempt in range(SURVEYS):
        survey = Survey(at, gauge, rise, LONGEST_IN_NOISE if rise > rises.exact else LONGEST)
        if not (yield from survey.along_directions()):
            if survey.stuck is None:
                return Finding.EDGE
            return (yield from texture_along(search, survey.stuck, rise)) or Finding.UNEXPLAINED
        if attempt == 0 and (finding := (yield from check_smoothness(search, survey))):
            return finding
        yield from survey.across_directions()
        newton = survey.newton()
        if not survey.missed_a_valley or gauge.has_vanished() or newton.promised > CLEAR * rise:
            break
    return survey, newton


def _try_newton(
    search: Search, survey: Survey, newton: Newton, negligible: float
) -> Stage[Finding | bool]:
    """What Newton's step shows. If that is nothing, whether it kept its promise."""
    at, gauge, (step, slope, promised) = search.at, search.gauge, newton
    start, f, tolerance = at.x, at.f, gauge.tolerance()
    line, short = Line(at, gauge, step, slope), (abs(step) <= tolerance).all()
    if promised > 0.0:
        yield from line.search(misses=1 if short or promised < negligible else MISSES)

    kept_promise = line.gain > KEPT * promised
    if not kept_promise and promised > negligible:
        if line.blocked or (survey.walled.any() and not short):
            return Finding.EDGE
        if promised > survey.rise:  # the cause may lie just beyond the probes
            radius = float(np.clip(AROUND * line.beyond * abs(step).max(), *ZOOM))
            if finding := (yield from texture_along(search, at.generic_step(radius), survey.rise)):
                return finding

    # A step that gains just what it promised leaves a small part of itself to go. But a short one
    # does not end the run while it gains: it may only have reached the floor of a valley.
    reach = AFTER_EXACT if abs(line.gain - promised) < EXACT * promised else 1.0
    short = (np.maximum(abs(at.step_to(start)), abs(step)) <= reach * tolerance).all()
    polishing_zero = short and abs(at.f) < 0.5 * abs(f) and gauge.has_vanished()
    if line.gain > negligible and not polishing_zero:
        return Finding.PROGRESS
    return kept_promise


def _leave_saddle(at: Position, gauge: Gauge, survey: Survey) -> Stage[bool]:
    bend = survey.least_bend
    if bend < -max(FLAT * survey.rise, VISIBLE * gauge.blur()):
        for length in (SADDLE_STEP, -SADDLE_STEP):
            line = Line(at, gauge, length * survey.softest, 0.5 * length**2 * bend)
            yield from line.search(misses=1)
            if line.gain > -bend:
                return True
    return False
