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
    """The argument of `derivative` or `antiderivative`."""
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
        """Evaluate this function, or its derivative of order `nu`."""
        net = self.derivative(checks.integer(nu, "nu", 0))
        return self._source._evaluate(x, net._nu, net._times, extrapolate)

    def derivative(self, nu: Integer = 1) -> Operator:
        """The derivative of order `nu`; an antiderivative if that is negative."""
        times = self._times - order(nu)
        nu, times = (require_order(n, "nu") for n in (self._nu + max(-times, 0), max(times, 0)))
        return Operator(self._source, nu, times)

    def antiderivative(self, nu: Integer = 1) -> Operator:
        """The antiderivative of order `nu` that is 0 at min x."""
        return self.derivative(-order(nu))

    def integrate(self, a: Scalar, b: Scalar, extrapolate: Flag | None = None) -> Array:
        """The integral from `a` to `b`."""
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
        """The sorted real x at which this function equals `y`, as for `ThieleInterpolator.solve`.

        An antiderivative exists only up to the first pole, so it has no solution beyond.
        """
        return self._source._solve(y, self._nu, self._times, extrapolate)

    def roots(self, *, extrapolate: Flag | None = None) -> Array:
        """The sorted real zeros: among the samples, unless `extrapolate` is True."""
        return self.solve(0.0, extrapolate=False if extrapolate is None else extrapolate)

    def plot(self, ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw this function along the samples. The keywords go to its line."""
        return self._source._plot_operator(self._nu, self._times, ax, kwargs)
