"""Splines and grids as plain arrays, and their evaluation in the array library of the argument.

`table_source.py` has the same steps for one point, as source code.
"""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._input.coordinates import Coordinates
from .._input.dates import Clock
from .._kernels.records import Grid
from .._result import pickles
from .function import library_of

_PICKLE_VERSION = 1


def _logarithm(xp: Any, x: Any) -> Any:
    """Return log x. The most negative float stands for log 0, so that a zero term stays zero."""
    is_positive = x > 0
    at_rest = xp.where(x == 0, xp.full_like(x, xp.finfo(x.dtype).min), xp.nan)
    return xp.where(is_positive, xp.log(xp.where(is_positive, x, 1.0)), at_rest)


def _finite(xp: Any, t: Any) -> Any:
    return xp.clip(t, xp.finfo(t.dtype).min, xp.finfo(t.dtype).max)


def _interval(xp: Any, starts: Any, x: Any) -> Any:
    return xp.clip(xp.searchsorted(starts, x, side="right") - 1, 0, starts.shape[0] - 1)


class Curve(NamedTuple):
    """Piece i holds from ``starts[i]`` on, in powers of ``(u - origins[i]) * scales[i]``.

    u is x or its logarithm. The scales keep the coefficients within the range of float32.
    """

    starts: Array
    is_open: Array  # 1 if the piece holds only beyond its start, as a fill value does
    origins: Array
    scales: Array
    c: Array  # shape (pieces, order, ...), highest power first
    ends: Array  # of the table
    extrapolate: Any
    axis: int
    system: Coordinates

    @classmethod
    def of(cls, c: Array, breaks: Array, extrapolate: Any, axis: int, clock: Clock | None) -> Curve:
        widths, origins = np.diff(breaks), breaks[:-1]
        if (widths < 0).any():
            raise ValueError("The breakpoints `x` of a spline must rise, for it to be exported.")
        is_tiny = np.nextafter(origins, np.inf) >= breaks[1:]
        is_open = np.append(False, (is_tiny & (widths > 0))[:-1])
        # Pieces without a length take the scale of the nearest one with a length.
        wide = np.flatnonzero(~is_tiny)
        widths = widths[wide[np.minimum(wide.searchsorted(range(widths.size)), wide.size - 1)]]
        c = np.moveaxis(c, 0, 1).copy()
        for k in range(1, c.shape[1]):
            c[:, :k] *= widths.reshape(-1, *(1,) * (c.ndim - 1))
        starts = np.where(is_open, np.roll(origins, 1), origins)
        ends = np.array([breaks[0], starts[-1] if origins[-1] == breaks[-1] else breaks[-1]])
        system = Coordinates((clock,), (False,), False)
        return cls(
            starts, 1 * is_open, origins.copy(), 1 / widths, c, ends, extrapolate, axis, system
        )

    def in_logarithms(self, x: Array | None, log_values: bool) -> Curve:
        """Return this curve in the caller's units. `x` has the rows, if it is in their logarithms.

        A piece is still chosen by x, since a library's logarithm may differ in the last bit.
        """
        curve = self._replace(system=Coordinates(self.system.clocks, (x is not None,), log_values))
        if x is None:
            return curve
        rows = np.log(x)
        middles = (rows[1:] + rows[:-1]) / 2
        starts, ends = (x[middles.searchsorted(u)] for u in (self.starts, self.ends))
        return curve._replace(starts=starts, ends=ends)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.c.shape[2:]

    def values(self, xp: Any, x: Any) -> Any:
        """Return the values at a vector of points, which come first."""
        low, high = self.ends.tolist()
        if self.extrapolate == "periodic":
            x = low + (x - low) % (high - low)
        starts, origins, scales = (
            xp.asarray(a, dtype=x.dtype) for a in (self.starts, self.origins, self.scales)
        )
        i = _interval(xp, starts, x)
        i = xp.where(x == starts[i], i - xp.asarray(self.is_open)[i], i)
        u = _logarithm(xp, x) if self.system.log_axes[0] else x
        column = (-1,) + (1,) * len(self.shape)
        t, c = xp.reshape(_finite(xp, (u - origins[i]) * scales[i]), column), xp.asarray(self.c)
        y = 0 * t
        for k in range(self.c.shape[1]):
            y = y * t + c[i, k, ...]
        y = xp.exp(y) if self.system.log_values else y
        if self.extrapolate:
            return y
        return xp.where(xp.reshape((low <= x) & (x <= high), column), y, xp.nan)


