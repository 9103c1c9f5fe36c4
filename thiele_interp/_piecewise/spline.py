"""From the rows of a table to its pieces."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .._kernels import kernels_for
from .derivatives import estimated
from .ends import Condition, unwrapped, with_conditions, with_fill, wrapped
from .knots import Knots
from .monotone import made_monotone
from .pieces import Pieces, joined


class Options(NamedTuple):
    """What is asked of the spline, beyond passing through its rows."""

    conditions: tuple[Condition | None, Condition | None] = (None, None)
    periodic: bool = False
    monotone: bool = False
    fill: Array | None = None  # shape (components, 2): below and above
    extrapolate: bool = True  # if not, a component is NaN beyond its own rows
    eps: float = EPS  # the relative precision of y


def spline(knots: Knots, grid: Array | None, options: Options) -> Pieces:
    """Return the spline through the knots. Real and imaginary parts are fitted apart.

    `grid` is the x of every component, if they all have the same and it has no jump.
    """
    arrays = [knots.y, knots.taylor, options.fill, *(c.values for c in options.conditions if c)]
    if not any(a is not None and a.dtype.kind == "c" for a in arrays):
        return _real_spline(knots, grid, options)
    if options.monotone:
        raise ValueError("`monotone=True` needs real values: complex ones have no order.")
    real, imaginary = (_part_spline(part, knots, grid, options) for part in (np.real, np.imag))
    c = real.c.astype(complex)
    c.imag = imaginary.c
    return Pieces(c, real.breaks)


def _part_spline(
    part: Callable[[Array], Array], knots: Knots, grid: Array | None, options: Options
) -> Pieces:
    """Return the spline of the real or the imaginary part."""

    def of(a: Array) -> Array:
        return np.where(np.isnan(a), np.nan, part(a))

    knots = knots._replace(y=of(knots.y), taylor=None if knots.taylor is None else of(knots.taylor))
    left, right = (c and Condition(c.order, of(c.values)) for c in options.conditions)
    fill = None if options.fill is None else of(options.fill)
    return _real_spline(knots, grid, options._replace(conditions=(left, right), fill=fill))


def _real_spline(knots: Knots, grid: Array | None, options: Options) -> Pieces:
    rows = knots
    if options.periodic:
        knots = wrapped(knots)
    elif any(options.conditions):
        knots = with_conditions(knots, options.conditions)
    given, knots = knots, Knots(*knots[:4], estimated(knots))
    if options.monotone:
        knots = made_monotone(knots, given.taylor, options.eps)
    if options.periodic:
        knots = unwrapped(knots, rows.x[0], rows.x[-1])

    if options.fill is not None:
        knots = with_fill(knots, options.fill, np.ones(options.fill.shape, bool))
    elif grid is None and not options.extrapolate:
        low, high = (knots.x[i] for i in knots.ends())
        is_short = np.stack([low > low.min(), high < high.max()], axis=1)
        knots = with_fill(knots, np.full(is_short.shape, np.nan), is_short)
    pieces = joined(knots, grid if knots.x.size == rows.x.size else None)
    lowest = tuple(3 if c and c.order == 2 else 2 for c in options.conditions)  # a given one stays
    kernels_for(knots.x).limit_outer_pieces(*pieces, lowest)
    return pieces
