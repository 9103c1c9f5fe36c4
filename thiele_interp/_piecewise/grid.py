"""Taylor coefficients at the nodes of a grid, from the spline's estimator along each axis."""

import itertools
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .._arithmetic.numbers import Array, read_only, unit_of
from .._kernels import kernels_for
from .._kernels.records import GRID_ORDERS, STENCIL, Grid, Sweep
from .._kernels.threads import mapped, shares
from .linear_rule import INFLUENCE, PURE_INFLUENCE, allowance, linear_rule, widest_gaps
from .roughness import difference_weights, differences_of, noise_of_lines, noise_order

_NODES_AT_ONCE = 1 << 15  # the work arrays stay in the cache
_MIN_LINES = 8  # with fewer, making the linear rule takes longer than it saves
_CACHE_LINE = 8  # doubles


@cache
def hermite_basis(order: int) -> Array:
    """Return the polynomials on [0, 1] that each have one unit Taylor coefficient at one end.

    Entry [p, end * order + k] is the coefficient of t**p in the one for coefficient k at that end.
    """
    conditions = [
        [math.comb(p, k) * end ** max(p - k, 0) for p in range(2 * order)]
        for end in (0, 1)
        for k in range(order)
    ]
    return read_only(np.rint(np.linalg.inv(conditions)))  # they are integers


def _out_of_range(axes: list[Array], involved: list[int]) -> ValueError:
    """Return the error for a mixed derivative that overflowed. It names the most uneven axis."""
    involved = [k for k in involved if axes[k].size > 1]
    axis = max(involved, key=lambda k: np.ptp(np.log(np.diff(axes[k]))).round())
    return ValueError(
        f"The derivatives along axis {axis} are beyond the range of floats. Rescale `values`, "
        "or interpolate in the logarithm of an axis that spans many decades."
    )


def _zeros(shape: tuple[int, ...]) -> Array:
    """Return an array that begins on a cache line, so that a node spans the fewest."""
    size = math.prod(shape)
    spare = np.zeros(size + _CACHE_LINE)
    start = -(spare.ctypes.data // spare.itemsize) % _CACHE_LINE
    return spare[start : start + size].reshape(shape)


def _lines(a: Array, axis: int) -> Array:
    return np.moveaxis(a, axis, -1).reshape(-1, a.shape[axis])


class _Builder:
    """Fills in the coefficients, a batch of lines at a time. Lines of one axis share none."""

    def __init__(self, axes: list[Array], values: Array, workers: int) -> None:
        self.axes, self.values, self.workers = axes, values, workers
        self.order, count = GRID_ORDERS[len(axes) - 1], len(axes)
        self.c = _zeros(values.shape + (self.order,) * count)
        self.powers = np.array(list(np.ndindex(self.c.shape[-count:])))
        nodes, flat = self.c.reshape(-1, len(self.powers)), values.ravel()
        batches = shares(flat.size, 1 + flat.size // _NODES_AT_ONCE)
        mapped(lambda some: np.copyto(nodes[some, 0], flat[some]), batches, workers)
        self.allowed = np.zeros(values.shape)  # how much error the mixed derivatives may add
        self.rules = [
            linear_rule(x) if count > 1 and STENCIL <= x.size <= values.size // _MIN_LINES else None
            for x in axes
        ]

    def _sweep(self, axis: int, mixed: int, inputs: Callable[[slice], tuple[Any, ...]]) -> None:
        """Differentiate along `axis` the coefficients that are derivatives along `mixed` others."""
        x, axes = self.axes[axis], len(self.axes)
        step, rule = self.order ** (axes - 1 - axis), self.rules[axis]
        sweep = Sweep(x, self._known(axis, mixed), self.order, step, 1 / (mixed + 1), rule)
        c = self.c.reshape(math.prod(self.c.shape[:axis]), x.size, -1, len(self.powers))
        lines = range(self.values.size // x.size)

        def work(some: slice) -> bool:
            return kernels_for(x).estimate_along(c, sweep, lines[some], *inputs(some))

        count = -(-self.values.size // _NODES_AT_ONCE)
        batches = shares(len(lines), count + count % 2 * (count > 1))  # even, for two threads
        if not all(mapped(work, batches, self.workers)):
            raise _out_of_range(self.axes, list(range(axes)) if mixed else [axis])

    def _known(self, axis: int, mixed: int) -> Array:
        is_known = (self.powers[:, axis] == 0) & (np.count_nonzero(self.powers, axis=1) == mixed)
        return np.flatnonzero(is_known).astype(np.int64)

    def add_pure(self, axis: int) -> None:
        """Estimate the derivatives along one axis. A grid's only axis is as in the spline."""
        x, lines = self.axes[axis], _lines(self.values, axis)
        of_noise = noise_order(x.size) if len(self.axes) > 1 else 0
        of_pieces = 2 * self.order if len(self.axes) > 1 and x.size >= STENCIL else 0
        weights = {order: difference_weights(x, order) for order in {of_noise, of_pieces} - {0}}
        allowed = np.zeros(lines.shape)

        def inputs(some: slice) -> tuple[Any, ...]:
            own = np.ascontiguousarray(lines[some])
            found = {order: differences_of(own, w) for order, w in weights.items()}
            if of_pieces:
                allowed[some] = allowance(own, found[of_pieces], self.order)
            noise = noise_of_lines(found[of_noise], of_noise) if of_noise else None
            return noise, allowed[some], np.full((len(own), 1), PURE_INFLUENCE)

        self._sweep(axis, 0, inputs)
        total = np.moveaxis(self.allowed, axis, -1)
        total += allowed.reshape(total.shape)

    def add_mixed(self, axis: int, mixed: int) -> None:
        """Add the estimates along one axis, from the derivatives in so many others."""
        if self.rules[axis] is None:
            return self._sweep(axis, mixed, lambda some: (None, None, None))
        sizes = np.ones(1)  # for each line and coefficient, how far that moves the values
        for other, powers in enumerate(self.powers[self._known(axis, mixed)].T):
            if other != axis:
                gaps = widest_gaps(self.axes[other])[:, None]
                sizes = sizes[..., None, :] * (INFLUENCE[powers] * gaps**powers)
        sizes = sizes.reshape(-1, sizes.shape[-1]).repeat(self.values.shape[-1], axis=0)
        allowed = _lines(self.allowed, axis)
        return self._sweep(
            axis, mixed, lambda some: (None, np.ascontiguousarray(allowed[some]), sizes[some])
        )


def grid_through(axes: tuple[Array, ...], values: Array, workers: int = 1) -> Grid:
    """Return the grid through real `values`, whose last axis runs over the components.

    A mixed derivative is the estimate along one of its axes, from the derivative in the others.
    The estimator is not linear, so it is averaged over the choice of that axis.
    """
    count, order = len(axes), GRID_ORDERS[len(axes) - 1]
    # With no gap above its unit, no coefficient underflows sooner than the values do.
    units = np.array([2 * unit_of(np.diff(x).max(initial=0)) for x in axes])
    builder = _Builder([x / unit for x, unit in zip(axes, units, strict=True)], values, workers)
    for mixed, axis in itertools.product(range(count if values.size else 0), range(count)):
        if mixed:
            builder.add_mixed(axis, mixed)
        else:
            builder.add_pure(axis)
    return Grid(axes, units, builder.c, hermite_basis(order), (order,) * count)
