"""Ideal circuits: exact admittances and impedances with poles at 0, at infinity or on the axis.

Those terms are taken out first, each with a positive semidefinite residue (Foster's preamble).
Each is then passive by itself, also when its pole is moved just inside the left half plane. A
search within that half plane cannot reach them, and makes up for it with spurious poles.
"""

import numpy as np

from ..._arithmetic.numbers import Array
from ..._thiele.sections import modal
from ..._trust import passivity
from ..regression import Regression, State
from . import cutting
from .residues import Passive, Residues, stacked
from .result import Enforced

EXACT = 1e-11  # relative: data that a rational function fits so closely is that function
_ON_AXIS = 1e-8  # relative: the real part that rounding can give a lossless pole
# How far a lossless pole is moved: relative to itself, as a sample may be within 1e-4 of it; and
# for a pole at 0, relative to the lowest frequency.
_DAMPING = 1e-11
_DAMPING_AT_ZERO = 1e-8
_RECOVERED = 1e-5  # relative: a passive fit with a larger residual has not found the circuit


def _least_squares(terms: Array, values: Array, weights: Array) -> Array:
    """Return the real coefficients of the columns of `terms`, with a row for each component."""
    system = stacked(terms * weights[:, None])
    norms = np.linalg.norm(system, axis=0)
    return np.asarray(np.linalg.lstsq(system / norms, stacked((values * weights).T))[0].T / norms)


def _coefficients(task: Residues, poles: Array) -> Array:
    """Return those of the modal states, of 1 and of s, with Foster's terms made passive."""
    x, form = task.problem.x, modal(poles)
    terms = np.column_stack([form.states(x), np.ones(x.size), x])
    # Rounding in exact data is relative to its size, which a resonance makes very uneven.
    weights = 1 / passivity.moduli(passivity.as_matrices(task.values), task.typical)
    found = _least_squares(terms, task.values, weights)
    is_free = np.ones(terms.shape[1], bool)
    for pole, own in zip(poles, form.blocks, strict=True):
        if not pole.real:
            parts = np.array([1, 1j] if pole.imag else [1])
            residue = passivity.semidefinite(found[:, own] @ parts)
            found[:, own] = (residue[:, None] * parts.conj()).real
            is_free[own] = False
    has_slope = (abs(found[:, -1]).max() * abs(x) * weights).max() > _ON_AXIS
    found[:, -1], is_free[-1] = passivity.semidefinite(found[:, -1]) * has_slope, False
    rest = task.values - found[:, ~is_free] @ terms[:, ~is_free].T
    found[:, is_free] = _least_squares(terms[:, is_free], rest, weights)
    return found


def recovered(problem: Regression, free: State, kind: str) -> Enforced | None:
    """Return the passive fit with the poles of an exact, unconstrained one; None if that fails."""
    if not free.rss < EXACT**2 * problem.data_ss:
        return None
    tolerance = _ON_AXIS * np.maximum(abs(free.poles), problem.min_modulus)
    poles = np.where(abs(free.poles.real) < tolerance, 1j * free.poles.imag, free.poles)
    if (poles.real > 0).any():
        return None
    free = problem.with_arrays(free)
    task = Residues(problem, free, kind)
    found = _coefficients(task, poles)
    depths = np.where(poles.imag, _DAMPING * poles.imag, _DAMPING_AT_ZERO * problem.min_modulus)
    inside = np.where(poles.real, poles, poles - depths)
    before, after = modal(poles), modal(inside)
    for own in after.blocks:  # the residues stay as they are
        found[:, own] *= before.b[own.start] / after.b[own.start]
    fit = task.with_coefficients(Passive(inside, after, found[:, :-1], found[:, -1]), found[:, :-1])
    fit = cutting.scaled_to_passive(task, fit)
    return Enforced(task, free, fit) if fit.rss < _RECOVERED**2 * problem.data_ss else None
