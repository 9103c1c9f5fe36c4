"""What is to be approximated: a function, a weight and an interval."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input import domains
from .._input.function import Sampler, roughness
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from .peaks import zoom

Degree = tuple[int, int]
Weight = Callable[..., Any] | str | None


class Problem:
    """Minimise max |w (f - r)|. Points are given by the domain's parameter u."""

    def __init__(self, f: Callable[..., Any], ends: Array, weight: Weight) -> None:
        self.span, self.domain = ends, domains.interval(ends)
        self.f = Sampler(f, "f", self.domain.probe())
        self.relative = isinstance(weight, str)
        self.weight = Sampler(weight, "weight", self.domain.probe()) if callable(weight) else None
        self._survey(self.domain)
        self.floor = max(self.eps * self.scale, self._noise())  # rounding adds this to any error
        if self.relative:
            self._require_no_zero()
        side = domains.unsettled_end(self.domain, self._weighted_values, self._middle_scale())
        if side:
            raise ValueError(
                f"`f` has no finite limit at {side * np.inf}, so `interval` cannot reach it."
            )

    def _survey(self, domain: domains.Domain) -> None:
        """A first look, graded towards the ends; with 0 and the middle, where kinks like to be."""
        low, high = domain.ends
        self.landmarks = nb.matching([low / 2 + high / 2, min(max(0, low), high)], domain.ends)
        parts = [domain.chebyshev(200), domain.graded(0.25, 1e-12), self.landmarks]
        self.grid = np.unique(np.concatenate(parts))
        self.fine_grid = domain.chebyshev(200 if nb.is_mp(self.grid) else 2000)  # for narrow peaks
        self.surveyed = _, values, weights = self.sample(self.grid)
        self.scale = abs(values if weights is None else values * weights).max()
        self.eps = max(self.f.eps, nb.epsilon(values))

    def _weighted_values(self, u: Array) -> Array:
        _, values, weights = self.sample(u)
        return values if weights is None or self.relative else values * weights

    def _middle_scale(self) -> Number:
        middle = self.grid[abs(self.grid) < 0.9] if self.domain.unbounded else self.grid[:0]
        return (middle.size and abs(self._weighted_values(middle)).max()) or self.scale

    def _require_no_zero(self) -> None:
        """A zero shows as a change of sign, or as a dip that has no floor."""
        values = self.surveyed[1]
        sizes = abs(values)
        crossing = (values[:-1] > 0) != (values[1:] > 0)
        dips = (sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] <= sizes[2:])
        left = np.concatenate([np.flatnonzero(crossing), np.flatnonzero(dips)])
        right = left + 1 + (np.arange(left.size) >= crossing.sum())
        if not left.size:
            return
        places, peaks = zoom(
            lambda u: 1 / abs(self.sample(u)[1]),
            self.grid[left],
            self.grid[right],
            np.ones(left.size),
            1e-3,
            0,
        )
        bottomless = peaks * np.maximum(sizes[left], sizes[right]) * self.eps**0.75 > 1
        zeros = places[bottomless | (right == left + 1)]
        if zeros.size:
            raise ValueError(_zero_message(self.domain.at(zeros)[0]))

    def values_at(self, x: Array) -> tuple[Array, Array | None]:
        """f and the weight, checked."""
        values = _checked(self.f(x), x, "f")
        if self.relative:
            if not values.all():
                raise ValueError(_zero_message(x[abs(values).argmin()]))
            return values, 1 / abs(values)
        if self.weight is None:
            return values, None
        weights = _checked(self.weight(x), x, "weight")
        if not weights.min() > 0:
            i = weights.argmin()
            raise ValueError(
                f"`weight` must be positive, but is {nb.show(weights[i])} at x = {x[i]}."
            )
        return values, weights

    def _noise(self) -> Number:
        """The rounding in the weighted f."""
        x = self.domain.at(self.domain.chebyshev(17))
        found = roughness(lambda points: self.values_at(points)[0], x, self.eps)
        weights = self.values_at(x[:-1])[1]
        return np.sort(found if weights is None else found * weights)[-4]  # the rest may be kinks

    def degree(self, degree: Degree) -> Degree:
        """The type of the fraction that gives a function of x of type `degree`."""
        return degree

    def points(self, u: Array) -> Array:
        return self.domain.at(u)

    def variable(self, u: Array) -> Array:
        """The argument of the fraction."""
        return self.points(u)

    def unfolded(self, fraction: Fraction, nodes: Array) -> tuple[Fraction, Array]:
        """The fraction as a function of x, and the u of its nodes on the whole interval."""
        return fraction, nodes

    def parameter(self, t: Array) -> Array:
        """The inverse of `variable`."""
        return self.domain.inverse(t)

    def sample(self, u: Array) -> tuple[Array, Array, Array | None]:
        """The argument of the fraction, the value that it should have, and the weight."""
        x = self.domain.at(u)
        return x, *self.values_at(x)

    def usable(self, u: Array) -> tuple[Array, Array, Array, Array | None]:
        """The sorted `u` and their samples, less any that rounding has merged or of weight 0."""
        t, values, weights = self.surveyed if u is self.grid else self.sample(u)
        kept = np.concatenate([[True], t[1:] > t[:-1]]) & (weights is None or weights > 0)
        return u[kept], t[kept], values[kept], None if weights is None else weights[kept]

    def error(self, fraction: Fraction, u: Array) -> Array:
        t, values, weights = self.sample(u)
        errors = values - fraction(t)
        return errors if weights is None else errors * weights

    def interpolant(self, nodes: Array, degree: Degree, accuracy: Number) -> Fraction:
        """The interpolant at `nodes`, in double-double if rounding would exceed `accuracy`."""
        t, values, weights = self.sample(nodes)
        if accuracy > 30 * self.floor or nb.is_mp(t):
            fraction = run_of_type(t, values, degree).fraction
            misses = abs(fraction(t) - values) * (1 if weights is None else weights)
            if nb.is_mp(t) or misses.max() * 30 <= accuracy:
                return fraction
        return run_of_type(t, values, degree, extended=True).fraction

    def zero(self) -> Fraction:
        t = self.variable(self.landmarks[:1])
        return Fraction.from_coefficients(t, nb.matching([0.0], t))


def _zero_message(x: Number) -> str:
    return (
        f"weight='relative' needs an `f` without zeros, but f has a zero at x = {nb.show(x, 12)}. "
        "Divide the zero out, or use the absolute error."
    )


def _checked(values: Array, x: Array, name: str) -> Array:
    if nb.is_complex(values):
        if (parts := nb.imag(values) != 0).any():
            i = parts.argmax()
            raise ValueError(f"`{name}` must be real, but is complex at x = {x[i]}: {values[i]}.")
        values = nb.real(values).copy()
    finite = nb.isfinite(values)
    if np.count_nonzero(finite) < finite.size:
        i = finite.argmin()
        raise ValueError(f"`{name}` must be finite, but is {values[i]} at x = {x[i]}.")
    return values
