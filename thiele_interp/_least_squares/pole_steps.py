"""Moving the poles: steps of vector fitting, and Levenberg-Marquardt to a minimum."""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from . import basis, compiled
from .basis import flat
from .compiled import Effort
from .constants import (
    ACTIVE_RANGE,
    CONSTRAINT_WEIGHT,
    FINAL_TOL,
    FIRST_DAMPING,
    MAX_CORRECTIONS,
    MAX_DAMPING,
    MAX_SAMPLES,
    NEGLIGIBLE_GAIN,
    NORMAL_EQUATIONS_FINAL,
    NORMAL_EQUATIONS_ROUGH,
    OUTER_RADII,
    SLOW_STEPS,
    STALLED_STEPS,
    VECTOR_DAMPING,
)
from .jacobian import perturbation_basis, reduced, triangle
from .regions import Region
from .regression import Regression, State


class Limits(NamedTuple):
    """Steps c with rows @ c <= bounds keep the poles inside, to first order."""

    rows: Array
    bounds: Array
    sizes: Array  # by which both were divided
    places: Array  # in the region's walls, laid end to end


def _inverse(a: Array) -> Array:
    try:
        return np.linalg.inv(a)
    except np.linalg.LinAlgError:  # poles that rest on a wall may coincide exactly
        return np.linalg.pinv(a)


