"""The rows of all components of a table, end to end."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array


class Knots(NamedTuple):
    """Each component has its own rows, with x rising. At a jump, x is given twice."""

    x: Array
    y: Array
    joined: Array  # whether a piece leads to the next row: not at a jump, nor at the end
    component: Array
    taylor: Array | None = None  # y', y''/2 and y'''/6, shape (3, rows); NaN where not known

    @classmethod
    def of_components(cls, x: Array, ys: Array) -> Knots:
        """Return the knots of components that all have a value at each of the distinct `x`."""
        count, size = ys.shape
        joined = np.ones(ys.size, bool)
        joined[size - 1 :: size] = False
        if count == 1:
            return cls(x, ys.ravel(), joined, np.zeros(size, int))
        return cls(np.tile(x, count), ys.ravel(), joined, np.arange(count).repeat(size))

    def ends(self) -> tuple[Array, Array]:
        """Return the indices of each component's first and last rows."""
        last = np.flatnonzero(np.diff(self.component, append=-1))
        return np.append(0, last[:-1] + 1), last

    def known(self) -> Array:
        """Return a copy of `taylor`, which is all NaN if there is none."""
        return np.full((3, self.x.size), np.nan) if self.taylor is None else self.taylor.copy()

    def taken(self, index: Array) -> Knots:
        """Return the rows that `index` selects."""
        taylor = None if self.taylor is None else self.taylor[:, index].copy()
        return Knots(
            self.x[index], self.y[index], self.joined[index], self.component[index], taylor
        )

    def inserted(self, before: Array, other: Knots) -> Knots:
        """Return these knots, with row k of `other` ahead of row ``before[k]``."""
        return Knots(
            np.insert(self.x, before, other.x),
            np.insert(self.y, before, other.y),
            np.insert(self.joined, before, other.joined),
            np.insert(self.component, before, other.component),
            np.ascontiguousarray(np.insert(self.known(), before, other.known(), axis=1)),
        )
