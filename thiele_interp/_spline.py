"""The spline for lookup tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from ._arithmetic.numbers import Array
from ._export import tables
from ._export.table_methods import TableExports
from ._input import checks
from ._input.checks import Flag, Integer
from ._input.dates import Clock
from ._input.lookup import lookup_table, real_points
from ._input.spline_options import extrapolation, spline_options
from ._kernels import evaluate_point
from ._kernels.records import PIECE_ORDER
from ._piecewise.calculus import (
    for_each_component,
    has_safe_scale,
    integrated,
    roots_by_unit_pieces,
    without_outside,
)
from ._piecewise.ends import Condition
from ._piecewise.error import error_pieces
from ._piecewise.evaluation import evaluate, ppoly_attributes, with_points_at
from ._piecewise.knots import Knots
from ._piecewise.pieces import Pieces
from ._piecewise.spline import Options, spline
from ._result import pickles
from ._trust.noise import last_digits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PICKLE_VERSION = 2  # version 1 has no clock and no options


class ThieleSpline(PPoly, TableExports):
    """A smooth curve through every row of a table, from small local continued fractions.

    It takes the place of scipy's ``CubicSpline`` and its relatives. It has no pole, and three
    continuous derivatives. A row changes it only within seven gaps, or thirteen near an end.
    It does not depend on the units, the offset or the direction of `x` or `y`.

    Parameters
    ----------
    x : array_like, shape (n,)
        Real and finite, in any order; two rows are enough. A row given twice is merged. In a
        rising or falling table, one x with two values is a jump: each side is fitted alone, and
        the value at that x is that of the side with larger x. Dates and durations serve too;
        derivatives and integrals are then per second, and the attribute `x` is in seconds.
    y : array_like
        Real or complex, with n entries along `axis`. Each component leaves out its own NaN and
        masked rows, and one that has no others is NaN. Real and imaginary parts are fitted apart.
    axis : int, optional
        The axis of `y` that goes with `x`.
    bc_type : str or pair, optional
        ``"not-a-knot"`` sets no condition at the ends. ``"clamped"`` makes the slope zero there,
        ``"natural"`` the second derivative, and ``"periodic"`` joins the ends smoothly. A pair
        gives the ends at the least and the greatest x apart, each as a name or as
        ``(order, value)`` for a derivative of order 1 or 2.
    extrapolate : bool, "periodic", "linear" or "constant", optional
        Whether to go on beyond the ends, along their Taylor cubics, or to give NaN. A cubic that
        would go wild is flattened. ``"linear"`` follows the tangent at the end and ``"constant"``
        its value; the attribute is then True. The default is ``"periodic"`` for that `bc_type`,
        and otherwise True.
    monotone : bool, optional
        Make the curve monotone between each two rows, so that it stays within their range.
    dydx : array_like, optional
        Slopes to match, in the shape of `y`; NaN where one is not known.
    fill_value : array_like or tuple, optional
        A constant for outside the table, or a tuple (below, above). ``(y[0], y[-1])`` holds the
        end values of a rising `x`, as ``numpy.interp`` does.

    Attributes
    ----------
    x : ndarray, shape (pieces + 1,)
        The rising breakpoints. The first and the last are repeated: those pieces of no length
        hold the curve outside the table.
    c : ndarray, shape (8, pieces, ...)
        The coefficients of the pieces, highest power first.
    axis : int
        The axis of the result along which the points lie.
    extrapolate : bool or "periodic"
        The default for calls.

    Raises
    ------
    ValueError
        If a repeated x may mean replicates and not a jump: `x` is unsorted, it has three values,
        or most `x` are repeated. Also if `monotone` contradicts `dydx` or `bc_type`, or if
        ``abs(y) / gap**7`` is beyond the range of floats.
    TypeError
        For mpmath numbers.

    See Also
    --------
    ThieleLogSpline : The same in logarithms, for tables that span decades.
    ThieleInterpolator : A rational fit, for poles, continuation or full precision.
    LeastSquaresFitter : For measurements, which the curve should not pass through.

    Notes
    -----
    This is a ``scipy.interpolate.PPoly``, and ``PPoly(r.c, r.x)`` is the same function. It
    inherits ``roots`` and ``extend``.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import ThieleSpline
    >>> x = np.arange(1.0, 11.0)
    >>> r = ThieleSpline(x, np.log(x))
    >>> print(f"{r(2.5):.4f} {np.log(2.5):.4f} {r.solve(1, extrapolate=False)[0]:.4f}")
    0.9163 0.9163 2.7183
    >>> edge = ThieleSpline([0, 1, 2, 2, 3], [4, 2, 1, 9, 5], monotone=True, fill_value=0)
    >>> print(edge([2, 2.5, 4]))
    [9. 7. 0.]
    """

    _rows: Knots | None = None  # the table; a derivative has none
    _options = Options()
    _clock: Clock | None = None
    _errors: Pieces | None = None  # made on first use

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        axis: Integer = 0,
        bc_type: Any = "not-a-knot",
        extrapolate: Flag | Literal["periodic", "linear", "constant"] | None = None,
        *,
        monotone: Flag = False,
        dydx: ArrayLike | None = None,
        fill_value: Any = None,
    ) -> None:
        table = lookup_table(x, y, axis, dydx)
        knots, options, beyond = spline_options(table, bc_type, extrapolate, monotone, fill_value)
        if knots.x.size:
            c, breaks = spline(knots, table.grid if table.is_regular else None, options)
        else:
            c = np.empty((PIECE_ORDER, 1, 0), knots.y.dtype)
            breaks = table.grid[[0, -1]]
        if table.empty is not None:
            c[:, slice(None) if options.fill is None else slice(1, -1), table.empty] = np.nan
            knots = knots._replace(y=np.where(table.empty[knots.component], np.nan, knots.y))
        super().__init__(c.reshape(c.shape[:2] + table.shape), breaks, beyond)
        self.axis, self._rows, self._options = table.axis, knots, options
        self._clock, self._errors = table.clock, None

    def _points(self, x: Any, name: str) -> Array:
        return real_points(x if self._clock is None else self._clock.seconds(x, name), name)

    def _in_seconds(self) -> ThieleSpline:
        """Return the same pieces, as a function of plain numbers."""
        return ThieleSpline.construct_fast(*ppoly_attributes(self))

    def __call__(
        self, x: ArrayLike, nu: Integer = 0, extrapolate: Flag | Literal["periodic"] | None = None
    ) -> Array:
        """Return the values of the curve, or of a derivative.

        Parameters
        ----------
        x : array_like
            Real points.
        nu : int, optional
            The order of the derivative.
        extrapolate : bool or "periodic", optional
            In place of the attribute of that name.

        Returns
        -------
        ndarray
            In the shape of `y`, with that of `x` in place of `axis`.

        Raises
        ------
        TypeError
            For complex points.
        """
        c, breaks, beyond, axis = ppoly_attributes(self)
        if type(nu) is not int or nu < 0:
            nu = checks.integer(nu, "nu", 0)
        if extrapolate is not None or type(beyond) is str:
            beyond = extrapolation(beyond if extrapolate is None else extrapolate)
        if isinstance(x, float) and type(beyond) is bool and self._clock is None:
            value = evaluate_point(c, breaks, x, nu, beyond)
            if value is not None:
                return np.asarray(value)

        points = self._points(x, "x")
        values = evaluate(c, breaks, points, nu, beyond)
        if values is None:
            return super().__call__(points, nu, beyond)
        return with_points_at(axis, values, points)

    def error(self, x: ArrayLike) -> Array:
        """Return an estimate of ``abs(r(x) - truth)``, from the table alone.

        It comes from fits that leave out some rows, which the first call makes. It is no bound:
        on real tables it covers 94% of held-out rows, and ten times it covers over 99%. Its RMS is
        typically 4 times the true one, or 7 times for exact values of a smooth function. It cannot
        see a feature that falls between the rows. Outside the table it grows.

        Parameters
        ----------
        x : array_like
            Real points.

        Returns
        -------
        ndarray
            Real, in the shape of ``r(x)``, and NaN where that is.

        Raises
        ------
        ValueError
            For a derivative or an antiderivative, which has no table.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import ThieleSpline
        >>> x = np.arange(12.0)
        >>> r = ThieleSpline(x, np.sqrt(x + 5).round(3))
        >>> print(abs(r(4.5) - np.sqrt(9.5)) < r.error(4.5) < 0.002)
        True
        """
        return self._error(self._points(x, "x"))

    def _error(self, points: Array) -> Array:
        if self._rows is None:
            raise ValueError("`error` needs a table, and a derivative or an integral has none.")
        c, breaks, beyond, axis = ppoly_attributes(self)
        if (values := evaluate(c, breaks, points, 0, beyond)) is None or not values.size:
            return abs(self._in_seconds()(points)) * np.nan  # it is empty, or has been rearranged
        if self._errors is None:
            y, is_log = np.nan_to_num(self._rows.y), self._options.log_values
            steps = last_digits(np.exp(y)) / np.exp(y) if is_log else last_digits(y)
            self._errors = error_pieces(self._rows, self._options, steps)
        errors = np.asarray(evaluate(*self._errors, points, 0, beyond)).reshape(values.shape)
        return with_points_at(axis, np.where(np.isnan(values), np.nan, abs(errors)), points)

    def derivative(self, nu: int = 1) -> ThieleSpline:
        """Return a derivative of the curve.

        Parameters
        ----------
        nu : int, optional
            Its order. A negative number integrates.

        Returns
        -------
        ThieleSpline
            With pieces of lower degree.
        """
        if nu < 0:
            return self.antiderivative(-nu)
        other = super().derivative(nu)
        other._clock = self._clock
        return other

    def antiderivative(self, nu: int = 1) -> ThieleSpline:
        """Return the antiderivative that is zero at the first row.

        Parameters
        ----------
        nu : int, optional
            How many times to integrate. A negative number differentiates.

        Returns
        -------
        ThieleSpline
            It is NaN where the curve is, as under ``fill_value=numpy.nan``.
        """
        if nu <= 0:
            return self.derivative(-nu)
        c = self.c
        for _ in range(nu):
            c = integrated(c, self.x)
        beyond = self.extrapolate != "periodic" and self.extrapolate
        other = self.construct_fast(c, self.x, beyond, self.axis)
        other._clock = self._clock
        return other

    def integrate(
        self, a: Any, b: Any, extrapolate: Flag | Literal["periodic"] | None = None
    ) -> Array:
        """Return the integral from `a` to `b`.

        Parameters
        ----------
        a, b : float or time
            The limits. They may be infinite, as under ``fill_value=0``.
        extrapolate : bool or "periodic", optional
            In place of the attribute of that name.

        Returns
        -------
        ndarray
            In the shape of the components.
        """
        if self._clock is not None:
            a, b = self._points(a, "a").item(), self._points(b, "b").item()
        if isinstance(extrapolate, str):
            extrapolation(extrapolate)
        if has_safe_scale(a, b):
            return super().integrate(a, b, extrapolate)
        beyond = self.extrapolate if extrapolate is None else extrapolate
        first, last, area = self.x[0], self.x[-1], self._in_seconds().antiderivative()

        def up_to(x: float) -> Array:
            if beyond != "periodic":
                return area(x, 0, bool(beyond))
            periods, rest = divmod(x - first, last - first)
            return periods * area(last) + area(first + rest, 0, True)

        with np.errstate(invalid="ignore"):  # between two infinities
            return np.asarray(up_to(b) - up_to(a))

    def solve(
        self,
        y: float = 0.0,
        discontinuity: Flag = True,
        extrapolate: Flag | Literal["periodic"] | None = None,
    ) -> Array:
        """Return the real x at which the curve equals `y`.

        Parameters
        ----------
        y : float, optional
            The level.
        discontinuity : bool, optional
            Whether a jump across the level counts.
        extrapolate : bool, optional
            Whether to look beyond the ends too. The default is the attribute of that name.

        Returns
        -------
        ndarray
            As for a ``PPoly``: a piece that equals `y` throughout gives its start and NaN, and
            N-D `y` gives an array of objects.
        """
        if isinstance(extrapolate, str):
            extrapolation(extrapolate)
        beyond = bool(self.extrapolate if extrapolate is None else extrapolate)
        c, breaks = (self.c, self.x) if beyond else without_outside(self.c, self.x)
        roots = roots_by_unit_pieces(
            c, breaks, lambda c, x: PPoly(c, x).solve(y, discontinuity, beyond)
        )
        return roots if self._clock is None else for_each_component(self._clock.times, roots)

    def _exported(self) -> tables.Curve:
        return tables.Curve.of(*ppoly_attributes(self), self._clock)

    def plot(
        self,
        kind: Literal["fit"] = "fit",
        ax: Axes | None = None,
        *,
        band: Flag = False,
        **kwargs: Any,
    ) -> Axes:
        """Draw the curve and the rows with matplotlib, without showing them.

        Parameters
        ----------
        kind : {"fit"}, optional
            The only figure of a spline. The components of N-D `y` are drawn together.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        band : bool, optional
            Whether to shade `error` on both sides of the curve.
        **kwargs
            Passed to the line.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn in.

        Raises
        ------
        ValueError
            For any other `kind`.
        """
        return self._plot(kind, ax, band, kwargs, "")

    def _plot(self, kind: str, ax: Axes | None, band: Flag, style: Any, log: str) -> Axes:
        from . import _plotting

        error = self._error if checks.flag(band, "band") else None
        return _plotting.draw_spline(
            self._in_seconds(), self._rows, self._clock, error, log, kind, ax, style
        )

    def __getstate__(self) -> pickles.State:
        # What a PPoly keeps differs between versions of scipy, so it is read from one.
        inherited = pickles.attributes_of(PPoly([[0.0]], [0.0, 1.0]))["attributes"]
        own = "_rows", "_options", "_clock", "_errors"
        return {
            "version": _PICKLE_VERSION,
            "c": self.c,
            "x": self.x,
            "extrapolate": self.extrapolate,
            "axis": self.axis,
            "rows": None if self._rows is None else self._rows._asdict(),
            "clock": self._clock and tuple(self._clock),
            "options": self._options._asdict()
            | {"conditions": [c and c._asdict() for c in self._options.conditions]},
        } | pickles.attributes_of(self, {*own, *inherited[0], *inherited[1]})

    def __setstate__(self, state: pickles.State) -> None:
        version = pickles.version_of(state, _PICKLE_VERSION)
        with pickles.checked():
            c, breaks, rows = pickles.decoded([state["c"], state["x"], state["rows"]])
            super().__init__(c, breaks, state["extrapolate"])
            if state["axis"] not in range(c.ndim - 1):
                raise ValueError(f"it has no axis {state['axis']!r}")
            self.axis = state["axis"]
            self._rows = None if rows is None else Knots(**rows)
            if version > 1:
                options = pickles.decoded(state["options"])
                conditions = tuple(c and Condition(**c) for c in options["conditions"])
                self._options = Options(**options | {"conditions": conditions})
                self._clock = state["clock"] and Clock(*state["clock"])
        pickles.restore_attributes(self, state)
