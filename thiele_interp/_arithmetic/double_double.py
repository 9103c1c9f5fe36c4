"""Arrays of unevaluated sums ``high + low``, which carry twice the working precision.

The error-free sum is Knuth's, the error-free product Dekker's. Both hold in any binary
arithmetic that rounds to nearest, so they double mpmath's precision as well.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from . import numbers as nb


def exact_sum(a: Any, b: Any) -> tuple[Any, Any]:
    """Return the rounded sum and its rounding error."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _product_error(a: Any, b: Any, product: Any) -> Any:
    """Return a * b - product exactly, for real b. Each part of a complex a is rounded alone."""
    bits = nb.precision(np.asarray(product))
    splitter = 2 ** ((bits + 1) // 2) + 1
    a_spread, b_spread = a * splitter, b * splitter
    a1, b1 = a_spread - (a_spread - a), b_spread - (b_spread - b)
    a2, b2 = a - a1, b - b1
    return ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2


class DoubleDouble:
    """Real or complex numbers, with the arithmetic and indexing that the kernels use."""

    __slots__ = ("high", "low")
    __array_ufunc__ = None

    def __init__(self, high: Any, low: Any = None) -> None:
        self.high = high
        self.low = high * 0 if low is None else low

    @classmethod
    def _normalised(cls, high: Any, low: Any) -> DoubleDouble:
        total = high + low
        return cls(total, low - (total - high))

    def __getitem__(self, index: Any) -> DoubleDouble:
        return DoubleDouble(self.high[index], self.low[index])

    def __setitem__(self, index: Any, value: DoubleDouble) -> None:
        self.high[index], self.low[index] = value.high, value.low

    def __neg__(self) -> DoubleDouble:
        return DoubleDouble(-self.high, -self.low)

    def __add__(self, other: DoubleDouble) -> DoubleDouble:
        total, error = exact_sum(self.high, other.high)
        return self._normalised(total, error + (self.low + other.low))

    def __sub__(self, other: DoubleDouble) -> DoubleDouble:
        return self + -other

    def _times_real(self, high: Any, low: Any) -> DoubleDouble:
        product = self.high * high
        error = _product_error(self.high, high, product)
        return self._normalised(product, error + (self.high * low + self.low * high))

    def __mul__(self, other: DoubleDouble) -> DoubleDouble:
        if not nb.is_complex(np.asarray(other.high)):
            return self._times_real(other.high, other.low)
        high, low = np.asarray(other.high), np.asarray(other.low)
        turned = DoubleDouble(self.high * 1j, self.low * 1j)
        return self._times_real(nb.real(high), nb.real(low)) + turned._times_real(
            nb.imag(high), nb.imag(low)
        )

    def __truediv__(self, other: DoubleDouble) -> DoubleDouble:
        first = nb.divide(self.high, other.high)
        second = np.asarray(nb.divide((self - other * DoubleDouble(first)).high, other.high))
        return self._normalised(first, np.where(nb.isfinite(second), second, 0))  # inf stays inf
