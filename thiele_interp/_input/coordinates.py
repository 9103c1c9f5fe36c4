"""The coordinates in which a table is fitted: seconds for times, and logarithms on request."""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .dates import Clock


class Coordinates(NamedTuple):
    """The first two have an entry for each axis."""

    clocks: tuple[Clock | None, ...]
    log_axes: tuple[bool, ...]
    log_values: bool

    @property
    def has_logarithms(self) -> bool:
        return self.log_values or any(self.log_axes)


def logarithm(a: Array, name: str, cure: str) -> Array:
    """Return the logarithms of a table's numbers. NaN stays."""
    if a.dtype.kind == "c":
        raise ValueError(f"`{name}` is complex, and needs a real logarithm. {cure}")
    if (wrong := a <= 0).any():
        index = np.unravel_index(wrong.argmax(), a.shape)
        row = ", ".join(map(str, index))
        raise ValueError(f"{name}[{row}] is {a[index]}, which has no logarithm. {cure}")
    return np.log(a)


def logarithmic_axis(x: Array, name: str, cure: str) -> Array:
    """Return the logarithms of an axis, which must tell its entries apart."""
    u = logarithm(x, name, cure)
    if np.unique(u).size < np.unique(x).size:
        raise ValueError(f"Two entries of `{name}` are so close that their logarithms are equal.")
    return u


@np.errstate(divide="ignore", invalid="ignore")
def logarithm_of_points(x: Array) -> Array:
    """Return the logarithms of a call's points: NaN for negative ones."""
    return np.asarray(np.log(x))
