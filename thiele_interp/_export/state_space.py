"""Real matrices with C (x I - A)^-1 B + D + x E equal to a fit.

Each form of A is block lower triangular, with a block for each real pole or pair. The modal form
is what users expect, but multiple poles would give it residues that cancel.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._result.model import Model
from .check import probes

_CLOSE = 1e-11  # relative: a form this close to the fit needs no rival
_CLUSTER = 0.1  # of their distance from the samples: poles this close are chained
_LEAST_SIZE = 1e-8  # of the largest value: smaller ones are kept only absolutely
_PROBES = 400  # at least, and four for each pole
_DECADES = 4  # above the band, where a stable system is checked too


class System(NamedTuple):
    a: Array
    b: Array
    c: Array
    d: Array
    e: Array  # the term in x
    miss: float  # the largest relative error against the fit


class _Form(NamedTuple):
    a: Array
    b: Array
    blocks: list[slice]

    @classmethod
    def empty(cls, poles: Array) -> _Form:
        ends = np.cumsum(np.where(poles.imag > 0, 2, 1)).tolist()
        blocks = [slice(first, end) for first, end in zip([0, *ends], ends, strict=False)]
        size = ends[-1] if ends else 0
        return cls(np.zeros((size, size)), np.zeros(size), blocks)

    def states(self, x: Array) -> Array:
        """(x I - A)^-1 b, with a row for each point."""
        found = np.zeros((x.size, self.b.size), complex)
        for own in self.blocks:
            inputs = self.b[own] + found[:, : own.start] @ self.a[own, : own.start].T
            if inputs.shape[1] == 1:
                found[:, own] = inputs / (x[:, None] - self.a[own, own])
                continue
            (first, upper), (lower, second) = self.a[own, own]
            determinant = (x - first) * (x - second) - upper * lower
            found[:, own.start] = ((x - second) * inputs[:, 0] + upper * inputs[:, 1]) / determinant
            found[:, own.stop - 1] = (
                lower * inputs[:, 0] + (x - first) * inputs[:, 1]
            ) / determinant
        return found


def _modal(poles: Array) -> _Form:
    form = _Form.empty(poles)
    for pole, own in zip(poles, form.blocks, strict=True):
        form.a[own, own] = (
            [[pole.real, pole.imag], [-pole.imag, pole.real]] if pole.imag else pole.real
        )
        form.b[own.start] = np.sqrt(abs(pole) or 1)
    return form


def _all_pass(poles: Array) -> _Form:
    """All-pass sections in series, whose states are orthonormal if the poles are stable."""
    a, b, blocks = _modal(poles)
    for pole, own in zip(poles, blocks, strict=True):
        b[own.start] = np.sqrt(abs(pole.real) * (4 if pole.imag else 2)) or 1
        if pole.imag:
            a[own, own] = [[2 * pole.real, abs(pole)], [-abs(pole), 0]]
    return _Form(a - np.tril(np.outer(b, b), -1), b, blocks)


def _chained(chains: list[Array], x: Array) -> _Form:
    """Low-pass sections in series within each chain. That serves any poles, on the axis too."""
    poles = np.concatenate(chains)
    form, heads = _Form.empty(poles), np.cumsum([0, *map(len, chains)])
    for k, (pole, own) in enumerate(zip(poles, form.blocks, strict=True)):
        gain = np.exp(np.log(abs(x - pole) * abs(x - pole.conjugate()) + 1e-300).mean() / 2)
        block = [[pole.real, gain], [-pole.imag * (pole.imag / gain), pole.real]]
        form.a[own, own] = block if pole.imag else pole.real
        if k in heads:
            form.b[own.stop - 1] = gain
        else:
            form.a[own.stop - 1, form.blocks[k - 1].start] = gain
    return form


def _forms(poles: Array, x: Array) -> Iterator[_Form]:
    from scipy.sparse.csgraph import connected_components

    yield _modal(poles)
    if not poles.size:
        return
    room = abs(poles[:, None] - x).min(axis=1) + np.median(abs(poles[:, None] - x), axis=1) / 100
    count, labels = connected_components(abs(poles[:, None] - poles) < _CLUSTER * room)
    yield _chained([poles[labels == label] for label in range(count)], x)
    yield _all_pass(poles)
    # Far apart from those before, so that no partial product is much larger in one place.
    order, logs = [], np.zeros(poles.size)
    for _ in poles:
        order.append(int(logs.argmax()))
        logs += np.log(abs(poles - poles[order[-1]]) + 1e-300)
        logs[order] = -np.inf
    yield _chained([poles[order]], x)


def _outputs(form: _Form, x: Array, values: Array, growth: int) -> tuple[Array, float]:
    """Rows of (C, D, E) for the rows of `values`, and their relative error."""
    powers = [np.full(x.size, float(growth >= 0)), x * float(growth >= 1)]
    terms, sizes = np.column_stack([form.states(x), *powers]), np.linalg.norm(values, axis=0)
    sizes = np.maximum(sizes, nb.robust_max(sizes) * _LEAST_SIZE) + 1e-300
    terms, wanted = terms / sizes[:, None], values.T / sizes[:, None]
    if not np.isfinite(terms).all():
        return np.zeros((len(values), terms.shape[1])), np.inf
    terms, wanted = (np.vstack([part.real, part.imag]) for part in (terms, wanted))
    lengths = np.linalg.norm(terms, axis=0) + 1e-300
    found = np.linalg.lstsq(terms / lengths, wanted, nb.EPS)[0].T / lengths
    # Beside a zero the fit itself is only as good as its typical size allows.
    shares = np.tile(np.minimum(sizes / np.median(sizes), 1), 2)[:, None]
    return found, float((abs(terms @ found.T - wanted) * shares).max())


def _boundary_points(model: Model, count: int, region: str | None) -> Array:
    """Along the samples; and, for a stable system, along the rest of its boundary."""
    x = probes(model, max(_PROBES, 4 * count)).astype(complex)
    if region == "disc":
        return np.append(x, np.exp(1j * np.pi * (np.arange(4 * count + 8) + 0.5) / (4 * count + 8)))
    if region == "left" and x.any():
        low, high = abs(x[x != 0]).min() / 10, abs(x).max() * 10**_DECADES
        return np.append(x, 1j * np.geomspace(low, high, 100))
    return x


@np.errstate(all="ignore")  # a form that overflows is measured as that
def realised(model: Model, systems: list[tuple[Array, int]], region: str | None) -> System:
    """`systems` are the poles and the growth that all components share, or those of each."""
    outputs, inputs = (*model.shape, 1, 1)[:2]
    points = _boundary_points(model, max(poles.size for poles, _ in systems), region)
    index = np.arange(len(model.fractions))
    # Components that share their poles and their input also share their states.
    parts = [index[j::inputs] for j in range(inputs)] if len(systems) == 1 else index[:, None]
    size = sum(systems[part[0] % len(systems)][0].size for part in parts)
    a, b, c = np.zeros((size, size)), np.zeros((size, inputs)), np.zeros((outputs, size))
    (d, e), first, worst = np.zeros((2, outputs, inputs)), 0, 0.0
    for part in parts:
        poles, growth = systems[part[0] % len(systems)]
        values = np.array([model.fractions[i](points) for i in part])
        kept = np.isfinite(values).all(axis=0)
        tried = []
        for form in _forms(poles[poles.imag >= 0], points):
            tried.append((form, *_outputs(form, points[kept], values[:, kept], growth)))
            if tried[-1][2] <= _CLOSE:
                break
        form, found, miss = min(tried, key=lambda trial: trial[2])
        own, rows, column = slice(first, first + poles.size), part // inputs, part[0] % inputs
        a[own, own], b[own, column], c[rows, own] = form.a, form.b, found[:, :-2]
        d[rows, column], e[rows, column] = found[:, -2], found[:, -1]
        first, worst = first + poles.size, max(worst, miss)
    return System(a, b, c, d, e, worst)
