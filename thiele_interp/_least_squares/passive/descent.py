"""Moving the poles of a passive fit, which decide what the constraint costs."""

import math

import numpy as np

from ..._arithmetic.numbers import Array
from ..._trust import passivity
from ..jacobian import r_factor
from ..regions import Region
from . import cutting
from .least_distance import shortest
from .residues import Passive, Residues, stacked

_MAX_STEPS = 16  # of Levenberg-Marquardt
_MIN_REDUCTION = 0.05  # of the rss: a gain that is not worth another step
_CUTTING_ROUNDS = 10  # between steps
_LAST_CUTTING_ROUNDS = 150


def _moved(task: Residues, fit: Passive, damping: float) -> Array:
    """Return the poles after a Gauss-Newton step within the planes that hold `fit`.

    Multiplying the denominator by 1 + d, where d = states @ c, takes H d from the response H.
    """
    assert fit.planes is not None
    x = task.problem.x
    planes = fit.planes
    grid = passivity.frequencies(fit.poles, 1.0)
    ridge = task.ridge(fit, grid, fit.rss)
    terms = fit.terms(np.append(x, 1j * grid))
    best, r_inverse = task.coordinates(fit, grid, ridge)
    wanted = np.pad(task.target - np.outer(fit.slope, x), ((0, 0), (0, grid.size)))
    reduced = np.pad(stacked(terms[x.size :, :-1]), ((0, 0), (0, 1)))
    reduced *= math.sqrt(damping * fit.rss / grid.size)
    slopes = -(planes.terms @ fit.coefficients.T * planes.directions).sum(axis=1)[:, None]
    slopes = slopes * planes.terms[:, :-1]
    for k, own in enumerate(fit.coefficients):
        weights = np.append(task.target_weights[k % len(r_inverse)], ridge)[:, None]
        system = stacked(terms * weights)
        own_inverse = r_inverse[k % len(r_inverse)]
        perturbations = stacked(-(terms @ own)[:, None] * terms[:, :-1] * weights)
        absorbed = own_inverse @ (own_inverse.T @ (system.T @ perturbations))  # by the residues
        residuals = system @ best[k] - stacked(wanted[k] * weights[:, 0])
        block = np.column_stack([perturbations - system @ absorbed, residuals])
        reduced = r_factor(np.vstack([reduced, block]))
        slopes -= planes.directions[:, k, None] * (planes.terms @ absorbed)
    # In the coordinates w = R c + z, too, a step costs its square.
    r, z = reduced[:-1, :-1], reduced[:-1, -1]
    rows, bounds = cutting.as_rows(task, planes, best, r_inverse)
    more = np.linalg.solve(r.T, slopes.real.T).T
    rows = np.hstack([rows, more])
    lengths = np.linalg.norm(rows, axis=1) + 1e-300
    accuracy = math.sqrt(task.noise / task.problem.equations)
    step = shortest(rows / lengths[:, None], (bounds + more @ z) / lengths, accuracy)[0]
    change = np.linalg.solve(r, step[-z.size :] - z)
    poles = np.linalg.eigvals(fit.form.a - np.outer(fit.form.b, change)).astype(complex)
    return poles[poles.imag >= 0]


def descended(task: Residues, region: Region, poles: Array, target_rss: float) -> Passive:
    """Return a passive fit, whose poles were moved until its rss reached the target or stalled.

    Poor poles take the most rounds of cutting, so they are moved before that has finished.
    """
    region = region._replace(exempt=poles[region.near_path(poles)])
    best, damping = cutting.best_residues(task, poles, None, _CUTTING_ROUNDS), 1.0
    for _ in range(_MAX_STEPS):
        if best.rss > target_rss and poles.size and best.planes is not None:
            poles = region.confined(_moved(task, best, damping), mirror=True)
            fit = cutting.best_residues(task, poles, best.planes, _CUTTING_ROUNDS, best.rss)
            if fit.rss < best.rss:
                before, best, damping = best.rss, fit, damping / 3
                if fit.rss > before * (1 - _MIN_REDUCTION):
                    break
                continue
            damping *= 20
        elif best.is_proved:
            break
        if not best.is_proved:
            best = cutting.best_residues(task, best.poles, best.planes, _CUTTING_ROUNDS)
    if not best.is_proved:
        best = cutting.best_residues(task, best.poles, best.planes, _LAST_CUTTING_ROUNDS)
    return best if best.is_proved else cutting.scaled_to_passive(task, best)
