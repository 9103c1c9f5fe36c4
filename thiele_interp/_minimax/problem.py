"""What is to be approximated: a function, a weight and a set of intervals."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.brackets import bisected
from .._arithmetic.lazy import lazy
from .._arithmetic.numbers import Array, Number
from .._input import domains
from .._input.function import Sampler
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from .._trust.noise import roughness
from .effort import Effort
from .removable import Patched, Zeros

Degree = tuple[int, int]
Weight = Callable[..., Any] | str | None

_BESIDE_JUMP = 1e-9  # of a gap of the grid: a cusp rises little over this


class Problem:
    """Minimise max |w (f - r)|. Points are given by the domain's parameter u.

    In a gap between `pieces`, u stands for the nearer end.
    """

    zeros: Zeros | None = None  # those of f, if it has been divided by them
    shared_zeros = 0  # of the fraction with f: each fixes a coefficient, and so takes a peak

    @np.errstate(all="ignore")  # 0/0 is patched
    def __init__(self, f: Callable[..., Any], pieces: Array, weight: Weight) -> None:
        self.pieces, self.span = pieces, np.array([pieces[0, 0], pieces[-1, 1]])
        self.domain = domains.union(pieces)
        self.f = Sampler(f, "f", self.domain.probe())
        self._patched_f, self.relative = Patched(self.f, pieces), False
        self.weight = Sampler(weight, "weight", self.domain.probe()) if callable(weight) else None
        self._sample_grid(self.domain)
        if isinstance(weight, str):
            self._divide_by_zeros()
            self.relative = True
            self._sample_grid(self.domain)
        if not (self.grid_samples[2] is None or self.grid_samples[2].any()):
            raise ValueError("`weight` is zero all over `interval`, so nothing is left to fit.")
        self.patch_error = max((patch.error for patch in self._patched_f.patches), default=0)
        # Rounding adds this to any error.
        self.rounding = max(max(self.eps, self.patch_error) * self.scale, self._noise())
        side = domains.unsettled_end(self.domain, self._weighted_values, self._middle_scale())
        if side:
            raise ValueError(
                f"`f` has no finite limit at {side * np.inf}, so `interval` cannot reach it."
            )

    def _sample_grid(self, domain: domains.Domain) -> None:
        """Sample f on a grid graded towards the ends, and at 0 and the middle, for kinks."""
        low, high = domain.ends
        self.landmarks = nb.matching([low / 2 + high / 2, min(max(0, low), high)], domain.ends)
        parts = [domain.chebyshev(200), domain.graded(0.25, 1e-12), self.landmarks]
        fine = [domain.chebyshev(200 if nb.is_mp(domain.ends) else 2000)]  # for narrow peaks
        for piece in () if self.is_interval else self.pieces:
            own = domains.interval(piece)
            parts.append(
                domain.inverse(own.at(np.append(own.chebyshev(60), own.graded(0.25, 1e-12))))
            )
            fine.append(domain.inverse(own.at(own.chebyshev(300))))
        self.grid, self.fine_grid = nb.distinct(*parts), np.concatenate(fine)
        self.grid_samples = _, values, weights = self.sample(self.grid)
        self.scale = abs(values if weights is None else values * weights).max()
        self.eps = max(self.f.eps, nb.epsilon(values))

    def _weighted_values(self, u: Array) -> Array:
        _, values, weights = self.sample(u)
        return values if weights is None or self.relative else values * weights

    def _middle_scale(self) -> Number:
        middle = self.grid[abs(self.grid) < 0.9] if self.domain.unbounded else self.grid[:0]
        return (middle.size and abs(self._weighted_values(middle)).max()) or self.scale

    def _divide_by_zeros(self) -> None:
        whole = self._patched_f
        x = np.unique(self.domain.at(np.append(self.grid, self.fine_grid)))
        zeros = Zeros.of(lambda x: self.values_at(x)[0], x, self.pieces, self.eps)
        if zeros.places.size:
            self.zeros = zeros
            self._patched_f = Patched(lambda x: zeros.divided(x, whole(x)), self.pieces)
            for place in np.unique(zeros.places):
                self._patched_f.add_patch(place)

    @property
    def is_interval(self) -> bool:
        return len(self.pieces) == 1

    def snapped(self, u: Array) -> Array:
        """Return `u`, with any that is in a gap moved to the end that it stands for."""
        return u if self.is_interval or self.domain.unbounded else self.domain.at(u)

    def holds(self, t: Array) -> Array:
        """Return whether each real point is in the set."""
        return np.asarray(domains.nearest(self.pieces, t) == t)

    def values_at(self, x: Array) -> tuple[Array, Array | None]:
        """Return f and the weight, checked."""
        values = self._patched_f.patched(x)
        if self.weight is None and not self.relative and _are_plain(values):
            return values, None
        values = self._patched_f.completed(x, values)
        if self.weight is not None:
            weights = _checked(self.weight(x), x, "weight")
            if weights.min() < 0:
                i = weights.argmin()
                raise ValueError(
                    f"`weight` must be positive or 0, but is {nb.show(weights[i])} at x = {x[i]}."
                )
            return _checked(values, x, "f"), weights
        values = _checked(values, x, "f")
        if self.relative and not values.all():
            raise ValueError(
                f"weight='relative' cannot divide out the zero at x = "
                f"{nb.show(x[abs(values).argmin()], 12)}. Use the absolute error."
            )
        return values, 1 / abs(values) if self.relative else None

    def _noise(self) -> Number:
        """Return the rounding in the weighted f."""
        x = np.unique(self.domain.at(self.domain.chebyshev(17)))
        found = roughness(lambda t: self.values_at(domains.nearest(self.pieces, t))[0], x, self.eps)
        weights = self.values_at(x[:-1])[1]
        found = np.sort(found if weights is None else found * weights)
        return found[-min(3 + len(self.pieces), found.size)]  # the rest may be kinks, or ends

    def degree(self, degree: Degree) -> Degree:
        """Return the type of the fraction that gives a function of x of type `degree`."""
        return degree

    def points(self, u: Array) -> Array:
        return self.domain.at(u)

    def variable(self, u: Array) -> Array:
        """Return the argument of the fraction."""
        return self.points(u)

    def unfolded(self, fraction: Fraction, nodes: Array) -> tuple[Fraction, Array]:
        """Return the fraction as a function of x, and the u of its nodes on the whole interval."""
        return fraction, nodes

    def parameter(self, t: Array) -> Array:
        """Return the inverse of `variable`."""
        return self.domain.inverse(t)

    def sample(self, u: Array) -> tuple[Array, Array, Array | None]:
        """Return the argument of the fraction, the value that it should have, and the weight."""
        x = self.domain.at(u)
        return x, *self.values_at(x)

    def usable(self, u: Array) -> tuple[Array, Array, Array, Array | None]:
        """Return the sorted `u` and their samples, less any merged by rounding or of weight 0."""
        t, values, weights = self.grid_samples if u is self.grid else self.sample(u)
        kept = np.concatenate([[True], t[1:] > t[:-1]]) & (weights is None or weights > 0)
        return u[kept], t[kept], values[kept], None if weights is None else weights[kept]

    @lazy
    def has_jump(self) -> bool:
        """Whether most of the largest change of f within a gap of the grid is at one place."""
        values, u = self.grid_samples[1], self.grid
        i = abs(np.diff(values)).argmax()
        (low, high), (before, after) = u[i : i + 2], values[i : i + 2]
        at = bisected(lambda t: self.sample(t)[1] - (before + after) / 2, u[[i]], u[[i + 1]])
        beside = np.clip(at + (high - low) * _BESIDE_JUMP * np.array([-1, 1]), low, high)
        return bool(abs(np.diff(self.sample(beside)[1])[0]) > abs(after - before) / 2)

    @lazy
    def effort(self) -> Effort:
        return Effort()

    def error(self, fraction: Fraction, u: Array) -> Array:
        t, values, weights = self.sample(u)
        self.effort.add_evaluation(t.size, fraction.nodes.size)
        errors = values - fraction(t)
        return errors if weights is None else errors * weights

    def interpolant(self, nodes: Array, degree: Degree, accuracy: Number) -> Fraction:
        """Return the interpolant at `nodes`; in double-double if `accuracy` needs it."""
        t, values, weights = self.sample(nodes)
        self.effort.add_fit()
        if accuracy > 30 * self.rounding or nb.is_mp(t):
            fraction = run_of_type(t, values, degree).fraction
            residuals = abs(fraction(t) - values) * (1 if weights is None else weights)
            if nb.is_mp(t) or residuals.max() * 30 <= accuracy:
                return fraction
        return run_of_type(t, values, degree, extended=True).fraction

    def zero(self) -> Fraction:
        t = self.variable(self.landmarks[:1])
        return Fraction.from_coefficients(t, nb.matching([0.0], t))


class Discrete(Problem):
    """The same on real samples, each of which is a piece."""

    def __init__(self, x: Array, y: Array, weights: Array | None, relative: bool) -> None:
        self.span, self.pieces = x[[0, -1]], np.column_stack([x, x])
        self.domain, self.relative = domains.union(self.pieces), relative
        self.grid = self.fine_grid = self.landmarks = x
        self.grid_samples, self.eps = (x, y, weights), nb.epsilon(x)
        self.scale = abs(y if weights is None else y * weights).max()
        self.rounding = self.eps * self.scale

    def holds(self, t: Array) -> Array:
        return np.isin(t, self.grid)

    def values_at(self, x: Array) -> tuple[Array, Array | None]:
        points, y, weights = self.grid_samples
        index = points.searchsorted(x)
        return y[index], None if weights is None else weights[index]


def _are_plain(values: Array) -> bool:
    """Return whether the values are real, finite doubles, by a quick test."""
    return values.dtype.char == "d" and math.isfinite(np.add.reduce(values))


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
