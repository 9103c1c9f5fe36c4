"""An orthonormal basis of the rational functions with given poles, by rational Arnoldi.

Each function is the one before, times a factor that brings in one more pole, made orthogonal to
the rest. Unlike partial fractions, that survives poles that coalesce or go to infinity.
"""

import math

import numpy as np

from .._arithmetic.numbers import Array

# By symmetry the last basis function may vanish at infinity, as 1 / s does, and x times it is then
# nothing new. So some of the constant is added first: a share that no symmetry cancels.
CONSTANT_SHARE = 0.618


def as_equations(a: Array, real: bool) -> Array:
    """Return `a`; with real coefficients, a view of its real and imaginary parts side by side."""
    return a.view(float) if real and a.dtype.kind == "c" else a


def orders(poles: Array, real: bool) -> Array:
    """Return 2 for a pole that stands for a conjugate pair, and otherwise 1."""
    return np.where(poles.imag == 0, 1, 2 if real else 1)


def _factor(x: Array, pole: complex, real: bool) -> Array:
    if not real:
        return x - pole
    offsets = x - pole.real
    if not pole.imag or x.dtype.kind == "f":
        return offsets * offsets + pole.imag**2 if pole.imag else offsets
    return (x - pole) * (x - pole.conjugate())


def orthonormal(x: Array, weights: Array, poles: Array, m: int, real: bool, count: int) -> Array:
    """Return rows that span weights * p / q, for p of degree `m`.

    They are orthonormal on the first `count` points, and are also evaluated at the others. If m >=
    n, the first n + 1 rows span type (n, n).
    """
    rows = np.empty((m + 1, x.size), x.dtype if real else complex)
    numbers = as_equations(rows, real)
    inner = numbers[:, : count * numbers.shape[1] // x.size]
    size = 0

    def append(values: Array) -> None:
        nonlocal size
        rows[size] = values
        own, whole = inner[size], numbers[size]
        for _ in range(2):  # twice is enough, and once if little has cancelled
            parts = inner[:size] @ own if real else (inner[:size] @ own.conj()).conj()
            whole -= parts @ numbers[:size]
            if (left := np.vdot(own, own).real) > np.vdot(parts, parts).real:
                break
        whole *= 1 / (math.sqrt(left) or 1)
        size += 1

    pending = poles[abs(poles).argsort()].tolist()
    n = int(orders(poles, real).sum())
    while n > m:  # the farthest poles go into every function
        pole = pending.pop()
        weights = weights / _factor(x, pole, real)
        weights = weights / np.linalg.norm(weights[:count])
        n -= 2 if real and pole.imag else 1
    append(weights)
    for pole in pending + [None] * (m - n):
        last = rows[size - 1]
        mass = abs(last[:count]) ** 2
        centre = mass @ x[:count]
        centre = centre.real if real else centre
        offsets = x - centre
        if pole is None:
            is_first = size == n + 1 and n > 0
            append((last + CONSTANT_SHARE * rows[0] if is_first else last) * offsets)
            continue
        # Of the numerators that serve, take that whose factor is least like a constant.
        near = abs(pole - centre) ** 2 < mass @ abs(offsets[:count]) ** 2
        last = last * np.reciprocal(_factor(x, pole, real))
        if real and pole.imag:
            append(last * offsets)
            append(last if near else last * offsets * offsets)
        else:
            append(last if near else last * offsets)
    return rows
