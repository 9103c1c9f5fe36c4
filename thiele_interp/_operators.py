"""Derivatives and antiderivatives as objects."""

from __future__ import annotations

from typing import Any, Protocol

from numpy.typing import ArrayLike

from ._arithmetic.numbers import Array
from ._input import checks
from ._input.limits import require_order


class _Source(Protocol):
    def _evaluate(self, x: ArrayLike, nu: int, times: int, extrapolate: bool | None) -> Array: ...
    def _integrate(self, a: Any, b: Any, nu: int, extrapolate: bool | None) -> Array: ...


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
    """A fit, differentiated `nu` times and then integrated `times` times from min x.

    It is called, differentiated and integrated like the fit itself. Pickles name this
    class and its arguments, so they have to stay.
    """

    __slots__ = ("_nu", "_source", "_times")

    def __init__(self, source: _Source, nu: int, times: int) -> None:
        self._source, self._nu, self._times = source, nu, times

    def __reduce__(self) -> tuple[Any, ...]:
        return Operator, (self._source, self._nu, self._times)

    def __repr__(self) -> str:
        steps = f".derivative({self._nu})" * bool(self._nu)
        return f"{self._source!r}{steps}" + f".antiderivative({self._times})" * bool(self._times)

    def __call__(self, x: ArrayLike, nu: int = 0, extrapolate: bool | None = None) -> Array:
        """Evaluate this function, or its derivative of order `nu`."""
        net = self.derivative(checks.integer(nu, "nu", 0))
        return self._source._evaluate(x, net._nu, net._times, extrapolate)

    def derivative(self, nu: int = 1) -> Operator:
        """The derivative of order `nu`; an antiderivative if that is negative."""
        times = self._times - order(nu)
        nu, times = (require_order(n, "nu") for n in (self._nu + max(-times, 0), max(times, 0)))
        return Operator(self._source, nu, times)

    def antiderivative(self, nu: int = 1) -> Operator:
        """The antiderivative of order `nu` that is 0 at min x."""
        return self.derivative(-order(nu))

    def integrate(self, a: Any, b: Any, extrapolate: bool | None = None) -> Array:
        """The integral from `a` to `b`."""
        if not self._times:
            return self._source._integrate(a, b, self._nu, extrapolate)
        primitive = self.antiderivative()
        upper = primitive(checks.scalar(b, "b"), 0, extrapolate)
        return upper - primitive(checks.scalar(a, "a"), 0, extrapolate)
