"""The spline in logarithms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arithmetic.numbers import Array
from ._export import tables
from ._export.table_methods import TableExports
from ._input import checks
from ._input.checks import Flag, Integer
from ._input.coordinates import logarithm, logarithm_of_points, logarithmic_axis
from ._input.dates import as_times
from ._input.lookup import doubles, real_points
from ._piecewise.calculus import for_each_component
from ._piecewise.logarithms import derivative_in_units, integral_in_units
from ._result import pickles
from ._spline import ThieleSpline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PICKLE_VERSION = 1
_MAX_ORDER = 100  # the coefficients of the chain rule hold factorials


class ThieleLogSpline(TableExports):
    """`ThieleSpline` in log x, log y or both, used in the caller's own units.

    It suits positive tables that span decades. Beyond the ends it is straight in those
    coordinates, so a power law goes on as one.

    Parameters
    ----------
    x : array_like, shape (n,)
        As for `ThieleSpline`: in any order, and repeated at a jump.
    y : array_like
        With n entries along `axis`. Each component leaves out its own NaN and masked rows.
    axis : int, optional
        The axis of `y` that goes with `x`.
    extrapolate : bool, "linear" or "constant", optional
        Whether to go on beyond the ends, or to give NaN. True is ``"linear"``.
    log : {"xy", "x", "y"}, optional
        Which logarithms to take.
    monotone : bool, optional
        Make the curve monotone between each two rows.

    Attributes
    ----------
    axis : int
        The axis of the result along which the points lie.
    extrapolate : bool
        Whether the curve goes on beyond the ends.
    log : str
        As given.

    Raises
    ------
    ValueError
        If a row has no logarithm, and as for `ThieleSpline`.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import ThieleLogSpline
    >>> x = np.geomspace(1, 1e6, 7)
    >>> r = ThieleLogSpline(x, 3 / x**2)
    >>> print(f"{r(50):.4f} {r(0.5, nu=1):.1f} {r.integrate(1, np.inf):.1f} {r.solve(12)[0]:.1f}")
    0.0012 -48.0 3.0 0.5
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        axis: Integer = 0,
        extrapolate: Flag | Literal["linear", "constant"] = True,
        *,
        log: Literal["xy", "x", "y"] = "xy",
        monotone: Flag = False,
    ) -> None:
        if not (isinstance(log, str) and log in ("xy", "x", "y")):
            raise ValueError(f'`log` must be "xy", "x" or "y", not {log!r}.')
        self._log, self._x = log, None
        if "x" in log:
            if as_times(x) is not None:
                raise TypeError('Dates and durations have no logarithm. Use `log="y"`.')
            x = doubles(checks.vector(x, "x"), "x")
            self._x, x = np.unique(x), logarithmic_axis(x, "x", 'Drop that row, or use `log="y"`.')
        if "y" in log:
            cure = 'Write NaN there to leave that row out, or use `log="x"`.'
            y = logarithm(doubles(checks.numeric(y, "y"), "y"), "y", cure)
        beyond: Any = extrapolate
        if not (isinstance(beyond, str) and beyond in ("linear", "constant")):
            beyond = (beyond is None or checks.flag(beyond, "extrapolate")) and "linear"
        self._spline = ThieleSpline(x, y, axis, extrapolate=beyond, monotone=monotone)
        self._spline._options = self._spline._options._replace(log_values="y" in log)

    @property
    def axis(self) -> int:
        """The axis of the result along which the points lie."""
        return self._spline.axis

    @property
    def extrapolate(self) -> bool:
        """Whether the curve goes on beyond the ends."""
        return self._spline.extrapolate

    @property
    def log(self) -> str:
        """Which logarithms are taken."""
        return self._log

    def _fitted(self, x: Any, name: str) -> Any:
        return logarithm_of_points(real_points(x, name)) if "x" in self._log else x

    def __call__(self, x: ArrayLike, nu: Integer = 0) -> Array:
        """Return the values of the curve, or of a derivative with respect to x.

        Parameters
        ----------
        x : array_like
            Real points. In log x, a negative one gives NaN.
        nu : int, optional
            The order of the derivative.

        Returns
        -------
        ndarray
            In the shape of `y`, with that of `x` in place of `axis`.
        """
        if (nu := checks.integer(nu, "nu", 0)) > _MAX_ORDER:
            raise ValueError(f"`nu` is {nu}, and the limit in logarithms is {_MAX_ORDER}.")
        u, points = self._fitted(x, "x"), None
        if nu and "x" in self._log:
            later = self._spline.c.ndim - 2 - self.axis
            points = real_points(x, "x").reshape(u.shape + (1,) * later)
        return np.asarray(
            derivative_in_units(lambda n: self._spline(u, n[0]), (nu,), [points], "y" in self._log)
        )

    def error(self, x: ArrayLike) -> Array:
        """Return an estimate of ``abs(r(x) - truth)``, from `ThieleSpline.error` in logarithms.

        It is no bound: on real tables it covers 93% of held-out rows.

        Parameters
        ----------
        x : array_like
            Real points.

        Returns
        -------
        ndarray
            In the shape of ``r(x)``.
        """
        error = self._spline.error(self._fitted(x, "x"))
        if "y" not in self._log:
            return error
        with np.errstate(all="ignore"):
            return np.asarray(self(x) * error)

    def integrate(self, a: Any, b: Any) -> Array:
        """Return the integral over x from `a` to `b`.

        Parameters
        ----------
        a, b : float or time
            The limits. They may be infinite, and in log x they may be 0.

        Returns
        -------
        ndarray
            In the shape of the components.
        """
        curve = self._spline._in_seconds()
        curve.axis = 0
        a, b = (
            self._spline._points(self._fitted(limit, name), name).item()
            for limit, name in ((a, "a"), (b, "b"))
        )
        if np.isnan([a, b]).any():
            return np.full(curve.c.shape[2:], np.nan)
        return np.asarray(integral_in_units(curve, a, b, self._log))

    def solve(
        self, y: float = 0.0, discontinuity: Flag = True, extrapolate: Flag | None = None
    ) -> Array:
        """Return the x at which the curve equals `y`.

        Parameters
        ----------
        y : float, optional
            The level.
        discontinuity : bool, optional
            Whether a jump across the level counts.
        extrapolate : bool, optional
            False keeps within the table.

        Returns
        -------
        ndarray
            As for `ThieleSpline.solve`.
        """
        level = float(checks.finite_real(y, "y"))
        is_reached = level > 0 or "y" not in self._log
        if is_reached and "y" in self._log:
            level = np.log(level)

        @np.errstate(over="ignore")
        def in_x(roots: Array) -> Array:
            if not is_reached or "x" not in self._log:
                return roots if is_reached else roots[:0]
            roots = np.exp(roots)
            return roots[(roots != 0) & (roots != np.inf)]

        beyond = self.extrapolate and (extrapolate is None or extrapolate)
        return for_each_component(in_x, self._spline.solve(level, discontinuity, beyond))

    def roots(self, discontinuity: Flag = True, extrapolate: Flag | None = None) -> Array:
        """Return the x at which the curve is zero. In log y there are none.

        Parameters
        ----------
        discontinuity : bool, optional
            Whether a jump across zero counts.
        extrapolate : bool, optional
            False keeps within the table.

        Returns
        -------
        ndarray
            As for `solve`.
        """
        return self.solve(0.0, discontinuity, extrapolate)

    def _exported(self) -> tables.Curve:
        return self._spline._exported().in_logarithms(self._x, "y" in self._log)

    def plot(
        self,
        kind: Literal["fit"] = "fit",
        ax: Axes | None = None,
        *,
        band: Flag = False,
        **kwargs: Any,
    ) -> Axes:
        """Draw the curve and the rows on logarithmic axes, without showing them.

        Parameters
        ----------
        kind : {"fit"}, optional
            The only figure of a spline.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        band : bool, optional
            Whether to shade the estimated error on both sides of the curve.
        **kwargs
            Passed to the line.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn in.
        """
        return self._spline._plot(kind, ax, band, kwargs, self._log)

    def __getstate__(self) -> pickles.State:
        state = {"version": _PICKLE_VERSION, "spline": self._spline, "log": self._log, "x": self._x}
        return state | pickles.attributes_of(self, {"_spline", "_log", "_x"})

    def __setstate__(self, state: pickles.State) -> None:
        pickles.version_of(state, _PICKLE_VERSION)
        with pickles.checked():
            self._spline, self._log = state["spline"], state["log"]
            self._x = pickles.decoded(state["x"])
        pickles.restore_attributes(self, state)
