"""`CubicSpline` and its relatives."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate as scipy

from .._arithmetic.numbers import Array
from .._spline import ThieleSpline
from ._base import all_finite, doubles, if_possible, is_axis
from ._ppoly import Extrapolate, SplinePPoly

_NAMED_ENDS = "not-a-knot", "natural", "clamped"


def _spline(x: Any, y: Any, axis: Any, *, dydx: Any = None, **options: Any) -> ThieleSpline | None:
    """Return our spline, or None for a table that scipy refuses, or that has no components."""
    x, y, dydx = doubles(x), doubles(y), None if dydx is None else doubles(dydx)
    if not (
        is_axis(x) and y.size and y.ndim and all_finite(y) and (dydx is None or all_finite(dydx))
    ):
        return None
    axis %= y.ndim
    if options.get("bc_type") == "periodic":  # scipy has found the two ends close enough
        y = y.take(np.arange(x.size) % (x.size - 1), axis)
    return ThieleSpline(x, y, axis, dydx=dydx, **options)


class CubicHermiteSpline(SplinePPoly, scipy.CubicHermiteSpline):
    """scipy's class of this name, with the curve of ``ThieleSpline(x, y, dydx=dydx)``."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        dydx: ArrayLike,
        axis: int = 0,
        extrapolate: Extrapolate = None,
    ) -> None:
        scipys = partial(super().__init__, x, y, dydx, axis, extrapolate)
        self._build(scipys, dydx is not None, extrapolate, x, y, axis, dydx=dydx)

    def _build(
        self,
        scipys: Callable[[], None],
        is_plain: bool,
        extrapolate: Extrapolate,
        *table: Any,
        **options: Any,
    ) -> None:
        """Take our spline. scipy's constructor checks unusual options, and takes what we cannot."""
        self._ends = None
        if not is_plain:
            scipys()
            extrapolate = self.extrapolate
        if (spline := if_possible(_spline, *table, **options)) is not None:
            self._take(spline, extrapolate)
        elif is_plain:
            scipys()


class CubicSpline(CubicHermiteSpline, scipy.CubicSpline):
    """scipy's class of this name, with the curve of `ThieleSpline`."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        axis: int = 0,
        bc_type: Any = "not-a-knot",
        extrapolate: Extrapolate = None,
    ) -> None:
        scipys = partial(scipy.CubicSpline.__init__, self, x, y, axis, bc_type, extrapolate)
        is_plain = isinstance(bc_type, str) and bc_type in _NAMED_ENDS
        ends = bc_type if isinstance(bc_type, str) or not np.iterable(bc_type) else tuple(bc_type)
        self._build(scipys, is_plain, extrapolate, x, y, axis, bc_type=ends)


class PchipInterpolator(CubicHermiteSpline, scipy.PchipInterpolator):
    """scipy's class of this name, with the curve of ``ThieleSpline(x, y, monotone=True)``."""

    def __init__(
        self, x: ArrayLike, y: ArrayLike, axis: int = 0, extrapolate: Extrapolate = None
    ) -> None:
        scipys = partial(scipy.PchipInterpolator.__init__, self, x, y, axis, extrapolate)
        self._build(scipys, True, extrapolate, x, y, axis, monotone=True)


class Akima1DInterpolator(CubicHermiteSpline, scipy.Akima1DInterpolator):
    """scipy's class of this name, with the curve of `ThieleSpline` for either `method`."""

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        axis: int = 0,
        *,
        method: Literal["akima", "makima"] = "akima",
        extrapolate: Extrapolate = None,
    ) -> None:
        def scipys() -> None:
            scipy.Akima1DInterpolator.__init__(self, x, y, axis, method=method)
            self.extrapolate = beyond  # scipy 1.13 has no such argument

        beyond = extrapolate if extrapolate == "periodic" else bool(extrapolate)
        is_plain = method in {"akima", "makima"} and not np.iscomplexobj(y)
        self._build(scipys, is_plain, beyond, x, y, axis)


def pchip_interpolate(
    xi: ArrayLike, yi: ArrayLike, x: ArrayLike, der: int | Iterable[int] = 0, axis: int = 0
) -> Any:
    """Return `PchipInterpolator` at `x`, or derivative `der`, or a list of derivatives."""
    curve = PchipInterpolator(xi, yi, axis)

    def of_order(nu: Any) -> Array:
        return curve.derivative(nu)(x) if nu else curve(x)

    return list(map(of_order, der)) if np.iterable(der) else of_order(der)
