"""Roots in many brackets at once. scipy's root finders take no mpmath numbers."""

from collections.abc import Callable

import numpy as np

from . import numbers as nb
from .numbers import Array

_HALVINGS = 4  # for each bit: a root near 0 takes more than one


def bisected(function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Return the number nearest to a root, in each bracket over which the function changes sign."""
    if not low.size:
        return low
    rising = function(high) > function(low)
    for _ in range(_HALVINGS * nb.precision(low)):
        middle = np.where((low < 0) & (high > 0), low * 0, low / 2 + high / 2)
        if ((middle == low) | (middle == high)).all():
            break
        values = function(middle)
        above, on = (values > 0) == rising, values == 0
        low = np.where(above & ~on, low, middle)
        high = np.where(above | on, middle, high)
    return np.where(abs(function(low)) <= abs(function(high)), low, high)
