"""The interpolator for tables on a grid."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arithmetic.numbers import Array, read_only
from ._input import checks
from ._input.checks import Flag, Integer
from ._input.grid import constant, coordinates, derivative_orders, grid_table, require_inside
from ._kernels import kernels_for
from ._kernels.records import GRID_ORDERS, Grid
from ._piecewise.grid import grid_through, hermite_basis
from ._result import pickles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PICKLE_VERSION = 1


class ThieleGridInterpolator:
    """A smooth function through a table on a grid of one to four axes.

    It takes the place of scipy's ``RegularGridInterpolator``. The derivatives at the nodes come
    from the estimator of `ThieleSpline`, along each axis. It has three continuous derivatives in
    each variable, or two if there are more than two axes.

    Parameters
    ----------
    points : sequence of 1-D array_like
        The axes. Each rises or falls strictly, and may be unevenly spaced.
    values : array_like, shape (n0, n1, ...)
        Real or complex. Further dimensions are components, which are interpolated apart. A NaN or
        a masked value makes that component NaN in the cells that touch it.
    bounds_error : bool, optional
        Whether a point outside the grid is an error.
    fill_value : array_like or None, optional
        Otherwise, the result at such a point. None extrapolates, along the Taylor polynomials
        at the edge.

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
        than four axes, or the coefficients would take more than 4 GiB.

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
    ) -> None:
        axes, table = grid_table(points, values)
        self.bounds_error = checks.flag(bounds_error, "bounds_error")
        self.fill_value = fill_value
        if fill_value is not None:
            constant(fill_value, table, len(axes))
        self._values = table
        self._grid = grid_through(axes, _real_components(table, len(axes)))

    @property
    def grid(self) -> tuple[Array, ...]:
        """The axes, each rising."""
        return tuple(map(read_only, self._grid.axes))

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
        axes, table = self._grid.axes, self._values
        count = len(axes)
        points = coordinates(xi, count)
        x, shape = points.reshape(-1, count), table.shape[count:]
        out, inside = kernels_for(x).evaluate_grid(self._grid, derivative_orders(nu, count), x)
        out = out.view(table.dtype).reshape(len(x), *shape)
        if not inside.all():
            if self.bounds_error:
                require_inside(x[inside.argmin()], axes)
            outside = np.flatnonzero(~inside)
            if self.fill_value is not None:
                out[outside] = constant(self.fill_value, table, count)
            out[outside[np.isnan(x[outside]).any(axis=1)]] = np.nan
        return out.reshape(points.shape[:-1] + shape)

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

        return _plotting.draw_grid(self, self.grid, self.values, kind, ax, kwargs)

    def __getstate__(self) -> pickles.State:
        # The coefficients are kept, so that a later estimator does not change the function.
        return {
            "version": _PICKLE_VERSION,
            "axes": list(self._grid.axes),
            "values": self._values,
            "units": self._grid.units,
            "coefficients": self._grid.coefficients,
            "bounds_error": self.bounds_error,
            "fill_value": self.fill_value,
        } | pickles.attributes_of(self, {"_grid", "_values", "bounds_error", "fill_value"})

    def __setstate__(self, state: pickles.State) -> None:
        pickles.version_of(state, _PICKLE_VERSION)
        with pickles.checked():
            axes, table = grid_table(state["axes"], state["values"])
            units, c = pickles.decoded([state["units"], state["coefficients"]])
            count, order = len(axes), GRID_ORDERS[len(axes) - 1]
            shape = _real_components(table, count).shape + (order,) * count
            pickles.require_array("coefficients", c, shape, "d")
            pickles.require_array("units", units, (count,), "d")
            self.bounds_error, self.fill_value = state["bounds_error"], state["fill_value"]
        self._values, self._grid = table, Grid(axes, units, c, hermite_basis(order))
        pickles.restore_attributes(self, state)


def _real_components(values: Array, count: int) -> Array:
    """Return `values` with one last axis for the real and imaginary parts of all components."""
    flat = values.reshape(*values.shape[:count], math.prod(values.shape[count:]))
    if flat.dtype.kind == "c":
        return np.where(np.isnan(flat), complex(np.nan, np.nan), flat).view(float)
    return flat
