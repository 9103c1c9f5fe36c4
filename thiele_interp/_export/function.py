"""A fit as a function that uses only arithmetic on its argument."""

import sys
from typing import Any

import numpy as np

from .program import Program


def library_of(value: Any) -> Any:
    """Return the array library that can stack such values. numpy takes those that are no arrays."""
    if hasattr(value, "__array_namespace__"):
        return value.__array_namespace__()
    own = sys.modules.get(type(value).__module__.partition(".")[0])
    return own if hasattr(own, "stack") and hasattr(own, "moveaxis") else np


class ArithmeticFunction:
    """Pickles name this class and its arguments, so they have to stay."""

    def __init__(self, programs: list[tuple[Any, ...]], shape: tuple[int, ...], axis: int) -> None:
        self._programs = [Program(*p) for p in programs]
        self._shape = shape
        self._axis = axis

    def __reduce__(self) -> tuple[Any, ...]:
        return ArithmeticFunction, ([tuple(p) for p in self._programs], self._shape, self._axis)

    def __repr__(self) -> str:
        return f"<arithmetic function with components of shape {self._shape}>"

    def __call__(self, x: Any) -> Any:
        x = x - 0.0  # small integers would overflow
        values = [program(x) for program in self._programs]
        if not self._shape:
            return values[0]
        library = library_of(values[0] if values else x)
        stacked = library.stack(values) if values else library.zeros((0, *np.shape(x)))
        query = tuple(stacked.shape[1:])
        stacked = library.reshape(stacked, self._shape + query)
        places = [
            tuple(range(first, first + len(query))) for first in (len(self._shape), self._axis)
        ]
        return library.moveaxis(stacked, *places)
