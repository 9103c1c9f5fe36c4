"""MinimaxFitter: arguments and documentation. The numerics are in `_minimax`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arithmetic import numbers as nb
from ._arithmetic.numbers import Array
from ._export.choice import Target
from ._input import checks
from ._input.checks import Flag, Integer, Real
from ._input.weights import Weight
from ._interpolator import ThieleInterpolator
from ._minimax import arguments, complex_samples, result
from ._minimax.lowest import lowest
from ._minimax.outcome import Approximant, failure_message
from ._minimax.problem import Degree, Discrete, Problem
from ._minimax.result import Summary
from ._minimax.settings import Settings
from ._result import pickles
from ._result.model import Model
from ._warnings import ConvergenceWarning, SpuriousPoleWarning, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class MinimaxFitter(ThieleInterpolator):
    """The best rational approximation of a real function on an interval, with a certificate.

    Parameters
    ----------
    f : callable
        Continuous and real; vectorised or scalar-only. It is never called outside the
        interval. Where it is NaN but has a limit, as at 0/0, the limit is used.
    interval : (a, b), or a list of them
        With ``a < b``; several must not overlap. An end may be infinite if `f` has a limit
        there. mpmath ends make all work run at mpmath's current precision.
    degree : int or (m, n)
        The degrees of the numerator and the denominator; n stands for (n, n).
    tol : float, optional
        The largest `deviation` that counts as converged.
    max_iter : int, optional
        The most iterations, over all starts: by default 2000, or 20000 without
        acceleration.
    weight : None, "relative" or callable, optional
        The error is ``weight(x) * (f(x) - r(x))``. A callable must not be negative.
        "relative" is ``1 / abs(f(x))``; r then shares each zero of `f`.
    initial_nodes : array_like, optional
        ``m + n + 1`` distinct points of the interval, tried before the automatic starts.
        Not used on several intervals.
    accelerate : bool, optional
        False gives plain BRASIL, without Newton steps.
    callback : callable, optional
        Called as ``callback(iteration, error, deviation)`` once an iteration, counting
        from 1. Both figures are the iteration's own estimates, and inf if it has a pole.

    Attributes
    ----------
    error : float
        The largest weighted error.
    lower_bound : float
        No function of the type has a smaller error.
    deviation : float
        How far the peaks of the error are from level.
    extrema : ndarray
        The points at which the error peaks with alternating sign.
    n_iter : int
        The number of iterations.
    converged : bool
        Whether the fit is certified to be the best, within `tol`.
    degree : (int, int)
        The type (m, n).
    nodes, values, coefficients, reciprocals, errors, support_points, support_values : ndarray
        As for `ThieleInterpolator`.
    axis : int
        Always 0.
    extrapolate : bool
        Always True.

    Raises
    ------
    ValueError
        If `interval` is not valid, or `f` is not real and finite on it.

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
    `lower_bound` and `error`. Polynomials, several intervals and real samples are solved by
    Remez's exchange, and certified in the same way.

    The result is a full `ThieleInterpolator`. Unless m is n or n + 1, and `f` is neither
    even nor odd, some of its levels are not Thiele's: `reciprocals` says which.

    The inherited constructors, such as `from_function`, only interpolate. Called on this class,
    they give a `ThieleInterpolator`; for a best approximation, call
    ``MinimaxFitter(f, interval, degree)``.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import MinimaxFitter
    >>> r = MinimaxFitter(np.sqrt, (0, 1), 8)
    >>> print(f"{r.error:.2e}", r.converged, r.extrema.size)
    2.09e-05 True 18
    """

    __slots__ = ("_summary",)

    _only_interpolates = False

    @arguments.refusing_tables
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
        pieces, degree = arguments.pieces(interval), checks.degree(degree)
        settings = Settings.of(pieces, tol, max_iter, accelerate, callback)
        initial = arguments.initial_nodes(initial_nodes, pieces.ravel()[[0, -1]], degree)
        problem = Problem(f, pieces, arguments.weight(weight))
        approximant, count = settings.solve(problem, degree, initial)
        self._keep(*result.of_function(problem, approximant, count))
        if not approximant.converged:
            warn(failure_message(approximant, settings.tol, count), ConvergenceWarning)

    def _keep(self, model: Model, summary: Summary) -> MinimaxFitter:
        self._model, self._summary, self._extrapolate = model, summary, True
        return self

    @classmethod
    def from_samples(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        degree: Integer | tuple[Integer, Integer],
        *,
        tol: Real | None = None,
        weight: Weight = None,
    ) -> MinimaxFitter:
        """Return the best approximation on a finite set of real or complex points.

        Parameters
        ----------
        x, y : array_like, shape (n,)
            At least m + n + 2 distinct points, and the values there. NaN is dropped.
        degree : int or (m, n)
            The degrees of the numerator and the denominator; n stands for (n, n).
        tol : float, optional
            The largest `deviation` that counts as converged: by default 1e-4 for real data, and
            1e-2 for complex.
        weight : "relative", array_like or callable, optional
            As for `ThieleInterpolator`.

        Returns
        -------
        MinimaxFitter
            Its `error` and `lower_bound` speak of those points.

        Raises
        ------
        ValueError
            If there are too few points for `degree`.
        TypeError
            For complex mpmath numbers.

        Warns
        -----
        ConvergenceWarning
            If the fit is not certified.
        SpuriousPoleWarning
            If it gains at real samples by a pole between them that they do not support.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import MinimaxFitter
        >>> z = np.exp(2j * np.pi * np.arange(1000) / 1000)
        >>> print(f"{MinimaxFitter.from_samples(z, np.exp(z), 4).lower_bound:.1e}")
        3.9e-08
        """
        degree = checks.degree(degree)
        x, y, weights, data = arguments.samples(x, y, weight, degree)
        is_complex = nb.is_complex(x) or nb.is_complex(y)
        settings = Settings.of(x, (1e-2 if is_complex else 1e-4) if tol is None else tol)
        if not is_complex:
            approximant, count = settings.solve(Discrete(x, y, weights, data.relative), degree)
        elif nb.is_mp(x):
            raise TypeError("Complex samples are fitted in double precision: convert `x` and `y`.")
        else:
            approximant, count = complex_samples.solve(x, y, weights, degree, settings.tol)
        self = object.__new__(cls)._keep(
            *result.of_samples((x, y, weights), data, approximant, count)
        )
        if not approximant.converged:
            warn(failure_message(approximant, settings.tol, count), ConvergenceWarning)
        if not is_complex and (places := result.spikes(self._model)).size:
            warn(
                f"Lower `degree`, or sample more densely: between the samples, at x = "
                f"{nb.show(places[0], 8)}, the fit has a pole that they do not support.",
                SpuriousPoleWarning,
            )
        return self

    @classmethod
    def for_error(
        cls,
        f: Callable[..., Any],
        interval: ArrayLike,
        error: Real,
        *,
        growth: Integer | None = 0,
        tol: Real = 1e-4,
        max_iter: Integer | None = None,
        weight: Callable[..., Any] | Literal["relative"] | None = None,
        initial_nodes: ArrayLike | None = None,
        accelerate: Flag = True,
        callback: Callable[[int, float, float], object] | None = None,
    ) -> MinimaxFitter:
        """Return the best approximation of the lowest type that has at most this `error`.

        Parameters
        ----------
        f : callable
            As for the constructor.
        interval : (a, b), or a list of them
            As for the constructor.
        error : float
            The largest weighted error allowed.
        growth : int or None, optional
            The types tried are (n + growth, n); or polynomials, for None.
        tol, max_iter, weight, initial_nodes, accelerate, callback : optional
            As for the constructor, for each type tried. `initial_nodes` serve the type that
            has so many.

        Returns
        -------
        MinimaxFitter
            It meets `error` even if rounding keeps it from being certified as the best, so
            that gives no warning.

        Raises
        ------
        ValueError
            If the arithmetic, or the roughness of `f`, keeps every type from reaching `error`.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import MinimaxFitter
        >>> MinimaxFitter.for_error(np.log, (1, 2), 1e-7, weight="relative").degree
        (3, 3)
        """
        pieces = arguments.pieces(interval)
        allowed = checks.finite_real(error, "error")
        if allowed <= 0:
            raise ValueError(f"`error` must be positive, not {allowed}.")
        settings = Settings.of(pieces, tol, max_iter, accelerate, callback)
        growth = checks.growth(growth)
        problem = Problem(f, pieces, arguments.weight(weight))

        def solve(degree: Degree) -> tuple[Approximant, int]:
            suits = initial_nodes is not None and np.size(initial_nodes) == sum(degree) + 1
            nodes = arguments.initial_nodes(initial_nodes, problem.span, degree) if suits else None
            return settings.solve(problem, degree, nodes)

        found = lowest(problem, allowed, growth, solve)
        return object.__new__(cls)._keep(*result.of_function(problem, *found))

    def __getstate__(self) -> pickles.State:
        return super().__getstate__() | {"minimax": pickles.encoded(self._summary._asdict())}

    def __setstate__(self, state: pickles.State) -> None:
        super().__setstate__(state)
        with pickles.checked():
            self._summary = Summary(**pickles.decoded(state["minimax"]))

    def __repr__(self) -> str:
        pieces = self._model.ends[None] if self._summary.pieces is None else self._summary.pieces
        where = " and ".join(f"[{nb.show(a)}, {nb.show(b)}]" for a, b in pieces)
        where = f"{self._model.x.size} samples" if self._summary.discrete else where
        return (
            f"<{type(self).__name__}: degree {self.degree} on {where}, "
            f"error {nb.show(self.error, 5)}, deviation {nb.show(self.deviation, 2)}, "
            f"{'converged' if self.converged else 'not converged'}>"
        )

    def _target(self) -> Target:
        summary = self._summary
        curve = summary.errors(self._model)
        return Target(curve, summary.weights, summary.relative, summary.pieces, summary.discrete)

    @property
    def error(self) -> float:
        """The largest weighted error over the whole interval."""
        return self._summary.error

    @property
    def lower_bound(self) -> float:
        """No function of the type has a smaller error. 0 if the signs alternate too seldom.

        On a real set with gaps, that speaks of the functions whose denominators change sign
        across the same gaps as this one's.
        """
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

        A peak at an infinite end is reported at a large finite point. For complex
        samples they are those within `tol` of the largest error.
        """
        return nb.read_only(self._model.shown(self._summary.extrema))

    @property
    def n_iter(self) -> int:
        """The number of iterations, over all starts."""
        return self._summary.n_iter

    def plot(self, kind: str = "error", ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw the error with its peaks and nodes, or another figure, without showing it.

        Parameters
        ----------
        kind : str, optional
            Any kind of `ThieleInterpolator.plot`.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        **kwargs
            Passed to the main line, markers or image.

        Returns
        -------
        matplotlib.axes.Axes
            Those that were drawn in.

        Raises
        ------
        ValueError
            If `kind` is unknown.
        """
        from . import _plotting

        return _plotting.draw(self._model, kind, ax, kwargs, self._summary)
