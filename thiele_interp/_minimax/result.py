"""What is kept of a solved problem. It does not include f, so that it can be pickled."""

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.domains import subdivided
from .._input.table import Samples
from .._result.model import Model
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit
from .._trust.screening import inspect
from .outcome import Approximant, Outcome
from .problem import Problem
from .restoration import Restored

# Graded towards both sides of a gap, to look smooth on a logarithmic axis too.
_GAP_SHARES = (1 + np.tanh(np.append(-np.inf, np.sinh(np.linspace(-2.1, 2.1, 27))))) / 2


class Summary(NamedTuple):
    """What a MinimaxFitter keeps besides its model. Pickles hold these fields by name."""

    error: Number
    lower_bound: Number
    deviation: Number
    extrema: Array
    n_iter: int
    weights: Array | None  # at the model's samples
    relative: bool
    curve: Array | None = None  # the weighted error at the model's samples
    pieces: Array | None = None  # a row for each interval, if there are several
    discrete: bool = False

    def errors(self, model: Model) -> Array:
        if self.curve is not None:
            return self.curve
        x, y = model.samples()
        weights = nb.divide(1, y) if self.relative else 1 if self.weights is None else self.weights
        return (y - model.fractions[0](x)) * weights


def _assembled(
    approximant: Approximant,
    n_iter: int,
    table: tuple[Array, Array, Array | None],
    fraction: Fraction,
    extrema: Array,
    curve: Array,
    relative: bool,
) -> tuple[Fit, Summary]:
    certificate = approximant.certificate
    exact = approximant.outcome is Outcome.EXACT
    x, y, weights = table
    extrema = extrema[:0] if exact else extrema
    some = nb.distinct(nb.search(x, extrema) % x.size, np.arange(0, x.size, 1 + x.size // 16))
    some = some[:: 1 + extrema.size // 200]
    errors = nb.magnitude(fraction.convergents(x[some]) - y[some]).max(axis=1)
    errors[-1] = certificate.error if weights is None else abs(fraction(x) - y).max()
    scale = abs(y if weights is None else y * weights).max() or 1
    fit = Fit(
        fraction, fraction(fraction.nodes), errors, certificate.error / scale, approximant.converged
    )
    bound, deviation = (0.0, 0.0) if exact else (certificate.lower_bound, certificate.deviation)
    error, bound, deviation = nb.matching([certificate.error, bound, deviation], x).tolist()
    return fit, Summary(error, bound, deviation, extrema, n_iter, weights, relative, curve)


@np.errstate(all="ignore")  # at the zeros of f
def of_function(problem: Problem, approximant: Approximant, n_iter: int) -> tuple[Model, Summary]:
    """Return the model and the summary. The samples are dense enough to draw the error from."""
    certificate, domain, zeros = approximant.certificate, problem.domain, problem.zeros
    fraction = certificate.fraction
    ends = problem.pieces[nb.isfinite(problem.pieces)]
    marks = [domain.ends, certificate.extrema, domain.chebyshev(8)]
    marks += [] if problem.is_interval else [domain.inverse(ends)]
    u = np.append(subdivided(nb.distinct(*marks), _GAP_SHARES), domain.ends[1])
    x = nb.distinct(domain.at(u), fraction.nodes)
    y, weights = problem.values_at(x)
    if zeros is None:
        curve = (y - fraction(x)) * (1 if weights is None else weights)
    else:
        curve = Restored(problem, zeros).error_at(fraction, x)
    curve = np.where(y < 0, -curve, curve) if problem.relative else curve  # (f - r) / f
    if zeros is not None:
        y = zeros.multiplied(x, y)
        weights = np.where(y == 0, 0, nb.divide(1, abs(y)))
    extrema = domain.at(certificate.extrema)
    fit, summary = _assembled(
        approximant, n_iter, (x, y, weights), fraction, extrema, curve, problem.relative
    )
    summary = summary._replace(pieces=None if problem.is_interval else problem.pieces)
    return Model([fit], x, y[None], problem.eps, ends=problem.span), summary


def of_samples(
    table: tuple[Array, Array, Array | None], data: Samples, approximant: Approximant, n_iter: int
) -> tuple[Model, Summary]:
    (x, y, weights), (fraction, _, _, extrema) = table, approximant.certificate
    curve = (y - fraction(x)) * (1 if weights is None else weights)
    extrema = x[nb.search(x, extrema).clip(max=x.size - 1)]
    fit, summary = _assembled(approximant, n_iter, table, fraction, extrema, curve, data.relative)
    model = Model([fit], x, y[None], nb.epsilon(x), data.dtype, clock=data.clock)
    return model, summary._replace(discrete=True)


def spikes(model: Model) -> Array:
    """Return the real poles between real samples that those do not support."""
    (x, y), fit = model.samples(), model.fits[0]
    poles = rootfinding.poles(fit.fraction)
    places = nb.real(poles[nb.imag(poles) == 0])
    if not ((x[0] < places) & (places < x[-1])).any():
        return x[:0]
    return inspect(fit.fraction, x, y, ErrorModel.uniform(y), max(fit.error, model.eps)).spurious
