"""The spline for lookup tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from ._arithmetic.numbers import Array
from ._input import checks
from ._input.checks import Flag, Integer
from ._input.lookup import lookup_table, real_points
from ._input.spline_options import extrapolation, spline_options
from ._kernels import evaluate_point
from ._kernels.records import PIECE_ORDER
from ._piecewise.calculus import has_safe_scale, integrated, roots_by_unit_pieces, without_outside
from ._piecewise.evaluation import evaluate, ppoly_attributes, with_points_at
from ._piecewise.knots import Knots
from ._piecewise.spline import spline
from ._result import pickles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PICKLE_VERSION = 1


class ThieleSpline(PPoly):
    """A smooth curve through every row of a table, from small local continued fractions.

    It takes the place of scipy's ``CubicSpline`` and its relatives. It has no pole, and three
    continuous derivatives. A row changes it only within seven gaps, or thirteen near an end.
    It does not depend on the units, the offset or the direction of `x` or `y`.

    Parameters
    ----------
    x : array_like, shape (n,)
        Real and finite, in any order; two rows are enough. A row given twice is merged. In a
        rising or falling table, one x with two values is a jump: each side is fitted alone, and
        the value at that x is that of the side with larger x.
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
    extrapolate : bool or "periodic", optional
        Whether to go on beyond the ends, along their Taylor cubics, or to give NaN. A cubic that
        would go wild is flattened. The default is ``"periodic"`` for that `bc_type`, and otherwise
        True.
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
        For dates and mpmath numbers.

    See Also
    --------
    ThieleInterpolator : One fraction, for poles, continuation, full precision or export.
    LeastSquaresFitter : For measurements, which the curve should not pass through.

    Notes
    -----
    This is a ``scipy.interpolate.PPoly``, and ``PPoly(r.c, r.x)`` is the same function. It
    inherits ``derivative``, ``roots`` and ``extend``.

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

    _rows: Knots | None = None  # what `plot` marks; a derivative has none

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        axis: Integer = 0,
        bc_type: Any = "not-a-knot",
        extrapolate: Flag | Literal["periodic"] | None = None,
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
        self.axis, self._rows = table.axis, knots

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
        if extrapolate is not None:
            beyond = extrapolation(extrapolate)
        if isinstance(x, float) and type(beyond) is bool:
            value = evaluate_point(c, breaks, x, nu, beyond)
            if value is not None:
                return np.asarray(value)

        points = real_points(x, "x")
        values = evaluate(c, breaks, points, nu, beyond)
        if values is None:
            return super().__call__(points, nu, beyond)
        return with_points_at(axis, values, points)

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
        return self.construct_fast(c, self.x, beyond, self.axis)

    def integrate(
        self, a: float, b: float, extrapolate: Flag | Literal["periodic"] | None = None
    ) -> Array:
        """Return the integral from `a` to `b`.

        Parameters
        ----------
        a, b : float
            The limits. They may be infinite, as under ``fill_value=0``.
        extrapolate : bool or "periodic", optional
            In place of the attribute of that name.

        Returns
        -------
        ndarray
            In the shape of the components.
        """
        if has_safe_scale(a, b):
            return super().integrate(a, b, extrapolate)
        beyond = self.extrapolate if extrapolate is None else extrapolate
        first, last, area = self.x[0], self.x[-1], self.antiderivative()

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
        beyond = bool(self.extrapolate if extrapolate is None else extrapolate)
        c, breaks = (self.c, self.x) if beyond else without_outside(self.c, self.x)
        return roots_by_unit_pieces(
            c, breaks, lambda c, x: PPoly(c, x).solve(y, discontinuity, beyond)
        )

    def plot(self, kind: Literal["fit"] = "fit", ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw the curve and the rows with matplotlib, without showing them.

        Parameters
        ----------
        kind : {"fit"}, optional
            The only figure of a spline. The components of N-D `y` are drawn together.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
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
        from . import _plotting

        return _plotting.draw_spline(self, self._rows, kind, ax, kwargs)

    def __getstate__(self) -> pickles.State:
        # What a PPoly keeps differs between versions of scipy, so it is read from one.
        inherited = pickles.attributes_of(PPoly([[0.0]], [0.0, 1.0]))["attributes"]
        return {
            "version": _PICKLE_VERSION,
            "c": self.c,
            "x": self.x,
            "extrapolate": self.extrapolate,
            "axis": self.axis,
            "rows": None if self._rows is None else self._rows._asdict(),
        } | pickles.attributes_of(self, {"_rows", *inherited[0], *inherited[1]})

    def __setstate__(self, state: pickles.State) -> None:
        pickles.version_of(state, _PICKLE_VERSION)
        with pickles.checked():
            c, breaks, rows = pickles.decoded([state["c"], state["x"], state["rows"]])
            super().__init__(c, breaks, state["extrapolate"])
            if state["axis"] not in range(c.ndim - 1):
                raise ValueError(f"it has no axis {state['axis']!r}")
            self.axis = state["axis"]
            self._rows = None if rows is None else Knots(**rows)
        pickles.restore_attributes(self, state)
