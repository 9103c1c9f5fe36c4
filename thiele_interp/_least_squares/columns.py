"""Many components of one low type, each with poles of its own, fitted together in arrays.

With two poles or fewer the search has only two starts. Where both lead to one minimum, which is
clear of the samples and of infinity, that is the fit. Other components are left to the search.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import polynomial

from .._arithmetic.numbers import Array
from .._kernels import backend, kernels_for
from .._kernels.records import Batch, StepLimits, Stop
from .._thiele.fraction import Fraction
from .._thiele.greedy import x_unit_of
from .._trust.fit import Fit
from . import constants
from .arguments import Request, pole_limit
from .conversion import IN_DOUBLES
from .regression import Regression
from .result import Block
from .search import FINAL, Search

BATCH_SIZE = 256  # components
_MIN_BATCH = 4  # components: fewer are not worth setting up for
_LIMITS = StepLimits(3, 100, FINAL.tol)
_SAME_RSS = 1e-6  # relative: the rss of two descents to one minimum
_EXACT_RSS = 1e-24  # of the data: an rss that a lower type may reach too
_MAX_POLE_DISTANCE = 1e3  # radii: a pole that may be on its way to infinity


def are_alike(wanted: Request, weights: Array, count: int) -> bool:
    """Return whether these components can be fitted together."""
    if backend() == "numpy" or wanted.degree is None or wanted.shared or wanted.tol:
        return False
    m, n = wanted.degree
    is_plain = len(weights) == 1 and np.isfinite(weights).all()
    return bool(count >= _MIN_BATCH and is_plain and n in (1, 2) and m - n in (0, 1))


def _poles(problem: Regression, wanted: Request, m: int, n: int) -> tuple[Array, Array]:
    """Return all the poles, sorted, with a row for each component; and which rows to trust."""
    search = Search(problem, wanted.poles_in, wanted.pole_free)
    start = search.evenly_spaced(m, n).poles
    other = search.region.confined(start.conj() * -2 + 3 * problem.centre, mirror=True)
    arrays = problem.as_arrays(problem.components)
    first, second = (
        kernels_for(start).descend(
            constants, arrays, search.region, own, (m, n), _LIMITS, problem.components
        )
        for own in (start, other)
    )
    poles = np.sort(np.where(np.isnan(first.poles), first.poles[:, :1].conj(), first.poles))
    trusted = (first.minimal > 0) & (abs(first.rss - second.rss) <= _SAME_RSS * first.rss)
    trusted &= first.rss > _EXACT_RSS * problem.data_ss / problem.components
    near_path = search.region.near_path(poles.ravel()).reshape(poles.shape)
    trusted &= (
        ~near_path & (abs(poles - problem.centre) < _MAX_POLE_DISTANCE * problem.radius)
    ).all(axis=1)
    return poles, trusted


def _numerators(terms: Array, values: Array, real: bool) -> Array:
    """Return the least-squares coefficients. `terms` have axes (component, sample, power)."""
    if real:
        terms, values = (np.concatenate([a.real, a.imag], axis=1) for a in (terms, values))
    q, r = np.linalg.qr(terms)
    return np.linalg.solve(r, q.conj().swapaxes(1, 2) @ values[..., None])[..., 0]


def _fractions(x: Array, values: Array, count: int) -> tuple[list[Fit], Array]:
    """Return the continued fractions with these values, and which are exact to rounding."""
    twin, x_unit, found = kernels_for(x), x_unit_of(x), np.empty_like(values)
    runs = twin.greedy(x, values, x_unit, Stop(count))
    batch = Batch(runs.nodes, runs.high, np.maximum(runs.counts, 1), runs.y_units, x_unit)
    twin.evaluate(batch, x, found)
    residuals = abs(found - values).max(axis=1) / abs(values).max(axis=1)
    is_whole = runs.counts == count
    at_nodes = np.take_along_axis(values, np.where(is_whole[:, None], runs.order, 0), axis=1)
    fits = [
        Fit(Fraction(*batch.levels(i)), at_nodes[i], runs.errors[i], error, converged=True)
        for i, error in enumerate(residuals.tolist())
    ]
    return fits, is_whole & (residuals <= IN_DOUBLES)


@np.errstate(all="ignore")  # a component that goes wrong is left to the search
def fit_batch(x: Array, ys: Array, weights: Array, wanted: Request) -> dict[int, tuple[Block, Fit]]:
    """Return the fits of those `ys` that need no search, by index."""
    assert wanted.degree is not None
    m, n = wanted.degree
    pole_limit(x, ys[:1], weights, wanted)
    units = abs(ys).max(axis=1, keepdims=True) + 1e-300
    units = units * (
        np.linalg.norm(abs(ys) / units * (weights / weights.max()), axis=1)[:, None] + 1e-3
    )
    problem = Regression(x, ys / units, weights, wanted.real)
    poles, trusted = _poles(problem, wanted, m, n)
    index = np.flatnonzero(trusted)
    if not index.size:
        return {}
    poles, ys, relative = poles[index], ys[index], weights / weights.max()

    def normalised(points: Array) -> Array:
        return np.asarray((points - problem.centre) / problem.radius)

    def terms_at(points: Array) -> Array:
        t = normalised(points / problem.x_unit)
        denominators = (t[:, None] - normalised(poles)[:, None]).prod(axis=2)
        denominators = denominators.real if problem.dtype.kind == "f" else denominators
        return np.asarray(polynomial.polyvander(t, m) / denominators[..., None])

    terms = terms_at(x)
    numerators = _numerators(terms * relative.T, ys * relative, wanted.real)
    residuals = abs((terms @ numerators[..., None])[..., 0] - ys)
    points = np.unique(np.append(x, x.conj()) if wanted.real else x)
    fits, exact = _fractions(points, (terms_at(points) @ numerators[..., None])[..., 0], m + n + 1)

    residues = (polynomial.polyvander(normalised(poles), m) @ numerators[..., None])[..., 0]
    residues *= problem.radius * problem.x_unit
    if n == 2:
        residues /= normalised(poles) - normalised(poles[:, ::-1])
    if n == 2 and wanted.real:
        residues[:, 1] = np.where(poles[:, 0].imag == 0, residues[:, 1], residues[:, 0].conj())
    rss, poles = ((residuals * weights) ** 2).sum(axis=1), poles * problem.x_unit
    histories = np.stack([np.full(index.size, n), rss], axis=1)[:, None]
    largest, found = residuals.max(axis=1), {}
    for i in np.flatnonzero(exact & np.isfinite(residues).all(axis=1)).tolist():
        fits[i].errors[-1] = largest[i]
        block = Block(poles[i], residues[i, :, None], (m, n), m - n, rss[i, None], histories[i], "")
        found[int(index[i])] = block, fits[i]
    return found
