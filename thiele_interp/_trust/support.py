"""Whether the samples support a pole among them: one test for every kind of fit.

Any pole can fit the sample nearest to it, and the next by its place. One that is real also shows in
the samples around those: a fit that has it predicts them, when they are left out, to well within
its term, and better than a polynomial can even fit them.
"""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array, Number

_SIGNIFICANCE = 5.0  # times the error: noise seldom gives a term so large, even among many trials
_DEGREE = 4  # of the local polynomials


class Evidence(NamedTuple):
    """For one pole, or arrays for several; in any one unit."""

    term: Number  # its size at samples that it does not merely fit
    error: Number  # with which those are predicted when left out
    misfit: Number  # of a local polynomial: without any, there is nothing for a pole to explain


def is_supported(evidence: Evidence, components: int = 1) -> Array:
    """Return whether the pole's term, and the polynomial's misfit, exceed the error.

    Over many `components` chance moves a norm by less, so a smaller term will do.
    """
    factor = _SIGNIFICANCE * (1 + components**-0.5) / 2
    return np.asarray(
        (evidence.term > factor * evidence.error) & (evidence.misfit > evidence.error)
    )


def local_polynomials(t: Array, values: Array) -> tuple[Array, Array]:
    """Return for each row the least-squares quartic's value at t = 0, and its rms residual."""
    degree = min(_DEGREE, max(t.shape[1] - 3, 0))
    q, r = np.linalg.qr(
        np.polynomial.polynomial.polyvander(t / abs(t).max(axis=1, keepdims=True), degree)
    )
    parts = q.conj().transpose(0, 2, 1) @ values[..., None]
    misfits = np.sqrt((abs((q @ parts)[..., 0] - values) ** 2).mean(axis=1))
    return np.linalg.solve(r + np.eye(degree + 1) * 1e-100, parts)[:, 0, 0], misfits
