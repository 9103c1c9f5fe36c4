"""`UnivariateSpline` and `InterpolatedUnivariateSpline`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate as scipy

from .._arithmetic.numbers import Array
from .._input.lookup import real_doubles
from .._spline import ThieleSpline
from ._base import FitpackStandIn, all_finite, doubles, if_possible, is_axis, scalar

_EXTRAPOLATE, _ZEROS, _RAISE, _CONST = range(4)
_NAMES = "extrapolate", "zeros", "raise", "const"
_MODES = {key: mode for mode, name in enumerate(_NAMES) for key in (mode, name)}


class UnivariateSpline(FitpackStandIn, scipy.UnivariateSpline):
    """scipy's class of this name. With ``s=0`` and ``k >= 2`` it has the curve of `ThieleSpline`.

    `k` still sets which derivatives may be asked for, and `get_knots` gives the rows.
    """

    _B_SPLINE = "_data", "_eval_args"

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        w: ArrayLike | None = None,
        bbox: Any = [None] * 2,
        k: int = 3,
        s: float | None = None,
        ext: int | str = 0,
        check_finite: bool = False,
    ) -> None:
        self._scipys = None
        scipy.UnivariateSpline.__init__(self, x, y, w, bbox, k, s, ext, check_finite)
        if s == 0:
            self._interpolate(x, y, k)
            if type(self) is UnivariateSpline:  # as in scipy
                self.__class__ = InterpolatedUnivariateSpline

    def _interpolate(self, x: Any, y: Any, k: int) -> None:
        """Replace scipy's interpolant, unless bad values or weights have spoilt it."""
        x, y = doubles(x).real.ravel(), doubles(y).real.ravel()
        if k < 2 or not (is_axis(x) and all_finite(y) and all_finite(super().get_coeffs())):
            return
        knots = super().get_knots()
        if not (knots.size and knots[0] <= x[0] and x[-1] <= knots[-1]):  # `bbox` is too small
            return
        if (curve := if_possible(ThieleSpline, x, y)) is not None:
            self._curve, self._degree, self._range = curve, int(k), (knots.item(0), knots.item(-1))
            self._set_aside(scipy.UnivariateSpline)

    def __call__(self, x: ArrayLike, nu: int = 0, ext: int | str | None = None) -> Array:
        """Return the values of the curve, or of derivative `nu`."""
        if self._scipys is None:
            return super().__call__(x, nu, ext)
        first, last = self._range
        mode = self.ext if ext is None else _MODES.get(ext)
        if mode is None or type(nu) is not int or not 0 <= nu <= self._degree:
            self._scipys(x if np.size(x) == 0 else first, nu, 0 if ext is None else ext)
            nu = max(int(nu), 0)
        if (t := scalar(x)) is not None and (mode == _EXTRAPOLATE or first <= t <= last):
            return self._curve(t, nu)

        points = real_doubles(x)
        if not points.size:
            return np.array([])
        # For a derivative, FITPACK extrapolates under "const".
        values = self._curve(points.clip(first, last) if mode == _CONST and not nu else points, nu)
        if mode in (_ZEROS, _RAISE) and np.count_nonzero(out := (points < first) | (points > last)):
            if mode == _RAISE:
                raise ValueError(
                    f"x = {points[out][0]} is outside [{first}, {last}], and `ext` is 'raise'."
                )
            values[out] = 0
        return values

    def _derived(self, order: int, scipys: Any) -> "UnivariateSpline":
        """Return the derivative of this order, or an antiderivative, given scipy's own."""
        other = object.__new__(UnivariateSpline)
        other.__dict__.update(vars(scipys))
        if self._scipys is not None:
            curve = self._curve.derivative(max(order, 0))
            for _ in range(-order):
                curve = curve.antiderivative()
                curve.c[-1] -= curve(self._range[0])  # `bbox` may begin before the first row
            other._curve, other._degree, other._range = curve, self._degree - order, self._range
            other._set_aside(scipy.UnivariateSpline)
        return other

    def _original(self) -> Any:
        if self._scipys is None:
            return super()
        self._scipys.ext = self.ext
        return self._scipys

    def derivative(self, n: int = 1) -> "UnivariateSpline":
        """Return the derivative of order `n`."""
        return self._derived(n, self._original().derivative(n))

    def antiderivative(self, n: int = 1) -> "UnivariateSpline":
        """Return the antiderivative of order `n`."""
        return self._derived(-n, self._original().antiderivative(n))

    def derivatives(self, x: ArrayLike) -> Any:
        """Return the derivatives of orders 0 to `k`; for several points, a list of those."""
        found = self._original().derivatives(x)
        if self._scipys is None:
            return found
        values = np.stack([self._curve(x, nu) for nu in range(self._degree + 1)], axis=-1)
        values = values.reshape(np.shape(found))
        return list(values) if isinstance(found, list) else values

    def integral(self, a: float, b: float) -> float:
        """Return the integral from `a` to `b`, with the curve taken as 0 outside its range."""
        if self._scipys is None:
            return super().integral(a, b)
        limits = np.clip([np.ravel(a)[0], np.ravel(b)[0]], *self._range)
        return float(self._curve.integrate(*limits))

    def roots(self) -> Array:
        """Return the zeros within the range. As in scipy, `k` must be 3."""
        if self._scipys is None or self._degree != 3:
            return self._original().roots()
        (first, last), roots = self._range, self._curve.roots()
        return roots[(first <= roots) & (roots <= last)]

    def get_knots(self) -> Array:
        """Return the ends of the range, and between them the places where pieces meet."""
        if self._scipys is None:
            return super().get_knots()
        return np.unique(np.append(self._curve.x, self._range))

    def get_residual(self) -> float:
        """Return the weighted sum of the squared residuals."""
        return self._original().get_residual()

    def set_smoothing_factor(self, s: float) -> None:
        """Go on to another smoothing factor. Any but 0 gives scipy's smoothing spline."""
        if self._scipys is not None:
            if s == 0:
                return
            self.__dict__.update(vars(self._original()), _scipys=None, _curve=None)
        super().set_smoothing_factor(s)


class InterpolatedUnivariateSpline(UnivariateSpline, scipy.InterpolatedUnivariateSpline):
    """scipy's class of this name. With ``k >= 2`` it has the curve of `ThieleSpline`."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        w: ArrayLike | None = None,
        bbox: Any = [None] * 2,
        k: int = 3,
        ext: int | str = 0,
        check_finite: bool = False,
    ) -> None:
        self._scipys = None
        scipy.InterpolatedUnivariateSpline.__init__(self, x, y, w, bbox, k, ext, check_finite)
        self._interpolate(x, y, k)
