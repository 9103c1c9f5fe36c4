"""The interpolator for tables on a grid."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arithmetic.numbers import Array, read_only
from ._export import tables
from ._export.table_methods import TableExports
from ._input import checks
from ._input.checks import Flag, Integer
from ._input.coordinates import logarithm_of_points
from ._input.dates import Clock
from ._input.grid import (
    constant,
    derivative_orders,
    grid_table,
    outer_terms,
    require_inside,
)
from ._input.grid_points import Points, grid_points, timed_points
from ._kernels import evaluate_grid_point
from ._kernels.records import GRID_ORDERS, Grid
from ._piecewise.grid import grid_through, hermite_basis
from ._piecewise.grid_values import on_product, scattered
from ._piecewise.logarithms import derivative_in_units
from ._result import pickles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PICKLE_VERSION = 2  # version 1 has no `extrapolate`, times or logarithms
_OWN_ATTRIBUTES = (
    "_axes",
    "_extrapolate",
    "_grid",
    "_is_plain",
    "_system",
    "_workers",
    "_values",
    "bounds_error",
    "fill_value",
)


class ThieleGridInterpolator(TableExports):
    """A smooth function through a table on a grid of one to four axes.

    It takes the place of scipy's ``RegularGridInterpolator``. The derivatives at the nodes come
    from the estimator of `ThieleSpline`, along each axis. It has three continuous derivatives in
    each variable, or two if there are more than two axes.

    Parameters
    ----------
    points : sequence of 1-D array_like
        The axes. Each rises or falls strictly, and may be unevenly spaced. Dates and durations
        serve too; derivatives along them are per second.
    values : array_like, shape (n0, n1, ...)
        Real or complex. Further dimensions are components, which are interpolated apart. A NaN or
        a masked value makes that component NaN in the cells that touch it.
    bounds_error : bool, optional
        Whether a point outside the grid is an error.
    fill_value : array_like or None, optional
        Otherwise, the result at such a point. None extrapolates, along the Taylor polynomials
        at the edge; in logarithms, along the tangent.
    extrapolate : {"linear", "constant"}, optional
        In place of those two: go on along each axis with the tangent at the edge, or its value.
    log_axes : sequence of int, optional
        The axes to interpolate in the logarithm of. Calls stay in the caller's units.
    log_values : bool, optional
        The same for the values.
    workers : int, optional
        Threads for building and evaluating; -1 for all cores. They do not change the result.

    Attributes
    ----------
    grid : tuple of ndarray
        The axes, each rising. Read-only.
    values : ndarray
        The values in that order, as doubles. Read-only.
    bounds_error : bool
        As given. It may be changed.
    fill_value : array_like or None
        As given. It may be changed.

    Raises
    ------
    ValueError
        If an axis is not monotone, the shapes do not match, a value is infinite, there are more
        than four axes, a number has no logarithm, or the coefficients would take more than 4 GiB.

    See Also
    --------
    ThieleSpline : One axis, with jumps, slopes, end conditions, integrals and roots.

    Notes
    -----
    For each value it keeps 4, 16, 27 or 81 coefficients, with 1, 2, 3 or 4 axes, and the value
    itself. Building takes up to 12 numbers a value more. The limit thus allows real grids of
    5700**2, 270**3 and 50**4.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import ThieleGridInterpolator
    >>> volume, temperature = np.linspace(1, 5, 12), np.linspace(200, 400, 6)
    >>> r = ThieleGridInterpolator((volume, temperature), temperature / volume[:, None])
    >>> print(r([[1.25, 250], [4, 330]]).round(2))
    [200.   82.5]
    >>> print(r((1.25, 250), nu=(1, 0)).round(2))
    -160.0
    """

    def __init__(
        self,
        points: Iterable[ArrayLike],
        values: ArrayLike,
        *,
        bounds_error: Flag = True,
        fill_value: ArrayLike | None = np.nan,
        extrapolate: Literal["linear", "constant"] | None = None,
        log_axes: Iterable[Integer] | Integer = (),
        log_values: Flag = False,
        workers: Integer = 1,
    ) -> None:
        self._axes, self._values, self._system = grid_table(points, values, log_axes, log_values)
        self.bounds_error = checks.flag(bounds_error, "bounds_error")
        self.fill_value, self._extrapolate = fill_value, extrapolate
        if fill_value is not None:
            constant(fill_value, self._values, len(self._axes))
        self._workers, terms = checks.workers(workers), outer_terms(extrapolate, self._system)
        table = np.log(self._values) if self._system.log_values else self._values
        grid = grid_through(self._fitted_axes(), _real_components(table, len(terms)), self._workers)
        self._take(grid._replace(outer_terms=terms))

    def _take(self, grid: Grid) -> None:
        self._grid, system = grid, self._system
        # Whether a single point can go straight to the kernel.
        is_scalar = self._values.ndim == len(grid.axes) and self._values.dtype.kind == "f"
        self._is_plain = is_scalar and not (system.has_logarithms or any(system.clocks))

    def _fitted_axes(self) -> tuple[Array, ...]:
        pairs = zip(self._axes, self._system.log_axes, strict=True)
        return tuple(np.log(x) if is_log else x for x, is_log in pairs)

    @property
    def grid(self) -> tuple[Array, ...]:
        """The axes, each rising."""
        pairs = zip(self._axes, self._system.clocks, strict=True)
        return tuple(read_only(x if clock is None else clock.times(x)) for x, clock in pairs)

    @property
    def values(self) -> Array:
        """The values at the nodes of `grid`."""
        return read_only(self._values)

    def __call__(
        self,
        xi: ArrayLike | tuple[ArrayLike, ...],
        *,
        nu: Iterable[Integer] | Integer | None = None,
    ) -> Array:
        """Return the values of the function, or of a partial derivative.

        Parameters
        ----------
        xi : array_like or tuple of array_like
            Points with their coordinates along the last axis, or a tuple of one array for each
            coordinate. Those arrays are broadcast together.
        nu : sequence of int, optional
            The order of the derivative along each axis.

        Returns
        -------
        ndarray
            The shape of the points, followed by that of the components. A 1-D `xi` is a list of
            points, so one point gives shape ``(1, ...)``.

        Raises
        ------
        ValueError
            If `bounds_error` is set and a point is outside the grid, or holds NaN.
        """
        if (value := self._at_point(xi, nu)) is not None:
            return value
        if any(self._system.clocks):
            xi = timed_points(xi, self._system.clocks)
        return self._at_numbers(xi, nu)

    def _at_point(self, xi: Any, nu: Any) -> Array | None:
        """Return the result if `xi` is one point inside a plain grid, and otherwise None."""
        is_row = type(xi) is not tuple
        if is_row and type(xi) is np.ndarray and xi.shape == (len(self._axes),):
            xi = xi.tolist()
        if not self._is_plain or (is_row and not (type(xi) is list and len(xi) == len(self._axes))):
            return None
        orders = None if nu is None else derivative_orders(nu, len(self._axes))
        value = evaluate_grid_point(self._grid, orders, tuple(xi))
        return None if value is None else np.array([value] if is_row else value)

    def _at_numbers(self, xi: Any, nu: Any = None) -> Array:
        table, count = self._values, len(self._axes)
        points, orders = grid_points(xi, count), derivative_orders(nu, count)
        if self._system.has_logarithms:
            out, is_inside = self._in_logarithms(points, orders), False
        else:
            out, is_inside = self._fitted(points, orders)
        out = out.view(table.dtype)
        if not is_inside:
            self._apply_bounds(points.broadcast(), out)
        return points.arranged(out).reshape(points.shape + table.shape[count:])

    def _fitted(self, points: Points, nu: tuple[int, ...]) -> tuple[Array, bool]:
        """Return the values as fitted, and whether all points are known to be inside."""
        if points.places is not None:
            return on_product(self._grid, nu, points.columns, self._workers), False
        x = points.columns if points.rows is None else points.rows
        return scattered(self._grid, nu, x, self._workers)

    def _in_logarithms(self, points: Points, nu: tuple[int, ...]) -> Array:
        _, log_axes, log_values = self._system
        columns = map(np.ascontiguousarray, points.columns)
        u = [logarithm_of_points(x) if log else x for x, log in zip(columns, log_axes, strict=True)]
        fitted = points._replace(columns=tuple(u), rows=None)
        x = [
            x[..., None] if log else None
            for x, log in zip(points.broadcast(), log_axes, strict=True)
        ]
        out = derivative_in_units(lambda orders: self._fitted(fitted, orders)[0], nu, x, log_values)
        _fill(out, map(np.isnan, fitted.broadcast()), np.nan)
        return out

    def _apply_bounds(self, x: tuple[Array, ...], out: Array) -> None:
        """Raise or fill at the points outside, and give NaN at those that hold NaN."""
        if self._extrapolate is None and self.bounds_error:
            for axis, clock in enumerate(self._system.clocks):
                require_inside(x[axis], axis, self._axes[axis], clock)
        elif self._extrapolate is None and self.fill_value is not None:
            outside = [
                (t < nodes[0]) | (t > nodes[-1]) for t, nodes in zip(x, self._axes, strict=True)
            ]
            if any(mask.any() for mask in outside):
                _fill(out, outside, constant(self.fill_value, self._values, len(x)).ravel())
        _fill(out, map(np.isnan, x), np.nan)

    def _exported(self) -> tables.Mesh:
        count, fill = len(self._axes), None
        if self._extrapolate is None and (self.bounds_error or self.fill_value is not None):
            fill = constant(np.nan if self.bounds_error else self.fill_value, self._values, count)
        return tables.Mesh.of(self._grid, self._axes, self._values, self._system, fill)

    def plot(self, kind: Literal["fit"] = "fit", ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw the function with matplotlib, without showing it.

        Two axes give a filled contour with a colour bar, and axis 0 runs across; of complex values,
        the modulus is drawn. One axis gives the curve and the rows.

        Parameters
        ----------
        kind : {"fit"}, optional
            The only figure of a grid.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        **kwargs
            Passed to ``contourf``, or to the line.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn in.

        Raises
        ------
        ValueError
            For more than two axes, or for two with several components.
        """
        from . import _plotting

        return _plotting.draw_grid(
            self._at_numbers, self._axes, self.values, self._system, kind, ax, kwargs
        )

    def __getstate__(self) -> pickles.State:
        # The coefficients are kept, so that a later estimator does not change the function.
        return {
            "version": _PICKLE_VERSION,
            "axes": list(self._axes),
            "values": self._values,
            "units": self._grid.units,
            "coefficients": self._grid.coefficients,
            "bounds_error": self.bounds_error,
            "fill_value": self.fill_value,
            "extrapolate": self._extrapolate,
            "clocks": [clock and tuple(clock) for clock in self._system.clocks],
            "log_axes": np.flatnonzero(self._system.log_axes).tolist(),
            "log_values": self._system.log_values,
            "workers": self._workers,
        } | pickles.attributes_of(self, _OWN_ATTRIBUTES)

    def __setstate__(self, state: pickles.State) -> None:
        if pickles.version_of(state, _PICKLE_VERSION) == 1:
            state = {
                "extrapolate": None,
                "clocks": None,
                "log_axes": (),
                "log_values": False,
                "workers": 1,
            } | state
        with pickles.checked():
            axes, table, system = grid_table(
                *(state[name] for name in ("axes", "values", "log_axes", "log_values"))
            )
            if state["clocks"] is not None:
                system = system._replace(clocks=tuple(c and Clock(*c) for c in state["clocks"]))
            terms = outer_terms(state["extrapolate"], system)
            units, c = pickles.decoded([state["units"], state["coefficients"]])
            count, order = len(axes), GRID_ORDERS[len(axes) - 1]
            shape = _real_components(table, count).shape + (order,) * count
            pickles.require_array("coefficients", c, shape, "d")
            pickles.require_array("units", units, (count,), "d")
            self.bounds_error, self.fill_value = state["bounds_error"], state["fill_value"]
        self._axes, self._values, self._system = axes, table, system
        self._extrapolate, self._workers = state["extrapolate"], state["workers"]
        self._take(Grid(self._fitted_axes(), units, c, hermite_basis(order), terms))
        pickles.restore_attributes(self, state)


def _real_components(values: Array, count: int) -> Array:
    """Return `values` with one last axis for the real and imaginary parts of all components."""
    flat = values.reshape(*values.shape[:count], math.prod(values.shape[count:]))
    if flat.dtype.kind == "c":
        return np.where(np.isnan(flat), complex(np.nan, np.nan), flat).view(float)
    return flat


def _fill(out: Array, masks: Iterable[Array], value: Any) -> None:
    """Write `value` at the points that any of the masks selects."""
    for mask in masks:
        if mask.any():
            np.copyto(out, value, where=mask[..., None])
