"""Real state equations for given poles, of which an array holds only those with Im >= 0.

Each form of A is block lower triangular, with a block for each real pole or pair.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array


class Form(NamedTuple):
    a: Array
    b: Array
    blocks: list[slice]

    @classmethod
    def empty(cls, poles: Array) -> Form:
        ends = np.cumsum(np.where(poles.imag > 0, 2, 1)).tolist()
        blocks = [slice(first, end) for first, end in zip([0, *ends], ends, strict=False)]
        size = ends[-1] if ends else 0
        return cls(np.zeros((size, size)), np.zeros(size), blocks)

    def states(self, x: Array) -> Array:
        """Return (x I - A)^-1 b, with a row for each point."""
        found = np.zeros((x.size, self.b.size), complex)
        for own in self.blocks:
            inputs = self.b[own] + found[:, : own.start] @ self.a[own, : own.start].T
            if inputs.shape[1] == 1:
                found[:, own] = inputs / (x[:, None] - self.a[own, own])
                continue
            (first, upper), (lower, second) = self.a[own, own]
            determinant = (x - first) * (x - second) - upper * lower
            if upper == -lower:  # the same, without cancelling at a sharp resonance
                determinant = (x - 1j * upper) * (x + 1j * upper) - (first + second) * x
                determinant += first * second
            found[:, own.start] = ((x - second) * inputs[:, 0] + upper * inputs[:, 1]) / determinant
            found[:, own.stop - 1] = (
                lower * inputs[:, 0] + (x - first) * inputs[:, 1]
            ) / determinant
        return found


def modal(poles: Array) -> Form:
    form = Form.empty(poles)
    for pole, own in zip(poles, form.blocks, strict=True):
        form.a[own, own] = (
            [[pole.real, pole.imag], [-pole.imag, pole.real]] if pole.imag else pole.real
        )
        form.b[own.start] = np.sqrt(abs(pole) or 1)
    return form


def all_pass(poles: Array) -> Form:
    """Return all-pass sections in series, whose states are orthonormal for stable poles."""
    a, b, blocks = modal(poles)
    for pole, own in zip(poles, blocks, strict=True):
        b[own.start] = np.sqrt(abs(pole.real) * (4 if pole.imag else 2)) or 1
        if pole.imag:
            a[own, own] = [[2 * pole.real, abs(pole)], [-abs(pole), 0]]
    return Form(a - np.tril(np.outer(b, b), -1), b, blocks)


def chained(chains: list[Array], x: Array) -> Form:
    """Return low-pass sections in series within each chain, which serve any poles."""
    poles = np.concatenate(chains)
    form, heads = Form.empty(poles), np.cumsum([0, *map(len, chains)])
    for k, (pole, own) in enumerate(zip(poles, form.blocks, strict=True)):
        gain = np.exp(np.log(abs(x - pole) * abs(x - pole.conjugate()) + 1e-300).mean() / 2)
        block = [[pole.real, gain], [-pole.imag * (pole.imag / gain), pole.real]]
        form.a[own, own] = block if pole.imag else pole.real
        if k in heads:
            form.b[own.stop - 1] = gain
        else:
            form.a[own.stop - 1, form.blocks[k - 1].start] = gain
    return form
