"""A fixed linear rule for the derivatives along a grid's lines, and how much it may be off.

The estimator is slow. On a line that the grid resolves, a polynomial through eleven nodes gives
the derivatives as well as the cells can use them. That is soonest so for mixed derivatives.
"""

import math

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .._kernels.records import STENCIL

# How far the Taylor coefficients at a node, times powers of the gap, move the values in a cell.
INFLUENCE = np.array([1, 0.2, 0.04, 0.004])
PURE_INFLUENCE = 8.0  # stands for that of the values: the error of a pure derivative counts more
# The rule's error is overestimated, so it may be this many times that of the pieces, by their
# order. At three times these, the errors of smooth grids begin to grow.
_SLACK = {3: 15.0, 4: 60.0}
_ROUNDING = 300 * EPS  # of the values: the rule amplifies their rounding so much at an end


def _lagrange(x: Array, width: int) -> Array:
    """Return the weights of y', y''/2 and y'''/6 on `width` nodes: shape (3, STENCIL, nodes)."""
    i = np.arange(x.size)
    first, own_first = (np.clip(i - n // 2, 0, x.size - n) for n in (STENCIL, width))
    rows = own_first + np.arange(width)[:, None]
    z, series = x[rows] - x, np.zeros((4, width, x.size))
    series[0] = 1
    for m in range(width):  # each basis polynomial but its own gains the factor of node m
        product = -z[m] * series
        product[1:] += series[:-1]
        product /= z - z[m]
        product[:, m], series = series[:, m], product
    weights = np.zeros((3, STENCIL, x.size))
    weights[:, rows - first, i] = series[1:]
    return weights


def widest_gaps(x: Array) -> Array:
    """Return the wider gap beside each node."""
    gaps = np.diff(x, prepend=x[0], append=x[-1])
    return np.maximum(gaps[1:], gaps[:-1])


@np.errstate(all="ignore")  # weights out of range fail the test of the error
def linear_rule(x: Array) -> Array:
    """Return the weights of three Taylor coefficients, and of the error that they cause in a cell.

    That error comes from the change of the slope when two nodes are left out.
    """
    weights = _lagrange(x, STENCIL)
    error = (weights[0] - _lagrange(x, STENCIL - 2)[0]) * widest_gaps(x) * INFLUENCE[1]
    return np.concatenate([weights, error[None]])


@np.errstate(all="ignore")
def allowance(lines: Array, differences: Array, order: int) -> Array:
    """Return the error that may be added at each node, from that of Hermite pieces along `lines`.

    `differences` are of twice their order, and scaled as white noise is.
    """
    degree = 2 * order
    factor = math.sqrt(math.comb(2 * degree, degree)) / math.factorial(degree) / 4**order
    errors = _ROUNDING / 2 * abs(lines)
    # Near its zeros, a function still carries the rounding of its argument.
    errors[:, 1:] += _ROUNDING / 16 * lines.shape[1] * abs(np.diff(lines))
    errors[:, order:-order] += _SLACK[order] * factor * abs(differences)
    errors[:, :order] = np.maximum(errors[:, :order], errors[:, order, None])
    errors[:, -order:] = np.maximum(errors[:, -order:], errors[:, -order - 1, None])
    # One node's may vanish by symmetry. Spreading further would let the rule ring beside a jump.
    errors[:, 1:-1] = np.maximum(errors[:, 1:-1], np.minimum(errors[:, 2:], errors[:, :-2]))
    return errors
