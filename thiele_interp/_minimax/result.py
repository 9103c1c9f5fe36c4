"""What is kept of a solved problem. It does not include f, so that it can be pickled."""

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.domains import subdivided
from .._result.model import Model
from .._trust.fit import Fit
from .problem import Problem
from .verdict import Outcome, Verdict

# Graded towards both sides of a gap, to look smooth on a logarithmic axis too.
_SHARES = (1 + np.tanh(np.append(-np.inf, np.sinh(np.linspace(-2.1, 2.1, 27))))) / 2


class Summary(NamedTuple):
    """Pickles hold these fields by name."""

    error: Number
    lower_bound: Number
    deviation: Number
    extrema: Array
    n_iter: int
    weights: Array | None  # at the model's samples
    relative: bool


def assemble(problem: Problem, verdict: Verdict, n_iter: int) -> tuple[Model, Summary]:
    """The model's samples are of f, and dense enough to draw the error from."""
    certificate, domain = verdict.certificate, problem.domain
    fraction, exact = certificate.fraction, verdict.outcome is Outcome.EXACT
    extrema = certificate.extrema[: 0 if exact else None]
    breaks = np.unique(np.concatenate([domain.ends, extrema, domain.chebyshev(8)]))
    u = np.append(subdivided(breaks, _SHARES), domain.ends[1])
    x = np.union1d(domain.at(u), fraction.nodes)
    y, weights = problem.values_at(x)

    peaks = np.searchsorted(x, domain.at(breaks))
    errors = nb.magnitude(fraction.convergents(x[peaks]) - y[peaks]).max(axis=1)
    errors[-1] = certificate.error if weights is None else abs(fraction(x) - y).max()
    values = y[np.searchsorted(x, fraction.nodes)]
    relative_error = certificate.error / (problem.scale or 1)
    fit = Fit(fraction, values, errors, relative_error, verdict.converged)

    bound, deviation = (0.0, 0.0) if exact else (certificate.lower_bound, certificate.deviation)
    figures = nb.matching([certificate.error, bound, deviation], x).tolist()
    summary = Summary(
        figures[0], figures[1], figures[2], domain.at(extrema), n_iter, weights,
        problem.relative,
    )  # fmt: skip
    return Model([fit], x, y[None], problem.eps, ends=problem.span), summary
