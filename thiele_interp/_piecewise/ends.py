"""What holds at the ends of a table and beyond: derivatives, periodicity and fill values."""

import math
from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels.records import REACH
from .knots import Knots

# The furthest that a row acts: the estimator is applied twice to a table with slopes, and its
# correction and the monotone limiter each read one more neighbour.
_PERIODIC_MARGIN = 2 * REACH + 2


class Condition(NamedTuple):
    """A derivative that is given at one end."""

    order: int  # 1 or 2
    values: Array  # one for each component


def with_conditions(knots: Knots, conditions: tuple[Condition | None, Condition | None]) -> Knots:
    """Return the knots with these derivatives known at their first and last rows."""
    taylor, (first, last) = knots.known(), knots.ends()
    for rows, condition in zip((first, last), conditions, strict=True):
        if condition is None:
            # Two rows leave a cubic undetermined, so the free end takes the secant.
            short = (last == first + 1) & np.isnan(taylor[0, rows])
            i, j = first[short], last[short]
            taylor[0, rows[short]] = (knots.y[j] - knots.y[i]) / (knots.x[j] - knots.x[i])
            continue
        earlier = taylor[condition.order - 1, rows]
        if (abs(earlier - condition.values) > 0).any():
            raise ValueError("`bc_type` and `dydx` give different slopes at one end.")
        taylor[condition.order - 1, rows] = condition.values / math.factorial(condition.order)
    return knots._replace(taylor=taylor)


def wrapped(knots: Knots) -> Knots:
    """Return the knots of a periodic table, continued beyond both ends."""
    first, last = knots.ends()
    sizes = last - first + 1 + 2 * _PERIODIC_MARGIN
    component = np.arange(first.size).repeat(sizes)
    ends = np.cumsum(sizes)
    position = np.arange(ends[-1]) - (ends - sizes + _PERIODIC_MARGIN)[component]
    periods, row = np.divmod(position, (last - first)[component])
    longer = knots.taken(first[component] + row)
    longer.joined[ends - 1] = False
    # Each copy is measured from the end that it meets, so that rounding moves neither end.
    low, high = knots.x[0], knots.x[-1]
    below = low + (longer.x - high) + (periods + 1) * (high - low)
    above = high + (longer.x - low) + (periods - 1) * (high - low)
    return longer._replace(x=np.select([periods < 0, periods > 0], [below, above], longer.x))


def unwrapped(knots: Knots, low: float, high: float) -> Knots:
    """Return the knots from `low` to `high`."""
    knots = knots.taken((low <= knots.x) & (knots.x <= high))
    knots.joined[knots.ends()[1]] = False
    return knots


def with_lines(knots: Knots, terms: int) -> Knots:
    """Return the knots with so many terms of their Taylor series beyond the ends: 1 or 2."""
    assert knots.taylor is not None
    ends = np.stack(knots.ends(), axis=1)
    values, slopes = knots.y[ends], knots.taylor[0, ends] * (terms - 1)
    last = knots.x[ends[:, 1]]
    values[:, 1] += slopes[:, 1] * (np.nextafter(last, np.inf) - last)
    return with_fill(knots, values, np.ones(ends.shape, bool), slopes.ravel())


def with_fill(knots: Knots, values: Array, where: Array, slopes: Array | float = 0.0) -> Knots:
    """Return the knots with constants beyond their ends, or lines that have these slopes.

    `values` and `where` have a row for each component, and columns for below and above.
    """
    first, last = knots.ends()
    # The last row keeps its own value, so the constant begins one float further on.
    x = np.stack([knots.x[first], np.nextafter(knots.x[last], np.inf)], axis=1)[where]
    y, before = values[where], np.stack([first, last + 1], axis=1)[where]
    taylor = np.zeros((3, y.size))
    taylor[0] = slopes
    taylor[:2, np.isnan(y)] = np.nan  # not the third: LAPACK would be asked for roots of NaN
    return knots.inserted(before, Knots(x, y, np.zeros(y.size, bool), where.nonzero()[0], taylor))
