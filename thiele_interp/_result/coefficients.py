"""The coefficients that users see, and the way back from them to the fraction.

The public arrays do not hold a fraction's low parts, and callers may leave out its flags. So the
array that is handed out is a view of one that keeps the fraction.
"""

from typing import Any

import numpy as np

from .._arithmetic.numbers import Array
from .._thiele.fraction import Fraction


class _Owner(np.ndarray[Any, Any]):
    fraction: Fraction | None = None


def of_fraction(fraction: Fraction) -> Array:
    """Return the coefficients in the user's units, as a plain read-only array."""
    source = fraction.in_units(1.0, 1.0).high.view(_Owner).copy()  # the owner stays the base
    source.fraction, source.flags.writeable = fraction, False
    return source.view(np.ndarray)


def to_fraction(nodes: Array, coefficients: Array, flags: Array | None, given: Any) -> Fraction:
    """Return the fraction that the array `given` came from, or else that of the three arrays."""
    source = getattr(given, "base", None)
    if isinstance(source, _Owner) and (fraction := source.fraction) is not None:
        own = np.zeros(nodes.size, bool) if fraction.inverted is None else fraction.inverted
        is_whole = np.array_equal(source, coefficients) and np.array_equal(fraction.nodes, nodes)
        is_whole = is_whole and (flags is None or np.array_equal(flags, own))
        if is_whole and (fraction.inverted is not None or fraction.low is not None):
            return fraction
    # The level above divides by the last one, which undoes a reciprocal.
    if coefficients[-1] == 0 and (nodes.size > 1) != (flags is not None and bool(flags[-1])):
        raise ValueError(
            "The last of `coefficients` must not be 0: the fraction divides by it. If they are "
            "from a fit, give its `reciprocals` too."
        )
    fraction = Fraction.from_coefficients(nodes, coefficients)
    return fraction._replace(inverted=flags) if flags is not None and flags.any() else fraction
