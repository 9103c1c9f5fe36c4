"""Standard errors, by linearising the fit about its minimum.

The noise is taken to be independent, with a deviation of one unknown factor over the weight. A
pole that rests on the edge of its region can move only along that.
"""

import numpy as np

from .._arithmetic.numbers import Array
from .._result.model import Model
from .basis import flat, of_both_poles, with_conjugates
from .constants import NORMAL_EQUATIONS_FINAL
from .jacobian import perturbation_basis
from .pole_steps import Tangent
from .regions import Region
from .regression import Regression, State
from .result import Estimates

_RESTING = 1e-9  # radii: a pole this near a wall is on it
_POINTS = 8192  # at a time


class Linearised:
    def __init__(self, problem: Regression, state: State, poles_in: str | None) -> None:
        self.problem, self.state = problem, state
        spare = problem.size - problem.parameters(state.m, state.n)
        if spare < 1:
            raise ValueError(
                "Standard errors are scaled by the residual, and there is none: the fit has as "
                "many parameters as there is data."
            )
        self.variance = state.rss / spare
        self.tangent = tangent = Tangent(problem, state, NORMAL_EQUATIONS_FINAL)
        free = np.eye(tangent.residual.size)
        for normal, slack, _ in Region(problem, poles_in).walls(state.poles):
            held = (normal[:, None].conj() * tangent.residues).real[
                slack < _RESTING * problem.radius
            ] @ free
            if held.size:
                _, sizes, turn = np.linalg.svd(
                    held / (np.linalg.norm(held, axis=1)[:, None] + 1e-300)
                )
                free = (
                    free @ turn[np.count_nonzero(sizes > _RESTING) :].T
                    if abs(held).max() > _RESTING * abs(tangent.residues).max()
                    else free
                )
        _, sizes, turn = np.linalg.svd(tangent.matrix @ free, full_matrices=False)
        # The covariance of the tangent's coordinates is variance * spread @ spread.T.
        self.spread = free @ turn.T / np.maximum(sizes, 1e-150)

    def of_values(self, points: Array) -> Array:
        """A row of standard errors for each component."""
        problem, state, size = self.problem, self.state, self.problem.x.size
        points, (changes, weights) = points / problem.x_unit, perturbation_basis(problem, state)
        far_changes = problem.basis(weights, state.poles, state.n, points)[1:, size:]
        far_changes = far_changes * np.linalg.norm(weights)
        rows = []
        for group, part, fitted in zip(
            problem.groups, state.projections, problem.fitted(state), strict=True
        ):
            basis = loose = problem.basis(group.weights, state.poles, state.m, points)[:, size:]
            if part.lift is not None:
                loose = basis - part.rows[:, part.exact] @ (part.lift @ basis)
            linear = (abs(loose) ** 2).sum(axis=0) * (1 if problem.real else 2)
            for values in fitted:
                curve = part.coefficients(flat(values[None], problem.real)) @ basis
                slopes = (
                    curve * far_changes
                    - part.coefficients(flat(values * changes[1:], problem.real)) @ basis
                )
                slopes = slopes if problem.real else np.vstack([slopes, 1j * slopes])
                rows.append(linear + (abs(self.spread.T @ slopes) ** 2).sum(axis=0))
        return np.sqrt(np.array(rows) * self.variance) * problem.y_unit

    def of_poles(self) -> Array:
        """For the poles of the state, in its units."""
        return np.linalg.norm(self.tangent.residues @ self.spread, axis=1) * np.sqrt(self.variance)


@np.errstate(all="ignore")  # at poles, and for points that are not finite
def of_values(model: Model, summary: Estimates, points: Array) -> Array:
    """A row for each component, at 1-D points."""
    out = np.empty((len(model.rows), points.size))
    for index in range(len(summary.blocks)):
        fit = Linearised(*summary.restated(model, index), summary.poles_in)
        for start in range(0, points.size, _POINTS):
            some = slice(start, start + _POINTS)
            out[summary.members(index), some] = fit.of_values(points[some])
    return out


@np.errstate(all="ignore")  # a pole that the data does not place has an infinite error
def of_poles(model: Model, summary: Estimates, index: int = 0) -> Array:
    problem, state = summary.restated(model, index)
    errors = Linearised(problem, state, summary.poles_in).of_poles() * problem.x_unit
    errors = of_both_poles(errors, state.poles, problem.real)
    return errors[with_conjugates(state.poles, problem.real).argsort()]
