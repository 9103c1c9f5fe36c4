"""The greedy fraction with repeated nodes: the part of the numpy twin for derivative data.

It is the recurrence of `numpy_greedy._convergents`, with a truncated Taylor series in the place of
each number. Doubles are carried in double-double. Objects need only arithmetic, and are carried as
they are, so they may be mpmath numbers or decimals.
"""

import math
from typing import Any

import numpy as np

from .._arithmetic.double_double import DoubleDouble
from .._arithmetic.numbers import Array
from .records import VANISHING, ConfluentRun, Series, Stop
from .threads import raise_if_cancelled


def _errors(residual: Array, denominator: Array, sizes: Array) -> Array:
    """Return each term of the residual, over what unit errors in the data would make of it."""
    known = sizes != math.inf
    moduli, sizes = abs(denominator), np.where(known, sizes, 0)
    bounds = np.array([(moduli[k::-1] * sizes[: k + 1]).sum(axis=0) for k in range(len(sizes))])
    usable = known & (bounds != 0)
    errors = np.where(usable, abs(residual) / np.where(usable, bounds, 1), 0)
    return np.where(known & ~usable & (residual != 0), math.inf, errors)


@np.errstate(all="ignore")
def confluent(series: Series, degree: tuple[int, int], stop: Stop) -> ConfluentRun:
    """Return the greedy run: each level matches the worst of the next conditions at the points.

    What is left to fit is a function of a type (top, bottom). A Thiele step takes its reciprocal
    first, and a Newton step does not: that serves where the numerator has degrees to spare, and
    where the function vanishes, as in a block of the Pade table. At one point this is Viskovatov's
    algorithm.
    """
    x, steps, terms, sizes = series
    plain = terms.dtype.hasobject
    terms = terms if plain else terms.astype(np.result_type(x, terms))

    def lifted(a: Array) -> Any:
        return a if plain else DoubleDouble(a)

    def leading(a: Any) -> Array:
        return a if plain else a.high

    one = terms * 0
    one[0] += 1
    # Rows of the denominator B and of the residual y B - A, of this convergent and the one before.
    new, old = lifted(np.stack([one, terms])), lifted(np.stack([one * 0, -one]))
    matched = np.zeros(x.size, int)
    points = np.arange(x.size)
    top, bottom = degree
    errors = _errors(terms, one, sizes)
    levels: list[tuple[Any, ...]] = []
    record, record_count = math.inf, 0
    while top >= 0 and (largest := errors.max()) > 0:
        raise_if_cancelled()
        following = np.where(matched < len(terms), errors[matched % len(terms), points], 0)
        limit = max(stop.tol, min(stop.plateau, largest / VANISHING))
        vanishes = following.max() <= limit and following.max() < largest
        point = int((errors.max(axis=0) if vanishes else following).argmax())
        newton = vanishes or top > bottom or (top == bottom and not levels)
        if newton:
            new, old = old, new
        here = 1, slice(matched[point], matched[point] + 1), slice(point, point + 1)
        if not vanishes and (leading(new)[here] == 0).all():
            break
        a = lifted(one[:1, :1] * 0) if vanishes else -(old[here] / new[here])
        shifted = new * (lifted(x) - lifted(x[point : point + 1]))
        shifted[:, 1:] = shifted[:, 1:] + new[:, :-1] * lifted(steps)
        new, old = new * a + old, shifted
        new[here] = lifted(one[:1, :1] * 0)
        if not plain:
            largest_term = np.maximum(abs(new.high[0]), abs(old.high[0])).max(axis=0)
            for part in (new.high, new.low, old.high, old.low):
                part *= np.ldexp(1.0, -np.frexp(largest_term)[1])
        matched[point] += 1
        top, bottom = (top - 1, bottom) if newton else (bottom - 1, top)
        errors = _errors(leading(new)[1], leading(new)[0], sizes)
        largest, inverted = errors.max(), newton if levels else not newton
        levels.append((point, inverted, leading(a).item(), 0 if plain else a.low.item(), largest))
        if largest <= stop.tol:
            break
        if 2 * largest < record:
            record, record_count = largest, len(levels)
        if (
            record <= stop.plateau
            and len(levels) - record_count >= stop.patience + record_count // 8
        ):
            break
    kinds: Any = np.int64, bool, terms.dtype, terms.dtype, object if plain else float
    order, inverted, high, low, carried = (
        np.array([level[k] for level in levels], kind) for k, kind in enumerate(kinds)
    )
    return ConfluentRun(order, inverted, high, None if plain else low, carried)
