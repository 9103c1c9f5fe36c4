"""LeastSquaresFitter: arguments and documentation. The numerics are in `_least_squares`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arithmetic import numbers as nb
from ._arithmetic.numbers import Array, Number
from ._export import network, spice, state_space
from ._input import checks, table
from ._input.checks import Flag, Integer, Real
from ._input.weights import Weight
from ._interpolator import ThieleInterpolator
from ._least_squares import arguments, uncertainty
from ._least_squares.components import fit_components
from ._least_squares.result import Block, View
from ._result import evaluation, pickles
from ._thiele import rootfinding
from ._warnings import ConvergenceWarning, about_components, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from scipy.signal import StateSpace

Kind = Literal["scattering", "admittance", "impedance"]

_FORM_ERROR = 1e-2  # of the residual: the error that another form of the fit may add


class LeastSquaresFitter(ThieleInterpolator):
    """The rational function that minimises ``sum(abs(weight * (y - r(x)))**2)``.

    It needs no starting values, and its result is the same in any units.

    Parameters
    ----------
    x : array_like, shape (n,)
        Real or complex points, or dates, in any order. Repeats are ordinary rows.
    y : array_like, shape (..., n, ...)
        Real or complex values. NaN, infinite and masked ones are dropped.
    degree : int or (m, n), optional
        The degrees of the numerator and the denominator; n stands for (n + growth, n). By
        default it is the simplest type of those that best predict rows that are left out.
    weight : "relative", array_like or callable, optional
        As for `ThieleInterpolator`. For error bars it is ``1 / sigma``. A row of weight inf
        is matched exactly.
    axis : int, optional
        The axis of `y` that runs along `x`.
    real : bool, optional
        Real coefficients, so that ``r(conj(z)) = conj(r(z))`` and poles and residues come in
        exact conjugate pairs. Automatic for real `x` and `y`.
    poles_in : {None, "left", "disc", "lower", "real"}, optional
        Confine the poles to Re < 0 (stable), to abs < 1 (stable in discrete time), to
        Im <= 0 (causal), or to the real axis. No sample may lie inside the first three.
    shared_poles : bool, optional
        Give all components one denominator.
    pole_free : bool, optional
        A pole within half a gap of the path through the samples, be that a line or a curve, is
        allowed only where the data supports it. True forbids any on the path.
    growth : int, optional
        The difference m - n. By default it is 0, or more where the data clearly grows.
    max_degree : int, optional
        The most poles that the automatic choice may use; 200 by default.
    extrapolate : bool, optional
        If False, points outside ``[min(x), max(x)]`` give NaN. Real `x` only.
    workers : int, optional
        Threads over components that do not share their poles; -1 is all cores.
    tol : float, optional
        The automatic degree stops at the fewest poles whose weighted residual is within `tol`
        of the weighted data, both as root mean squares. With a given `degree` it is only checked.
    passive : {None, "scattering", "admittance", "impedance"}, optional
        Make the fit passive at every frequency from 0 to infinity: no singular value over 1, or
        else positive real, with a term in x allowed. `x` is ``2j * pi * f``, and `y` is scalar or
        has square components. It implies `real`, ``poles_in="left"`` and `shared_poles`.
        Symmetric data gives a symmetric model. `standard_error` and `pole_errors` ignore the
        constraint: they are those of a free fit with these poles, and so leave out any bias from
        it, and are too wide where it binds.

    Attributes
    ----------
    degree : (int, int)
        The type (m, n) that was asked for, or chosen.
    converged : bool
        False after a `ConvergenceWarning`.
    rss : float
        The weighted sum of squares.
    rms : float
        The root of the mean of those squares.
    nodes, values, coefficients, reciprocals, errors, support_points, support_values : ndarray
        As for `ThieleInterpolator`. The values are the fit's own, and not the data's.
    axis : int
        The axis of `y` that runs along `x`.
    extrapolate : bool
        Whether points outside the samples give values.

    Raises
    ------
    ValueError
        If `degree` has more parameters than the data can determine, a sample lies inside
        `poles_in`, or the arguments contradict each other.
    TypeError
        For mpmath numbers.

    Warns
    -----
    ConvergenceWarning
        If a signal is plainly left in the residual, `tol` is not met, or no minimum was reached
        for a given `degree`; or if `passive` has cost much, as it does on data that is active.

    Notes
    -----
    With a given degree, the fit is the minimum among those whose poles the data supports. With
    an automatic one, a stable fit (`poles_in` "left" or "disc") also gives up a little of the
    residual to stay proper, and bounded outside the band, unless the data shows otherwise.

    The residual has many local minima. The search adds poles where it is largest, and exchanges
    weak ones; it usually finds the least, but cannot prove so. Where the minimum has
    a pole at infinity, `poles` has fewer entries than `degree` says.

    A fit that takes over two seconds logs its degree and residual at level INFO, to the logger
    "thiele_interp".

    The result has all the methods of a `ThieleInterpolator`. Its constructors, such as
    `from_function`, only interpolate. Called on this class, they give a `ThieleInterpolator`;
    to fit, call ``LeastSquaresFitter(x, y)``.

    Examples
    --------
    >>> import numpy as np
    >>> from thiele_interp import LeastSquaresFitter
    >>> s = 1j * np.linspace(0.1, 10, 400)
    >>> noise = np.random.default_rng(0).normal(0, 1e-3, (400, 2)) @ [1, 1j]
    >>> r = LeastSquaresFitter(s, 9 / (s**2 + s + 9) + noise, real=True, poles_in="left")
    >>> print(r.degree, r.poles().round(2))
    (2, 2) [-0.5-2.96j -0.5+2.96j]
    """

    __slots__ = ("_view",)

    _only_interpolates = False

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        degree: Integer | tuple[Integer, Integer] | None = None,
        *,
        weight: Weight = None,
        axis: Integer = 0,
        real: Flag | None = None,
        poles_in: Literal["left", "disc", "lower", "real"] | None = None,
        shared_poles: Flag | None = None,
        pole_free: Flag = False,
        growth: Integer | None = None,
        max_degree: Integer | None = None,
        extrapolate: Flag = True,
        workers: Integer = 1,
        tol: Real | None = None,
        passive: Kind | None = None,
    ) -> None:
        data = table.prepared(x, y, axis, weight, regression=True)
        real, poles_in, shared_poles = arguments.implied(
            data, passive, real, poles_in, shared_poles
        )
        wanted = arguments.request(
            data, (degree, growth, max_degree), real, poles_in, pole_free, shared_poles, tol
        )
        if passive is not None:
            wanted = arguments.as_passive(wanted, data, passive)
        self._extrapolate = extrapolate is None or checks.flag(extrapolate, "extrapolate")
        if not self._extrapolate:
            checks.require_real(data.x, "`extrapolate=False`")
        self._view = View(*fit_components(data, wanted, checks.workers(workers)))
        self._model, blocks = self._view.model, self._view.summary.blocks
        if short := [i for i, block in enumerate(blocks) if block.message]:
            subject = about_components(short, () if wanted.shared else data.shape)
            warn(subject + blocks[short[0]].message, ConvergenceWarning)

    def __getstate__(self) -> pickles.State:
        state = pickles.dump(self._view.model, self._extrapolate) | pickles.attributes_of(self)
        return state | {"least_squares": self._view.as_builtins()}

    def __setstate__(self, state: pickles.State) -> None:
        super().__setstate__(state)
        with pickles.checked():
            self._view = View.from_builtins(self._model, pickles.decoded(state["least_squares"]))
            self._model = self._view.seen()

    def __repr__(self) -> str:
        about = [f"components of shape {self._model.shape}"] if self._model.shape else []
        about += [f"degree {self.degree}"] if self._view.has_one_denominator else []
        return (
            f"<{type(self).__name__}: {self._model.x.size} samples, {', '.join(about)}, "
            f"rms {self.rms:.3g}, {'converged' if self.converged else 'not converged'}>"
        )

    def _block(self, name: str) -> Block:
        if not self._view.has_one_denominator:
            self._fit(name)
        return self._view.summary.blocks[0]

    def _accuracy(self) -> Number:
        errors = [fit.errors[-1] for fit in self._model.fits]
        size = nb.robust_max(self._model.ys[np.isfinite(self._model.ys)]) or 1
        return max(super()._accuracy(), max(errors) / size * _FORM_ERROR)

    def _has_real_coefficients(self) -> bool:
        return self._view.summary.real

    def _terms(self) -> tuple[Array, Array]:
        return self.poles(), nb.read_only(self._view.residues()[:, 0])

    def component(self, *index: Integer) -> LeastSquaresFitter:
        """Return the fit of one component of N-D `y`.

        Parameters
        ----------
        *index : int
            One index for each axis of `y` other than `axis`.

        Returns
        -------
        LeastSquaresFitter
            It has that component's share of `rss`.

        Raises
        ------
        IndexError
            If `index` does not suit the shape of the components.
        """
        flat = checks.component(index, self._model.shape)
        if not index:
            return self
        one = object.__new__(LeastSquaresFitter)
        one._view, one._extrapolate = self._view.component(flat), self._extrapolate
        one._model = one._view.seen()
        return one

    @property
    def degree(self) -> tuple[int, int]:
        """The type (m, n) that was asked for, or chosen."""
        return self._block("degree").degree

    @property
    def converged(self) -> bool:
        """False after a `ConvergenceWarning`: a signal is left, or no minimum was reached."""
        return super().converged

    @property
    def rss(self) -> float:
        """The weighted sum of squares, over all rows and components."""
        return float(self._view.rss().sum())

    @property
    def rms(self) -> float:
        """The root of the mean of those squares. With true error bars it is near 1."""
        return float(np.sqrt(self.rss / max(np.isfinite(self._model.ys).sum(), 1)))

    def poles(self) -> Array:
        """Return the fitted poles, for which the constraints hold exactly.

        Returns
        -------
        ndarray
            Complex, sorted by real and then imaginary part.

        Raises
        ------
        ValueError
            For components that do not share their poles: use `component`.
        """
        return nb.read_only(self._block("poles()").poles)

    def zeros(self) -> Array:
        """Return the finite zeros.

        Returns
        -------
        ndarray
            Complex and sorted; with ``real=True``, in exact conjugate pairs.

        Raises
        ------
        ValueError
            For N-D `y`: use `component`.
        """
        zeros, fraction = super().zeros(), self._model.fractions[0]
        if fraction.is_real or not self._has_real_coefficients():
            return zeros
        return nb.read_only(rootfinding.in_conjugate_pairs(fraction, zeros, self.poles()))

    def residues(self) -> Array:
        """Return the residues.

        Where poles have coalesced, their residues are large and cancel.

        Returns
        -------
        ndarray
            Of shape ``poles().shape``, followed by that of the components.

        Raises
        ------
        ValueError
            For components that do not share their poles: use `component`.
        """
        poles = self._block("residues()").poles
        return nb.read_only(self._view.residues().reshape(poles.shape + self._model.shape))

    def standard_error(self, x: ArrayLike) -> Array:
        """Return one standard deviation of ``r(x)``.

        For complex values it is the root mean square distance. It comes from linearising the
        fit, with the noise that the residual shows, so it holds if that is white and the
        degree is right.

        Parameters
        ----------
        x : array_like
            Real or complex points.

        Returns
        -------
        ndarray
            Real, in the shape of ``r(x)``.

        Raises
        ------
        ValueError
            If the fit has as many parameters as there is data.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import LeastSquaresFitter
        >>> x = np.linspace(0, 3, 100)
        >>> y = 1 / (x + 0.5) + np.random.default_rng(1).normal(0, 0.01, 100)
        >>> r = LeastSquaresFitter(x, y)
        >>> print(f"{r(1.5):.2f} +- {r.standard_error(1.5):.3f}")
        0.50 +- 0.001
        """
        points = self._model.points(x, "x")
        flat = nb.to_double(points).astype(complex if nb.is_complex(points) else float).ravel()
        errors = uncertainty.of_values(self._view.model, self._view.summary, flat)[
            self._view.components
        ]
        if not self._extrapolate:
            errors = np.where(evaluation.inside(flat, self._model), errors, np.nan)
        out = errors.reshape((1, *self._model.shape, *points.shape))
        return evaluation.in_scipy_order(self._model, out, points.ndim)[0, ...]

    def pole_errors(self) -> Array:
        """Return the standard error of each pole, by linearising the fit.

        Returns
        -------
        ndarray
            The root mean square distance from the true pole, in the order of `poles`.

        Raises
        ------
        ValueError
            If the fit has as many parameters as there is data, or its components do not share
            their poles.
        """
        self._block("pole_errors()")
        return uncertainty.of_poles(self._view.model, self._view.summary)

    def to_state_space(self) -> StateSpace:
        """Return the fit as a real state-space model.

        Components of shape (p, q) are outputs by inputs, and those of shape (p,) are outputs.
        Each input has its own copy of the states.

        Returns
        -------
        scipy.signal.StateSpace
            A discrete one for ``poles_in="disc"``, and otherwise continuous.

        Raises
        ------
        ValueError
            Without ``real=True``; if m > n; or for components of more than two axes.

        Warns
        -----
        RuntimeWarning
            If the system is far less accurate than the fit.
        """
        from scipy.signal import StateSpace

        summary = self._view.summary
        if not summary.real:
            raise ValueError("A real state-space model needs a fit with `real=True`.")
        if len(self._model.shape) > 2 or not self._model.fits:
            raise ValueError(f"Components of shape {self._model.shape} are not outputs by inputs.")
        if any(block.growth > 0 for block in summary.blocks):
            raise ValueError(
                "The fit grows at infinity, so it has no state-space form. Fit with `growth=0`."
            )
        found = self._realised(summary.poles_in)
        self._check_form("to_state_space()", found.mismatch, "its states cancel at this degree")
        parts = found.a, found.b, found.c, found.d
        return StateSpace(*parts, dt=True) if summary.poles_in == "disc" else StateSpace(*parts)

    def _realised(self, region: str | None) -> state_space.System:
        systems = [(block.poles, block.growth) for block in self._view.summary.blocks]
        return state_space.realised(self._model, systems, region)

    def _network(self, subject: str, kind: Kind | None) -> network.Network:
        summary, model = self._view.summary, self._model
        name = summary.passive or "scattering" if kind is None else arguments.kind_of(kind, "kind")
        arguments.require_ports(model.x, model.shape, subject)
        if not summary.real:
            raise ValueError(f"{subject} needs a real fit: use `real=True`, or `passive`.")
        poles = np.concatenate([block.poles for block in summary.blocks])
        if (poles.real >= 0).any():
            raise ValueError(
                f"{subject} needs a stable fit, but this has a pole at "
                f'{nb.show(poles[poles.real.argmax()])}: use `poles_in="left"`, or `passive`.'
            )
        if any(block.growth > 1 for block in summary.blocks):
            raise ValueError(f"{subject} needs a fit that grows no faster than x: set `growth`.")
        return network.Network(model, self._realised("left"), poles, name)

    def passivity_violations(self, kind: Kind | None = None) -> Array:
        """Return the bands of angular frequency in which the fit is active.

        Their ends are eigenvalues of a Hamiltonian pencil, so no band is too narrow to be found.
        The last may be inf. An excess below 1e-10 of the response counts as rounding.

        Parameters
        ----------
        kind : {None, "scattering", "admittance", "impedance"}, optional
            What `y` is. By default it is `passive`, or else "scattering".

        Returns
        -------
        ndarray, shape (k, 2)
            The lower and upper end of each band.

        Raises
        ------
        ValueError
            Unless the fit is real, stable and square, with samples on the imaginary axis.

        Examples
        --------
        >>> import numpy as np
        >>> from thiele_interp import LeastSquaresFitter
        >>> s = 1j * np.linspace(2, 10, 50)
        >>> print(LeastSquaresFitter(s, 2 / (s + 1), real=True).passivity_violations() ** 2)
        [[0. 3.]]
        """
        return self._network("`passivity_violations`", kind).violations()

    def to_spice(
        self, name: str = "model", *, kind: Kind | None = None, z0: ArrayLike = 50.0
    ) -> str:
        """Return a subcircuit ``.subckt name p1 ... pN ref`` that has the fit's response.

        It is made of R, C, L and linear controlled sources. `x` must be in radians a second, and
        `y` in siemens or ohms unless it is a scattering matrix.

        Parameters
        ----------
        name : str, optional
            Of ASCII letters, digits and underscores, and not starting with a digit.
        kind : {None, "scattering", "admittance", "impedance"}, optional
            As for `passivity_violations`, whose conditions on the fit apply here too.
        z0 : float or array_like, optional
            The reference impedance of a scattering matrix, or one for each port.

        Returns
        -------
        str
            The netlist.

        Raises
        ------
        ValueError
            If the fit is not real, stable and square, or `name` or `z0` is not valid.

        Warns
        -----
        RuntimeWarning
            If the model is not passive, or the circuit is far less accurate than the fit.
        """
        found = self._network("`to_spice`", kind)
        text = spice.subcircuit(found, name, z0)
        self._check_form("to_spice()", found.system.mismatch, "its states cancel at this degree")
        if (bands := found.violations()).size:
            warn(
                f'The model is not passive, so a simulation may blow up: fit with `passive="'
                f'{found.kind}"`. It is active in {len(bands)} band(s) of angular frequency, the '
                f"first from {bands[0, 0]:.4g} to {bands[0, 1]:.4g}.",
                RuntimeWarning,
            )
        return text

    def plot(self, kind: str = "fit", ax: Axes | None = None, **kwargs: Any) -> Axes:
        """Draw the data and the fit with its 95% band, or another figure, without showing it.

        Parameters
        ----------
        kind : str, optional
            "fit"; "residuals", the weighted ones along the samples; "convergence", their root mean
            square against the number of poles; "poles", with error bars and the allowed region; or
            "passivity", the singular values with their limit and any violations. For an admittance
            or impedance those are the eigenvalues of the Hermitian part. The other kinds are those
            of `ThieleInterpolator.plot`.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        **kwargs
            Passed to the main line or markers. For "passivity" of a fit that was made without
            `passive`, that keyword says here what `y` is.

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

        if isinstance(kind, str) and kind == "passivity":
            found = self._network('`plot("passivity")`', kwargs.pop("passive", None))
            return _plotting.draw_passivity(
                self._model, found.kind, found.poles, found.violations(), ax, kwargs
            )
        return _plotting.draw(self._model, kind, ax, kwargs, self._view)
