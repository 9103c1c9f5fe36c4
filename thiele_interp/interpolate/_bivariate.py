"""`RectBivariateSpline`."""

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate as scipy

from .._arithmetic.numbers import Array
from .._grid import ThieleGridInterpolator
from .._input.lookup import real_doubles
from .._piecewise.calculus import gauss_rule
from ._base import FitpackStandIn, all_finite, doubles, if_possible


class RectBivariateSpline(FitpackStandIn, scipy.RectBivariateSpline):
    """scipy's class of this name, with the function of `ThieleGridInterpolator`.

    That needs ``s=0`` and both degrees 2 or more. `degrees` still sets which derivatives may be
    asked for, and `get_knots` gives the axes.
    """

    _B_SPLINE = ("tck",)
    _orders = 0, 0  # of the partial derivative that this object is

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        bbox: Any = [None] * 4,
        kx: int = 3,
        ky: int = 3,
        s: float | None = 0,
        maxit: int = 20,
    ) -> None:
        self._scipys = None
        # scipy 1.13 has no `maxit`.
        super().__init__(x, y, z, bbox, kx, ky, s, *([] if maxit == 20 else [maxit]))
        axes, values = (doubles(x).real.ravel(), doubles(y).real.ravel()), doubles(z).real
        if s or min(kx, ky) < 2 or not all_finite(values):
            return
        values = values.reshape(axes[0].size, axes[1].size)
        grid = if_possible(
            ThieleGridInterpolator, axes, values, bounds_error=False, fill_value=None
        )
        if grid is not None:
            self._function = grid
            self._ranges = [(knots.item(0), knots.item(-1)) for knots in super().get_knots()]
            self._set_aside(scipy.RectBivariateSpline)
            self._scipys.degrees = self.degrees

    def __call__(
        self, x: ArrayLike, y: ArrayLike, dx: int = 0, dy: int = 0, grid: bool = True
    ) -> Array:
        """Return the values or a derivative, on the grid of `x` and `y` or at their pairs.

        Points outside are moved to the edge.
        """
        if self._scipys is None:
            return super().__call__(x, y, dx, dy, grid)
        nu = self._orders
        if dx or dy:
            if not (0 <= dx < self.degrees[0] and 0 <= dy < self.degrees[1]):
                return self._scipys(x, y, dx, dy, grid)  # an error, unless there are no points
            nu = nu[0] + int(dx), nu[1] + int(dy)
        if (value := self._function._at_point((x, y), nu if any(nu) else None)) is not None:
            return value.reshape(1, 1) if grid else value

        (left, right), (bottom, top) = self._ranges
        u, v = real_doubles(x), real_doubles(y)
        if grid:
            u, v = u.reshape(-1, 1), v.reshape(1, -1)
            if not all((a.ravel()[1:] >= a.ravel()[:-1]).all() for a in (u, v)):
                self._scipys(x, y, dx, dy)
        return self._function((u.clip(left, right), v.clip(bottom, top)), nu=nu)

    def partial_derivative(self, dx: int, dy: int) -> Any:
        """Return the partial derivative of these orders, which is called as this object is."""
        if self._scipys is None or dx == dy == 0:
            return super().partial_derivative(dx, dy)
        other = copy.copy(self)
        other._scipys = self._scipys.partial_derivative(dx, dy)
        other._orders = self._orders[0] + dx, self._orders[1] + dy
        other.degrees = other._scipys.degrees
        return other

    def integral(self, xa: float, xb: float, ya: float, yb: float) -> float:
        """Return the integral over a rectangle, with the function taken as 0 outside its range."""
        if self._scipys is None:
            return super().integral(xa, xb, ya, yb)
        (u, across), (v, up) = map(gauss_rule, self.get_knots(), (xa, ya), (xb, yb))
        return float(across @ self._function(np.ix_(u, v), nu=self._orders) @ up)

    def get_knots(self) -> tuple[Array, ...]:
        """Return for each axis the ends of its range, and the places where pieces meet."""
        if self._scipys is None:
            return super().get_knots()
        return tuple(map(np.union1d, self._function.grid, self._ranges))
