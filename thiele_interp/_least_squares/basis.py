"""Bases of the rational functions with given poles: orthonormal, and in partial fractions."""

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels.numpy_arnoldi import as_equations as as_equations
from .._kernels.numpy_arnoldi import orders as orders


def with_conjugates(poles: Array, real: bool) -> Array:
    """Return all the poles; with real coefficients, the conjugates come last."""
    return of_both_poles(poles, poles, real)


def of_both_poles(rows: Array, poles: Array, real: bool) -> Array:
    """Return a row for each of `with_conjugates(poles)`, given one for each of `poles`."""
    return np.concatenate([rows, rows[orders(poles, real) > 1].conj()])


def pole_terms(x: Array, poles: Array, real: bool, centre: Array | None = None) -> Array:
    """Return rows 1 / (x - pole); or, with a `centre` for each, (x - centre) / (x - pole).

    With real coefficients a pair has two rows, for the real and imaginary parts of its residue.
    """
    numerators = (
        1 if centre is None else np.where(np.isnan(centre)[:, None], 1, x - centre[:, None])
    )
    rows = numerators / (x - poles[:, None])
    if not real:
        return rows
    pairs = poles.imag != 0
    mirrored = (numerators / (x - poles[:, None].conj()))[pairs]
    second = 1j * (rows[pairs] - mirrored)
    rows[pairs] += mirrored
    rows = np.concatenate([rows, second])
    return rows if x.dtype.kind == "c" else rows.real


def as_residues(coefficients: Array, poles: Array, real: bool) -> Array:
    """Return a complex row for each pole, from coefficients of the rows of `pole_terms`."""
    residues = coefficients[: poles.size].astype(complex)
    if real:
        residues[poles.imag != 0] += 1j * coefficients[poles.size :]
    return residues
