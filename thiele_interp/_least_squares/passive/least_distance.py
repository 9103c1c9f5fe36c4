"""The shortest vector within some half spaces, by an interior-point method on the dual."""

import numpy as np

from ..._arithmetic.numbers import Array

_REGULARISATION = 1e-13  # of the unit diagonal of the Gram matrix: rows may repeat, or contradict
_MAX_ITERATIONS = 40
_TO_BOUNDARY = 0.99  # of the longest feasible step, as is usual in interior-point methods


def _max_step(values: Array, steps: Array) -> float:
    """Return the longest step along `steps`, up to 1, that leaves all `values` positive."""
    return float(1 / max((-steps / values).max(), 1))


def shortest(rows: Array, bounds: Array, accuracy: float) -> tuple[Array, Array]:
    """Return the shortest u with rows @ u <= bounds + accuracy, and the Lagrange multipliers.

    The rows have length 1. With u = -rows.T @ multipliers, the slacks are gram @ multipliers +
    bounds. Mehrotra's predictor and corrector drive their products with the multipliers to 0, while
    both stay positive.
    """
    from scipy.linalg import cho_factor, cho_solve

    gram = rows @ rows.T + _REGULARISATION * np.eye(len(rows))
    scale = max(-bounds.min(), accuracy)
    multipliers, slacks = np.full(bounds.size, scale), np.maximum(bounds, scale)
    for _ in range(_MAX_ITERATIONS):
        actual, gap = gram @ multipliers + bounds, multipliers @ slacks
        allowed_gap = max(accuracy**2, 1e-4 * multipliers @ (actual - bounds))
        if actual.min() > -accuracy and gap < allowed_gap:
            break
        factor = cho_factor(
            gram + np.diag(slacks / multipliers), overwrite_a=True, check_finite=False
        )
        centring = np.zeros(bounds.size)
        for _ in range(2):
            d_multipliers = cho_solve(factor, centring / multipliers - actual, check_finite=False)
            d_slacks = (centring - slacks * d_multipliers) / multipliers - slacks
            step_length = min(_max_step(multipliers, d_multipliers), _max_step(slacks, d_slacks))
            left = (multipliers + step_length * d_multipliers) @ (slacks + step_length * d_slacks)
            centring = (left / gap) ** 3 * gap / bounds.size - d_multipliers * d_slacks
        step_length *= _TO_BOUNDARY
        multipliers = multipliers + step_length * d_multipliers
        slacks = slacks + step_length * d_slacks
    return -multipliers @ rows, multipliers
