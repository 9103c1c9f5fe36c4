"""MinimaxFitter: arguments and documentation. The numerics are in `_minimax`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from ._arithmetic import numbers as nb
from ._arithmetic.numbers import Array
from ._input import checks
from ._input.checks import Flag, Integer, Real
from ._interpolator import ThieleInterpolator
from ._minimax import arguments
from ._minimax.levelling import Progress
from ._minimax.problem import Problem
from ._minimax.result import Summary, assemble
from ._minimax.solver import solve
from ._minimax.verdict import complaint
from ._result import pickles
from ._warnings import ConvergenceWarning, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class MinimaxFitter(ThieleInterpolator):
    """The best rational approximation of a real function on an interval, with a certificate.

    Parameters
    ----------
    f : callable
        Continuous and real; vectorised or scalar-only. It is never called outside the
        interval.
    interval : (a, b)
        With ``a < b``. An end may be infinite if `f` has a limit there. mpmath ends make
        all work run at mpmath's current precision.
    degree : int or (m, n)
        The degrees of the numerator and the denominator; n stands for (n, n).
    tol : float, optional
        The largest `deviation` that counts as converged.
    max_iter : int, optional
        The most iterations, over all starts: by default 2000, or 20000 without
        acceleration.
    weight : None, "relative" or callable, optional
        The error is ``weight(x) * (f(x) - r(x))``. A callable must be positive.
        "relative" is ``1 / abs(f(x))``.
    initial_nodes : array_like, optional
        ``m + n + 1`` distinct points of the interval, tried before the automatic starts.
    accelerate : bool, optional
        False gives plain BRASIL, without Newton steps.
    callback : callable, optional
        Called as ``callback(iteration, error, deviation)`` once an iteration, counting
        from 1. Both figures are the iteration's own estimates, and inf if it has a pole.

    Warns
    -----
    ConvergenceWarning
        If no best approximation is certified. The best pole-free iterate is returned.

    Notes
    -----
    The BRASIL algorithm moves the nodes of an interpolant until the peaks of its error
    are level. `converged` means that a separate search of the whole interval then found
    no pole, and enough peaks of alternating sign within `tol` of the largest; or that
    `f` is itself of the type, to rounding. The best possible error lies between
    `lower_bound` and `error`.

    The result is a full `ThieleInterpolator`. Unless m is n or n + 1, and `f` is neither
    even nor odd, some of its levels are not Thiele's, and `from_coefficients` does not
    apply to its `coefficients`: export it by `partial_fractions` or `to_polynomials`.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import MinimaxFitter
    >>> r = MinimaxFitter(np.sqrt, (0, 1), 8)
    >>> print(f"{r.error:.2e}", r.converged, r.extrema.size)
    2.09e-05 True 18
    """

    __slots__ = ("_summary",)

    def __init__(
        self,
        f: Callable[..., Any],
        interval: ArrayLike,
        degree: Integer | tuple[Integer, Integer],
        *,
        tol: Real = 1e-4,
        max_iter: Integer | None = None,
        weight: Callable[..., Any] | Literal["relative"] | None = None,
        initial_nodes: ArrayLike | None = None,
        accelerate: Flag = True,
        callback: Callable[[int, float, float], object] | None = None,
    ) -> None:
        ends, degree = arguments.interval(interval), checks.degree(degree)
        tol = arguments.tolerance(tol, ends)
        initial = arguments.initial_nodes(initial_nodes, ends, degree)
        accelerate = checks.flag(accelerate, "accelerate")
        progress = Progress(
            arguments.max_iter(max_iter, accelerate), accelerate, arguments.callback(callback)
        )
        problem = Problem(f, ends, arguments.weight(weight))
        verdict = solve(problem, degree, tol, progress, initial)
        self._model, self._summary = assemble(problem, verdict, progress.count)
        self._extrapolate = True
        if not verdict.converged:
            warn(complaint(verdict, tol, progress.count), ConvergenceWarning)

    def __getstate__(self) -> pickles.State:
        return super().__getstate__() | {"minimax": pickles.encoded(self._summary._asdict())}

    def __setstate__(self, state: pickles.State) -> None:
        super().__setstate__(state)
        with pickles.checked():
            self._summary = Summary(**pickles.decoded(state["minimax"]))

    def __repr__(self) -> str:
        a, b = map(nb.show, self._model.ends)
        return (
            f"<{type(self).__name__}: degree {self.degree} on [{a}, {b}], "
            f"error {nb.show(self.error, 5)}, deviation {nb.show(self.deviation, 2)}, "
            f"{'converged' if self.converged else 'not converged'}>"
        )

    @property
    def error(self) -> float:
        """The largest weighted error over the whole interval."""
        return self._summary.error

    @property
    def lower_bound(self) -> float:
        """No function of the type has a smaller error. 0 if the signs alternate too seldom."""
        return self._summary.lower_bound

    @property
    def deviation(self) -> float:
        """The largest peak of the error over the smallest at `extrema`, less 1.

        It is inf if `lower_bound` is 0, and 0 if `f` is itself of the type.
        """
        return self._summary.deviation

    @property
    def extrema(self) -> Array:
        """The ascending points at which the error peaks with alternating sign.

        A peak at an infinite end is reported at a large finite point.
        """
        return nb.read_only(self._summary.extrema)

    @property
    def n_iter(self) -> int:
        """The number of iterations, over all starts."""
        return self._summary.n_iter

    def plot(self, kind: str = "error", ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw the error with its peaks and nodes, or any kind of `ThieleInterpolator.plot`."""
        from . import _plotting

        return _plotting.draw(self._model, kind, ax, kwargs, self._summary)
