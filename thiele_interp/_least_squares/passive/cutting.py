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

# A plane is set back by a share of the fit's standard error there. That costs next to nothing,
# ends the iteration in few rounds, and vanishes at an exact row.
_SETBACK = 0.5
_MOST_SETBACK = 1e-2  # of the response
_BUDGET = 0.1  # of the rss: what all setbacks together may cost
_PATIENCE = 10  # rounds, after which that budget grows: it is cheaper than the last resort
_HASTE = 1.05  # by this factor a round
_MOST_BUDGET = 0.8
_REWEIGHED = 30  # times the rss for which the ridge was weighed
_ALLOWED = passivity.ROUNDING / 10
_MOST_FORCINGS = 20
_OVERSHOOT = 1.1  # of the excess, whose peak is not known exactly
_IDLE_ROUNDS = 3  # after which a plane that does not bind is dropped


class Round(NamedTuple):
    coefficients: Array
    planes: Planes  # that are worth keeping
    cost: float  # of the setbacks, in the rss


def _peaks(task: Residues, fit: Passive, grid: Array) -> tuple[Array, Array]:
    """The frequencies at which a level peaks above its limit, and which level that is."""
    excess = passivity.excesses(fit.proper(grid), task.kind, task.typical)
    padded = np.pad(excess, ((1, 1), (0, 0)), mode="reflect")
    before, after = padded[:-2] - excess, padded[2:] - excess
    # A peak may rise between the points by a share of its fall beside them.
    near = excess - np.minimum(before, after) / 2 > _ALLOWED
    index, level = np.nonzero((before <= 0) & (after <= 0) & near)
    left, right = (grid[(index + side).clip(0, grid.size - 1)] - grid[index] for side in (-1, 1))
    before, after = before[index, level], after[index, level]
    vertex = (after * left**2 - before * right**2) / (after * left - before * right) / 2
    tops = grid[index] + np.nan_to_num(vertex).clip(left / 2, right / 2) * (left * right != 0)
    heights = passivity.excesses(fit.proper(tops), task.kind, task.typical)
    heights, known = heights[np.arange(level.size), level], excess[index, level]
    over = np.maximum(heights, known) > _ALLOWED
    return np.where(heights > known, tops, grid[index])[over], level[over]


def _planes(task: Residues, fit: Passive, omega: Array, level: Array) -> Planes:
    values, each = fit.proper(omega), np.arange(omega.size)
    if task.kind == SCATTERING:
        left, _, right = np.linalg.svd(values)
        mixes = (left[each, :, level][:, :, None] * right[each, level][:, None]).conj()
    else:
        vectors = np.linalg.eigh(passivity.hermitian_part(values))[1][each, :, level]
        mixes = -vectors.conj()[:, :, None] * vectors[:, None]
    if task.is_symmetric:
        mixes = (mixes + mixes.swapaxes(1, 2)) / 2
    sizes = passivity.sizes(values, task.kind, task.typical)
    return Planes(omega, fit.terms(1j * omega), mixes.reshape(omega.size, -1), sizes, 0 * each)


def as_rows(task: Residues, planes: Planes, best: Array, moves: Array) -> tuple[Array, Array]:
    """The planes as rows @ u <= room."""
    slopes, mixes = (planes.terms @ moves).swapaxes(0, 1), planes.mixes[:, :, None]
    rows = (mixes.real * slopes.real - mixes.imag * slopes.imag).reshape(len(mixes), -1)
    heights = (planes.terms @ best.T * planes.mixes).sum(axis=1).real
    return rows, float(task.kind == SCATTERING) - heights + _ALLOWED * planes.sizes / 10


def _within(
    task: Residues, planes: Planes, best: Array, moves: Array, rss: float, share: float
) -> Round:
    """The coefficients nearest to the `best` within the planes, set back by a `share`."""
    rows, room = as_rows(task, planes, best, moves)
    error = math.sqrt(rss / task.problem.size)
    lengths = np.linalg.norm(rows, axis=1) + 1e-300
    setbacks = share * np.minimum(_SETBACK * error * lengths, _MOST_SETBACK * planes.sizes)
    room = room - setbacks
    accuracy = float((setbacks / lengths).min()) / 4
    step, forces = shortest(rows / lengths[:, None], room / lengths, accuracy)
    idle = np.where(room - rows @ step > setbacks, planes.idle + 1, 0)
    return Round(
        best + (moves @ step.reshape(*best.shape, 1))[..., 0],
        planes._replace(idle=idle).select(idle < _IDLE_ROUNDS),
        float(2 * forces @ (setbacks / lengths)),
    )


def _test(task: Residues, fit: Passive, grid: Array) -> tuple[Array, Array, Array]:
    """The peaks on the `grid`, or else those that the algebraic test finds; and a new grid."""
    omega, level = _peaks(task, fit, grid)
    if not omega.size:
        crossings = passivity.crossings(fit.matrices(), fit.poles, task.kind, task.typical)
        grid = passivity.probes(grid, crossings)
        omega, level = _peaks(task, fit, grid)
    return omega, level, np.union1d(grid, omega)


def forced(task: Residues, fit: Passive) -> Passive:
    """The last resort: scaled down, or with a resistance added, by a little over its excess."""
    grid = passivity.frequencies(fit.poles, 1.0)
    for _ in range(_MOST_FORCINGS):
        omega, _, grid = _test(task, fit, grid)
        if not omega.size:
            break
        worst, coefficients = (
            passivity.levels(fit.proper(omega), task.kind)[:, 0],
            fit.coefficients.copy(),
        )
        if task.kind == SCATTERING:
            coefficients /= 1 + _OVERSHOOT * (worst.max() - 1)
        else:
            coefficients[:: math.isqrt(len(coefficients)) + 1, -1] -= _OVERSHOOT * worst.min()
        fit = task.judged(fit, coefficients)
    return fit._replace(probes=grid)


def solved(
    task: Residues, poles: Array, planes: Planes | None, rounds: int, useless: float = math.inf
) -> Passive:
    """The fit with these poles after so many `rounds`, or once its rss is `useless`.

    Planes hold for any poles, so those of an earlier fit give a start.
    """
    grid = base = passivity.frequencies(poles, 1.0)
    free = fit = task.unconstrained(poles, base)
    planes = planes and planes._replace(terms=fit.terms(1j * planes.omega))
    rss, weighed, share, cost = max(free.rss, task.noise), 0.0, 1.0, 0.0
    for done in range(rounds):
        if rss > _REWEIGHED * weighed:
            weighed = rss
            best, moves = task.coordinates(fit, base, task.ridge(free, base, rss))
        coefficients = best
        if planes is not None and planes.omega.size:
            coefficients, planes, cost = _within(task, planes, best, moves, rss, share)
        fit = task.judged(fit, coefficients)
        budget = min(_BUDGET * _HASTE ** max(done - _PATIENCE, 0), _MOST_BUDGET)
        share = min(share * min(budget * fit.rss / (cost + 1e-300), 2), budget / _BUDGET) or 1
        rss = max(fit.rss, task.noise)
        if rss - cost > useless:
            break
        omega, level, grid = _test(task, fit, grid)
        if not omega.size:
            return fit._replace(probes=grid, planes=planes)
        planes = _planes(task, fit, omega, level).joined(planes)
    return fit._replace(planes=planes)
