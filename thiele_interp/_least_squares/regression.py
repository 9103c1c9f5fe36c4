"""The data of one fit, and its linear problem: the best numerators for given poles."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels import backend, kernels_for
from .._kernels.records import RegressionArrays
from .._kernels.threads import raise_if_cancelled
from .._trust.path import Path, folded
from . import basis
from .basis import as_equations

_ROUNDING_ULPS = 16  # a residual this small is rounding, and further poles would only fit that
_EXACT_WEIGHT = 1e6  # the weight of exact rows that the numerators alone cannot meet
_PEAK_RATIO = 4  # times its neighbours: beyond this a value is beside a pole
_ROUNDING_MARGIN = 1.2  # chance can raise the rss of the rounding by this factor


class Group(NamedTuple):
    """Components with the same weights, and so the same basis."""

    weights: Array  # 0 for a missing sample, and of ordinary size for an exact one
    values: Array  # weighted; a row for each component
    exact: Array  # the indices of the samples to be matched


class Projection(NamedTuple):
    """The orthogonal projection onto one group's basis."""

    rows: Array  # the basis at the samples, with a column for each equation
    exact: Array  # the equations to be met exactly
    correction: Array | None  # the least change of the coefficients, for given changes at those
    exact_weight: float

    def coefficients(self, values: Array) -> Array:
        """Return the least-squares coefficients, with a row for each row of `values`."""
        found = values @ self.rows.conj().T
        if self.correction is not None:
            found += (values[:, self.exact] - found @ self.rows[:, self.exact]) @ self.correction
        return found

    def leverage(self) -> Array:
        """Return the diagonal of the hat matrix."""
        return (self.rows.conj() * self.rows).real.sum(axis=0)

    def residuals(self, values: Array) -> Array:
        """Return what is left of each row of `values` after its fit."""
        residuals = self.coefficients(values) @ self.rows
        np.subtract(values, residuals, out=residuals)
        if self.correction is not None:
            residuals[:, self.exact] *= self.exact_weight
        return residuals


class State(NamedTuple):
    """The best fit with these n poles, and a numerator of degree m."""

    poles: Array
    m: int
    n: int
    rss: float
    projections: list[Projection]
    residuals: list[Array]  # a row for each component, and a column for each equation
    has_arrays: bool = True  # if not, those two lists are empty

    def without_arrays(self) -> State:
        """Return the state without the arrays that grow with the samples."""
        return self._replace(projections=[], residuals=[], has_arrays=False)


def _discounts(sizes: Array) -> Array:
    """Return factors on the errors of prediction: beside a pole only 1 / y can be predicted."""
    padded = np.pad(sizes, 1)
    ceilings = _PEAK_RATIO * np.maximum(np.maximum(padded[:-2], padded[2:]), np.median(sizes))
    return np.where((sizes > ceilings) & (ceilings > 0), ceilings / (sizes + 1e-300), 1) ** 2


def _variations(ys: Array, weights: Array) -> Array:
    """Return the error of predicting each sample by the worse of its neighbours."""
    steps = np.pad(abs(np.diff(ys)), ((0, 0), (1, 1)))
    steps = np.maximum(steps[:, :-1], steps[:, 1:])
    return np.linalg.norm(np.maximum(steps, steps.mean(axis=1, keepdims=True)) * weights, axis=0)


