"""The coefficients that users see, and the way back from them to the fraction.

Two arrays do not hold the flags of a fraction with Newton steps, nor its low parts. So the array
that is handed out is a view of one that keeps the fraction.
"""

from typing import Any

import numpy as np

from .._arithmetic.numbers import Array
from .._thiele.fraction import Fraction


class _Source(np.ndarray[Any, Any]):
    fraction: Fraction | None = None


def of_fraction(fraction: Fraction) -> Array:
    """Return the coefficients in the user's units, as a plain read-only array."""
    source = fraction.in_units(1.0, 1.0).high.view(_Source).copy()  # the owner stays the base
    source.fraction, source.flags.writeable = fraction, False
    return source.view(np.ndarray)


def to_fraction(nodes: Array, coefficients: Array, given: Any) -> Fraction:
    """Return the fraction that the array `given` came from, or else Thiele's form of the two."""
    source = getattr(given, "base", None)
    if isinstance(source, _Source) and (fraction := source.fraction) is not None:
        is_whole = np.array_equal(source, coefficients) and np.array_equal(fraction.nodes, nodes)
        if is_whole and (fraction.inverted is not None or fraction.low is not None):
            return fraction
    return Fraction.from_coefficients(nodes, coefficients)
