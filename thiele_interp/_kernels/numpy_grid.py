"""Evaluating a tensor product of Hermite pieces, from Taylor coefficients at the nodes."""

import itertools
import math
from typing import Any

import numpy as np

from .._arithmetic.numbers import Array
from .records import Grid

_COEFFICIENTS_AT_ONCE = 1 << 18  # the work arrays stay in the cache


def _along_axis(grid: Grid, axis: int, nu: int, x: Array) -> tuple[Array, Array]:
    """Return the indices of each point's two nodes, and the weights of their coefficients.

    The shapes are (2, points) and (2, order, points). The nearer node is first, and is the origin
    of the piece. On a node and beyond the ends its Taylor polynomial holds. The other node is
    then not read, so that its NaN does not spread.
    """
    nodes, unit, basis = grid.axes[axis], grid.units[axis], grid.basis
    order = len(basis) // 2
    terms = np.where((nodes[0] <= x) & (x <= nodes[-1]), order, grid.outer_terms[axis])
    below = np.clip(nodes.searchsorted(x, "right") - 1, 0, nodes.size - 1)
    above = np.minimum(below + 1, nodes.size - 1)
    near = np.where(nodes[above] - x < x - nodes[below], above, below)
    is_taylor = ~((nodes[0] <= x) & (x < nodes[-1])) | ((x == nodes[near]) & (nu < order))
    far = np.where(is_taylor, near, below + above - near)
    gap = np.where(is_taylor, unit, nodes[far] - nodes[near])
    t = (x - nodes[near]) / gap

    weights = np.zeros((2 * order, x.size))
    for power in range(2 * order - 1, nu - 1, -1):
        factor = math.perm(power, nu) * (~is_taylor | (power < terms))
        weights = np.where(weights == 0, 0, weights * t) + basis[power, :, None] * factor
    scales = (gap / unit) ** np.arange(order)[:, None]
    for _ in range(min(nu, 2 * order - 1)):  # one factor at a time, as a power could overflow
        scales /= gap
    return np.array([near, far]), weights.reshape(2, order, -1) * scales


@np.errstate(all="ignore")
def evaluate_grid(
    grid: Grid, nu: tuple[int, ...], x: Array | tuple[Array, ...], out: Array | None = None
) -> tuple[Array, Array]:
    """Return derivative `nu` at the points, and whether each is within the grid.

    `x` has a row for each point, or is a tuple of its columns.
    The values have a column for each component. They mean nothing where `x` holds NaN.
    """
    count, order = len(grid.axes), len(grid.basis) // 2
    components = grid.coefficients.shape[count]
    x = np.column_stack(x) if isinstance(x, tuple) else x
    out = np.empty((len(x), components)) if out is None else out
    out[...] = 0
    step = 1 + _COEFFICIENTS_AT_ONCE // (max(components, 1) * order**count)
    for start in range(0, len(x), step):
        some = slice(start, start + step)
        found = [_along_axis(grid, axis, nu[axis], x[some, axis]) for axis in range(count)]
        for corner in itertools.product((0, 1), repeat=count):
            index = tuple(indices[end] for (indices, _), end in zip(found, corner, strict=True))
            terms = grid.coefficients[index]
            for (_, weights), end in zip(found, corner, strict=True):
                terms = np.einsum("pck...,kp->pc...", terms, weights[end])
            out[some] += terms
    low, high = np.array([nodes[[0, -1]] for nodes in grid.axes]).T
    return out, ((low <= x) & (x <= high)).all(axis=1)


def evaluate_grid_point(
    grid: Grid, nu: tuple[int, ...] | None, point: tuple[Any, ...]
) -> float | None:
    """Return the value at a tuple of numbers, or None unless that is one number inside the grid."""
    if len(point) != len(grid.axes) or not all(isinstance(x, float | int) for x in point):
        return None
    out, inside = evaluate_grid(grid, nu or (0,) * len(point), np.array([point], float))
    return out.item() if out.size == 1 and inside[0] else None


@np.errstate(all="ignore")
def evaluate_product(grid: Grid, nu: tuple[int, ...], x: tuple[Array, ...], out: Array) -> None:
    """Write derivative `nu` on the outer product of the vectors `x` to `out`, an axis at a time."""
    count = len(x)
    spans = [_along_axis(grid, axis, nu[axis], x[axis]) for axis in range(count)]
    step = 1 + _COEFFICIENTS_AT_ONCE // max(out[:1].size * len(grid.basis) ** (count - 1), 1)
    for start in range(0, x[0].size, step):
        some = slice(start, start + step)
        own = [(spans[0][0][:, some], spans[0][1][..., some]), *spans[1:]]
        used = [np.unique(nodes) for nodes, _ in own]
        terms = grid.coefficients[np.ix_(*used)]
        for axis, (nodes, weights) in enumerate(own):
            terms = np.moveaxis(terms, (axis, count + 1), (0, 1))[used[axis].searchsorted(nodes)]
            terms = np.moveaxis(np.einsum("epk...,ekp->p...", terms, weights), 0, axis)
        out[some] = terms
