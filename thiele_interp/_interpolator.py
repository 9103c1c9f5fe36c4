"""ThieleInterpolator: arguments and documentation. The numerics are elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from ._arithmetic import numbers as nb
from ._arithmetic.numbers import Array, Number
from ._export import expansions, shipping
from ._export.check import require_close
from ._export.choice import Target
from ._export.expansions import PartialFractions
from ._input import checks, derivatives, table
from ._input.checks import Flag, Integer, Real, Scalar
from ._input.limits import require_order
from ._input.weights import Weight
from ._interpolation.adaptive.refinement import fit_function
from ._interpolation.components import Method, fit_derivatives, fit_samples
from ._interpolation.confluent import pade
from ._least_squares.components import regress
from ._operators import Operator, order
from ._result import crossings, equations, evaluation, pickles
from ._result.coefficients import of_fraction, to_fraction
from ._result.model import Model
from ._result.packed import unpacked
from ._thiele.spectrum import Spectrum
from ._trust.fit import Fit
from ._trust.goal import Goal
from ._warnings import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _refuse_with_derivatives(tol: Any, pole_free: bool, weight: Any, growth: Any) -> None:
    given = {
        'tol="auto"': tol is checks.AUTO,
        "pole_free": pole_free,
        "weight": weight is not None,
        "growth": growth is not None,
    }
    for name in filter(given.__getitem__, given):
        raise ValueError(f"`{name}` cannot be used with derivative data.")


class ThieleInterpolator:
    r"""Rational interpolation by a greedy Thiele continued fraction.

    Parameters
    ----------
    x : array_like, shape (n,)
        Finite real or complex points, in any order. A repeated point is merged if its
        values agree, and is an error if they do not. Dates and durations are taken too:
        queries are then of the same kind, derivatives and integrals are per second, and
        poles and zeros are in seconds from the whole second of the first date.
    y : array_like, shape (..., n, ...)
        Real or complex values. Each component gets its own fraction, and drops its own
        NaN, infinite and masked samples.
    tol : float or "auto", optional
        ``0 <= tol < 1``. Nodes are added until the error at the other samples is within
        `tol` of the largest ``|y|`` *among those*; if that fails, a warning says what was
        reached. The default aims for 5e-15, scaled to the precision of `y`, and settles for
        a rounding plateau at or below ``eps**0.75``. 0 uses every sample that can be used.
        "auto" fits each component to its own rounding or noise, with its true poles and no
        others: by least squares, as `LeastSquaresFitter` does. It gives the default fit for exact
        data, and interpolates a table that is too short or too coarse to smooth.
    max_nodes : int, optional
        The most nodes in the fraction; 512 by default, and never over 10,000. If the fit
        stops short of `tol`, the best convergent seen is returned.
    axis : int, optional
        The axis of `y` that runs along `x`.
    extrapolate : bool, optional
        If False, points outside ``[min(x), max(x)]`` give NaN. Real `x` only.
    pole_free : bool, optional
        Meet `tol` with no pole in ``[min(x), max(x)]``, spending extra nodes if need be.
        For coarse, rounded or noisy tables. Real `x` only.
    clean_up : bool, optional
        Drop nodes that only fit rounding noise, and so leave a pole and a zero that
        almost cancel. False keeps the raw greedy fraction.
    rtol : float or "auto", optional
        The name of `tol` in `scipy.interpolate.AAA`.
    max_terms : int, optional
        AAA's limit on the size: ``max_terms=m`` is ``max_nodes=2*m - 1``.
    weight : "relative", array_like or callable, optional
        The error is ``weight * (y - r)``, and `tol` is relative to the largest
        ``weight * |y|``. An array has the shape of `x` or of `y`, and a callable takes `x`.
        Samples of weight 0 are ignored. "relative" is ``1 / |y|``, with a zero matched as
        closely as its neighbours.
    growth : int, optional
        The difference m - n, so that r behaves like ``x**growth`` at infinity: 0 gives a finite
        limit, and -1 decay. By default it is left to the data.
    workers : int, optional
        Threads over the components; -1 is all cores. The result has the same bits.
    dydx : array_like, optional
        First derivatives in the shape of `y`, as for `scipy.interpolate.CubicHermiteSpline`;
        NaN where one is not known. Its error counts times half the local gap. It cannot be
        used with "auto", `pole_free`, `weight` or `growth`.

    Attributes
    ----------
    nodes, support_points : ndarray
        The points that the fraction interpolates. The second is AAA's name.
    values, support_values : ndarray
        The values there.
    coefficients : ndarray
        The inverse differences.
    reciprocals : ndarray of bool
        For each level, whether its reciprocal is taken. In Thiele's own form, none is.
    degree : (int, int)
        The type (m, n).
    errors : ndarray
        The largest absolute error at the samples after each node.
    converged : bool
        Whether the tolerance is met.
    axis : int
        The axis of `y` that runs along `x`.
    extrapolate : bool
        Whether points outside the samples give values.

    Raises
    ------
    ValueError
        If `x` is not finite, the lengths differ, or a repeated x has different values.
    TypeError
        If `x` or `y` is not numeric.

    Warns
    -----
    ConvergenceWarning
        If the tolerance is not met.
    SpuriousPoleWarning
        If there is a pole between real samples that the data does not support.

    See Also
    --------
    ThieleSpline : For lookup tables.
    LeastSquaresFitter : For measurements, with error bars and constrained poles.
    MinimaxFitter : Best approximation of a given type.

    Notes
    -----
    With nodes :math:`z_k` and coefficients :math:`a_k`, the function is

    .. math::

        r(x) = a_0 + \cfrac{x - z_0}{a_1 + \cfrac{x - z_1}{a_2 + \cdots}}

    The first node is the sample of smallest :math:`|y|`, and each further one the sample
    of largest error [1]_. Fitting :math:`N` samples with :math:`n` nodes takes
    :math:`O(Nn)` time and :math:`O(N)` memory. A fit that stalls in double precision is
    made again in double-double. If `x` or `y` holds mpmath numbers, all work is done at
    mpmath's current precision.

    Instances are immutable, can be shared between threads, and can be pickled.

    References
    ----------
    .. [1] O. Salazar Celis, "Numerical continued fraction interpolation", Ukrainian Mathematical
       Journal 76 (2024) 635-648, arXiv:2109.10529.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import ThieleInterpolator
    >>> x = np.linspace(0, 3, 100)
    >>> r = ThieleInterpolator(x, np.tan(x))
    >>> print(f"{r(1.5):.10f} {np.tan(1.5):.10f}")
    14.1014199472 14.1014199472
    >>> nearest = abs(r.poles() - 1.5).argmin()
    >>> print(f"{r.poles()[nearest].real:.10f} {r.residues()[nearest].real:.10f}")
    1.5707963268 -1.0000000000
    """

    __slots__ = ("__weakref__", "_extrapolate", "_model")

    # False for a subclass that the named constructors cannot make.
    _only_interpolates: ClassVar[bool] = True

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        tol: Real | Literal["auto"] | None = None,
        max_nodes: Integer | None = None,
        *,
        axis: Integer = 0,
        extrapolate: Flag = True,
        pole_free: Flag = False,
        clean_up: Flag = True,
        rtol: Real | Literal["auto"] | None = None,
        max_terms: Integer | None = None,
        weight: Weight = None,
        growth: Integer | None = None,
        workers: Integer = 1,
        dydx: ArrayLike | None = None,
    ) -> None:
        tol, max_nodes = checks.stopping_rule(tol, max_nodes, rtol, max_terms)
        extrapolate = extrapolate is None or checks.flag(extrapolate, "extrapolate")
        pole_free = checks.flag(pole_free, "pole_free")
        clean_up = checks.flag(clean_up, "clean_up")
        workers = checks.workers(workers)
        if dydx is None:
            data = table.prepared(x, y, axis, weight, workers=workers)
        else:
            _refuse_with_derivatives(tol, pole_free, weight, growth)
            data, orders = derivatives.samples(x, derivatives.with_slopes(y, dydx), axis, "dydx")
        if pole_free or not extrapolate:
            checks.require_real(data.x, "`pole_free=True`" if pole_free else "`extrapolate=False`")
        auto = tol is checks.AUTO
        number = None if auto or tol is None else tol if nb.is_mp(data.x) else float(tol)
        goal = Goal.of(number, data.eps, max_nodes, clean_up, checks.growth(growth), pole_free)
        if dydx is None:
            fits = fit_samples(data, goal, Method(auto, pole_free, regress), workers)
        else:
            fits = fit_derivatives(data, orders, goal, workers)
        self._model = Model.of_samples(fits, data, goal.growth)
        self._extrapolate = extrapolate

    @classmethod
    def _of(cls, model: Model) -> ThieleInterpolator:
        """Return the result of a named constructor: an instance of this class, if that can be."""
        self = object.__new__(cls if cls._only_interpolates else ThieleInterpolator)
        self._model, self._extrapolate = model, True
        return self

    @classmethod
    def from_function(
        cls,
        f: Callable[..., Any],
        domain: ArrayLike | Callable[..., Any],
        tol: Real | Literal["auto"] | None = None,
        max_nodes: Integer | None = None,
        *,
        weight: Callable[..., Any] | Literal["relative"] | None = None,
        growth: Integer | None = None,
    ) -> ThieleInterpolator:
        """Return the fit of a function, choosing the samples as the fit grows.

        Parameters
        ----------
        f : callable
            Vectorised or scalar-only. It is never called twice at a point, nor off the
            domain. Points at which it is not finite are dropped.
        domain : (a, b) or callable
            A real interval, whose ends may be infinite; a complex segment; or a function
            that maps t in [0, 1] to a curve. mpmath ends give an mpmath fit.
        tol : float or "auto", optional
            As for the constructor.
        max_nodes, weight, growth : optional
            As for the constructor, but `weight` cannot be an array.

        Returns
        -------
        ThieleInterpolator
            Its `converged` has been checked at points that the fit had not seen.

        Raises
        ------
        ValueError
            If `domain` is empty, or `f` has no finite value on it.

        Warns
        -----
        ConvergenceWarning
            If `f` is noisy or discontinuous, or needs more nodes. The best fit is returned.

        Notes
        -----
        Samples are added around the nodes, after Driscoll and Zhou (arXiv:2510.07295).
        A feature that leaves no trace in the first 300 or so samples can be missed.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import ThieleInterpolator
        >>> r = ThieleInterpolator.from_function(np.sqrt, (0, 1))
        >>> print(f"{r(1e-10):.11f}")
        0.00001000000
        """
        rule = checks.stopping_rule(tol, max_nodes)
        model = fit_function(f, domain, *rule, weight, checks.growth(growth), regress)
        return cls._of(model)

    @classmethod
    def from_derivatives(
        cls, xi: ArrayLike, yi: Any, tol: Real | None = None, max_nodes: Integer | None = None
    ) -> ThieleInterpolator:
        """Return the fit that matches derivatives at each point, as `BPoly.from_derivatives`.

        Parameters
        ----------
        xi : array_like, shape (n,)
            Real or complex points, in any order.
        yi : sequence of array_like
            ``yi[i][j]`` is derivative j at ``xi[i]``, up to order 170. The highest may be NaN.
        tol, max_nodes : optional
            As for the constructor. A node is repeated for each derivative that it matches.

        Returns
        -------
        ThieleInterpolator
            Of the type with the fewest parameters that the data allows.

        Raises
        ------
        ValueError
            If `xi` and `yi` differ in length, or an order is above 170.

        Warns
        -----
        ConvergenceWarning
            If the fit does not meet every condition to `tol`.
        SpuriousPoleWarning
            If there is a pole between real points that the data does not support.

        Examples
        --------
        >>> from thiele_interp import ThieleInterpolator
        >>> r = ThieleInterpolator.from_derivatives([0, 1], [[1, -1, 2], [0.5]])
        >>> print(f"{r(3):.12f}", r.degree)
        0.250000000000 (0, 1)
        """
        rule, most = checks.stopping_rule(tol, max_nodes)
        _refuse_with_derivatives(rule, False, None, None)
        data, orders = derivatives.samples(xi, derivatives.padded(xi, yi), 0, "yi")
        number = rule if rule is None or nb.is_mp(data.x) else float(rule)
        goal = Goal.of(number, data.eps, most, True, None, False)
        model = Model.of_samples(fit_derivatives(data, orders, goal, 1), data, None)
        return cls._of(model)

    @classmethod
    def from_taylor(
        cls,
        coefficients: ArrayLike | Sequence[Any],
        degree: Integer | tuple[Integer, Integer] | None = None,
        *,
        center: Scalar = 0,
        tol: Real | None = None,
    ) -> ThieleInterpolator:
        """Return the Padé approximant of a series in powers of ``x - center``.

        Parameters
        ----------
        coefficients : array_like, shape (n,)
            The lowest first, at any scale. Integers and `fractions.Fraction` are taken as exact,
            and give a fit in doubles, if it is within their range; mpmath numbers give one in
            mpmath.
        degree : int or (m, n), optional
            Of the numerator and the denominator, with m + n at most 1000; n stands for (n, n). By
            default all coefficients are used, with m equal to n or n + 1; or with a larger m, if
            no fraction of that type matches them.
        center : scalar, optional
            The point about which the series is taken.
        tol : float, optional
            The relative error of the coefficients; by default their rounding. It may also be
            relative to the largest, where the series sinks into noise.

        Returns
        -------
        ThieleInterpolator
            Of the lowest type that matches the series to `tol`, so that a degenerate table or
            noise gives no doublets. Its one sample is at `center`, and its `errors` are the
            largest relative ones of the coefficients. If no fraction of a given `degree` matches
            them all, it is the Padé approximant all the same, and `converged` is False.

        Raises
        ------
        ValueError
            If a coefficient is not finite, or `degree` needs more of them than there are.

        Warns
        -----
        ConvergenceWarning
            If no `degree` is given, and the fit does not match all of the coefficients.

        Examples
        --------
        Euler's series diverges everywhere, and yet has a sum.

        >>> from math import factorial
        >>> from thiele_interp import ThieleInterpolator
        >>> r = ThieleInterpolator.from_taylor([(-1) ** k * factorial(k) for k in range(41)])
        >>> print(f"{r(1):.6f}", r.degree)
        0.596348 (20, 20)
        """
        series, kind = derivatives.taylor(coefficients, degree, center)
        tol = checks.tolerance(tol, "tol")
        return cls._of(pade.approximant(series, kind, tol, is_asked=degree is not None))

    @classmethod
    def from_coefficients(
        cls, nodes: ArrayLike, coefficients: ArrayLike, *, reciprocals: ArrayLike | None = None
    ) -> ThieleInterpolator:
        """Return the fraction ``a[0] + (x - z[0]) / (a[1] + (x - z[1]) / (a[2] + ...))``.

        Parameters
        ----------
        nodes, coefficients : array_like, shape (n,)
            The z and the a. The last node does not enter the formula.
        reciprocals : array_like of bool, shape (n,), optional
            Where this is true, the tail ``a[k] + (x - z[k]) / ...`` is replaced by its reciprocal.
            That makes the level above it a step of Newton's polynomial, and so gives every type.
            With a fit's `nodes`, `coefficients` and `reciprocals`, this rebuilds it in doubles.

        Returns
        -------
        ThieleInterpolator
            Its samples are its nodes, and its values there.

        Raises
        ------
        ValueError
            If the lengths differ, an entry is not finite, or the fraction divides by a last
            coefficient of 0.

        Examples
        --------
        >>> from thiele_interp import ThieleInterpolator
        >>> r = ThieleInterpolator.from_coefficients([1, 4], [10, 0.5])
        >>> print(r([0, 3]))
        [ 8. 14.]
        """
        z, a = checks.coefficients(nodes, coefficients)
        fraction = to_fraction(z, a, checks.reciprocals(reciprocals, z.size), coefficients)
        return cls._of(Model.of_fraction(fraction))

    def __getstate__(self) -> pickles.State:
        return pickles.dump(self._model, self._extrapolate) | pickles.attributes_of(self)

    def __setstate__(self, state: pickles.State) -> None:
        self._model, self._extrapolate = pickles.load(state)
        pickles.restore_attributes(self, state)

    def __repr__(self) -> str:
        model = self._model
        if model.shape:
            about = f"components of shape {model.shape}"
        else:
            about = (
                f"degree {self.degree}, {self.nodes.size} nodes, "
                f"error {nb.show(self.errors[-1], 2)}"
            )
        outcome = "converged" if self.converged else "not converged"
        return f"<{type(self).__name__}: {model.x.size} samples, {about}, {outcome}>"

    def _fit(self, name: str) -> Fit:
        if self._model.shape:
            raise ValueError(
                f"`{name}` differs between the components of N-D `y`. Use "
                f"`r.component({', '.join('0' * len(self._model.shape))}).{name}` for one of them."
            )
        return self._model.fits[0]

    def _spectrum(self, name: str) -> Spectrum:
        self._fit(name)
        return self._model.reported_spectrum()

    @property
    def nodes(self) -> Array:
        """The points that the fraction interpolates, in its own order."""
        return nb.read_only(self._model.shown(self._fit("nodes").fraction.nodes))

    @property
    def values(self) -> Array:
        """The values at `nodes`."""
        return nb.read_only(self._fit("values").values)

    @property
    def support_points(self) -> Array:
        """AAA's name for `nodes`."""
        return self.nodes

    @property
    def support_values(self) -> Array:
        """AAA's name for `values`."""
        return self.values

    @property
    def coefficients(self) -> Array:
        """The inverse differences, one for each node.

        With `nodes` and `reciprocals`, `from_coefficients` rebuilds the fit from them, in doubles.
        A pickle also keeps the low parts of a fit in double-double.
        """
        return of_fraction(self._fit("coefficients").fraction)

    @property
    def reciprocals(self) -> Array:
        """For each level, whether its reciprocal is taken; see `from_coefficients`."""
        fraction = self._fit("reciprocals").fraction
        flags = fraction.inverted
        return nb.read_only(np.zeros(fraction.nodes.size, bool) if flags is None else flags)

    @property
    def degree(self) -> tuple[int, int]:
        """The type (m, n): bounds on the degrees of the numerator and the denominator."""
        return self._fit("degree").fraction.degree

    @property
    def errors(self) -> Array:
        """The largest absolute error at the samples after each node.

        For a fit that does not interpolate (``tol="auto"`` on noisy data, or least squares), only
        the last is this fraction's; the others are of the greedy run that led to it.
        """
        return nb.read_only(self._fit("errors").errors)

    @property
    def converged(self) -> bool:
        """Whether evaluation meets the tolerance at every sample, in every component."""
        return all(fit.converged for fit in unpacked(self._model.fits).values())

    @property
    def axis(self) -> int:
        """The axis of `y` that runs along `x`, counted from the first."""
        return self._model.axis

    @property
    def extrapolate(self) -> bool:
        """Whether points outside the samples give values, and not NaN."""
        return self._extrapolate

    def component(self, *index: Integer) -> ThieleInterpolator:
        """Return the interpolator of one component of N-D `y`.

        Parameters
        ----------
        *index : int
            One index for each axis of `y` other than `axis`.

        Returns
        -------
        ThieleInterpolator
            It shares its data with this one.

        Raises
        ------
        IndexError
            If `index` does not suit the shape of the components.
        """
        flat = checks.component(index, self._model.shape)
        if not index:
            return self
        one = object.__new__(ThieleInterpolator)
        one._model = self._model.component(flat)
        one._extrapolate = self._extrapolate
        return one

    def _extrapolates(self, extrapolate: Flag | None) -> bool:
        if extrapolate is None:
            return self._extrapolate
        if not checks.flag(extrapolate, "extrapolate"):
            checks.require_real(self._model.x, "`extrapolate=False`")
        return bool(extrapolate)

    def _evaluate(
        self, x: ArrayLike, nu: int, times: int, extrapolate: Flag | None, workers: int = 1
    ) -> Array:
        model, beyond = self._model, self._extrapolates(extrapolate)
        values = evaluation.evaluate(
            model, model.points(x, "x"), range(nu, nu + 1), times, beyond, workers
        )
        return nb.as_result(values[0, ...])

    def __call__(
        self,
        x: ArrayLike,
        nu: Integer = 0,
        extrapolate: Flag | None = None,
        *,
        workers: Integer = 1,
    ) -> Array:
        """Return the values of the function, or of one of its derivatives.

        Parameters
        ----------
        x : array_like
            Real or complex points. NaN gives NaN, and inf the limit.
        nu : int, optional
            The order of the derivative.
        extrapolate : bool, optional
            Overrides the constructor's choice.
        workers : int, optional
            Threads over the points or the components; -1 is all cores.

        Returns
        -------
        ndarray
            Of shape ``y.shape[:axis] + x.shape + y.shape[axis+1:]``. It is in single
            precision if the data and `x` both are.

        Examples
        --------
        >>> from thiele_interp import ThieleInterpolator
        >>> r = ThieleInterpolator([1, 2, 4], [1, 0.5, 0.25])
        >>> print(r([5, 10]).round(12), r(5, nu=1).round(12))
        [0.2 0.1] -0.04
        """
        plain = type(nu) is int and not nu and extrapolate is None and self._extrapolate
        if plain and type(workers) is int and workers == 1:
            value = evaluation.at_doubles(self._model, x)
            if value is not None:
                return value
        nu = require_order(checks.integer(nu, "nu", 0), "nu")
        return self._evaluate(x, nu, 0, extrapolate, checks.workers(workers))

    def derivatives(self, x: ArrayLike, der: Integer | None = None) -> Array:
        """Return the derivatives of orders 0 to ``der - 1``.

        Parameters
        ----------
        x : array_like
            Real or complex points.
        der : int, optional
            How many. By default, the value and the first derivative.

        Returns
        -------
        ndarray
            The results of calls, stacked along a new first axis.
        """
        count = 2 if der is None else checks.integer(der, "der", 1)
        require_order(count - 1, "der")
        points = self._model.points(x, "x")
        return evaluation.evaluate(self._model, points, range(count), 0, self._extrapolate)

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
        return Operator(self, 0, 0).derivative(order(nu))

    def antiderivative(self, nu: Integer = 1) -> Operator:
        """Return the antiderivative that is 0 at the least x, as a function.

        Parameters
        ----------
        nu : int, optional
            The order. A negative one gives a derivative.

        Returns
        -------
        Operator
            Calling it beyond a pole raises ValueError, as `integrate` does.
        """
        return self.derivative(-order(nu))

    def _limit(self, value: Any, name: str) -> Any:
        """Return a limit of integration, checked."""
        number = checks.scalar(self._model.points(value, name), name)
        return number if self._model.clock is None else value

    def _integrate(self, a: Any, b: Any, nu: int, extrapolate: Flag | None) -> Array:
        points = self._model.points
        ends = checks.scalar(points(a, "a"), "a"), checks.scalar(points(b, "b"), "b")
        return evaluation.integrate(self._model, ends, nu, self._extrapolates(extrapolate))

    def integrate(self, a: Scalar, b: Scalar, extrapolate: Flag | None = None) -> Array:
        """Return the integral along the straight path from `a` to `b`.

        Parameters
        ----------
        a, b : scalar
            Real or complex limits. Real ones may be infinite.
        extrapolate : bool, optional
            Overrides the constructor's choice.

        Returns
        -------
        ndarray
            One integral for each component.

        Raises
        ------
        ValueError
            If there is a pole on the path, or the integral diverges at infinity.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import ThieleInterpolator
        >>> x = np.linspace(-1, 1, 20)
        >>> r = ThieleInterpolator(x, 1 / (1 + x**2))
        >>> print(f"{2 * r.integrate(-1, 1):.12f} {r.integrate(-np.inf, np.inf):.12f}")
        3.141592653590 3.141592653590
        """
        return self._integrate(a, b, 0, extrapolate)

    def poles(self) -> Array:
        """Return the finite poles.

        Real data gives exact conjugate pairs. Rounding splits a pole of order k into k
        simple ones, about ``eps**(1/k)`` apart. With `clean_up`, a pole that a zero cancels
        to rounding (a Froissart doublet) is left out, here and in `zeros`.

        Returns
        -------
        ndarray
            Complex, with multiplicity, sorted by real and then imaginary part.

        Raises
        ------
        ValueError
            For N-D `y`: use `component`.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import ThieleInterpolator
        >>> x = np.linspace(0, 1, 10)
        >>> r = ThieleInterpolator(x, 3 / (x + 2))
        >>> print(r.poles().round(10), r.residues().round(10))
        [-2.+0.j] [3.+0.j]
        """
        return self._spectrum("poles()").poles

    def residues(self) -> Array:
        """Return the residues.

        Returns
        -------
        ndarray
            Complex, in the order of `poles`.

        Raises
        ------
        ValueError
            For N-D `y`: use `component`.

        Warns
        -----
        RuntimeWarning
            If rounding has split a multiple pole, whose residue is then the sum of its parts'.
        """
        spectrum = self._spectrum("residues()")
        for place, count, residue in spectrum.split_poles[:1]:
            kind = "double pole" if count == 2 else f"pole of order {count}"
            warn(
                f"The {count} poles near {nb.show(place)} are one {kind}: a multiple pole that "
                f"rounding has split. Their own residues mean nothing; its residue is their sum, "
                f"{nb.show(residue)}.",
                RuntimeWarning,
            )
        return spectrum.residues

    def zeros(self) -> Array:
        """Return the finite zeros.

        Returns
        -------
        ndarray
            Complex, with multiplicity, sorted as `poles` are.

        Raises
        ------
        ValueError
            For N-D `y`: use `component`.
        """
        return self._spectrum("zeros()").zeros

    def roots(self, *, extrapolate: Flag | None = None) -> Array:
        """Return every complex zero, as AAA does; or the real ones, as a spline does.

        Parameters
        ----------
        extrapolate : bool, optional
            If given, the result is that of ``solve(0, extrapolate=extrapolate)``.

        Returns
        -------
        ndarray
            The sorted zeros.

        Raises
        ------
        ValueError
            For N-D `y`; or for complex data, if `extrapolate` is given.
        """
        if extrapolate is None:
            self._fit("roots()")
            return self.zeros()
        return self.solve(0.0, extrapolate=extrapolate)

    def solve(self, y: Real = 0.0, *, extrapolate: Flag | None = False) -> Array:
        """Return the real solutions of ``r(x) = y``.

        A multiple root counts once. Where r stays within its own error of `y`, as in a tail,
        its crossings are no solutions. If r is the constant `y`, the result is ``[min(x), nan]``,
        as for scipy's splines. An expansion about one point is solved on the whole line.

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

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import ThieleInterpolator
        >>> x = np.linspace(0, 3, 50)
        >>> print(ThieleInterpolator(x, np.sin(x)).solve(0.5) / np.pi)
        [0.16666667 0.83333333]
        """
        return self._solve(y, 0, 0, extrapolate)

    def _solve(self, y: Real, nu: int, times: int, extrapolate: Flag | None) -> Array:
        if not self._fit("solve()").fraction.is_real:
            raise ValueError("`solve` needs real `x` and `y`. For complex data, see `zeros`.")
        model = self._model
        level = checks.finite_real(y, "y")
        beyond = self._extrapolates(extrapolate) or self._model.is_expansion
        if nu or times:
            return model.shown(crossings.solve(model, level, nu, times, beyond))
        return model.shown(equations.solve(model, level, beyond))

    def _accuracy(self) -> Number:
        """Return the relative error to which that of another form is compared."""
        return max(self._model.fits[0].error, self._model.eps)

    def _terms(self) -> tuple[Array, Array]:
        """Return the poles and residues, without a warning."""
        spectrum = self._model.reported_spectrum()
        return spectrum.poles, spectrum.residues

    def _has_real_coefficients(self) -> bool:
        return self._model.fractions[0].is_real

    def _probe(self) -> expansions.Probe:
        target = self._target()
        if target is None:
            return expansions.Probe.of(self._model, None, between=True)
        return expansions.Probe.of(self._model, target.weights, between=not target.discrete)

    def _check_form(self, name: str, mismatch: Number, cause: str) -> None:
        require_close(name, mismatch, self._accuracy(), self._model.eps, cause)

    def partial_fractions(self) -> PartialFractions:
        """Return the function as ``polynomial(x) + sum(residues / (x - poles))``.

        Returns
        -------
        PartialFractions
            A named tuple of those three. See `to_polynomials` on the polynomial's domain.

        Raises
        ------
        ValueError
            For N-D `y`: use `component`.

        Warns
        -----
        RuntimeWarning
            If this form is far less accurate than the fraction.
        """
        self._fit("partial_fractions()")
        form, mismatch = expansions.partial_fractions(
            self._model, self._probe(), self._has_real_coefficients(), *self._terms()
        )
        self._check_form("partial_fractions()", mismatch, "its terms cancel, as at multiple poles")
        return form

    def to_polynomials(self) -> tuple[Polynomial, Polynomial]:
        """Return the function as ``p(x) / q(x)``.

        Returns
        -------
        p : numpy.polynomial.Polynomial
            The numerator, in plain powers of x. If those would lose digits, its ``domain`` is
            the range of the samples instead, and ``convert()`` gives the powers.
        q : numpy.polynomial.Polynomial
            The denominator, in the same way.

        Raises
        ------
        ValueError
            For N-D `y`: use `component`.

        Warns
        -----
        RuntimeWarning
            If this form is far less accurate than the fraction.
        """
        self._fit("to_polynomials()")
        form, mismatch = expansions.polynomials(
            self._model, self._probe(), self._has_real_coefficients()
        )
        self._check_form("to_polynomials()", mismatch, "powers of x cancel at this degree")
        return form

    def _target(self) -> Target | None:
        """Return what exported forms are measured against, if not the fit itself."""
        return None

    def to_function(self) -> Callable[[Any], Any]:
        """Return the fit as a function that uses only arithmetic on its argument.

        JAX, torch and sympy can trace it. The components of N-D `y` are stacked by the
        argument's own library. It always extrapolates, and takes dates as seconds.

        Returns
        -------
        callable
            A picklable function of x.

        Warns
        -----
        RuntimeWarning
            If it is far less accurate than the fit.
        """
        return shipping.function(self._model, self._target())

    def to_code(
        self,
        language: Literal["c", "fortran", "python"] = "c",
        *,
        name: str = "r",
        dtype: Literal["float64", "float32"] = "float64",
    ) -> str:
        """Return the source of one self-contained function that evaluates the fit.

        It has the cheapest form that keeps the accuracy: Horner's rule, in the square of x for
        an even or odd fit; Clenshaw's recurrence; or a product over zeros and poles. A comment
        gives the interval, and the error measured in that arithmetic: against f for a best
        approximation, and otherwise against the fit, away from its poles.

        Parameters
        ----------
        language : {"c", "fortran", "python"}, optional
            C99, Fortran 95 or Python. The function is complex if the fit is.
        name : str, optional
            An identifier of that language.
        dtype : {"float64", "float32"}, optional
            For float32, the constants are rounded together, so as to lose the least.

        Returns
        -------
        str
            The source code.

        Raises
        ------
        ValueError
            For N-D `y`, or if `name` is no identifier of the language.

        Warns
        -----
        RuntimeWarning
            If the code is far less accurate than both the fit and the rounding of `dtype`.

        Examples
        --------
        >>> from thiele_interp import ThieleInterpolator
        >>> r = ThieleInterpolator.from_coefficients([0, 1], [1, 0.5])
        >>> print(r.to_code("python", name="line"))  # doctest: +ELLIPSIS
        def line(x):
            # Largest absolute error ...
            p = 2.0 * x + 1.0
            y = p
            return y
        <BLANKLINE>
        """
        self._fit("to_code()")
        return shipping.code(self._model, self._target(), language, name, dtype)

    def plot(self, kind: str = "fit", ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw the fit with matplotlib, without showing it.

        Parameters
        ----------
        kind : {"fit", "error", "poles", "convergence", "phase", "bode"}
            The curve with its samples and nodes; the error at the samples; poles and zeros
            in the plane; the error after each node; the argument of r in the plane; or, for
            samples on the imaginary axis, magnitude and phase in two panels, of which the
            upper is returned. All but "phase" draw the components of N-D `y` together.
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
            If `kind` is unknown, or does not suit the data.
        """
        from . import _plotting

        return _plotting.draw(self._model, kind, ax, kwargs)

    def _plot_operator(self, nu: int, times: int, ax: Axes | None, style: dict[str, Any]) -> Axes:
        from . import _plotting

        return _plotting.draw_operator(self._model, nu, times, ax, style)
