"""The data of one fit, and its linear problem: the best numerators for given poles."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels.threads import raise_if_cancelled
from .._trust.path import Path, folded
from . import basis, compiled
from .basis import flat

_ROUNDING_ULPS = 16  # a residual this small is rounding, and further poles would only fit that
_EXACT_WEIGHT = 1e6  # the weight of exact rows that the numerators alone cannot meet
_PEAK = 4  # times its neighbours: beyond this a value is beside a pole
_ROUNDED = 1.2  # times the sum of squares of the rounding: what chance may make of it


class Group(NamedTuple):
    """Components with the same weights, and so the same basis."""

    weights: Array  # 0 for a missing sample, and of ordinary size for an exact one
    values: Array  # weighted; a row for each component
    exact: Array  # the indices of the samples to be matched


class Projection(NamedTuple):
    """The linear fit by one group's basis."""

    rows: Array  # the basis at the samples, flat
    exact: Array  # indices into flat rows
    lift: Array | None  # changes the coefficients least, for given changes at those
    exact_weight: float

    def coefficients(self, values: Array) -> Array:
        found = values @ self.rows.conj().T
        if self.lift is not None:
            found += (values[:, self.exact] - found @ self.rows[:, self.exact]) @ self.lift
        return found

    def leverage(self) -> Array:
        return (self.rows.conj() * self.rows).real.sum(axis=0)

    def misses(self, values: Array) -> Array:
        misses = self.coefficients(values) @ self.rows
        np.subtract(values, misses, out=misses)
        if self.lift is not None:
            misses[:, self.exact] *= self.exact_weight
        return misses


class State(NamedTuple):
    """The best fit with these poles, and a numerator of degree m."""

    poles: Array
    m: int
    n: int
    rss: float
    projections: list[Projection]
    misses: list[Array]  # flat

    def light(self) -> State:
        """Without the arrays that grow with the samples."""
        return self._replace(projections=[], misses=[])


def _discounts(sizes: Array) -> Array:
    """Factors on the errors of prediction. Beside a pole only 1 / y can be predicted."""
    padded = np.pad(sizes, 1)
    ceilings = _PEAK * np.maximum(np.maximum(padded[:-2], padded[2:]), np.median(sizes))
    return np.where((sizes > ceilings) & (ceilings > 0), ceilings / (sizes + 1e-300), 1) ** 2


def _variations(rows: Array, weights: Array) -> Array:
    """The error of predicting each sample by the worse of its neighbours."""
    steps = np.pad(abs(np.diff(rows)), ((0, 0), (1, 1)))
    steps = np.maximum(steps[:, :-1], steps[:, 1:])
    return np.linalg.norm(np.maximum(steps, steps.mean(axis=1, keepdims=True)) * weights, axis=0)


