"""Moving the poles: steps of vector fitting, and Levenberg-Marquardt to a minimum."""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.records import StepLimits
from . import basis, constants
from .basis import as_equations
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
from .jacobian import perturbation_basis, r_factor, reduced
from .regions import Region
from .regression import Regression, State


class Inequalities(NamedTuple):
    """Steps c with rows @ c <= bounds keep the poles in their region, to first order."""

    rows: Array
    bounds: Array
    sizes: Array  # by which both were divided
    indices: Array  # into the region's constraints, laid end to end


def _inverse(a: Array) -> Array:
    try:
        return np.linalg.inv(a)
    except np.linalg.LinAlgError:  # poles on the boundary may coincide exactly
        return np.linalg.pinv(a)


class Linearisation:
    """The Gauss-Newton model at one state, in real coordinates c of the perturbation d.

    The residual that a step can change is matrix @ c + residual. To first order, the poles move by
    -residues @ c.
    """

    def __init__(
        self, problem: Regression, state: State, min_share: float, of_data: bool = False
    ) -> None:
        self.problem, self.poles = problem, (poles := state.poles)
        self.perturbations, weights = perturbation_basis(problem, state)
        r, z = reduced(problem, state, self.perturbations, min_share, of_data)
        if not problem.real:
            r = np.block([[r.real, -r.imag], [r.imag, r.real]])
            z = np.append(z.real, z.imag)
        self.matrix, self.residual = r, z
        # d = constant + sum of residue / (x - pole). A far pole's term is taken less its mean.
        far = abs(poles - problem.centre) > OUTER_RADII * problem.radius
        terms = basis.pole_terms(
            problem.x, poles, problem.real, np.where(far, problem.centre, np.nan)
        )
        terms = np.concatenate([terms, np.ones((1, problem.x.size))]) * (
            weights**2 / (weights @ weights)
        )
        overlaps = (
            as_equations(self.perturbations, problem.real).conj()
            @ as_equations(terms, problem.real).T
        )
        sizes = np.linalg.norm(overlaps, axis=0)
        inverse = (_inverse(overlaps / sizes) / sizes[:, None])[:, 1:]
        inverse = inverse if problem.real else np.hstack([inverse, 1j * inverse])
        parts = basis.as_residues(inverse[:-1], poles, problem.real)
        means = (far * basis.orders(poles, problem.real)) @ parts
        self.constant = inverse[-1] + (means.real if problem.real else means)
        self.residues = parts * np.where(far, poles - problem.centre, 1)[:, None]

    def inequalities(self, region: Region) -> Inequalities:
        """Return those of the region's constraints that are near enough to become active."""
        constraints, count = region.constraints(self.poles), self.poles.size
        if not constraints:
            none = np.zeros(0, int)
            return Inequalities(np.zeros((0, self.residual.size)), none, none, none)
        x = self.problem.x[:: 1 + self.problem.x.size // MAX_SAMPLES]
        active_range = abs(self.poles[:, None] - x).min(axis=1) * ACTIVE_RANGE
        near = np.flatnonzero(
            [
                constraint.is_linear | (constraint.slack <= active_range)
                for constraint in constraints
            ]
        )
        normals = np.concatenate([constraint.normal for constraint in constraints])[near]
        slack = np.concatenate([constraint.slack for constraint in constraints])[near]
        rows = -(normals[:, None].conj() * self.residues[near % count]).real
        sizes = np.linalg.norm(rows, axis=1) + 1e-300
        return Inequalities(rows / sizes[:, None], slack.clip(0) / sizes, sizes, near)

    def step(self, damping: float, rows: Array | None = None, bounds: Array | None = None) -> Array:
        """Return the damped least-squares c; with rows @ c = bounds, if those are given."""
        size = self.residual.size
        system = np.zeros((2 * size, size + 1))
        system[:size, :size], system[:size, size] = self.matrix, -self.residual
        np.fill_diagonal(system[size:], np.sqrt(damping))
        r = r_factor(system)
        if rows is not None and bounds is not None:
            weight = CONSTRAINT_WEIGHT * abs(r[:size]).max()
            r = r_factor(np.vstack([np.column_stack([rows, bounds]) * weight, r]))
        return np.linalg.solve(r[:size, :size], r[:size, size])

    def step_within(
        self, region: Region, inequalities: Inequalities, damping: float
    ) -> tuple[Array, Array]:
        """Return a step and its poles, with any constraint that it would violate held active."""
        rows, bounds, sizes, index = inequalities
        step, active = self.step(damping), np.zeros(bounds.size, bool)
        while (violated := ~active & (rows @ step > bounds)).any():
            active |= violated
            step = self.step(damping, rows[active], bounds[active])
        poles = self.moved(step)
        # Second-order correction. A constraint is curved in c, and projecting a pole back onto
        # it would undo the step's gain. So its bound is shifted by the drift.
        constraint, pole = np.divmod(index[active], self.poles.size)
        bounds, before = bounds[active], np.inf
        for _ in range(MAX_CORRECTIONS if active.any() else 0):
            landed = abs((self.poles - self.residues @ step)[pole, None] - poles).argmin(axis=1)
            constraints = region.constraints(poles)
            slack = np.array([np.where(own.is_linear, 0, own.slack) for own in constraints])
            drift = slack[constraint, landed] / sizes[active]
            if not FINAL_TOL * np.linalg.norm(step) < abs(drift).max() < before / 2:
                break
            bounds, before = bounds + drift, abs(drift).max()
            step = self.step(damping, rows[active], bounds)
            poles = self.moved(step)
        return step, region.confined(poles)

    def moved(self, step: Array) -> Array:
        """Return the zeros of 1 + d: the eigenvalues of a rank-one update of the poles."""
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
    """Return the best of so many steps of vector fitting.

    They need not lower the residual, and so can leave a basin.
    """
    problem, best = region.problem, state
    for _ in range(steps if state.n else 0):
        if not problem.rss_floor < state.rss < np.inf:
            break
        linearisation = Linearisation(problem, state, NORMAL_EQUATIONS_ROUGH, of_data=True)
        before = state.rss
        poles = linearisation.moved(linearisation.step(VECTOR_DAMPING * state.rss))
        state = problem.state(region.confined(poles, mirror=True), state.m)
        best = min(best, state, key=lambda found: found.rss)
        if abs(state.rss - before) < tol * before:
            break
    return best


def _minimised(region: Region, state: State, steps: int, tol: float) -> tuple[State, bool]:
    """Return the state after Levenberg-Marquardt, and whether it is a minimum to within `tol`."""
    problem, damping, stalled = region.problem, FIRST_DAMPING, 0
    is_final = tol < FINAL_TOL
    min_share = NORMAL_EQUATIONS_FINAL if is_final else NORMAL_EQUATIONS_ROUGH
    history = [np.inf] * SLOW_STEPS
    for _ in range(steps):
        history.append(state.rss)
        if history[-1 - SLOW_STEPS] - state.rss < NEGLIGIBLE_GAIN * state.rss / problem.equations:
            return state, True
        if not (state.n and problem.rss_floor < state.rss < np.inf):
            return state, state.rss < np.inf
        linearisation = Linearisation(problem, state, min_share)
        min_reduction = tol * state.rss + problem.rss_floor / 4
        inequalities = linearisation.inequalities(region)
        max_reduction = linearisation.residual @ linearisation.residual
        if max_reduction < min_reduction:
            return state, True
        growth = 2
        while True:
            step, poles = linearisation.step_within(region, inequalities, damping * state.rss)
            left = linearisation.matrix @ step + linearisation.residual
            predicted = max_reduction - left @ left
            trial = problem.state(poles, state.m)
            if trial.rss < state.rss:
                break
            damping, growth = damping * 2 * growth, growth * 2
            if damping > MAX_DAMPING or 0 < predicted < min_reduction:
                return state, True
        reduction, state = state.rss - trial.rss, trial
        gain_ratio = min(reduction / max(predicted, 1e-300), 1)
        damping *= max(1 - (2 * gain_ratio - 1) ** 3, 0.1)  # Nielsen's rule
        stalled = stalled + 1 if reduction < min_reduction else 0
        if stalled >= (STALLED_STEPS if is_final else 1):
            return state, True
    return state, history[-SLOW_STEPS] - state.rss < state.rss / problem.equations


def descended_in_numpy(region: Region, state: State, limits: StepLimits) -> tuple[State, bool]:
    """Return `descended`, by the steps above."""
    state = region.problem.with_arrays(state)
    state = _vector_fitted(region, state, limits.vector_steps, limits.vector_tol)
    return _minimised(region, state, limits.steps, limits.tol)


def descended(region: Region, state: State, limits: StepLimits) -> tuple[State, bool]:
    """Return the state after vector fitting and Levenberg-Marquardt, and whether it is a minimum.

    The states that go in and come out may lack their arrays.
    """
    problem = region.problem
    if not problem.is_compiled:
        return descended_in_numpy(region, state, limits)
    found = kernels_for(problem.x).descend(
        constants, problem.as_arrays(), region, state.poles, (state.m, state.n), limits
    )
    poles = found.poles[0, : int(found.counts[0])]
    state = State(poles, state.m, state.n, found.rss.item(), [], [], has_arrays=False)
    return state, bool(found.minimal[0])
