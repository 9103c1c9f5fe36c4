"""Checks of MinimaxFitter's own arguments."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input import checks, table
from .._input.table import Samples
from .problem import Degree, Weight

Arguments = ParamSpec("Arguments")


def refusing_tables(init: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Return the constructor, with a check that comes before Python counts its arguments."""

    @functools.wraps(init)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        if len(args) > 1 and not callable(args[1]) and np.iterable(args[1]):
            raise TypeError(
                "`f` must be callable. For a table, use MinimaxFitter.from_samples(x, y, degree)."
            )
        init(*args, **kwargs)

    return checked


def _interval(value: Any) -> Array:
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


def pieces(value: Any) -> Array:
    """Return a row for each interval, ascending."""
    ends = checks.numeric(value, "interval")
    if ends.ndim != 2 or not ends.size:
        return _interval(value)[None]
    rows = np.array([_interval(row.tolist()) for row in ends])
    rows = rows[np.argsort(rows[:, 0])]
    if (clash := np.flatnonzero(rows[1:, 0] < rows[:-1, 1])).size:
        first, second = (f"({nb.show(a)}, {nb.show(b)})" for a, b in rows[clash[0] :][:2])
        raise ValueError(f"The parts of `interval` must not overlap, but {first} and {second} do.")
    apart = np.flatnonzero(rows[1:, 0] > rows[:-1, 1])  # those that touch are one
    return np.column_stack([rows[np.append(0, apart + 1), 0], rows[np.append(apart, -1), 1]])


def samples(
    x: Any, y: Any, weight: Any, degree: Degree
) -> tuple[Array, Array, Array | None, Samples]:
    """Return the points, values and weights of a finite set, and all else known of it."""
    data = table.prepared(x, y, 0, weight)
    if data.shape:
        raise ValueError(f"`y` must be 1-D, but has components of shape {data.shape}.")
    x, y, weights = data.component(0)
    if x.size < sum(degree) + 2:
        raise ValueError(
            f"Type {degree} needs at least {sum(degree) + 2} distinct samples, and there are "
            f"{x.size}: too few. Lower `degree`; or, to pass through them, use ThieleInterpolator."
        )
    if nb.is_complex(x) and not nb.imag(x).any():
        x = nb.real(x).copy()
    if nb.is_complex(y) and not (nb.imag(y).any() or nb.is_complex(x)):
        y = nb.real(y).copy()
    if weights is not None:
        weights = nb.matching(weights / (abs(y).max() or 1) if data.relative else weights, x)
    return x, y, weights, data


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