class Mesh(NamedTuple):
    """A `Grid`, with one row of `c` for each node."""

    nodes: list[Array]  # in the caller's units
    fitted: list[Array]
    units: Array
    outer_terms: tuple[int, ...]
    basis: Array
    c: Array  # shape (nodes, order, ..., order, ...), lowest power first; the components are last
    fill: Array | None  # None to extrapolate
    system: Coordinates
    axis: int = 0

    @classmethod
    def of(
        cls, grid: Grid, axes: tuple[Array, ...], values: Array, system: Coordinates, fill: Any
    ) -> Mesh:
        count = len(axes)
        c = np.moveaxis(grid.coefficients, count, -1).copy().view(values.dtype)
        c = c.reshape(np.prod(c.shape[:count]), *c.shape[count:-1], *values.shape[count:])
        fill = None if fill is None else fill.astype(values.dtype)
        return cls([*axes], [*grid.axes], grid.units, grid.outer_terms, grid.basis, c, fill, system)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.c.shape[1 + len(self.nodes) :]

    def _weights(self, xp: Any, axis: int, x: Any) -> list[tuple[Any, Any]]:
        """Return the two nodes of each point, each with the weights of its coefficients."""
        nodes, fitted = (xp.asarray(a[axis], dtype=x.dtype) for a in (self.nodes, self.fitted))
        unit, order = float(self.units[axis]), len(self.basis) // 2
        u = _logarithm(xp, x) if self.system.log_axes[axis] else x
        below = _interval(xp, nodes, x)
        in_cell = (x > nodes[below]) & (x < nodes[-1])
        above = xp.where(in_cell, below + 1, below)
        near = xp.where(fitted[above] - u < u - fitted[below], above, below)
        far = below + above - near
        gap = xp.where(in_cell, fitted[far] - fitted[near], unit)
        is_outside = (x < nodes[0]) | (x > nodes[-1])
        terms = xp.where(in_cell, 2 * order, xp.where(is_outside, self.outer_terms[axis], order))

        t, basis = (
            _finite(xp, (u - fitted[near]) / gap)[:, None],
            xp.asarray(self.basis, dtype=x.dtype),
        )
        weights = 0 * t
        for power in reversed(range(2 * order)):
            weights = weights * t + xp.where(terms[:, None] > power, basis[power, :], 0.0)
        scales = xp.stack([(gap / unit) ** k for k in range(order)], axis=1)
        return [(near, weights[:, :order] * scales), (far, weights[:, order:] * scales)]

    def values(self, xp: Any, *x: Any) -> Any:
        """Return the values at vectors of coordinates. The points come first."""
        c, y = xp.asarray(self.c), 0.0
        for corner in itertools.product(*(self._weights(xp, *pair) for pair in enumerate(x))):
            index = 0
            for (i, _), nodes in zip(corner, self.nodes, strict=True):
                index = index * nodes.size + i
            terms = xp.take(c, index, axis=0)
            for _, weights in corner:
                shape = weights.shape + (1,) * (terms.ndim - 2)
                terms = xp.sum(terms * xp.reshape(weights, shape), axis=1)
            y = y + terms
        y = xp.exp(y) if self.system.log_values else y
        column = (-1,) + (1,) * len(self.shape)
        for t, nodes in zip(x, self.nodes, strict=True) if self.fill is not None else ():
            is_outside = (t < nodes.item(0)) | (t > nodes.item(-1))
            y = xp.where(xp.reshape(is_outside, column), xp.asarray(self.fill), y)
        for t in x:
            y = xp.where(xp.reshape(xp.isnan(t), column), xp.nan, y)
        return y


class TableFunction:
    """Pickles name this class, and the fields of `Curve` and `Mesh`, so they have to stay."""

    def __init__(self, table: Curve | Mesh) -> None:
        self._table = table

    def __repr__(self) -> str:
        return f"<function of a table with components of shape {self._table.shape}>"

    @np.errstate(all="ignore")
    def __call__(self, *x: Any) -> Any:
        table, count = self._table, len(self._table.system.clocks)
        if len(x) != count:
            raise TypeError(
                f"This function takes an argument for each of {count} axes, not {len(x)}."
            )
        xp = next((library for library in map(library_of, x) if library is not np), np)
        # Doubles, unless the library is set to single precision, as JAX is by default.
        zero = xp.asarray(np.zeros(()))
        arrays = xp.broadcast_arrays(*(xp.asarray(t, dtype=zero.dtype) for t in x))
        query = tuple(arrays[0].shape)
        y = table.values(xp, *(xp.reshape(t, (-1,)) for t in arrays))
        y, own = xp.reshape(y, query + table.shape), tuple(range(len(query)))
        return xp.moveaxis(y, own, tuple(table.axis + k for k in own))

    def __getstate__(self) -> pickles.State:
        clocks, *logarithms = self._table.system
        fields = self._table._asdict() | {"system": [[c and tuple(c) for c in clocks], *logarithms]}
        return {"version": _PICKLE_VERSION, "is_curve": type(self._table) is Curve, "table": fields}

    def __setstate__(self, state: pickles.State) -> None:
        pickles.version_of(state, _PICKLE_VERSION)
        with pickles.checked():
            fields = pickles.decoded(state["table"])
            clocks, *logarithms = fields["system"]
            fields["system"] = Coordinates(tuple(c and Clock(*c) for c in clocks), *logarithms)
            self._table = (Curve if state["is_curve"] else Mesh)(**fields)
