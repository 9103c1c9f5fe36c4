"""Real matrices with C (x I - A)^-1 B + D + x E equal to a fit.

The modal form is what users expect, but multiple poles would give it residues that cancel.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._result.model import Model
from .._thiele.sections import Form, all_pass, chained, modal
from .check import probes

_CLOSE = 1e-11  # relative: a form this close to the fit needs no alternative
_CHAIN_DISTANCE = 0.1  # of their distance from the samples: poles this close are chained
_MIN_SIZE = 1e-8  # of the largest value: smaller ones are kept only absolutely
_MIN_PROBES = 400  # and at least four for each pole
_DECADES = 4  # above the band, where a stable system is checked too


class System(NamedTuple):
    a: Array
    b: Array
    c: Array
    d: Array
    e: Array  # the term in x
    mismatch: float  # the largest relative error against the fit


def _forms(poles: Array, x: Array) -> Iterator[Form]:
    from scipy.sparse.csgraph import connected_components

    yield modal(poles)
    if not poles.size:
        return
    room = abs(poles[:, None] - x).min(axis=1) + np.median(abs(poles[:, None] - x), axis=1) / 100
    count, labels = connected_components(abs(poles[:, None] - poles) < _CHAIN_DISTANCE * room)
    yield chained([poles[labels == label] for label in range(count)], x)
    yield all_pass(poles)
    # Far apart from those before, so that no partial product is much larger in one place.
    order, logs = [], np.zeros(poles.size)
    for _ in poles:
        order.append(int(logs.argmax()))
        logs += np.log(abs(poles - poles[order[-1]]) + 1e-300)
        logs[order] = -np.inf
    yield chained([poles[order]], x)


def _outputs(form: Form, x: Array, values: Array, growth: int) -> tuple[Array, float]:
    """Return rows of (C, D, E) for the rows of `values`, and their relative error."""
    powers = [np.full(x.size, float(growth >= 0)), x * float(growth >= 1)]
    terms = np.column_stack([form.states(x), *powers])
    sizes = np.linalg.norm(values, axis=0)
    sizes = np.maximum(sizes, nb.robust_max(sizes) * _MIN_SIZE) + 1e-300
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
    """Return points along the samples and, for a stable system, the rest of its boundary."""
    x = probes(model, max(_MIN_PROBES, 4 * count)).astype(complex)
    if region == "disc":
        return np.append(x, np.exp(1j * np.pi * (np.arange(4 * count + 8) + 0.5) / (4 * count + 8)))
    if region == "left" and x.any():
        low, high = abs(x[x != 0]).min() / 10, abs(x).max() * 10**_DECADES
        return np.append(x, 1j * np.geomspace(low, high, 100))
    return x


@np.errstate(all="ignore")  # a form that overflows is measured as that
def realised(model: Model, systems: list[tuple[Array, int]], region: str | None) -> System:
    """Return the state-space form. `systems` hold the poles and growth: shared, or of each."""
    outputs, inputs = (*model.shape, 1, 1)[:2]
    points = _boundary_points(model, max(poles.size for poles, _ in systems), region)
    index = np.arange(len(model.fractions))
    # Components that share their poles and their input also share their states.
    parts = [index[j::inputs] for j in range(inputs)] if len(systems) == 1 else index[:, None]
    size = sum(systems[part[0] % len(systems)][0].size for part in parts)
    a = np.zeros((size, size))
    b = np.zeros((size, inputs))
    c = np.zeros((outputs, size))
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
        form, found, mismatch = min(tried, key=lambda trial: trial[2])
        own = slice(first, first + poles.size)
        rows = part // inputs
        column = part[0] % inputs
        a[own, own], b[own, column], c[rows, own] = form.a, form.b, found[:, :-2]
        d[rows, column], e[rows, column] = found[:, -2], found[:, -1]
        first, worst = first + poles.size, max(worst, mismatch)
    return System(a, b, c, d, e, worst)
