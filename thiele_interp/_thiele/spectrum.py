"""Poles, zeros, residues and limits of a fit, with the roots at infinity taken out.

Data of type (3, 0) needs a fraction of type (3, 2), whose two spare poles are at infinity
until rounding puts them somewhere far but finite. Size cannot tell them from true poles.
A refit can: if a lower type gives the same values to rounding, they were never there.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from . import rootfinding
from .fraction import Fraction
from .greedy import run_of_type


class Spectrum:
    """Computes each answer when first asked. `noise` is the relative rounding of the data."""

    def __init__(self, fraction: Fraction, noise: Number = 0.0) -> None:
        self._fraction = fraction
        self._noise = max(20 * noise, 500 * nb.epsilon(fraction.nodes))

    @cached_property
    def _data(self) -> tuple[Array, Array, Array]:
        """The sorted nodes, the values there, and how closely a refit must match them."""
        x = self._fraction.nodes[nb.sorted_distinct(self._fraction.nodes)]
        y = self._fraction(x)
        return x, y, np.maximum(abs(y), nb.robust_max(y)) * self._noise

    def _refit(self, degree: tuple[int, int]) -> Fraction | None:
        x, y, allowed = self._data
        if x.size < self._fraction.nodes.size or not nb.isfinite(y).all():
            return None
        run = run_of_type(x, y, degree, extended=not nb.is_mp(x))
        for count in np.flatnonzero(run.errors <= allowed.max())[:4] + 1:
            fraction = run.head(count).fraction
            if (nb.magnitude(fraction(x) - y) <= allowed).all():
                return fraction
        return None

    def _count_remote(self, roots: Array) -> int:
        """How many of the farthest roots, together, hardly vary the function at the nodes."""
        x = self._data[0]
        centre = x[0] / 2 + x[-1] / 2
        radius, offsets = abs(x - centre).max(), roots - centre
        offsets = offsets[abs(offsets) > 1.5 * radius]
        if not offsets.size:
            return 0
        ratios = nb.to_double(radius / offsets[np.argsort(-abs(offsets))])
        factors = np.cumprod(1 - np.outer([1, -1, 0.6 + 0.8j], ratios), axis=1)
        return int(np.flatnonzero(abs(factors - 1).max(axis=0) < 1e-4).max(initial=-1)) + 1

    def _lowered(self, fraction: Fraction, side: int) -> tuple[Fraction, Array]:
        """The fraction with the least degree of p (side 0) or q (side 1), and its roots."""
        degree = fraction.degree

        def refit(count: int) -> Fraction | None:
            return self._refit((count, degree[1]) if side == 0 else (degree[0], count))

        roots_of: Callable[[Fraction], Array] = rootfinding.poles if side else rootfinding.zeros
        if degree[side] and (lower := refit(0)) is not None:
            return lower, roots_of(lower)
        roots = roots_of(fraction)
        count = roots.size - self._count_remote(roots)
        if 0 < count < degree[side] and (lower := refit(count)) is not None:
            # A refit that has moved the other roots has made doublets of its own.
            fewer = roots_of(lower)
            room = abs(fewer[:, None] - self._data[0]).min(axis=1)
            if (abs(fewer[:, None] - roots).min(axis=1) <= room / 100).all():
                return lower, fewer
        return fraction, roots

    @cached_property
    def _denominator(self) -> tuple[Fraction, Array]:
        return self._lowered(self._fraction, 1)

    @cached_property
    def _numerator(self) -> tuple[Fraction, Array]:
        return self._lowered(self._denominator[0], 0)

    @property
    def lowest(self) -> Fraction:
        """The same function on the samples, with no root at infinity."""
        return self._numerator[0]

    @cached_property
    def poles(self) -> Array:
        return nb.read_only(self._denominator[1])

    @cached_property
    def zeros(self) -> Array:
        return nb.read_only(self._numerator[1])

    @cached_property
    def residues(self) -> Array:
        return nb.read_only(rootfinding.residues(self._denominator[0], self.poles))

    @property
    def growth(self) -> float:
        """The power of x that the function behaves like at infinity; -inf if it is zero."""
        return self.zeros.size - self.poles.size if self.lowest.high.any() else -math.inf

    def limit(self, direction: Number, nu: int) -> Number:
        """The limit of derivative `nu` at infinity times `direction`."""
        nodes = self.lowest.nodes
        if self.growth < nu:
            return 0
        size = max(abs(np.concatenate([nodes, self.poles, self.zeros])).max(), self.lowest.x_unit)
        # Far enough to leave the leading term alone, or, for a sign, to stay in range.
        far = size / nb.epsilon(nodes) if self.growth == nu else size * 1e3
        value = self.lowest.derivatives(nb.matching([far * direction], nodes), nu + 1)[nu, 0]
        if self.growth == nu:
            return value
        parts = [math.copysign(math.inf, part) if part else 0 for part in (value.real, value.imag)]
        return complex(*parts) if parts[1] else parts[0]
