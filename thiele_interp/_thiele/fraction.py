"""The continued fraction: one immutable value, and its evaluation."""

from __future__ import annotations

import math

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .._kernels.records import Levels

_SHORT_SERIES = 4  # terms, for which steps of 1 stay in range
_MAX_LOG2_UNIT = 64  # if log2 of the unit of x is below this


class Fraction(Levels):
    """A rational function p / q, held as a continued fraction (see `Levels`).

    An inverted level makes the one above it a Newton step, a + (x - z) * tail, so one
    form serves every type (m, n). Methods take 1-D arrays of the fraction's own kind
    of number, double or mpmath.
    """

    __slots__ = ()

    @classmethod
    def from_coefficients(cls, nodes: Array, coefficients: Array) -> Fraction:
        """Return the fraction in Thiele's form. The kernels rescale, so it needs no units."""
        return cls(nodes, coefficients, None, None, 1.0, 1.0)

    @property
    def is_real(self) -> bool:
        return not (nb.is_complex(self.high) or nb.is_complex(self.nodes))

    @property
    def degree(self) -> tuple[int, int]:
        """Bounds on the degrees of p and q that follow from the form alone."""
        size = self.nodes.size
        if self.inverted is None:
            return size // 2, (size - 1) // 2
        m, n = (0 if self.high[-1] != 0 else -size), 0
        for k in reversed(range(size)):
            if k + 1 < size:
                m, n = max(m, n + 1) if self.high[k] != 0 else n + 1, m
            if self.inverted[k]:
                m, n = n, m
        return max(m, 0), n

    def in_units(self, x_unit: float, y_unit: float) -> Fraction:
        """Return the same function, with its coefficients scaled for other powers of two."""
        x_power = math.frexp(self.x_unit)[1] - math.frexp(x_unit)[1]
        power, powers = math.frexp(self.y_unit)[1] - math.frexp(y_unit)[1], []
        for k in range(self.nodes.size):
            power = -power if self.inverted is not None and self.inverted[k] else power
            powers.append(power)
            power = x_power - power
        low = None if self.low is None else nb.ldexp(self.low, powers)
        return Fraction(self.nodes, nb.ldexp(self.high, powers), low, self.inverted, x_unit, y_unit)

    def convergents(self, x: Array) -> Array:
        """Return in row k the values at x of the convergent on the first k + 1 nodes."""
        out = np.empty((self.nodes.size, x.size), np.result_type(x, self.high))
        heads = [self.head(k + 1) for k in range(self.nodes.size)]
        kernels_for(out).evaluate(heads, np.ascontiguousarray(x), out)
        return out

    def head(self, count: int) -> Fraction:
        """Return the convergent on the first `count` nodes."""
        nodes, high, low, inverted, x_unit, y_unit = self
        low = None if low is None else low[:count]
        inverted = None if inverted is None else inverted[:count]
        return Fraction(nodes[:count], high[:count], low, inverted, x_unit, y_unit)

    def after_newton_step(self, node: Number, value: Number) -> Fraction:
        """Return the function value + (x - node) * self."""
        inverted = (
            np.zeros(self.nodes.size, bool) if self.inverted is None else self.inverted.copy()
        )
        inverted[0], y_unit = not inverted[0], self.y_unit * self.x_unit
        nodes = np.insert(self.nodes, 0, node)
        high = np.insert(self.high, 0, value / y_unit)
        low = None if self.low is None else np.insert(self.low, 0, 0)
        return Fraction(nodes, high, low, np.insert(inverted, 0, False), self.x_unit, y_unit)

    def before_newton_step(self) -> Fraction | None:
        """Return the inverse of that, if the first level is such a step."""
        if self.inverted is None or self.nodes.size < 2 or self.inverted[0]:
            return None
        inverted = self.inverted[1:].copy()
        low = None if self.low is None else self.low[1:]
        inverted[0] = not inverted[0]
        return Fraction(
            self.nodes[1:], self.high[1:], low, inverted, self.x_unit, self.y_unit / self.x_unit
        )

    def extended(self) -> Fraction:
        """Return the same function, to be evaluated with twice the precision."""
        nodes, high, low, inverted, x_unit, y_unit = self
        return Fraction(nodes, high, high * 0 if low is None else low, inverted, x_unit, y_unit)

    def as_mp(self) -> Fraction:
        """Return the same function, in mpmath numbers."""
        if nb.is_mp(self.high):
            return self
        low = None if self.low is None else nb.to_mp(self.low)
        return self._replace(nodes=nb.to_mp(self.nodes), high=nb.to_mp(self.high), low=low)

    def as_double(self) -> Fraction:
        """Return the function that is left when every number is rounded to a double."""
        nodes, high, _, inverted, x_unit, y_unit = self
        return Fraction(nb.to_double(nodes), nb.to_double(high), None, inverted, x_unit, y_unit)

    def __call__(self, x: Array) -> Array:
        out = np.empty(x.shape, x.dtype if x.dtype.kind == "c" else self.high.dtype)
        kernels_for(out).evaluate([self], np.ascontiguousarray(x), out)
        return out

    def expand(self, x: Array, steps: Array, terms: int) -> tuple[Array, Array, Array]:
        """Return Taylor coefficients in t of p / y_unit and q at x + steps * t, and exponents.

        The coefficients have been divided by 2**exponents.
        """
        return kernels_for(x).expand(self, np.ascontiguousarray(x), steps, terms)

    def log_denominator(self, x: Array) -> Array:
        """Return log|q|, as doubles."""
        _, q, exponents = self.expand(x, abs(x) * 0, 1)
        with np.errstate(divide="ignore"):  # at a pole
            return nb.log_abs(q[0]) + exponents * math.log(2)

    def derivatives(self, x: Array, count: int) -> Array:
        """Return rows 0 to count - 1 of derivatives, by dividing the series of p and q.

        Nothing is divided by x - node, so nodes are points like any other. The series
        lose more to cancellation than values do, hence the doubled precision.
        """
        source = self if nb.is_mp(x) else self.extended()
        powers = self._step_powers(x, count)
        p, q, _ = source.expand(x, nb.matching(np.ldexp(1.0, powers), x), count)
        with np.errstate(all="ignore"):  # at poles
            for j in range(count):
                used = min(j, self.nodes.size)  # q has no further terms
                p[j] = nb.divide(p[j] - (p[j - used : j] * q[used:0:-1]).sum(axis=0), q[0])
            # Row j lacks the factor y_unit * j! / step**j, any part of which may be out of range.
            factorial, y_power = 1, math.frexp(self.y_unit)[1] - 1
            for j in range(count):
                factorial *= j or 1
                bits = 0 if nb.is_mp(x) else factorial.bit_length() - 1
                mantissa = factorial if nb.is_mp(x) else factorial / 2**bits
                p[j] = nb.ldexp(p[j] * mantissa, bits + y_power - j * powers)
        return p

    def _step_powers(self, x: Array, count: int) -> Array:
        """Return log2 of steps near the radius of convergence, which keep series in range."""
        if nb.is_mp(x) or (count <= _SHORT_SERIES and abs(math.log2(self.x_unit)) < _MAX_LOG2_UNIT):
            return np.zeros(x.size, np.int64)
        q = self.expand(x, np.full(x.size, self.x_unit), 3)[1]
        with np.errstate(all="ignore"):  # at poles
            rates = np.fmax(abs(q[1] / q[0]), np.sqrt(abs(q[2] / q[0])))
            rates = np.fmax(rates, 1 / np.fmax(abs(x - self.nodes[0]) / self.x_unit, 1))
        return (math.frexp(self.x_unit)[1] - np.frexp(rates)[1]).astype(np.int64).clip(-1020, 1020)
