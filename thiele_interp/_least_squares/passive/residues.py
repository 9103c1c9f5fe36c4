"""The residues for given poles, in a basis that is orthonormal along the whole axis."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._arithmetic.numbers import Array
from ..._thiele.sections import Form, all_pass
from ..._trust import passivity
from ..._trust.passivity import SCATTERING
from ..basis import orders
from ..regression import Regression, State

_MIN_NOISE = 1e-13  # of the data: rounding, which the continued fractions add
_RIDGE = 1e-2  # of the rss, for a response of full size throughout: it bounds standard errors
_MIN_RIDGE = 1e-14  # of the least weight: a ridge that only keeps the equations regular
_MAX_ASYMMETRY = 1e-2  # of the residual: a difference between the triangles that is only rounding
_SLOPE_FREQUENCY = 1e8  # times the farthest pole: where a term in s is all that is left


class Planes(NamedTuple):
    """Re(sum(directions * H)) <= limit, each at one frequency."""

    omega: Array
    terms: Array
    directions: Array
    sizes: Array
    idle: Array  # rounds for which each has not been active

    def select(self, which: Array) -> Planes:
        return Planes(*(field[which] for field in self))

    def joined(self, other: Planes | None) -> Planes:
        return (
            self if other is None else Planes(*map(np.concatenate, zip(other, self, strict=True)))
        )


class Passive(NamedTuple):
    """H = terms @ coefficients + s * slope, in the problem's unit of x and the user's of y."""

    poles: Array
    form: Form
    coefficients: Array  # a row for each component
    slope: Array
    rss: float = math.inf  # in the units of the problem
    probes: Array = np.zeros(0)  # at which the algebraic test has passed it; none if it has not
    planes: Planes | None = None  # that hold it

    @property
    def is_proved(self) -> bool:
        return bool(self.probes.size)

    def terms(self, x: Array) -> Array:
        return np.column_stack([self.form.states(x), np.ones(x.size)])

    def proper(self, omega: Array) -> Array:
        """Return the matrices at `omega` without the term in s, which has no Hermitian part."""
        return passivity.as_matrices(self.coefficients @ self.terms(1j * omega).T)

    def rows(self, x: Array) -> Array:
        return np.asarray(self.coefficients @ self.terms(x).T + np.outer(self.slope, x))

    def matrices(self) -> list[Array]:
        """Return A, B, C, D and E of the proper part, in state space."""
        ports = math.isqrt(len(self.coefficients))
        a, b, one = self.form.a, self.form.b[:, None], np.eye(ports)
        c = self.coefficients[:, :-1].reshape(ports, -1)
        d = self.coefficients[:, -1]
        return [np.kron(one, a), np.kron(one, b), c, d.reshape(one.shape), 0 * one]


def stacked(a: Array) -> Array:
    """Return the real parts above the imaginary parts."""
    return np.concatenate([a.real, a.imag])


def _transposed(rows: Array) -> Array:
    ports = math.isqrt(len(rows))
    return rows[np.arange(len(rows)).reshape(ports, ports).T.ravel()]


class Residues:
    """The linear problem on these samples. `free` is their fit without the constraint."""

    def __init__(self, problem: Regression, free: State, kind: str) -> None:
        self.problem, self.kind, self.growth = problem, kind, free.m - free.n
        self.noise = max(free.rss, problem.data_ss * _MIN_NOISE**2, 1e-300)  # as a sum of squares
        values, self.weights = problem.samples(np.arange(problem.x.size))
        self.values, self.weights = values * problem.y_unit, self.weights / problem.y_unit
        self.exact = np.zeros(self.weights.shape, bool)
        for row, group in zip(self.exact, problem.groups, strict=True):
            row[group.exact] = True
        self.typical = float(np.median(abs(self.values).max(axis=0))) or 1.0
        self.target, self.target_weights = self.values, self.weights
        both = np.minimum(self.weights, _transposed(self.weights))
        asymmetry = np.linalg.norm((self.values - _transposed(self.values)) * both)
        self.is_symmetric = bool(asymmetry**2 <= _MAX_ASYMMETRY * self.noise)
        if self.is_symmetric:
            squares = self.weights**2 + _transposed(self.weights) ** 2
            sums = self.values * self.weights**2
            self.target = (sums + _transposed(sums)) / np.where(squares > 0, squares, 1)
            self.target_weights = np.sqrt(squares / 2)
            self.exact = self.exact | _transposed(self.exact)

    def _slope(self, poles: Array) -> Array:
        """Return the nearest term in s that is symmetric and positive semidefinite."""
        problem = self.problem
        if self.growth < 1:
            return np.zeros(problem.components)
        state = problem.state(poles, int(orders(poles, True).sum()) + 1)
        far = np.array([1j * _SLOPE_FREQUENCY * abs(poles).max(initial=1)])
        found = np.vstack(problem.values(state, far)) / far * problem.y_unit
        return passivity.semidefinite(found.real)

    def _vanishing(self, form: Form) -> Array:
        """Return rows that are orthogonal to coefficients with the decay that was asked for."""
        rows, power = [np.append(0 * form.b, 1)], form.b
        for _ in range(-self.growth - 1):
            rows.append(np.append(power / np.linalg.norm(power), 0))
            power = form.a @ rows[-1][:-1]
        return np.array(rows)[: max(-self.growth, 0)]

    def coordinates(self, fit: Passive, grid: Array, ridge: Array) -> tuple[Array, Array]:
        """Return the best free coefficients, and inv(R): a step inv(R) @ u costs u @ u in rss."""
        x, terms = self.problem.x, fit.terms(self.problem.x)
        outside = stacked(fit.terms(1j * grid) * ridge[:, None])
        vanishing = self._vanishing(fit.form)
        parts = (self.target - np.outer(fit.slope, x)).reshape(len(self.target_weights), -1, x.size)
        best, r_inverse = [], np.zeros((len(parts), terms.shape[1], terms.shape[1]))
        for values, weights, exact, own in zip(
            parts, self.target_weights, self.exact, r_inverse, strict=True
        ):
            system = np.vstack([stacked(terms * weights[:, None]), outside])
            wanted = np.pad(stacked((values * weights).T), ((0, len(outside)), (0, 0)))
            free = np.diag(1 / np.linalg.norm(system, axis=0))
            start = np.zeros((len(free), len(values)))
            if (equalities := np.vstack([stacked(terms[exact]), vanishing]) @ free).size:
                fixed = np.pad(stacked(values.T[exact]), ((0, len(vanishing)), (0, 0)))
                lengths = np.linalg.norm(equalities, axis=1, keepdims=True) + 1e-300
                start, _, rank, _ = np.linalg.lstsq(equalities / lengths, fixed / lengths, 1e-13)
                start = free @ start
                free = free @ np.linalg.svd(equalities / lengths)[2][rank:].T
            q, r = np.linalg.qr(system @ free)
            own[:, : len(r)] = np.linalg.solve(r.T, free.T).T
            found = start + free @ np.linalg.solve(r, q.T @ (wanted - system @ start))
            best.append(found.T)
        return np.vstack(best), r_inverse

    def with_coefficients(self, fit: Passive, coefficients: Array) -> Passive:
        """Return the fit with these coefficients, and their rss."""
        if self.is_symmetric:
            coefficients = (coefficients + _transposed(coefficients)) / 2
        fit = fit._replace(coefficients=coefficients)
        residuals = (fit.rows(self.problem.x) - self.values) * self.weights
        return fit._replace(rss=float(np.vdot(residuals, residuals).real))

    def ridge(self, fit: Passive, grid: Array, rss: float) -> Array:
        """Return small weights that draw the response to 0 at the points of the `grid`."""
        full = np.ones(grid.size)
        if self.kind != SCATTERING:
            full = np.maximum(abs(fit.proper(grid)).max(axis=(1, 2)), abs(self.values).max() or 1)
            # A zero between two poles on the axis is not worth holding: rounding decides its sign.
            padded = np.pad(full, 1, mode="edge")
            full = np.maximum(full, np.maximum(padded[:-2], padded[2:]))
        return math.sqrt(_RIDGE * rss / grid.size / self.problem.components) / full

    def unconstrained(self, poles: Array, grid: Array) -> Passive:
        """Return the best fit with these poles, passive or not."""
        fit = Passive(poles, all_pass(poles), np.zeros(0), self._slope(poles))
        min_ridge = np.full(grid.size, _MIN_RIDGE * self.weights[self.weights > 0].min())
        return self.with_coefficients(fit, self.coordinates(fit, grid, min_ridge)[0])
