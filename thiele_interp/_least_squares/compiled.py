"""The compiled twins of the basis, the steps on the poles and the held-out errors.

They do not handle rows that are matched exactly. Those, and the numpy backend, take the Python.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import backend
from .._trust.path import Path

if TYPE_CHECKING:
    from .regression import Regression

AVAILABLE = backend() == "compiled"
if AVAILABLE:
    from .._kernels import _native


class Effort(NamedTuple):
    vector_steps: int
    steps: int
    tol: float  # a relative change of the rss that is not worth another step

    @property
    def vector_tol(self) -> float:
        """Vector fitting does not end at a minimum, so it is not worth iterating far."""
        return max(self.tol, 1e-3)


class Descents(NamedTuple):
    """A row for each fit. With real coefficients a pair takes one entry, and leaves NaN spare."""

    poles: Array
    counts: Array
    rss: Array
    minimal: Array


def orthonormal(x: Array, weights: Array, poles: Array, m: int, real: bool, count: int) -> Array:
    rows = np.empty((m + 1, x.size), x.dtype if real else complex)
    x, weights, poles = map(np.ascontiguousarray, (x, weights, poles))
    _native.basis(x, weights, poles, m, real, count, rows)
    return rows


def serves(problem: Regression) -> bool:
    return AVAILABLE and not problem.has_exact_rows


def _problem(problem: Regression, fits: int = 1) -> tuple[Any, ...]:
    groups = problem.groups
    weights, values = groups[0].weights, groups[0].values
    if len(groups) > 1:
        weights, values = (
            np.array([g.weights for g in groups]),
            np.array([g.values for g in groups]),
        )
    arrays = map(np.ascontiguousarray, (problem.x, weights, values))
    sizes = problem.radius, problem.size / fits, problem.total / fits, problem.floor / fits
    return *arrays, problem.real, problem.centre.real, problem.centre.imag, *sizes


def path_record(path: Path) -> tuple[Any, ...]:
    origin, direction, is_angle = path.ruler
    ruler = origin.real, origin.imag, direction.real, direction.imag, is_angle
    arrays = path.points, path.keys, path.places, path.tangents, path.middles, path.widths
    return *ruler, path.is_closed, path.is_real, *map(np.ascontiguousarray, arrays)


def descended(
    problem: Regression,
    region: tuple[Any, ...],
    start: Array,
    degree: tuple[int, int],
    effort: Effort,
    apart: bool = False,
) -> Descents:
    """With `apart`, each component gets poles of its own. They must then be of about one size."""
    fits = problem.components if apart else 1
    poles, results = np.full((fits, degree[1]), np.nan, complex), np.empty((fits, 3))
    steps = effort.vector_steps, effort.vector_tol, effort.steps, effort.tol
    start = np.ascontiguousarray(start)
    _native.descend(_problem(problem, fits), region, start, degree[0], *steps, poles, results)
    return Descents(poles, *results.T)


def held_out_squares(problem: Regression, poles: Array, m: int) -> Array:
    squares = np.zeros((2, problem.x.size))
    _native.held_out(_problem(problem), np.ascontiguousarray(poles), m, squares)
    return squares
