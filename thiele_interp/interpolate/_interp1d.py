"""`interp1d`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate as scipy

from .._arithmetic.numbers import Array
from .._input.lookup import real_doubles
from .._piecewise.evaluation import with_points_at
from .._spline import ThieleSpline
from ._base import StandIn, all_finite, doubles, if_possible, is_axis, scalar


def _degree(kind: Any) -> int:
    if isinstance(kind, str):
        return {"quadratic": 2, "cubic": 3}.get(kind, 0)
    return kind if isinstance(kind, int) else 0


class interp1d(StandIn, scipy.interp1d):
    """scipy's class of this name. Quadratic and higher kinds have the curve of `ThieleSpline`."""

    _curve: ThieleSpline | None = None  # its points come first, whatever `axis` is

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        kind: str | int = "linear",
        axis: int = -1,
        copy: bool = True,
        bounds_error: bool | None = None,
        fill_value: Any = np.nan,
        assume_sorted: bool = False,
    ) -> None:
        options = axis, copy, bounds_error, fill_value, assume_sorted
        self._curve = None
        if _degree(kind) >= 2:
            # "zero" checks and sorts, and solves nothing. Older scipy refuses some high degrees.
            super().__init__(x, y, kind if _degree(kind) > 3 else "zero", *options)
            self._curve = if_possible(self._fit, _degree(kind))
        if self._curve is None:
            super().__init__(x, y, kind, *options)

    def _fit(self, degree: int) -> ThieleSpline | None:
        x, y = doubles(self.x), doubles(self.y)
        if not (x.size > degree and y.size and is_axis(x) and all_finite(y)):
            return None
        curve = ThieleSpline(x, y, self.axis)
        curve.axis, self._range = 0, (x.item(0), x.item(-1))
        # Programs read scipy's `_spline` for its derivatives. It has a column for each component.
        self._spline = curve.construct_fast(curve.c.reshape(*curve.c.shape[:2], -1), curve.x)
        return curve

    def __call__(self, x: ArrayLike) -> Array:
        """Return the values of the curve."""
        if self._curve is None:
            return super().__call__(x)
        first, last = self._range
        extrapolates = isinstance(self.fill_value, str) and self.fill_value == "extrapolate"
        if (t := scalar(x)) is not None and (extrapolates or first <= t <= last):
            return self._curve(t)
        points = np.asarray(x)
        if points.dtype.kind not in "fiu" or np.ma.isMaskedArray(x):
            super().__call__(x)
        points = real_doubles(points.real)
        values = self._curve(points)
        if not extrapolates and np.count_nonzero(out := (points < first) | (points > last)):
            values[out] = np.moveaxis(super().__call__(points[out]), self.axis, 0)
        return with_points_at(self.axis, values, points)
