"""The same function as partial fractions, or as a ratio of polynomials.

Both forms can be far worse conditioned than the fraction, so each is checked against it.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.polynomial import Polynomial

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._result.model import Model
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type

Form = TypeVar("Form")


class PartialFractions(NamedTuple):
    """``r(x) = polynomial(x) + sum(residues / (x - poles))``."""

    poles: Array
    residues: Array
    polynomial: Polynomial


def _times_linear(coefficients: Array, root: Number) -> Array:
    zero = coefficients[:1] * 0
    return np.concatenate([zero, coefficients]) - np.concatenate([coefficients, zero]) * root


def monomials(fraction: Fraction, ends: Array | None) -> tuple[Polynomial, Polynomial]:
    """p and q in powers of x; or, given `ends`, of the variable that maps those to -1 and 1."""
    centre, radius = (0, 1) if ends is None else (ends.sum() / 2, (ends[1] - ends[0]) / 2)
    a, roots = fraction.high, (fraction.nodes - centre) / radius
    p, q = a[-1:], a[-1:] * 0 + 1
    for k in reversed(range(a.size)):
        if k + 1 < a.size:
            tail = _times_linear(q, roots[k]) * (radius / fraction.x_unit)
            p, q = np.polynomial.polynomial.polyadd(p * a[k], tail), p
            size = max(abs(p).max(), abs(q).max())
            p, q = p / size, q / size
        if fraction.inverted is not None and fraction.inverted[k]:
            p, q = q, p
    size = q[abs(q).argmax()]
    window = None if ends is None else nb.matching([-1.0, 1.0], ends)
    return Polynomial(p / size * fraction.y_unit, ends, window), Polynomial(q / size, ends, window)


def _miss(values: Array, truth: Array) -> Number:
    """The largest error, relative to the function where it is not beside a pole."""
    return (nb.magnitude(values - truth) / np.maximum(abs(truth), nb.robust_max(truth) or 1)).max()


def _probes(model: Model) -> tuple[Array, Array]:
    """The nodes and some of the samples, sorted, and the fraction's finite values there."""
    fraction, x = model.fractions[0], model.x
    points = np.concatenate([fraction.nodes, x[:: 1 + x.size // 500]])
    points = points[nb.sorted_distinct(points)]
    values = fraction(points)
    return points[nb.isfinite(values)], values[nb.isfinite(values)]


def _bases(x: Array) -> list[Array | None]:
    """Plain powers of x, which is what users expect; then those fitted to the samples."""
    return [None, x[[0, -1]]] if x.size > 1 else [None]


@np.errstate(all="ignore")  # overflow shows in the error that is returned
def polynomials(model: Model) -> tuple[tuple[Polynomial, Polynomial], Number]:
    """(p, q), and their relative error at the samples."""
    points, truth = _probes(model)
    found = []
    for ends in _bases(points):
        p, q = monomials(model.spectrum().lowest, ends)
        found.append(((p, q), _miss(nb.divide(p(points), q(points)), truth)))
    return _plainest(found, points)


@np.errstate(all="ignore")  # as above
def partial_fractions(
    model: Model, poles: Array, residues: Array
) -> tuple[PartialFractions, Number]:
    """The expansion, and its relative error at the samples."""
    spectrum, (points, truth) = model.spectrum(), _probes(model)
    terms = nb.divide(residues, points[:, None] - poles)
    singular = nb.real(terms.sum(axis=1)) if model.fractions[0].is_real else terms.sum(axis=1)
    rest = Fraction.from_coefficients(points[:1], truth[:1] * 0)
    if spectrum.growth >= 0:
        # What the poles leave is a polynomial. Interpolate it where their terms are small.
        degree, sizes = int(spectrum.growth), nb.magnitude(terms).sum(axis=1)
        calm = sizes <= np.sort(sizes)[min(sizes.size // 2 + degree, sizes.size - 1)] * 4
        rest = run_of_type(points[calm], (truth - singular)[calm], (degree, 0)).fraction
    found = []
    for ends in _bases(points):
        polynomial = monomials(rest, ends)[0]
        miss = _miss(polynomial(points) + singular, truth)
        found.append((PartialFractions(poles, residues, polynomial), miss))
    return _plainest(found, points)


def _plainest(found: list[tuple[Form, Number]], x: Array) -> tuple[Form, Number]:
    plain, fitted = found[0], found[-1]
    return plain if plain[1] <= max(100 * fitted[1], 1000 * nb.epsilon(x)) else fitted
