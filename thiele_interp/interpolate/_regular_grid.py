"""`RegularGridInterpolator` and `interpn`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate as scipy

from .._arithmetic.numbers import Array
from .._grid import ThieleGridInterpolator
from .._input.lookup import real_doubles
from ._base import StandIn, all_finite, doubles, if_possible
from ._bivariate import RectBivariateSpline

_DEGREES = {"cubic": 3, "quintic": 5}


def _degree(method: Any) -> int | None:
    return _DEGREES.get(method) if isinstance(method, str) else None


def _points(xi: Any) -> Any:
    """Return `xi` in doubles, as a tuple if it is one."""
    if not isinstance(xi, tuple):
        return real_doubles(xi)
    if len(xi) == 1:
        return real_doubles(xi[0])
    return tuple([part if isinstance(part, float) else real_doubles(part) for part in xi])


class RegularGridInterpolator(StandIn, scipy.RegularGridInterpolator):
    """scipy's class of this name, with the function of `ThieleGridInterpolator`.

    That is for the methods ``"cubic"`` and ``"quintic"``, on up to four axes. It needs no `solver`.
    """

    _function: ThieleGridInterpolator | None = None

    def __init__(
        self,
        points: Sequence[ArrayLike],
        values: ArrayLike,
        method: str = "linear",
        bounds_error: bool = True,
        fill_value: ArrayLike | None = np.nan,
        *,
        solver: Callable[..., Any] | None = None,
        solver_args: dict[str, Any] | None = None,
    ) -> None:
        self._function = None
        if _degree(method):
            super().__init__(points, values, "linear", bounds_error, fill_value)
            self.method, self._function = method, if_possible(self._fit, method)
        if self._function is None:
            options = {"solver": solver, "solver_args": solver_args}
            super().__init__(points, values, method, bounds_error, fill_value, **options)

    def _fit(self, method: str) -> ThieleGridInterpolator | None:
        values, self._count = doubles(self.values), len(self.grid)
        if min(map(len, self.grid)) > _DEGREES[method] and all_finite(values):
            return ThieleGridInterpolator(self.grid, values)
        return None

    def __call__(
        self, xi: Any, method: str | None = None, *, nu: Sequence[int] | None = None
    ) -> Array:
        """Return the values of the function, or of a partial derivative."""
        function, asked = self._function, self.method if method is None else method
        if not _degree(asked):
            function = None
        elif asked != self.method:  # `values` may have changed, so it is built anew, as in scipy
            function = if_possible(self._fit, asked)
        if function is None:
            return super().__call__(xi, method, nu=nu)

        if nu is not None and not (type(nu) is tuple and {*map(type, nu)} == {int}):
            if np.ndim(nu) != 1:
                raise ValueError(f"`nu` must hold an order for each axis, not {nu}.")
            nu = tuple(map(int, nu))
        if self._count > 1 and (value := function._at_point(xi, nu)) is not None:
            return value

        fill = self.fill_value
        if not (fill is None or isinstance(fill, float)) and np.shape(fill)[:1] == (1,):
            fill = np.asarray(fill)[0]
        function.bounds_error, function.fill_value = self.bounds_error, fill
        points = _points(xi)
        if isinstance(points, np.ndarray) and points.ndim != 1 and points.shape[-1] != self._count:
            raise ValueError(
                f"`xi` has dimension {points.shape[-1]}, but the grid has dimension {self._count}."
            )
        return function(points, nu=nu)


def interpn(
    points: Sequence[ArrayLike],
    values: ArrayLike,
    xi: Any,
    method: str = "linear",
    bounds_error: bool = True,
    fill_value: ArrayLike | None = np.nan,
) -> Array:
    """Return the values at `xi` of a table on a grid, as scipy's function of this name does.

    For ``"cubic"``, ``"quintic"`` and ``"splinef2d"`` they are those of `ThieleGridInterpolator`.
    """
    if _degree(method):
        if isinstance(xi, tuple) and len(xi) > 1 and not any(map(np.ndim, xi)):
            xi = [xi]  # here one point has shape (1,)
        with suppress(ValueError):  # scipy checks in another order, and has other types for some
            return RegularGridInterpolator(points, values, method, bounds_error, fill_value)(xi)
    result = scipy.interpn(points, values, xi, method, bounds_error, fill_value)
    if method == "splinef2d":
        xi = _points(xi)
        rows = np.stack(np.broadcast_arrays(*xi), axis=-1) if isinstance(xi, tuple) else xi
        x, y = np.moveaxis(rows.reshape(*result.shape, 2), -1, 0)
        spline = RectBivariateSpline(points[0], points[1], values)
        (left, *_, right), (bottom, *_, top) = spline.get_knots()
        inside = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        result[inside] = spline.ev(x[inside], y[inside])
    return result
