"""Calls to the compiled twins of `basis.orthonormal`, `pole_steps` and the held-out errors."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import backend
from .._trust.path import Path
from . import constants

AVAILABLE = backend() == "compiled"
if AVAILABLE:
    from .._kernels import _native


class Problem(NamedTuple):
    """The arrays and the sizes of a `Regression`, under the same names."""

    x: Array
    weights: Array  # one row for all components, or one for each
    values: Array
    real: bool
    centre: complex
    radius: float
    equations: float
    data_ss: float
    rss_floor: float


class _HasArrays(Protocol):
    def as_arrays(self) -> Problem: ...


class Effort(NamedTuple):
    """The most steps of vector fitting and of Levenberg-Marquardt, and when to stop early."""

    vector_steps: int
    steps: int
    tol: float  # a relative change of the rss that is not worth another step

    @property
    def vector_tol(self) -> float:
        """The tolerance of vector fitting, which is loose: it does not end at a minimum."""
        return max(self.tol, 1e-3)


class Descents(NamedTuple):
    """A row for each fit. With real coefficients a pair takes one entry, and NaN pads the row."""

    poles: Array
    counts: Array
    rss: Array
    minimal: Array


def orthonormal(x: Array, weights: Array, poles: Array, m: int, real: bool, count: int) -> Array:
    rows = np.empty((m + 1, x.size), x.dtype if real else complex)
    x, weights, poles = map(np.ascontiguousarray, (x, weights, poles))
    _native.basis(x, weights, poles, m, real, count, constants.CONSTANT_SHARE, rows)
    return rows


def path_record(path: Path) -> tuple[Any, ...]:
    origin, direction, is_angle = path.ordering
    ordering = origin.real, origin.imag, direction.real, direction.imag, is_angle
    arrays = path.points, path.keys, path.places, path.tangents, path.middles, path.widths
    return *ordering, path.is_closed, path.is_real, *map(np.ascontiguousarray, arrays)


def descended(
    problem: Problem,
    region: tuple[Any, ...],
    start: Array,
    degree: tuple[int, int],
    effort: Effort,
    fits: int = 1,
) -> Descents:
    """Return one descent from `start`; or, for several `fits`, one for each component."""
    poles = np.full((fits, degree[1]), np.nan, complex)
    results = np.empty((fits, 3))
    steps = effort.vector_steps, effort.vector_tol, effort.steps, effort.tol
    start = np.ascontiguousarray(start)
    _native.descend(constants, problem, region, start, degree[0], *steps, poles, results)
    return Descents(poles, *results.T)


def held_out_squares(regression: _HasArrays, poles: Array, m: int) -> Array:
    """Return `prediction._held_out_squares` for the fit with these poles."""
    problem = regression.as_arrays()
    squares = np.zeros((2, problem.x.size))
    _native.held_out(constants, problem, np.ascontiguousarray(poles), m, squares)
    return squares
