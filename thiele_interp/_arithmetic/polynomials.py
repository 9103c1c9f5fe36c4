"""Local polynomial interpolation."""

import numpy as np

from .numbers import Array


def neville(offsets: Array, values: Array) -> Array:
    """Return, for each row, the value at 0 of the polynomial with these `values` at `offsets`."""
    for k in range(1, offsets.shape[1]):
        shares = offsets[:, :-k] / (offsets[:, :-k] - offsets[:, k:])
        values = values[:, :-1] + shares * np.diff(values)
    return values[:, 0]