class Regression:
    """Samples, scaled so that x and the weighted y are of order 1 in any units.

    To judge a fit, they have to be in their order along the path. `steps` are those to which the
    values were rounded.

    `data_ss` is the weighted sum of squares of the data, and `tss` that about a constant. An rss
    below `rss_floor` is rounding. `equations` counts real numbers.
    """

    def __init__(
        self, x: Array, ys: Array, weights: Array, real: bool, steps: Array | None = None
    ) -> None:
        self.real, self.x_unit = real, float(abs(x).max()) or 1.0
        self.x = x / self.x_unit
        self.dtype = self.x.dtype if real else np.dtype(complex)
        exact = weights == np.inf
        self.w_unit = float(np.where(exact, 0, weights).max()) or 1.0
        weights = np.where(exact, 1, weights / self.w_unit)
        ys = np.where(weights > 0, ys, 0)
        values: Array = (ys if self.dtype.kind == "c" else ys.real).astype(self.dtype) * weights
        self.y_unit = float(abs(values).max()) or 1.0
        values = np.ascontiguousarray(values / self.y_unit)
        parts = [values] if len(weights) == 1 else values[:, None]
        self.groups = [
            Group(w, part, np.flatnonzero(e))
            for w, part, e in zip(weights, parts, exact, strict=True)
        ]
        self.has_exact_rows = bool(exact.any())
        self.components = len(ys)
        self.data_ss = float(np.vdot(values, values).real)
        self.rss_floor = self.data_ss * (_ROUNDING_ULPS * nb.EPS) ** 2 + 1e-300
        self.tss = self.state(np.zeros(0, complex), 0).rss
        # With real coefficients, a real point has no second equation.
        each = np.where(self.x.imag == 0, 1, 2) if real else 2
        self.equations = int(((weights > 0) * each).sum()) * (len(ys) // len(weights))
        low, high = (complex(end(self.x.real), end(self.x.imag)) for end in (np.min, np.max))
        self.centre = (low + high).real / 2 if real else (low + high) / 2
        self.radius = float(abs(self.x - self.centre).max()) or 1.0
        self.min_modulus = abs(self.x[x != 0]).min(initial=1)
        self.has_zero = not x.all()
        self.path = Path.through(folded(self.x) if real else self.x)
        self.measured = slice(None)  # any others only regularise: see `extended`
        self.discounts = _discounts(np.linalg.norm(values, axis=0))
        self.variations = _variations(ys / self.y_unit, weights)
        # A rounding error is uniform on its step, so its mean size is a quarter of that.
        steps = np.zeros(x.size) if steps is None else steps * weights / self.y_unit
        steps = np.linalg.norm(np.atleast_2d(steps), axis=0) * self.discounts
        self.rounding = max(steps.mean() / 4, np.sqrt(self.rss_floor / x.size))
        self._rounded_rss = max(_ROUNDING_MARGIN * (steps @ steps) / 12, self.rss_floor)

    def is_rounding(self, state: State) -> bool:
        """Return whether the residual is within the rounding, and so holds no signal."""
        return state.rss <= self._rounded_rss

    def measured_rss(self, state: State) -> float:
        """Return the rss without the samples that only regularise."""
        residuals = np.vstack(self.with_arrays(state).residuals).view(self.dtype)[:, self.measured]
        return float(np.vdot(residuals, residuals).real)

    def samples(self, which: Array | slice) -> tuple[Array, Array]:
        """Return the unweighted values of some samples and their weights, by component."""
        values = np.vstack([group.values[:, which] for group in self.groups])
        weights = np.array([group.weights[which] for group in self.groups])
        return values / np.where(weights > 0, weights, 1), weights

    def leading(self, count: int) -> Regression:
        """Return the problem for the first principal components, if all share their weights."""
        if self.components <= count or len(self.groups) > 1:
            return self
        [group], other = self.groups, copy.copy(self)
        values = as_equations(group.values, self.real)
        directions = np.linalg.svd(values, full_matrices=False)[0][:, :count]
        values = (directions.conj().T @ values).view(self.dtype)
        other.groups = [group._replace(values=values)]
        other.components = len(values)
        other.tss = other.state(np.zeros(0, complex), 0).rss
        other.equations = self.equations // self.components * len(values)
        return other

    def without(self, rows: Array) -> Regression:
        """Return the problem less these samples, with the same units and path."""
        other, kept = copy.copy(self), np.delete(np.arange(self.x.size), rows)
        other.x, other.discounts = self.x[kept], self.discounts[kept]
        other.groups = [
            Group(group.weights[kept], group.values.take(kept, axis=1), group.exact)
            for group in self.groups
        ]
        other.variations = self.variations[kept]
        other.equations = self.equations * kept.size // self.x.size
        other.tss = other.state(np.zeros(0, complex), 0).rss
        return other

    def extended(self, before: Array, after: Array, weights: Array) -> Regression:
        """Return the problem with samples of value 0 on either side, of a weight for each group."""
        other, widths = copy.copy(self), (before.size, after.size)
        other.x = np.concatenate([before, self.x, after])
        other.groups = [
            Group(
                np.pad(group.weights, widths, constant_values=weight),
                np.pad(group.values, ((0, 0), widths)),
                group.exact + before.size,
            )
            for group, weight in zip(self.groups, weights, strict=True)
        ]
        path = Path.through(other.x)  # which now runs on into its mirror image, or to infinity
        other.path = path and path._replace(is_closed=True)
        other.measured = slice(before.size, before.size + self.x.size)
        other.discounts = np.pad(self.discounts, widths)
        other.variations = np.pad(self.variations, widths)
        return other

    @property
    def is_compiled(self) -> bool:
        """Whether the compiled twins serve it. They do not handle rows that are matched exactly."""
        return backend() == "compiled" and not self.has_exact_rows

    def as_arrays(self, fits: int = 1) -> RegressionArrays:
        """Return what the compiled twins read, for so many fits of about one size."""
        groups = self.groups
        weights, values = groups[0].weights, groups[0].values
        if len(groups) > 1:
            weights = np.array([group.weights for group in groups])
            values = np.array([group.values for group in groups])
        return RegressionArrays(
            np.ascontiguousarray(self.x),
            np.ascontiguousarray(weights),
            np.ascontiguousarray(values),
            self.real,
            self.centre,
            self.radius,
            self.equations / fits,
            self.data_ss / fits,
            self.rss_floor / fits,
        )

    def parameters(self, m: int, n: int) -> int:
        """Return the number of real unknowns of type (m, n)."""
        return (self.components * (m + 1) + n) * (1 if self.real else 2)

    def basis(self, weights: Array, poles: Array, m: int, more: Array | None = None) -> Array:
        """Return the orthonormal basis at the samples, and then unweighted at `more` points."""
        x = self.x
        if more is not None:
            x, weights = np.append(x, more), np.append(weights, np.ones(more.size))
        return kernels_for(x).orthonormal(x, weights, poles, m, self.real, self.x.size)

    def _projection(self, group: Group, poles: Array, m: int) -> Projection:
        rows = as_equations(self.basis(group.weights, poles, m), self.real)
        exact = group.exact
        if not exact.size or not np.isfinite(rows).all():
            return Projection(rows, exact, None, 0.0)
        if rows.shape[1] > self.x.size:
            exact = np.concatenate([2 * exact, 2 * exact[self.x[exact].imag != 0] + 1])
        correction = np.linalg.pinv(rows[:, exact], 1e-13)
        return Projection(rows, exact, correction, _EXACT_WEIGHT if exact.size > m + 1 else 0.0)

    def state(self, poles: Array, m: int) -> State:
        """Return the best fit with these poles and a numerator of degree m."""
        raise_if_cancelled()
        projections = [self._projection(group, poles, m) for group in self.groups]
        residuals = [
            p.residuals(as_equations(g.values, self.real))
            for p, g in zip(projections, self.groups, strict=True)
        ]
        rss = sum(float(np.vdot(part, part).real) for part in residuals)
        n = int(basis.orders(poles, self.real).sum())
        return State(poles, m, n, rss if rss < np.inf else np.inf, projections, residuals)

    def with_arrays(self, state: State) -> State:
        """Return the state with its projections and residuals."""
        return state if state.has_arrays else self.state(state.poles, state.m)

    def fitted(self, state: State) -> Iterator[Array]:
        """Yield the weighted values of each group's fit."""
        for group, part, residuals in zip(
            self.groups, state.projections, state.residuals, strict=True
        ):
            if part.exact_weight:
                values = part.coefficients(as_equations(group.values, self.real)) @ part.rows
                yield values.view(self.dtype)
            else:
                yield group.values - residuals.view(self.dtype)

    def values(self, state: State, points: Array) -> list[Array]:
        """Return the unweighted fit at any points: for each group, a row for each component."""
        found = []
        for group, part in zip(self.groups, state.projections, strict=True):
            rows = self.basis(group.weights, state.poles, state.m, points)[:, self.x.size :]
            found.append(part.coefficients(as_equations(group.values, self.real)) @ rows)
        return found

    def terms(self, state: State) -> Array:
        """Return rows of partial fractions, and then of the powers of the polynomial part."""
        powers = ((self.x - self.centre) / self.radius) ** np.arange(state.m - state.n + 1)[:, None]
        return np.concatenate([basis.pole_terms(self.x, state.poles, self.real), powers])

    def weighted(self, terms: Array, group: Group) -> tuple[Array, Array]:
        """Return those rows, weighted for a group and of length 1; and their former lengths."""
        rows = as_equations(np.ascontiguousarray(terms * group.weights, self.dtype), self.real)
        sizes = np.linalg.norm(rows, axis=1, keepdims=True)
        return rows / sizes, sizes

    def residues(self, state: State) -> Array:
        """Return the scaled residues: a row for each pole, and a column for each component.

        They are fitted to the values, so their sum is right even where each is ill-determined.
        """
        terms, found = self.terms(state), []
        for group, values in zip(self.groups, self.fitted(state), strict=True):
            rows, sizes = self.weighted(terms, group)
            rows[~np.isfinite(rows)] = 0  # a trial pole on a sample has no term
            solved = np.linalg.lstsq(rows.T, as_equations(values, self.real).T, nb.EPS)[0]
            found.append((solved / sizes)[: state.n])
        return basis.as_residues(np.hstack(found), state.poles, self.real)
