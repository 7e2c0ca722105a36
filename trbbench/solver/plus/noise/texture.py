"""Tell a smooth f from a kinked and from a rough one, by zooming in on a line through x.

Halving the spacing divides a second difference by 4 where f is smooth, by 2 at a kink, and leaves
it as it is at a jump or under noise.
"""

import math
from enum import Enum, auto

import numpy as np

from ...kernels.linalg import Array
from ..state import Gauge, Position, Stage

LEVELS = 8  # of halving
SPAN = 4  # the last levels, whose decay decides
EVEN = 0.1  # second differences that agree to this share show a smooth f at once
ROUGH, KINKED = 0.5, 1.5  # midway between the powers 0, 1 and 2 of the spacing
VISIBLE = 10.0  # times the blur of f, or the resolution of x: less says nothing
FINEST = 1e-6  # in units: a jump that lasts down to this spacing is one
QUIET = 1e-2  # of the largest second difference: f is smooth beside a single jump
TRIVIAL = 1e-12  # of f: roughness that is only the rounding of a long sum
MOST_LEVELS = 3 * LEVELS  # while f looks like a jump
LARGEST_OF_THREE = math.sqrt(10.0)  # second differences of noise, in its standard deviations


class Texture(Enum):
    SMOOTH = auto()
    KINKED = auto()
    ROUNDED = auto()  # a kink from afar, yet smooth from near by
    JUMP = auto()  # one, with f smooth on both sides
    ROUGH = auto()


def zoom(at: Position, gauge: Gauge, step: Array) -> Stage[tuple[Texture, float]]:
    """Follow the largest second difference within x ± step. Also returns its last size."""
    centre, half = 0.0, 1.0
    ends = yield at.points(np.outer([-1.0, 1.0], step))
    values = np.array([ends[0], at.f, ends[1]])
    sizes = [abs(float(np.diff(values, 2)[0]))]
    floor, quiet = VISIBLE * gauge.blur(), 0
    while len(sizes) <= MOST_LEVELS and (abs(step) * half > VISIBLE * at.resolution()).any():
        # From afar, a steep but smooth rise looks like a jump.
        if len(sizes) > LEVELS and (_decay(sizes) >= ROUGH or abs(step).max() * half < FINEST):
            break
        half *= 0.5
        between = yield at.points(np.outer([centre - half, centre + half], step))
        values = np.insert(values, [1, 2], between)
        bends = np.diff(values, 2)
        k = int(abs(bends).argmax())
        if not np.ptp(bends) > EVEN * abs(bends[k]) + floor:  # or f has failed
            if len(sizes) < SPAN or abs(bends[k]) > floor:
                return _smooth(sizes), 0.0
            break
        sizes.append(abs(float(bends[k])))
        quiet += abs(bends).min() < QUIET * sizes[-1]
        centre, values = centre + (k - 1) * half, values[k : k + 3]
    decay = _decay(sizes)
    if decay < ROUGH and len(sizes) > LEVELS - 2:
        return Texture.JUMP if quiet > SPAN else Texture.ROUGH, float(np.median(sizes[-SPAN - 1 :]))
    return (Texture.KINKED if decay < KINKED else _smooth(sizes)), sizes[-1]


def _smooth(sizes: list[float]) -> Texture:
    """A rounded kink shows in each of the first halvings, which rounding errors seldom fake."""
    powers = -np.diff(np.log2(sizes[:SPAN]))
    rounded = powers.size == SPAN - 1 and (abs(powers - 1.0) < KINKED - 1.0).all()
    return Texture.ROUNDED if rounded else Texture.SMOOTH


def _decay(sizes: list[float]) -> float:
    """The power of the spacing that the last second differences follow."""
    last = sizes[-SPAN - 1 :]
    if len(last) < 3 or not min(last) > 0.0:
        return 2.0
    return -float(np.polyfit(np.arange(len(last)), np.log2(last), 1)[0])


def note_roughness(gauge: Gauge, f: float, texture: Texture, size: float) -> None:
    """Take the largest of three second differences, or a jump, for a level of noise."""
    gauge.noise.add(f, [size / LARGEST_OF_THREE])
    gauge.noise.jumps |= texture is Texture.JUMP
    gauge.noise.trivial = size < TRIVIAL * max(abs(f), gauge.span()) and not gauge.noise.random
