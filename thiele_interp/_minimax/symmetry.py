"""Even and odd functions, solved on half the interval in the variable t = s**2.

Here s is x less the midpoint. The best error of such a function has more zeros than the
type has nodes, which BRASIL cannot express; in t it has just enough. An even f is a
function of t; an odd one, give or take a constant, is s times one.
"""

from __future__ import annotations

import math

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.double_double import DoubleDouble, exact_sum
from .._arithmetic.numbers import Array, Number
from .._input import domains
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from .problem import Degree, Problem


class Folded(Problem):
    """The right half of a symmetric problem. `offset` is None if f is even, else f(centre)."""

    def __init__(self, whole: Problem, centre: Number, offset: Number | None) -> None:
        self.whole, self.centre, self.offset, self.f = whole, centre, offset, whole.f
        self.span = nb.matching([0.0, (whole.span[1] - centre) ** 2], whole.span)
        self.pieces = self.span[None]
        self.domain = domains.interval(self.span, depth=2)
        self._sample_grid(self.domain)
        self.scale, self.eps, self.rounding = whole.scale, whole.eps, whole.rounding

    @classmethod
    def of(cls, whole: Problem, degree: Degree) -> Folded | None:
        """Return the folded problem, if f and the weight are symmetric to rounding."""
        if not whole.is_interval:
            return None
        (a, b), (x, values, weights) = whole.span, whole.grid_samples
        if (a == -math.inf) != (b == math.inf) or not (1e-100 < b - a < 1e100 or b == math.inf):
            return None
        centre = a / 2 + b / 2 if b < math.inf else x[0] * 0
        mirrored, other_weights = whole.values_at(np.clip(-x + 2 * centre, a, b))
        # Mirroring rounds x, which moves f by its slope times that.
        slopes = abs(np.diff(values)) / np.maximum(np.diff(x), nb.epsilon(x) * abs(centre))
        slopes = np.maximum(np.append(slopes, 0), np.insert(slopes, 0, 0))
        noise = (slopes * (abs(centre) + abs(x - centre)) * 8 + abs(values).max() * 32) * whole.eps
        noise = noise + whole.patch_error * 4 * abs(values)
        if (
            weights is not None
            and not (abs(other_weights - weights) <= weights * whole.eps**0.6).all()
        ):
            return None
        if (abs(values - mirrored) <= noise).all():
            return cls(whole, centre, None)
        offset = whole.values_at(nb.matching([centre], x))[0][0]
        offset = offset if abs(offset) > np.median(noise) else offset * 0
        if (abs(values + mirrored - 2 * offset) <= noise).all():
            fits = not offset or degree[0] >= degree[1]  # adding it must not raise the type
            return cls(whole, centre, offset) if fits else None
        return None

    def degree(self, degree: Degree) -> Degree:
        """Return the type in t. A numerator of degree -1 is zero."""
        m, n = degree
        return (m if self.offset is None else m - 1) // 2, n // 2

    def points(self, u: Array) -> Array:
        return np.minimum(nb.sqrt(self.domain.at(u)) + self.centre, self.whole.span[1])

    def variable(self, u: Array) -> Array:
        return (self.points(u) - self.centre) ** 2

    def _mirrored(self, x: Array) -> Array:
        return np.maximum(-x + 2 * self.centre, self.whole.span[0])

    def _target(self, x: Array) -> tuple[Array, Array, Array | None]:
        s = x - self.centre
        values, weights = self.whole.values_at(x)
        if self.offset is None:
            return s * s, values, weights
        # At the centre the weight is 0, so any value will do.
        values = (values - self.offset) / np.where(s > 0, s, 1)
        return s * s, values, s if weights is None else s * weights

    def sample(self, u: Array) -> tuple[Array, Array, Array | None]:
        return self._target(self.points(u))

    def unfolded(self, fraction: Fraction, nodes: Array) -> tuple[Fraction, Array]:
        """Return the fraction as a function of x, and the u of its nodes on the whole interval.

        A level a + (t - z**2) / tail is a Newton step a + (s - z) * inner, followed by inner = 0 +
        (s + z) / tail. The factor s of an odd function is one more Newton step.
        """
        centre = self.centre
        right = np.minimum(nb.sqrt(fraction.nodes) + centre, self.whole.span[1])
        if fraction.low is not None and fraction.nodes.size > 1:
            # Rounding each z**2 would undo what the low parts are for, so fit again without.
            right = np.sort(right)
            t = DoubleDouble(*exact_sum(right, -centre)) * DoubleDouble(
                *exact_sum(-self._mirrored(right), centre)
            )
            run = run_of_type(t, self._target(right)[1], fraction.degree, extended=True)
            fraction, right = run.fraction, right[run.order]
        unit = nb.unit_of(math.sqrt(fraction.x_unit))
        _, high, low, inverted, _, y_unit = fraction.in_units(unit * unit, fraction.y_unit)
        inverted = np.zeros(high.size, bool) if inverted is None else inverted
        z = _interleaved(right, self._mirrored(right))
        high = _interleaved(high, high * 0)
        low = None if low is None else _interleaved(low, low * 0)
        inverted = _interleaved(inverted, np.ones_like(inverted))
        unfolded = Fraction(z, high, low, inverted, unit, y_unit)
        if self.offset is not None:
            unfolded = unfolded.after_newton_step(centre, self.offset)
        x = self.points(nodes)
        hints = self.whole.parameter(np.concatenate([self._mirrored(x), x]))
        return unfolded, hints


def _interleaved(first: Array, second: Array) -> Array:
    return np.stack([first, second], axis=1).ravel()
