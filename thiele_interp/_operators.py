"""Derivatives and antiderivatives as objects."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol

from numpy.typing import ArrayLike

from ._arithmetic.numbers import Array
from ._input import checks
from ._input.checks import Flag, Integer, Real, Scalar
from ._input.limits import require_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Source(Protocol):
    def _evaluate(self, x: ArrayLike, nu: int, times: int, extrapolate: Flag | None) -> Array: ...
    def _limit(self, value: Any, name: str) -> Any: ...
    def _solve(self, y: Real, nu: int, times: int, extrapolate: Flag | None) -> Array: ...
    def _plot_operator(
        self, nu: int, times: int, ax: Axes | None, style: dict[str, Any]
    ) -> Axes: ...
    @property
    def axis(self) -> int: ...
    @property
    def extrapolate(self) -> bool: ...
    def _integrate(self, a: Any, b: Any, nu: int, extrapolate: Flag | None) -> Array: ...


def order(nu: Any) -> int:
    """Return the argument of `derivative` or `antiderivative`."""
    try:
        return checks.integer(nu, "nu")
    except TypeError:
        raise TypeError(
            "`nu` must be an integer: `derivative(nu)` and `antiderivative(nu)` return a "
            "function, as for scipy's splines. For the values of a derivative at points x, "
            "call r(x, nu)."
        ) from None


class Operator:
    """A derivative or an antiderivative of a fit, as `ThieleInterpolator.derivative` returns it.

    It is called, differentiated, integrated and solved like a scipy spline.

    Parameters
    ----------
    source : ThieleInterpolator
        The fit. Users get an instance from its methods, and do not construct one.
    nu, times : int
        How often the fit is differentiated, and then integrated.

    Attributes
    ----------
    axis : int
        That of the fit.
    extrapolate : bool
        That of the fit.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import ThieleInterpolator
    >>> x = np.linspace(0, 6, 100)
    >>> print(ThieleInterpolator(x, np.sin(x)).derivative().roots() / np.pi)
    [0.5 1.5]
    """

    __slots__ = ("_nu", "_source", "_times")

    def __init__(self, source: _Source, nu: int, times: int) -> None:
        # Differentiated `nu` times, then integrated `times` times. Pickles name these arguments.
        self._source, self._nu, self._times = source, nu, times

    def __reduce__(self) -> tuple[Any, ...]:
        return Operator, (self._source, self._nu, self._times)

    def __repr__(self) -> str:
        steps = f".derivative({self._nu})" if self._nu else ""
        steps += f".antiderivative({self._times})" if self._times else ""
        return f"{self._source!r}{steps}"

    def __call__(self, x: ArrayLike, nu: Integer = 0, extrapolate: Flag | None = None) -> Array:
        """Return the values of this function, or of a derivative of it.

        Parameters
        ----------
        x : array_like
            Real or complex points.
        nu : int, optional
            The order of the derivative.
        extrapolate : bool, optional
            Overrides the fit's choice.

        Returns
        -------
        ndarray
            In the shape that the fit itself gives.

        Raises
        ------
        ValueError
            If an integral would cross a pole.
        """
        net = self.derivative(checks.integer(nu, "nu", 0))
        return self._source._evaluate(x, net._nu, net._times, extrapolate)

    def derivative(self, nu: Integer = 1) -> Operator:
        """Return a derivative, as a function.

        Parameters
        ----------
        nu : int, optional
            The order. A negative one gives an antiderivative.

        Returns
        -------
        Operator
            It is called like a scipy spline.
        """
        times = self._times - order(nu)
        nu, times = (require_order(n, "nu") for n in (self._nu + max(-times, 0), max(times, 0)))
        return Operator(self._source, nu, times)

    def antiderivative(self, nu: Integer = 1) -> Operator:
        """Return the antiderivative that is 0 at the least x, as a function.

        Parameters
        ----------
        nu : int, optional
            The order. A negative one gives a derivative.

        Returns
        -------
        Operator
            It is called like a scipy spline.
        """
        return self.derivative(-order(nu))

    def integrate(self, a: Scalar, b: Scalar, extrapolate: Flag | None = None) -> Array:
        """Return the integral along the straight path from `a` to `b`.

        Parameters
        ----------
        a, b : scalar
            Real or complex limits.
        extrapolate : bool, optional
            Overrides the fit's choice.

        Returns
        -------
        ndarray
            One integral for each component.

        Raises
        ------
        ValueError
            If there is a pole on the path, or the integral diverges at infinity.
        """
        if not self._times:
            return self._source._integrate(a, b, self._nu, extrapolate)
        primitive = self.antiderivative()
        lower, upper = (self._source._limit(end, name) for end, name in ((a, "a"), (b, "b")))
        return primitive(upper, 0, extrapolate) - primitive(lower, 0, extrapolate)

    @property
    def axis(self) -> int:
        """That of the fit."""
        return self._source.axis

    @property
    def extrapolate(self) -> bool:
        """That of the fit."""
        return self._source.extrapolate

    def solve(self, y: Real = 0.0, *, extrapolate: Flag | None = False) -> Array:
        """Return the real x at which this function equals `y`.

        An antiderivative exists only up to the first pole, so it has no solution beyond.

        Parameters
        ----------
        y : float, optional
            The value to solve for.
        extrapolate : bool, optional
            Whether to search the whole line, and not only among the samples. None leaves it to
            the fit's `extrapolate`.

        Returns
        -------
        ndarray
            The sorted solutions.

        Raises
        ------
        ValueError
            For N-D `y` or complex data.
        """
        return self._source._solve(y, self._nu, self._times, extrapolate)

    def roots(self, *, extrapolate: Flag | None = None) -> Array:
        """Return the real zeros.

        Parameters
        ----------
        extrapolate : bool, optional
            Whether to search the whole line, and not only among the samples.

        Returns
        -------
        ndarray
            The sorted zeros.

        Raises
        ------
        ValueError
            For N-D `y` or complex data.
        """
        return self.solve(0.0, extrapolate=False if extrapolate is None else extrapolate)

    def plot(self, ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw this function along the samples, without showing it.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        **kwargs
            Passed to the line.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn in.
        """
        return self._source._plot_operator(self._nu, self._times, ax, kwargs)
