"""The shortest vector within some half spaces, by an interior-point method on the dual."""

import numpy as np

from ..._arithmetic.numbers import Array

_SOFTNESS = 1e-13  # of the unit diagonal of the Gram matrix: rows may repeat, or contradict
_MOST_STEPS = 40
_TO_BOUNDARY = 0.99


def _reach(values: Array, changes: Array) -> float:
    """The share of the `changes` that leaves all `values` positive."""
    return float(1 / max((-changes / values).max(), 1))


def shortest(rows: Array, bounds: Array, accuracy: float) -> tuple[Array, Array]:
    """The least u with rows @ u <= bounds + accuracy, for rows of length 1; and the dual forces.

    With u = -rows.T @ forces, the slacks are gram @ forces + bounds. Mehrotra's predictor and
    corrector drive their products with the forces to 0, while both stay positive.
    """
    from scipy.linalg import cho_factor, cho_solve

    gram, scale = rows @ rows.T + _SOFTNESS * np.eye(len(rows)), max(-bounds.min(), accuracy)
    forces, slacks = np.full(bounds.size, scale), np.maximum(bounds, scale)
    for _ in range(_MOST_STEPS):
        actual, gap = gram @ forces + bounds, forces @ slacks
        if actual.min() > -accuracy and gap < max(accuracy**2, 1e-4 * forces @ (actual - bounds)):
            break
        factor = cho_factor(gram + np.diag(slacks / forces), overwrite_a=True, check_finite=False)
        aim = np.zeros(bounds.size)
        for _ in range(2):
            push = cho_solve(factor, aim / forces - actual, check_finite=False)
            give = (aim - slacks * push) / forces - slacks
            share = min(_reach(forces, push), _reach(slacks, give))
            left = (forces + share * push) @ (slacks + share * give)
            aim = (left / gap) ** 3 * gap / bounds.size - push * give
        share *= _TO_BOUNDARY
        forces, slacks = forces + share * push, slacks + share * give
    return -forces @ rows, forces