class Tangent:
    """The moves of the poles from one state, in real coordinates c of the change d."""

    def __init__(
        self, problem: Regression, state: State, min_rss: float, of_data: bool = False
    ) -> None:
        self.problem, self.poles = problem, (poles := state.poles)
        self.changes, weights = perturbation_basis(problem, state)
        r, z = reduced(problem, state, self.changes, min_rss, of_data)
        if not problem.real:
            r, z = np.block([[r.real, -r.imag], [r.imag, r.real]]), np.append(z.real, z.imag)
        self.matrix, self.residual = r, z
        # d = constant + sum of residue / (x - pole). A far pole's term is taken less its mean.
        far = abs(poles - problem.centre) > OUTER_RADII * problem.radius
        terms = basis.pole_terms(
            problem.x, poles, problem.real, np.where(far, problem.centre, np.nan)
        )
        terms = np.concatenate([terms, np.ones((1, problem.x.size))]) * (
            weights**2 / (weights @ weights)
        )
        overlaps = flat(self.changes, problem.real).conj() @ flat(terms, problem.real).T
        sizes = np.linalg.norm(overlaps, axis=0)
        inverse = (_inverse(overlaps / sizes) / sizes[:, None])[:, 1:]
        inverse = inverse if problem.real else np.hstack([inverse, 1j * inverse])
        parts = basis.as_residues(inverse[:-1], poles, problem.real)
        means = (far * basis.orders(poles, problem.real)) @ parts
        self.constant = inverse[-1] + (means.real if problem.real else means)
        self.residues = parts * np.where(far, poles - problem.centre, 1)[:, None]

    def limits(self, region: Region) -> Limits:
        """Those of the region's walls that are near enough to a pole to hold its step."""
        walls, count = region.walls(self.poles), self.poles.size
        if not walls:
            none = np.zeros(0, int)
            return Limits(np.zeros((0, self.residual.size)), none, none, none)
        x = self.problem.x[:: 1 + self.problem.x.size // MAX_SAMPLES]
        room = abs(self.poles[:, None] - x).min(axis=1) * ACTIVE_RANGE
        near = np.flatnonzero([wall.straight | (wall.slack <= room) for wall in walls])
        normals = np.concatenate([wall.normal for wall in walls])[near]
        slack = np.concatenate([wall.slack for wall in walls])[near]
        rows = -(normals[:, None].conj() * self.residues[near % count]).real
        sizes = np.linalg.norm(rows, axis=1) + 1e-300
        return Limits(rows / sizes[:, None], slack.clip(0) / sizes, sizes, near)

    def step(self, damping: float, rows: Array | None = None, bounds: Array | None = None) -> Array:
        """The damped least-squares c; with rows @ c = bounds, if those are given."""
        size = self.residual.size
        system = np.zeros((2 * size, size + 1))
        system[:size, :size], system[:size, size] = self.matrix, -self.residual
        np.fill_diagonal(system[size:], np.sqrt(damping))
        r = triangle(system)
        if rows is not None and bounds is not None:
            weight = CONSTRAINT_WEIGHT * abs(r[:size]).max()
            r = triangle(np.vstack([np.column_stack([rows, bounds]) * weight, r]))
        return np.linalg.solve(r[:size, :size], r[:size, size])

    def step_within(self, region: Region, limits: Limits, damping: float) -> tuple[Array, Array]:
        """A step and its poles. Those that it would take through a wall slide along it."""
        rows, bounds, sizes, index = limits
        step, held = self.step(damping), np.zeros(bounds.size, bool)
        while (through := ~held & (rows @ step > bounds)).any():
            held |= through
            step = self.step(damping, rows[held], bounds[held])
        poles = self.moved(step)
        # A wall is curved in c. Putting a pole back on it by force would undo the step's gain,
        # so the step is aimed off by as much as it has drifted.
        wall, pole = np.divmod(index[held], self.poles.size)
        bounds, before = bounds[held], np.inf
        for _ in range(MAX_CORRECTIONS if held.any() else 0):
            landed = abs((self.poles - self.residues @ step)[pole, None] - poles).argmin(axis=1)
            walls = region.walls(poles)
            slack = np.array([np.where(own.straight, 0, own.slack) for own in walls])
            drift = slack[wall, landed] / sizes[held]
            if not FINAL_TOL * np.linalg.norm(step) < abs(drift).max() < before / 2:
                break
            bounds, before = bounds + drift, abs(drift).max()
            step = self.step(damping, rows[held], bounds)
            poles = self.moved(step)
        return step, region.confined(poles)

    def moved(self, step: Array) -> Array:
        """The zeros of 1 + d: the eigenvalues of a rank-one change to the poles."""
        poles, problem = self.poles, self.problem
        residues = self.residues @ step / ((1 + self.constant @ step) or 1e-16)
        # Samples far from 0 for their spread would cost the poles digits.
        shift = problem.centre if abs(problem.centre) > OUTER_RADII * problem.radius else 0
        if not problem.real:
            matrix = np.diag(poles - shift) - residues
        else:
            pairs = np.flatnonzero(poles.imag)
            second = poles.size + np.arange(pairs.size)
            matrix = np.diag(np.append(poles.real, poles[pairs].real) - shift)
            matrix[pairs, second], matrix[second, pairs] = poles[pairs].imag, -poles[pairs].imag
            matrix[: poles.size] -= np.outer(
                basis.orders(poles, True), np.append(residues.real, residues[pairs].imag)
            )
        if not np.isfinite(matrix).all():
            return poles
        found = np.linalg.eigvals(matrix).astype(complex) + shift
        return found[found.imag >= 0] if problem.real else found


def _vector_fitted(region: Region, state: State, steps: int, tol: float) -> State:
    """The best of these steps. They need not lower the residual, and so can leave a basin."""
    problem, best = region.problem, state
    for _ in range(steps if state.n else 0):
        if not problem.floor < state.rss < np.inf:
            break
        tangent, before = Tangent(problem, state, NORMAL_EQUATIONS_ROUGH, of_data=True), state.rss
        poles = tangent.moved(tangent.step(VECTOR_DAMPING * state.rss))
        state = problem.state(region.confined(poles, mirror=True), state.m)
        best = min(best, state, key=lambda found: found.rss)
        if abs(state.rss - before) < tol * before:
            break
    return best


def _minimised(region: Region, state: State, steps: int, tol: float) -> tuple[State, bool]:
    """The state after at most so many `steps`, and whether it is a minimum to within `tol`."""
    problem, damping, stalled = region.problem, FIRST_DAMPING, 0
    is_final = tol < FINAL_TOL
    min_rss = NORMAL_EQUATIONS_FINAL if is_final else NORMAL_EQUATIONS_ROUGH
    history = [np.inf] * SLOW_STEPS
    for _ in range(steps):
        history.append(state.rss)
        if history[-1 - SLOW_STEPS] - state.rss < NEGLIGIBLE_GAIN * state.rss / problem.size:
            return state, True
        if not (state.n and problem.floor < state.rss < np.inf):
            return state, state.rss < np.inf
        tangent, enough = Tangent(problem, state, min_rss), tol * state.rss + problem.floor / 4
        limits, removable = tangent.limits(region), tangent.residual @ tangent.residual
        if removable < enough:
            return state, True
        growth = 2
        while True:
            step, poles = tangent.step_within(region, limits, damping * state.rss)
            left = tangent.matrix @ step + tangent.residual
            foreseen = removable - left @ left
            trial = problem.state(poles, state.m)
            if trial.rss < state.rss:
                break
            damping, growth = damping * 2 * growth, growth * 2
            if damping > MAX_DAMPING or 0 < foreseen < enough:
                return state, True
        gain, state = state.rss - trial.rss, trial
        gain_ratio = min(gain / max(foreseen, 1e-300), 1)
        damping *= max(1 - (2 * gain_ratio - 1) ** 3, 0.1)  # Nielsen's rule
        stalled = stalled + 1 if gain < enough else 0
        if stalled >= (STALLED_STEPS if is_final else 1):
            return state, True
    return state, history[-SLOW_STEPS] - state.rss < state.rss / problem.size


def descended_in_numpy(region: Region, state: State, effort: Effort) -> tuple[State, bool]:
    """Return `descended`, by the steps above."""
    state = region.problem.restored(state)
    state = _vector_fitted(region, state, effort.vector_steps, effort.vector_tol)
    return _minimised(region, state, effort.steps, effort.tol)


def descended(region: Region, state: State, effort: Effort) -> tuple[State, bool]:
    """After vector fitting and then Levenberg-Marquardt; and whether that is a minimum.

    The states that go in and come out may be light.
    """
    problem = region.problem
    if not problem.is_compiled:
        return descended_in_numpy(region, state, effort)
    found = compiled.descended(
        problem.as_arrays(), region.record(), state.poles, (state.m, state.n), effort
    )
    poles = found.poles[0, : int(found.counts[0])]
    return State(poles, state.m, state.n, found.rss.item(), [], []), bool(found.minimal[0])
