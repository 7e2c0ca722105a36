"""Which asked point a told one is, after it has been through a text file or single precision."""

import numpy as np

from ...kernels.linalg import Array
from ..methods.exchange import Exchange

LAST_BITS = 2e-15  # points this close, relative to each entry, have the same value
COARSEST = 1e-3  # the largest error, relative to the size of its variable
CLEAR = 10.0  # every other point must be this many times farther away
RECENT = 1000  # how many told points are looked at, beside the waiting ones

_UNKNOWN = (
    "x is not a point that awaits a value: tell each asked point once, unchanged "
    "(other points can go into warm_start)"
)
_UNCLEAR = (
    "x has too few digits left to tell which of the asked points it is, or was told before: "
    "pass points with all 17 digits (repr, or the format %.17g), and tell each once"
)


def locate(x: Array, exchange: Exchange, told: list[Array]) -> tuple[int, Array]:
    """The place of the waiting point that x stands for, and the point that was evaluated.

    That is the waiting point itself, unless x is its copy in single precision.
    """
    place = None
    if x.shape == exchange.space.x0.shape and (place := exchange.place_of(x)) is None:
        place = exchange.place_of_single(x)
        if place is not None and (abs(exchange.waiting[place] - x) > LAST_BITS * abs(x)).any():
            return place, x
    if place is None:
        place = exchange.place_of(identify(x, list(exchange.waiting.values()), told))
        assert place is not None
    return place, exchange.waiting[place]


def identify(x: Array, waiting: list[Array], told: list[Array]) -> Array:
    """The waiting point of which x is clearly a rounded copy. Otherwise a ValueError says why.

    Points that were told before count as rivals, so that a value told twice is not taken for
    that of the next point.
    """
    if not waiting or x.shape != waiting[0].shape or not np.isfinite(x).all():
        raise ValueError(_UNKNOWN)
    points = np.array(waiting + told[-RECENT:])
    sizes = abs(points).max(axis=0)
    with np.errstate(over="ignore"):
        errors = abs(points - x)
        distances = (errors / np.where(sizes > 0.0, sizes, 1.0)).max(axis=1)
    k = int(distances[: len(waiting)].argmin())
    if (errors[k] <= LAST_BITS * abs(x)).all():
        return waiting[k]
    if not (errors[k] <= _rounding(x)).all():
        raise ValueError(_UNKNOWN)
    rivals = (abs(points - points[k]) > LAST_BITS * abs(points[k])).any(axis=1)
    if distances[k] > COARSEST or (distances[rivals] <= CLEAR * distances[k]).any():
        raise ValueError(_UNCLEAR)
    return waiting[k]


def _rounding(x: Array) -> Array:
    """How far each entry may be from the number that was written."""
    # Quick parsers, such as the default one of pandas, keep 16 decimals and miss the last bits.
    parsing = 1e-15 + 1e-14 * abs(x)
    with np.errstate(over="ignore"):
        single = np.where(x.astype(np.float32) == x, 2.0**-23 * abs(x), 0.0)
    return parsing + single + [0.5 * _last_digit(entry) for entry in x.tolist()]


def _last_digit(number: float) -> float:
    """The unit of the last digit that is not 0, among the first 15."""
    mantissa, exponent = f"{number:.14e}".split("e")
    return float(f"1e{int(exponent) - len(mantissa.split('.')[1].rstrip('0'))}")
