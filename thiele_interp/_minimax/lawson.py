"""Lawson's iteration on the linearised problem: a fit, and a bound that no fit can beat.

For any weights v >= 0, the least of sum v |w (f q - p)|**2 / sum v |q|**2 is at most the square of
the best error. Multiplying each v by its error raises that bound, usually to the best error
itself. This is the dual method of Zhang, Yang, Yang and Zhang ("d-Lawson").
"""

import math
from contextlib import suppress

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._thiele.greedy import run_of_type
from .problem import Degree

_MIN_WEIGHT = 1e-24  # keeps a point ready to come back, should its error rise
# A pole of the first fit may raise a point's weight by e to this over its neighbours'.
_MAX_LOG_RISE = 3


def lagrange_basis(t: Array, logs: Array, degree: int) -> Array:
    """Return well-conditioned columns that span exp(logs) times the polynomials of t.

    They are Lagrange's, at the Leja points for that weight, and are built from logarithms.
    """
    columns, total, support = [], logs.astype(float), []
    for _ in range(degree + 1):
        support.append(int(total.argmax()))
        columns.append(nb.log_abs(t - t[support[-1]]))
        total = total + columns[-1]
    offsets = t[:, None] - t[support]
    on = offsets == 0
    sizes = np.where(on, 0, np.transpose(columns))
    phases = nb.to_double(np.where(on, 1, offsets) / np.where(on, 1, abs(offsets)))
    sizes = (logs + sizes.sum(axis=1))[:, None] - sizes
    sizes[on.any(axis=1)[:, None] & ~on] = -math.inf
    return np.exp(sizes - sizes.max(axis=0)) * phases.prod(axis=1)[:, None] / phases


class Lawson:
    """The state of the iteration. `errors`, `q` and `bound` are those of the last step."""

    def __init__(self, t: Array, values: Array, weights: Array | None, degree: Degree) -> None:
        self.t, self.degree = t, degree
        self.w = np.ones(t.size) if weights is None else weights
        self.scale = abs(values * self.w).max() or 1.0
        self.target = values * self.w / self.scale
        # Start from v = 1 / |q|**2 for a greedy fit, as in the method of Sanathanan and Koerner.
        logs = -run_of_type(t, values, degree, True, weights).fraction.log_denominator(t)
        beside = np.pad(logs, 2, mode="reflect")
        logs = np.fmin(logs, np.fmax(beside[:-4], beside[4:]) + _MAX_LOG_RISE)
        self.numerators = lagrange_basis(t, logs + np.log(self.w), degree[0])
        self.denominators = lagrange_basis(t, logs, degree[1])
        self.terms = np.hstack([self.numerators, self.target[:, None] * self.denominators])
        self.v, self.power, self.bound = np.ones(t.size), 1.0, 0.0
        self.errors = self.q = np.full(t.size, math.inf)

    def step(self) -> None:
        with suppress(np.linalg.LinAlgError):  # beyond the range of doubles, it stays as it is
            self._step()

    def _step(self) -> None:
        roots, split = np.sqrt(self.v)[:, None], self.degree[0] + 1
        both = np.asarray(np.linalg.qr(roots * self.terms, "r"))
        inverse = np.linalg.pinv(np.asarray(np.linalg.qr(roots * self.denominators, "r")), 0)
        _, sizes, vh = np.linalg.svd(both[split:, split:] @ inverse)
        denominator = inverse @ vh[-1].conj()
        numerator = np.linalg.lstsq(both[:split, :split], both[:split, split:] @ denominator, 0)[0]
        self.q = self.denominators @ denominator
        self.errors = (self.target - self.numerators @ numerator / self.q) * self.scale
        bound = sizes[-1] * self.scale
        # Longer steps converge faster, for as long as the bound keeps rising.
        self.power = min(self.power * 1.2, 2.0) if bound >= self.bound else self.power / 2
        self.bound = bound
        v = (
            self.v
            * (np.nan_to_num(abs(self.errors), posinf=self.scale) / self.scale + 1e-300)
            ** self.power
        )
        self.v = np.maximum(v / (v.max() or 1), _MIN_WEIGHT)