class Regression:
    """Samples, scaled so that x and the weighted y are of order 1 in any units.

    To judge a fit, they have to be in their order along the path. `steps` are those to which the
    values were rounded.
    """

    def __init__(
        self, x: Array, rows: Array, weights: Array, real: bool, steps: Array | None = None
    ) -> None:
        self.real, self.x_unit = real, float(abs(x).max()) or 1.0
        self.x = x / self.x_unit
        self.dtype = self.x.dtype if real else np.dtype(complex)
        exact = weights == np.inf
        self.w_unit = float(np.where(exact, 0, weights).max()) or 1.0
        weights = np.where(exact, 1, weights / self.w_unit)
        rows = np.where(weights > 0, rows, 0)
        values: Array = (rows if self.dtype.kind == "c" else rows.real).astype(self.dtype) * weights
        self.y_unit = float(abs(values).max()) or 1.0
        values = np.ascontiguousarray(values / self.y_unit)
        parts = [values] if len(weights) == 1 else values[:, None]
        self.groups = [
            Group(w, part, np.flatnonzero(e))
            for w, part, e in zip(weights, parts, exact, strict=True)
        ]
        self.has_exact_rows = bool(exact.any())
        self.components, self.total = len(rows), float(np.vdot(values, values).real)
        self.floor = self.total * (_ROUNDING_ULPS * nb.EPS) ** 2 + 1e-300
        self.spread = self.state(np.zeros(0, complex), 0).rss  # about a constant
        # Counted in real numbers. With real coefficients, a real point has no second equation.
        each = np.where(self.x.imag == 0, 1, 2) if real else 2
        self.size = int(((weights > 0) * each).sum()) * (len(rows) // len(weights))
        low, high = (complex(end(self.x.real), end(self.x.imag)) for end in (np.min, np.max))
        self.centre = (low + high).real / 2 if real else (low + high) / 2
        self.radius = float(abs(self.x - self.centre).max()) or 1.0
        self.lowest, self.has_zero = abs(self.x[x != 0]).min(initial=1), not x.all()
        self.path = Path.through(folded(self.x) if real else self.x)
        self.measured = slice(None)  # the other samples only hold the fit down: see `extended`
        self.discounts = _discounts(np.linalg.norm(values, axis=0))
        self.variations = _variations(rows / self.y_unit, weights)
        # A rounding error is uniform on its step, so its mean size is a quarter of that.
        steps = np.zeros(x.size) if steps is None else steps * weights / self.y_unit
        steps = np.linalg.norm(np.atleast_2d(steps), axis=0) * self.discounts
        self.rounding = max(steps.mean() / 4, np.sqrt(self.floor / x.size))
        self._rounded_rss = max(_ROUNDED * (steps @ steps) / 12, self.floor)

    def is_rounding(self, state: State) -> bool:
        """Whether the residual is within the rounding, and so holds no signal however smooth."""
        return state.rss <= self._rounded_rss

    def measured_rss(self, state: State) -> float:
        misses = np.vstack(self.restored(state).misses).view(self.dtype)[:, self.measured]
        return float(np.vdot(misses, misses).real)

    def samples(self, which: Array | slice) -> tuple[Array, Array]:
        """Their plain values and their weights, with a row for each component."""
        values = np.vstack([group.values[:, which] for group in self.groups])
        weights = np.array([group.weights[which] for group in self.groups])
        return values / np.where(weights > 0, weights, 1), weights

    def leading(self, count: int) -> Regression:
        """The problem for the strongest combinations of components that have the same weights."""
        if self.components <= count or len(self.groups) > 1:
            return self
        [group], other = self.groups, copy.copy(self)
        values = flat(group.values, self.real)
        turn = np.linalg.svd(values, full_matrices=False)[0][:, :count]
        values = (turn.conj().T @ values).view(self.dtype)
        other.groups, other.components = [group._replace(values=values)], len(values)
        other.spread = other.state(np.zeros(0, complex), 0).rss
        other.size = self.size // self.components * len(values)
        return other

    def without(self, rows: Array) -> Regression:
        """Return the problem less these samples, with the same units and path."""
        other, kept = copy.copy(self), np.delete(np.arange(self.x.size), rows)
        other.x, other.discounts = self.x[kept], self.discounts[kept]
        other.groups = [
            Group(group.weights[kept], group.values.take(kept, axis=1), group.exact)
            for group in self.groups
        ]
        other.variations, other.size = self.variations[kept], self.size * kept.size // self.x.size
        other.spread = other.state(np.zeros(0, complex), 0).rss
        return other

    def extended(self, before: Array, after: Array, weights: Array) -> Regression:
        """With samples of value 0 on either side, which have one of `weights` for each group."""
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
        return compiled.AVAILABLE and not self.has_exact_rows

    def as_arrays(self, fits: int = 1) -> compiled.Problem:
        """Return what the compiled twins read, for so many fits of about one size."""
        groups = self.groups
        weights, values = groups[0].weights, groups[0].values
        if len(groups) > 1:
            weights = np.array([group.weights for group in groups])
            values = np.array([group.values for group in groups])
        return compiled.Problem(
            np.ascontiguousarray(self.x),
            np.ascontiguousarray(weights),
            np.ascontiguousarray(values),
            self.real,
            self.centre,
            self.radius,
            self.size / fits,
            self.total / fits,
            self.floor / fits,
        )

    def parameters(self, m: int, n: int) -> int:
        """The number of real unknowns."""
        return (self.components * (m + 1) + n) * (1 if self.real else 2)

    def basis(self, weights: Array, poles: Array, m: int, more: Array | None = None) -> Array:
        """At the samples, and then unweighted at `more` points."""
        x = self.x
        if more is not None:
            x, weights = np.append(x, more), np.append(weights, np.ones(more.size))
        twin = compiled.orthonormal if compiled.AVAILABLE else basis.orthonormal
        return twin(x, weights, poles, m, self.real, self.x.size)

    def _projection(self, group: Group, poles: Array, m: int) -> Projection:
        rows, exact = flat(self.basis(group.weights, poles, m), self.real), group.exact
        if not exact.size or not np.isfinite(rows).all():
            return Projection(rows, exact, None, 0.0)
        if rows.shape[1] > self.x.size:
            exact = np.concatenate([2 * exact, 2 * exact[self.x[exact].imag != 0] + 1])
        lift = np.linalg.pinv(rows[:, exact], 1e-13)
        return Projection(rows, exact, lift, _EXACT_WEIGHT if exact.size > m + 1 else 0.0)

    def state(self, poles: Array, m: int) -> State:
        raise_if_cancelled()
        projections = [self._projection(group, poles, m) for group in self.groups]
        misses = [
            p.misses(flat(g.values, self.real))
            for p, g in zip(projections, self.groups, strict=True)
        ]
        rss = sum(float(np.vdot(part, part).real) for part in misses)
        n = int(basis.orders(poles, self.real).sum())
        return State(poles, m, n, rss if rss < np.inf else np.inf, projections, misses)

    def restored(self, state: State) -> State:
        return state if state.misses else self.state(state.poles, state.m)

    def fitted(self, state: State) -> Iterator[Array]:
        """The weighted values of each group's fit."""
        for group, part, misses in zip(self.groups, state.projections, state.misses, strict=True):
            if part.exact_weight:
                values = part.coefficients(flat(group.values, self.real)) @ part.rows
                yield values.view(self.dtype)
            else:
                yield group.values - misses.view(self.dtype)

    def values(self, state: State, points: Array) -> list[Array]:
        """The fit at any points, unweighted: for each group, a row for each component."""
        found = []
        for group, part in zip(self.groups, state.projections, strict=True):
            rows = self.basis(group.weights, state.poles, state.m, points)[:, self.x.size :]
            found.append(part.coefficients(flat(group.values, self.real)) @ rows)
        return found

    def terms(self, state: State) -> Array:
        """Rows of partial fractions, and then of the powers of the polynomial part."""
        powers = ((self.x - self.centre) / self.radius) ** np.arange(state.m - state.n + 1)[:, None]
        return np.concatenate([basis.pole_terms(self.x, state.poles, self.real), powers])

    def weighted(self, terms: Array, group: Group) -> tuple[Array, Array]:
        """Those rows for one group, flat and of unit length; and the lengths that they had."""
        rows = flat(np.ascontiguousarray(terms * group.weights, self.dtype), self.real)
        sizes = np.linalg.norm(rows, axis=1, keepdims=True)
        return rows / sizes, sizes

    def residues(self, state: State) -> Array:
        """A row for each pole and a column for each component, in the scaled units.

        They are fitted to the values, so their sum is right even where each is ill-determined.
        """
        terms, found = self.terms(state), []
        for group, values in zip(self.groups, self.fitted(state), strict=True):
            rows, sizes = self.weighted(terms, group)
            rows[~np.isfinite(rows)] = 0  # a trial pole on a sample has no term
            solved = np.linalg.lstsq(rows.T, flat(values, self.real).T, nb.EPS)[0]
            found.append((solved / sizes)[: state.n])
        return basis.as_residues(np.hstack(found), state.poles, self.real)
