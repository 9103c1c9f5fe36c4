"""Real matrices (A, B, C, D) with C (x I - A)^-1 B + D equal to a fit."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._result.model import Model

_CLOSE = 1e-10  # relative: a modal form this close to the fit needs no rival


def _modal(poles: Array) -> tuple[Array, Array]:
    """A block for each real pole or pair. Multiple poles would need residues that cancel."""
    poles = poles[poles.imag >= 0]
    ends = np.cumsum(1 + (poles.imag > 0))
    a, b = np.zeros((ends[-1], ends[-1])), np.zeros(ends[-1])
    for pole, end in zip(poles, ends, strict=True):
        first = end - 1 - (pole.imag > 0)
        block = np.array([[pole.real, pole.imag], [-pole.imag, pole.real]])
        a[first:end, first:end] = block[: end - first, : end - first]
        b[first] = np.sqrt(abs(pole) or 1)
    return a, b


def _cascade(poles: Array) -> tuple[Array, Array]:
    """All-pass sections in series, whose states are orthonormal if the poles are stable."""
    a, b = _modal(poles)
    for first, pole in zip(np.flatnonzero(b), poles[poles.imag >= 0], strict=True):
        b[first] = np.sqrt(max(abs(pole.real), abs(pole) * 1e-6) * (4 if pole.imag else 2)) or 1
        if pole.imag:
            a[first : first + 2, first : first + 2] = [[2 * pole.real, abs(pole)], [-abs(pole), 0]]
    return a - np.tril(np.outer(b, b), -1), b


def _outputs(a: Array, b: Array, x: Array, values: Array, direct: bool) -> tuple[Array, float]:
    """Rows of (C, D) for the rows of `values`, and their relative error."""
    states = np.array([np.linalg.solve(point * np.eye(b.size) - a, b) for point in x])
    terms = np.column_stack([states, np.full(x.size, float(direct))])
    terms, wanted = np.vstack([terms.real, terms.imag]), np.vstack([values.real.T, values.imag.T])
    rows = np.linalg.norm(wanted, axis=1, keepdims=True)
    rows = np.maximum(rows, rows.max() * 1e-8) + 1e-300
    sizes = np.linalg.norm(terms / rows, axis=0) + 1e-300
    found = np.linalg.lstsq(terms / rows / sizes, wanted / rows, nb.EPS)[0].T / sizes
    return found, float(abs((terms @ found.T - wanted) / rows).max())


def matrices(model: Model, systems: list[tuple[Array, int]]) -> tuple[Array, Array, Array, Array]:
    """`systems` are the poles and the growth that all components share, or those of each."""
    outputs, inputs = (*model.shape, 1, 1)[:2]
    x = np.unique(model.x)
    x = np.unique(np.concatenate([x[:: 1 + x.size // 500], nb.to_double(model.fractions[0].nodes)]))
    index = np.arange(len(model.fractions))
    # Components that share their poles and their input also share their states.
    parts = [index[j::inputs] for j in range(inputs)] if len(systems) == 1 else index[:, None]
    size = sum(systems[part[0] % len(systems)][0].size for part in parts)
    a, b = np.zeros((size, size)), np.zeros((size, inputs))
    c, d, first = np.zeros((outputs, size)), np.zeros((outputs, inputs)), 0
    for part in parts:
        poles, growth = systems[part[0] % len(systems)]
        values = np.array([model.fractions[i](x) for i in part])
        own, column = slice(first, first + poles.size), part[0] % inputs
        best, found = np.inf, values[:, :1].real
        for form in (_modal, _cascade) if poles.size else ():
            matrix, vector = form(poles)
            rows, miss = _outputs(matrix, vector, x, values, growth == 0)
            if best > _CLOSE and miss < best:
                best, found, a[own, own], b[own, column] = miss, rows, matrix, vector
        c[part // inputs, own], d[part // inputs, column] = found[:, :-1], found[:, -1]
        first += poles.size
    return a, b, c, d
