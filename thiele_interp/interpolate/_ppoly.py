"""A `PPoly` whose breakpoints are the rows, and that goes on beyond them as `ThieleSpline` does."""

from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from .._arithmetic.numbers import Array
from .._input.lookup import real_doubles
from .._kernels import evaluate_point
from .._piecewise.calculus import has_safe_scale, taylor_at_ends
from .._piecewise.evaluation import evaluate, ppoly_attributes, with_points_at
from .._spline import ThieleSpline
from ._base import StandIn, scalar

Extrapolate = bool | Literal["periodic"] | None

_OUTER_BREAKS = np.array([0, -1, -1])


class Ends(NamedTuple):
    """The two pieces beyond the ends, which `ThieleSpline` holds in its `c`."""

    c: Array
    inner: bytes  # the first and last pieces, as they were when these were made


def _end_pieces(c: Array) -> bytes:
    return c[:, :: c.shape[1] - 1 or 1].tobytes()


def _normalised(extrapolate: Any) -> Any:
    return extrapolate if extrapolate == "periodic" else bool(extrapolate)


class SplinePPoly(StandIn, PPoly):
    """`c` and `x` hold the curve between the rows. Users may change both, as in any `PPoly`."""

    _ends: Ends | None = None  # None on scipy's route

    def _take(self, spline: ThieleSpline, extrapolate: Any) -> Self:
        c, breaks, _, axis = ppoly_attributes(spline)
        PPoly.__init__(self, c[:, 1:-1], breaks[1:-1], extrapolate)
        self.axis, self._ends = axis, Ends(c.take([0, -1], axis=1), _end_pieces(c[:, 1:-1]))
        return self

    def _outer(self, c: Array, breaks: Array) -> tuple[Array, Array]:
        """Return the coefficients and breakpoints of the curve outside, and at the last row."""
        assert self._ends is not None
        outer, inner = self._ends
        if inner != _end_pieces(c):
            outer = taylor_at_ends(c, breaks, len(outer))
        return outer, breaks[_OUTER_BREAKS]

    def _whole(self) -> ThieleSpline:
        c, breaks, beyond, axis = ppoly_attributes(self)
        outer, ends = self._outer(c, breaks)
        c = np.concatenate([outer[:, :1], c, outer[:, 1:]], axis=1)
        return ThieleSpline.construct_fast(c, np.r_[ends[0], breaks, ends[1]], beyond, axis)

    def __call__(self, x: ArrayLike, nu: int = 0, extrapolate: Extrapolate = None) -> Array:
        """Return the values of the curve, or of derivative `nu`."""
        if self._ends is None:
            return super().__call__(x, nu, extrapolate)
        c, breaks, beyond, axis = ppoly_attributes(self)
        if extrapolate is not None or type(beyond) is not bool:
            beyond = _normalised(beyond if extrapolate is None else extrapolate)
        if type(nu) is not int or nu < 0:
            super().__call__([], nu)
            nu = int(nu)
        first, last = breaks.item(0), breaks.item(-1)
        if (t := scalar(x)) is not None and beyond != "periodic":
            pieces = (c, breaks) if first <= t < last else self._outer(c, breaks)
            if (value := evaluate_point(*pieces, t, nu, beyond)) is not None:
                return np.asarray(value)

        points = real_doubles(x)
        if (values := evaluate(c, breaks, points, nu, beyond)) is None:
            return super().__call__(points, nu, beyond)
        if beyond != "periodic" and np.count_nonzero(out := (points < first) | (points >= last)):
            values[out] = evaluate(*self._outer(c, breaks), points[out], nu, beyond)
        return with_points_at(axis, values, points)

    def derivative(self, nu: int = 1) -> Self:
        """Return the derivative of order `nu`."""
        if self._ends is None:
            return super().derivative(nu)
        whole = self._whole().derivative(nu)
        return object.__new__(type(self))._take(whole, whole.extrapolate)

    def antiderivative(self, nu: int = 1) -> Self:
        """Return the antiderivative of order `nu` that is zero at the first row."""
        return super().antiderivative(nu) if self._ends is None else self.derivative(-nu)

    def integrate(self, a: float, b: float, extrapolate: Extrapolate = None) -> Array:
        """Return the integral from `a` to `b`."""
        first, last = self.x[0], self.x[-1]
        is_inside = first <= a <= last and first <= b <= last
        if self._ends is None or (is_inside and has_safe_scale(a, b)) or np.isnan([a, b]).any():
            return super().integrate(a, b, extrapolate)
        return self._whole().integrate(a, b, extrapolate)

    def solve(
        self, y: float = 0.0, discontinuity: bool = True, extrapolate: Extrapolate = None
    ) -> Array:
        """Return the real x at which the curve equals `y`."""
        if self._ends is None:
            return super().solve(y, discontinuity, extrapolate)
        return self._whole().solve(y, discontinuity, extrapolate)

    def extend(self, c: ArrayLike, x: ArrayLike, *args: Any, **kwargs: Any) -> None:
        """Add pieces at one end. Beyond them the curve is their Taylor cubic."""
        c = np.asarray(c)
        if self._ends is not None and c.ndim > 1 and 0 < len(c) < len(self.c):
            # scipy cannot put pieces of a lower degree in front.
            c = np.concatenate([np.zeros((len(self.c) - len(c), *c.shape[1:])), c])
        super().extend(c, x, *args, **kwargs)
