"""Standard errors, by linearising the fit about its minimum.

The noise is taken to be independent, with a deviation of one unknown factor over the weight. A
pole that rests on the edge of its region can move only along that.
"""

import numpy as np

from .._arithmetic.numbers import Array
from .._result.model import Model
from .basis import as_equations, of_both_poles, with_conjugates
from .constants import NORMAL_EQUATIONS_FINAL
from .jacobian import perturbation_basis
from .pole_steps import Linearisation
from .regions import Region
from .regression import Regression, State
from .result import Estimates

_ACTIVE_SLACK = 1e-9  # radii: a constraint with less slack is active
_POINTS_AT_ONCE = 8192  # keeps the temporaries small


def _null_space(linearisation: Linearisation, region: Region) -> Array:
    """Return columns that span the steps which keep every active constraint active."""
    free, residues = np.eye(linearisation.residual.size), linearisation.residues
    for normal, slack, _ in region.constraints(linearisation.poles):
        is_active = slack < _ACTIVE_SLACK * region.problem.radius
        gradients = (normal[:, None].conj() * residues).real[is_active] @ free
        if gradients.size and abs(gradients).max() > _ACTIVE_SLACK * abs(residues).max():
            lengths = np.linalg.norm(gradients, axis=1)[:, None] + 1e-300
            _, sizes, vh = np.linalg.svd(gradients / lengths)
            free = free @ vh[np.count_nonzero(sizes > _ACTIVE_SLACK) :].T
    return free


class Covariance:
    """The covariance of a fit's parameters, within the null space of its active constraints."""

    def __init__(self, problem: Regression, state: State, poles_in: str | None) -> None:
        self.problem, self.state = problem, state
        dof = problem.equations - problem.parameters(state.m, state.n)
        if dof < 1:
            raise ValueError(
                "Standard errors are scaled by the residual, and there is none: the fit has as "
                "many parameters as there is data."
            )
        self.variance = state.rss / dof
        self.linearisation = linearisation = Linearisation(problem, state, NORMAL_EQUATIONS_FINAL)
        free = _null_space(linearisation, Region(problem, poles_in))
        _, sizes, vh = np.linalg.svd(linearisation.matrix @ free, full_matrices=False)
        # The covariance of the coordinates c is variance * factor @ factor.T.
        self.factor = free @ vh.T / np.maximum(sizes, 1e-150)

    def of_values(self, points: Array) -> Array:
        """Return a row of standard errors at `points` for each component."""
        problem, state, size = self.problem, self.state, self.problem.x.size
        points = points / problem.x_unit
        perturbations, weights = perturbation_basis(problem, state)
        perturbations_there = problem.basis(weights, state.poles, state.n, points)[1:, size:]
        perturbations_there = perturbations_there * np.linalg.norm(weights)
        rows = []
        for group, part, fitted in zip(
            problem.groups, state.projections, problem.fitted(state), strict=True
        ):
            basis = problem.basis(group.weights, state.poles, state.m, points)[:, size:]
            unconstrained = basis
            if part.correction is not None:
                unconstrained = basis - part.rows[:, part.exact] @ (part.correction @ basis)
            linear = (abs(unconstrained) ** 2).sum(axis=0) * (1 if problem.real else 2)
            for values in fitted:
                curve = part.coefficients(as_equations(values[None], problem.real)) @ basis
                jacobian = (
                    curve * perturbations_there
                    - part.coefficients(as_equations(values * perturbations[1:], problem.real))
                    @ basis
                )
                jacobian = jacobian if problem.real else np.vstack([jacobian, 1j * jacobian])
                rows.append(linear + (abs(self.factor.T @ jacobian) ** 2).sum(axis=0))
        return np.sqrt(np.array(rows) * self.variance) * problem.y_unit

    def of_poles(self) -> Array:
        """Return the standard errors of the state's poles, in its units."""
        return np.linalg.norm(self.linearisation.residues @ self.factor, axis=1) * np.sqrt(
            self.variance
        )


@np.errstate(all="ignore")  # at poles, and for points that are not finite
def of_values(model: Model, summary: Estimates, points: Array) -> Array:
    """Return the standard errors at 1-D points, with a row for each component."""
    out = np.empty((len(model.ys), points.size))
    for index in range(len(summary.blocks)):
        fit = Covariance(*summary.restated(model, index), summary.poles_in)
        for start in range(0, points.size, _POINTS_AT_ONCE):
            some = slice(start, start + _POINTS_AT_ONCE)
            out[summary.members(index), some] = fit.of_values(points[some])
    return out


@np.errstate(all="ignore")  # a pole that the data does not determine has an infinite error
def of_poles(model: Model, summary: Estimates, index: int = 0) -> Array:
    """Return the standard errors of one block's poles, in their sorted order."""
    problem, state = summary.restated(model, index)
    errors = Covariance(problem, state, summary.poles_in).of_poles() * problem.x_unit
    errors = of_both_poles(errors, state.poles, problem.real)
    return errors[with_conjugates(state.poles, problem.real).argsort()]
