"""Checks of MinimaxFitter's own arguments."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input import checks
from .problem import Degree, Weight


def interval(value: Any) -> Array:
    ends = checks.pair(value, "interval")
    if nb.is_complex(ends):
        raise TypeError(f"`interval` must be real, not {value!r}.")
    a, b = ends
    if a > b:
        raise ValueError(f"`interval` is reversed: give its lower end first, as ({b}, {a}).")
    if b - a < max(abs(a), abs(b)) * nb.epsilon(ends) * 1000 < np.inf:
        raise ValueError(
            f"`interval` is too short: it holds hardly any numbers between {a} and {b}."
        )
    return ends


def tolerance(value: Any, ends: Array) -> Number:
    tol = checks.finite_real(value, "tol")
    if tol <= 0:
        raise ValueError(f"`tol` must be positive, not {tol}.")
    return tol if nb.is_mp(ends) else float(tol)


def max_iter(value: Any, accelerate: bool) -> int:
    if value is None:
        return 2000 if accelerate else 20000
    return checks.integer(value, "max_iter", 1)


def weight(value: Any) -> Weight:
    if value is None or callable(value) or (isinstance(value, str) and value == "relative"):
        return value
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"`weight` must be None, 'relative' or a callable, not {value!r}.")


def callback(value: Any) -> Callable[..., object] | None:
    if value is not None and not callable(value):
        raise TypeError(f"`callback` must be callable, not {value!r}.")
    return value


def initial_nodes(value: Any, ends: Array, degree: Degree) -> Array | None:
    if value is None:
        return None
    nodes = checks.vector(value, "initial_nodes")
    checks.require_finite(nodes, "initial_nodes")
    if nb.is_complex(nodes):
        raise TypeError("`initial_nodes` must be real.")
    if nodes.size != sum(degree) + 1:
        raise ValueError(
            f"Type {degree} needs {sum(degree) + 1} points in `initial_nodes`, not {nodes.size}."
        )
    nodes = np.sort(nb.to_mp(nodes) if nb.is_mp(ends) else nodes.astype(float))
    if nodes[0] < ends[0] or nodes[-1] > ends[1]:
        raise ValueError("`initial_nodes` must lie in `interval`.")
    if not np.diff(nodes).all():
        raise ValueError("`initial_nodes` must be distinct.")
    return nodes
