"""From the rows of a table to its pieces."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .._kernels import kernels_for
from .derivatives import estimate_derivatives
from .ends import Condition, unwrapped, with_conditions, with_fill, with_lines, wrapped
from .knots import Knots
from .monotone import made_monotone
from .pieces import Pieces, joined

CUBIC = 4  # terms


class Options(NamedTuple):
    """What is asked of the spline, beyond passing through its rows."""

    conditions: tuple[Condition | None, Condition | None] = (None, None)
    periodic: bool = False
    monotone: bool = False
    fill: Array | None = None  # shape (components, 2): below and above
    extrapolate: bool = True  # if not, a component is NaN beyond its own rows
    eps: float = EPS  # the relative precision of y
    outer_terms: int = CUBIC  # of the Taylor series beyond the ends; 1 under a fill value
    log_values: bool = False  # whether y holds the logarithms of the table's values


def spline(knots: Knots, grid: Array | None, options: Options) -> Pieces:
    """Return the spline through the knots. Real and imaginary parts are fitted apart.

    `grid` is the x of every component, if they all have the same and it has no jump.
    """
    parts = real_parts(knots, options)
    if len(parts) == 1:
        return _real_spline(knots, options, grid)
    if options.monotone:
        raise ValueError("`monotone=True` needs real values: complex ones have no order.")
    real, imaginary = (_real_spline(*part, grid) for part in parts)
    c = real.c.astype(complex)
    c.imag = imaginary.c
    return Pieces(c, real.breaks)


def real_parts(knots: Knots, options: Options) -> list[tuple[Knots, Options]]:
    """Return a real problem as it is, or the real and imaginary parts of a complex one."""
    arrays = [knots.y, knots.taylor, options.fill, *(c.values for c in options.conditions if c)]
    if not any(a is not None and a.dtype.kind == "c" for a in arrays):
        return [(knots, options)]
    return [_part(part, knots, options) for part in (np.real, np.imag)]


def _part(part: Callable[[Array], Array], knots: Knots, options: Options) -> tuple[Knots, Options]:
    def of(a: Array) -> Array:
        return np.where(np.isnan(a), np.nan, part(a))

    knots = knots._replace(y=of(knots.y), taylor=None if knots.taylor is None else of(knots.taylor))
    left, right = (c and Condition(c.order, of(c.values)) for c in options.conditions)
    fill = None if options.fill is None else of(options.fill)
    return knots, options._replace(conditions=(left, right), fill=fill)


def with_derivatives(rows: Knots, options: Options) -> Knots:
    """Return the knots of a real table, with three derivatives at each."""
    knots = rows
    if options.periodic:
        knots = wrapped(knots)
    elif any(options.conditions):
        knots = with_conditions(knots, options.conditions)
    given, knots = knots, Knots(*knots[:4], estimate_derivatives(knots))
    if options.monotone:
        knots = made_monotone(knots, given.taylor, options.eps)
    return unwrapped(knots, rows.x[0], rows.x[-1]) if options.periodic else knots


def _real_spline(rows: Knots, options: Options, grid: Array | None) -> Pieces:
    knots = with_derivatives(rows, options)
    is_split = knots.x.size > rows.x.size
    if options.fill is not None:
        knots = with_fill(knots, options.fill, np.ones(options.fill.shape, bool))
    elif options.outer_terms < CUBIC:
        knots = with_lines(knots, options.outer_terms)
    elif grid is None and not options.extrapolate:
        low, high = (knots.x[i] for i in knots.ends())
        is_short = np.stack([low > low.min(), high < high.max()], axis=1)
        knots = with_fill(knots, np.full(is_short.shape, np.nan), is_short)
    pieces = joined(knots, grid if knots.x.size == rows.x.size else None)
    lowest = tuple(3 if c and c.order == 2 else 2 for c in options.conditions)  # a given one stays
    if not is_split:  # by given slopes, which are then meant to be steep
        kernels_for(knots.x).limit_outer_pieces(*pieces, lowest)
    return pieces
