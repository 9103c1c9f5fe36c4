"""The same function as partial fractions, or as a ratio of polynomials.

Both forms can be far worse conditioned than the fraction, so each is checked against it.
"""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import Polynomial

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._result.model import Model
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from .check import probes, relative_miss

_PROBES = 500
_BESIDE_ZERO = 20  # a weight counts for no more than the least within this share of the samples

Form = TypeVar("Form")


class PartialFractions(NamedTuple):
    """The form ``r(x) = polynomial(x) + sum(residues / (x - poles))``, as a named tuple.

    Attributes
    ----------
    poles, residues : ndarray
        Complex, with one entry for each term.
    polynomial : numpy.polynomial.Polynomial
        What is left at infinity.
    """

    poles: Array
    residues: Array
    polynomial: Polynomial


def monomials(fraction: Fraction, ends: Array | None) -> tuple[Polynomial, Polynomial]:
    """Return p and q in powers of x, or of the variable that maps the `ends` to -1 and 1."""
    centre, radius = (0, 1) if ends is None else (ends.sum() / 2, (ends[1] - ends[0]) / 2)
    a, roots = fraction.high, (fraction.nodes - centre) / radius
    p, q = a[-1:], a[-1:] * 0 + 1
    for k in reversed(range(a.size)):
        if k + 1 < a.size:
            tail = np.convolve(q, [-roots[k], 1]) * (radius / fraction.x_unit)
            p, q = np.polynomial.polynomial.polyadd(p * a[k], tail), p
            size = max(abs(p).max(), abs(q).max())
            p, q = p / size, q / size
        if fraction.inverted is not None and fraction.inverted[k]:
            p, q = q, p
    size = q[abs(q).argmax()]
    window = None if ends is None else nb.matching([-1.0, 1.0], ends)
    return Polynomial(p / size * fraction.y_unit, ends, window), Polynomial(q / size, ends, window)


class Probe(NamedTuple):
    """Sorted points of the domain, the fit there, and what errors are relative to."""

    x: Array
    values: Array
    sizes: Array | None

    @classmethod
    def of(cls, model: Model, weights: Array | None, between: bool) -> Probe:
        """Return the probe of a model. `weights` at the samples replace the fit's own."""
        x = nb.matching(probes(model, _PROBES, between), model.x)
        values = model.fractions[0](x)
        x, values = x[nb.isfinite(values)], values[nb.isfinite(values)]
        if model.is_expansion:  # it is wanted most near its centre, however large it is further out
            distances, moduli = abs(nb.to_double(x - model.x)), abs(values)
            inner = np.maximum(distances, model.inner_radius() / 2)[:, None] >= distances
            return cls(x, values, np.where(inner, moduli, moduli * 0).max(axis=1))
        if weights is not None:
            # Relative error weighs a zero without limit, which no other form can honour.
            known = weights > 0
            sizes = (abs(model.ys[0]) * weights)[known].max() / weights[known]
            reach = 1 + sizes.size // _BESIDE_ZERO
            padded = np.pad(sizes, reach, mode="edge")
            sizes = sliding_window_view(padded, 2 * reach + 1).max(axis=1)
            return cls(x, values, sizes[nb.search(model.x[known], x).clip(max=sizes.size - 1)])
        return cls(x, values, None if model.fits[0].sizes is None else model.spectrum().sizes_at(x))

    def mismatch(self, values: Array) -> Number:
        return relative_miss(values, self.values, self.sizes)

    def bases(self, real: bool) -> list[Array | None]:
        """Return the bases to try: plain powers of x, and then those fitted to the samples."""
        if self.x.size < 2:
            return [None]
        if real and nb.is_complex(self.x):
            return [None, abs(self.x).max() * np.array([-1.0, 1.0])]
        return [None, self.x[[0, -1]]]


def _real(polynomial: Polynomial) -> Polynomial:
    return Polynomial(nb.real(polynomial.coef), polynomial.domain, polynomial.window)


@np.errstate(all="ignore")  # overflow shows in the error that is returned
def polynomials(
    model: Model, probe: Probe, real: bool
) -> tuple[tuple[Polynomial, Polynomial], Number]:
    """Return (p, q), and their relative error. `real` says that their coefficients are."""
    found = []
    for ends in probe.bases(real):
        p, q = monomials(model.spectrum().lowest, ends)
        p, q = (_real(p), _real(q)) if real else (p, q)
        found.append(((p, q), probe.mismatch(nb.divide(p(probe.x), q(probe.x)))))
    return _plainest(found, probe.x)


@np.errstate(all="ignore")  # as above
def partial_fractions(
    model: Model, probe: Probe, real: bool, poles: Array, residues: Array
) -> tuple[PartialFractions, Number]:
    """Return the expansion, and its relative error."""
    spectrum, points, truth = model.reported_spectrum(), probe.x, probe.values
    terms = nb.divide(residues, points[:, None] - poles)
    singular = nb.real(terms.sum(axis=1)) if model.fractions[0].is_real else terms.sum(axis=1)
    rest = Fraction.from_coefficients(points[:1], truth[:1] * 0)
    if spectrum.growth >= 0:
        # What the poles leave is a polynomial. Interpolate it where their terms are small.
        degree, sizes = int(spectrum.growth), nb.magnitude(terms).sum(axis=1)
        calm = sizes <= np.sort(sizes)[min(sizes.size // 2 + degree, sizes.size - 1)] * 4
        rest = run_of_type(points[calm], (truth - singular)[calm], (degree, 0)).fraction
    found = []
    for ends in probe.bases(real):
        polynomial = monomials(rest, ends)[0]
        polynomial = _real(polynomial) if real else polynomial
        mismatch = probe.mismatch(polynomial(points) + singular)
        found.append((PartialFractions(poles, residues, polynomial), mismatch))
    return _plainest(found, points)


def _plainest(found: list[tuple[Form, Number]], x: Array) -> tuple[Form, Number]:
    plain, fitted = found[0], found[-1]
    return plain if plain[1] <= max(100 * fitted[1], 1000 * nb.epsilon(x)) else fitted
