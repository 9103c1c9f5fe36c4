"""The best passive residues for given poles, by cutting planes.

A passive response H has Re(u* H v) <= 1 at each frequency, for all unit vectors u and v; or else
Re(u* H u) >= 0. Those are linear in the residues, so the problem is convex. Each round adds the
planes that the peaks of the levels violate, and solves for the nearest residues within them all.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._arithmetic.numbers import Array
from ..._trust import passivity
from ..._trust.passivity import SCATTERING
from .least_distance import shortest
from .residues import Passive, Planes, Residues

# Each plane has a margin: a share of the fit's standard error there. That costs next to
# nothing, ends the iteration in few rounds, and vanishes at an exact row.
_MARGIN = 0.5
_MAX_MARGIN = 1e-2  # of the response
_MARGIN_BUDGET = 0.1  # of the rss: what all margins together may cost
_ROUNDS_AT_FIRST_BUDGET = 10  # then it grows, as that costs less than `scaled_to_passive`
_BUDGET_GROWTH = 1.05  # a round
_MAX_BUDGET = 0.8
_RIDGE_UPDATE = 30  # the ridge is made again when the rss has risen by this factor
_ALLOWED_EXCESS = passivity.ROUNDING / 10
_MAX_SCALINGS = 20
_SAFETY_FACTOR = 1.1  # on the excess, whose peak is not known exactly
_IDLE_ROUNDS = 3  # after which a plane that does not bind is dropped


class Round(NamedTuple):
    coefficients: Array
    planes: Planes  # that are worth keeping
    cost: float  # of the margins, in the rss


def _peaks(task: Residues, fit: Passive, grid: Array) -> tuple[Array, Array]:
    """Return the frequencies at which a level peaks above its limit, and which level that is."""
    excess = passivity.excesses(fit.proper(grid), task.kind, task.typical)
    padded = np.pad(excess, ((1, 1), (0, 0)), mode="reflect")
    before, after = padded[:-2] - excess, padded[2:] - excess
    # A peak may rise between the points by a share of its fall beside them.
    near = excess - np.minimum(before, after) / 2 > _ALLOWED_EXCESS
    index, level = np.nonzero((before <= 0) & (after <= 0) & near)
    left, right = (grid[(index + side).clip(0, grid.size - 1)] - grid[index] for side in (-1, 1))
    before, after = before[index, level], after[index, level]
    vertex = (after * left**2 - before * right**2) / (after * left - before * right) / 2
    tops = grid[index] + np.nan_to_num(vertex).clip(left / 2, right / 2) * (left * right != 0)
    heights = passivity.excesses(fit.proper(tops), task.kind, task.typical)
    heights, known = heights[np.arange(level.size), level], excess[index, level]
    over = np.maximum(heights, known) > _ALLOWED_EXCESS
    return np.where(heights > known, tops, grid[index])[over], level[over]


def _planes(task: Residues, fit: Passive, omega: Array, level: Array) -> Planes:
    """Return the tangent planes of the constraint at these peaks."""
    values, each = fit.proper(omega), np.arange(omega.size)
    if task.kind == SCATTERING:
        left, _, right = np.linalg.svd(values)
        directions = (left[each, :, level][:, :, None] * right[each, level][:, None]).conj()
    else:
        vectors = np.linalg.eigh(passivity.hermitian_part(values))[1][each, :, level]
        directions = -vectors.conj()[:, :, None] * vectors[:, None]
    if task.is_symmetric:
        directions = (directions + directions.swapaxes(1, 2)) / 2
    sizes = passivity.sizes(values, task.kind, task.typical)
    return Planes(omega, fit.terms(1j * omega), directions.reshape(omega.size, -1), sizes, 0 * each)


def as_rows(task: Residues, planes: Planes, best: Array, r_inverse: Array) -> tuple[Array, Array]:
    """Return the planes as rows @ u <= bounds."""
    slopes = (planes.terms @ r_inverse).swapaxes(0, 1)
    directions = planes.directions[:, :, None]
    rows = directions.real * slopes.real - directions.imag * slopes.imag
    rows = rows.reshape(len(directions), -1)
    heights = (planes.terms @ best.T * planes.directions).sum(axis=1).real
    return rows, float(task.kind == SCATTERING) - heights + _ALLOWED_EXCESS * planes.sizes / 10


def _within(
    task: Residues, planes: Planes, best: Array, r_inverse: Array, rss: float, share: float
) -> Round:
    """Return the coefficients nearest to `best` within the planes, with a `share` of margin."""
    rows, bounds = as_rows(task, planes, best, r_inverse)
    error = math.sqrt(rss / task.problem.equations)
    lengths = np.linalg.norm(rows, axis=1) + 1e-300
    margins = share * np.minimum(_MARGIN * error * lengths, _MAX_MARGIN * planes.sizes)
    bounds = bounds - margins
    accuracy = float((margins / lengths).min()) / 4
    step, multipliers = shortest(rows / lengths[:, None], bounds / lengths, accuracy)
    idle = np.where(bounds - rows @ step > margins, planes.idle + 1, 0)
    return Round(
        best + (r_inverse @ step.reshape(*best.shape, 1))[..., 0],
        planes._replace(idle=idle).select(idle < _IDLE_ROUNDS),
        float(2 * multipliers @ (margins / lengths)),
    )


def _test(task: Residues, fit: Passive, grid: Array) -> tuple[Array, Array, Array]:
    """Return the peaks on the `grid`, or else those of the algebraic test; and a new grid."""
    omega, level = _peaks(task, fit, grid)
    if not omega.size:
        crossings = passivity.crossings(fit.matrices(), fit.poles, task.kind, task.typical)
        grid = passivity.probes(grid, crossings)
        omega, level = _peaks(task, fit, grid)
    return omega, level, np.union1d(grid, omega)


def scaled_to_passive(task: Residues, fit: Passive) -> Passive:
    """Return the fit scaled down, or with a resistance added, by a little over its excess.

    This is the last resort, as it raises the residual at all frequencies.
    """
    grid = passivity.frequencies(fit.poles, 1.0)
    for _ in range(_MAX_SCALINGS):
        omega, _, grid = _test(task, fit, grid)
        if not omega.size:
            break
        worst = passivity.levels(fit.proper(omega), task.kind)[:, 0]
        coefficients = fit.coefficients.copy()
        if task.kind == SCATTERING:
            coefficients /= 1 + _SAFETY_FACTOR * (worst.max() - 1)
        else:
            coefficients[:: math.isqrt(len(coefficients)) + 1, -1] -= _SAFETY_FACTOR * worst.min()
        fit = task.with_coefficients(fit, coefficients)
    return fit._replace(probes=grid)


def best_residues(
    task: Residues, poles: Array, planes: Planes | None, rounds: int, max_rss: float = math.inf
) -> Passive:
    """Return the fit with these poles after so many `rounds`, or once its rss exceeds `max_rss`.

    Planes hold for any poles, so those of an earlier fit give a start.
    """
    grid = base = passivity.frequencies(poles, 1.0)
    free = fit = task.unconstrained(poles, base)
    planes = planes and planes._replace(terms=fit.terms(1j * planes.omega))
    rss, ridge_rss, share, cost = max(free.rss, task.noise), 0.0, 1.0, 0.0
    for done in range(rounds):
        if rss > _RIDGE_UPDATE * ridge_rss:
            ridge_rss = rss
            best, r_inverse = task.coordinates(fit, base, task.ridge(free, base, rss))
        coefficients = best
        if planes is not None and planes.omega.size:
            coefficients, planes, cost = _within(task, planes, best, r_inverse, rss, share)
        fit = task.with_coefficients(fit, coefficients)
        budget = min(
            _MARGIN_BUDGET * _BUDGET_GROWTH ** max(done - _ROUNDS_AT_FIRST_BUDGET, 0), _MAX_BUDGET
        )
        share = (
            min(share * min(budget * fit.rss / (cost + 1e-300), 2), budget / _MARGIN_BUDGET) or 1
        )
        rss = max(fit.rss, task.noise)
        if rss - cost > max_rss:
            break
        omega, level, grid = _test(task, fit, grid)
        if not omega.size:
            return fit._replace(probes=grid, planes=planes)
        planes = _planes(task, fit, omega, level).joined(planes)
    return fit._replace(planes=planes)
