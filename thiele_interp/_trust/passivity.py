"""Where a real, stable network is active: one test, for the solver and for the user.

A response is a function from angular frequencies to matrices, with the frequency first.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._arithmetic.brackets import bisected
from .._arithmetic.numbers import Array
from .._thiele.fraction import Fraction

Response = Callable[[Array], Array]

SCATTERING = "scattering"
KINDS = (SCATTERING, "admittance", "impedance")
ROUNDING = 1e-10  # of the response: an excess that evaluating a fit can make

_MIN_RELATIVE_SIZE = 1e-2  # of the median response: beside a zero, rounding is relative to this
_PHASES = np.tan(np.linspace(-1, 1, 9) * 0.45 * np.pi)  # even steps of the phase of a pole's term
_FLANKS = np.outer([-1, 1], np.geomspace(30, 1e10, 15)).ravel()  # half widths from a peak
_POINTS_A_DECADE = 6  # points, away from the poles
_PAST_POLES = 100  # times the outermost pole: from there on the response only settles
_INFINITY = 1e7  # times that again: where it has settled to rounding


def as_matrices(ys: Array) -> Array:
    """Return a matrix for each frequency, from a row for each component."""
    ports = math.isqrt(len(ys))
    return ys.T.reshape(-1, ports, ports)


def response_of(fractions: Sequence[Fraction]) -> Response:
    return lambda omega: as_matrices(np.array([fraction(1j * omega) for fraction in fractions]))


def hermitian_part(values: Array) -> Array:
    return np.asarray(values + values.conj().swapaxes(-1, -2)) / 2


def semidefinite(entries: Array) -> Array:
    """Return the entries of the nearest Hermitian, positive semidefinite matrix."""
    values, vectors = np.linalg.eigh(hermitian_part(as_matrices(entries))[0])
    return np.asarray(hermitian_part(vectors * values.clip(0) @ vectors.conj().T).ravel())


def levels(values: Array, kind: str) -> Array:
    """Return the singular values, or eigenvalues of the Hermitian part; most active first."""
    if kind != SCATTERING:
        return np.linalg.eigvalsh(hermitian_part(values))
    squares = np.linalg.eigvalsh(values.conj().swapaxes(-1, -2) @ values)
    return np.asarray(np.sqrt(squares[:, ::-1].clip(0)))


def moduli(values: Array, typical: float | None) -> Array:
    """Return the largest entry at each frequency, or a share of the `typical` one if more."""
    norms = abs(values).max(axis=(1, 2))
    typical = float(np.median(norms)) if typical is None else typical
    return np.maximum(norms, typical * _MIN_RELATIVE_SIZE or 1e-300)


def sizes(values: Array, kind: str, typical: float | None = None) -> Array:
    """Return what an excess is relative to, at each frequency."""
    return np.ones(len(values)) if kind == SCATTERING else moduli(values, typical)


def excesses(values: Array, kind: str, typical: float | None = None) -> Array:
    """Return how far each of the `levels` is past its limit, relative to the `sizes`."""
    found = levels(values, kind)
    return found - 1 if kind == SCATTERING else -found / sizes(values, kind, typical)[:, None]


def excess(values: Array, kind: str, typical: float | None = None) -> Array:
    """Return the largest of the `excesses` at each frequency."""
    return excesses(values, kind, typical)[:, 0]


def frequencies(poles: Array, top: float) -> Array:
    """Return sorted points from 0 to nearly infinity that resolve a response with these poles."""
    moduli = np.append(abs(poles), top)
    low, high = moduli.min() / _PAST_POLES, moduli.max() * _PAST_POLES
    spread = np.geomspace(low, high, round(math.log10(high / low) * _POINTS_A_DECADE))
    beside = abs(poles.imag[:, None]) + poles.real[:, None] * _PHASES
    # Rounding blurs the crossings of a nearly lossless network, so sharp peaks get their flanks.
    centres, offsets = np.broadcast_arrays(abs(poles.imag[:, None]), poles.real[:, None] * _FLANKS)
    flanks = (centres + offsets)[abs(offsets) < centres / 4]
    return np.unique(np.concatenate([[0, high * _INFINITY], spread, beside[beside > 0], flanks]))


def crossings(matrices: Sequence[Array], poles: Array, kind: str, typical: float) -> Array:
    """Return frequencies that include all at which C (s - A)^-1 B + D + s E meets its limit.

    They are the imaginary parts of the zeros of I - H(-s)' H(s), or of H(s) + H(-s)'. As the
    eigenvalues of a pencil, which is shifted and inverted, those need no inverse of I - D' D or of
    D + D'. The limit is moved by the rounding, or the pencil of a lossless network is singular.
    """
    a, b, c, d, e = matrices
    if not a.size and not e.any():
        return np.zeros(0)
    unit = math.sqrt(abs(poles).min() * abs(poles).max()) if poles.size else typical / abs(e).max()
    height = 1.0 if kind == SCATTERING else typical
    a = a / unit
    b = b / math.sqrt(unit)
    c = c / math.sqrt(unit) / height
    d = d / height
    e = e * unit / height
    square, wide, one = np.zeros_like(a), np.zeros_like(c), np.eye(len(d))
    if kind == SCATTERING:
        limit = one * (1 + ROUNDING)
        pencil = np.block(
            [
                [a, square, b, wide.T],
                [square, -a.T, wide.T, -c.T],
                [c, wide, d, -limit],
                [wide, b.T, -limit, d.T],
            ]
        )
        ports = np.block([[-e, 0 * one], [0 * one, e.T]])
    else:
        limit = one * ROUNDING * _MIN_RELATIVE_SIZE
        pencil = np.block([[a, square, b], [square, -a.T, -c.T], [c, b.T, d + d.T + limit]])
        ports = e.T - e
    slope = np.eye(len(pencil))
    slope[-len(ports) :, -len(ports) :] = ports
    shift = math.sqrt(0.5)  # any real number will do that is no eigenvalue
    try:
        inverses = np.linalg.eigvals(np.linalg.solve(pencil - shift * slope, slope))
        zeros = 1 / inverses[abs(inverses) > 1e-300]
    except np.linalg.LinAlgError:  # ports in series make it singular; the slower QZ takes that
        from scipy.linalg import eigvals

        zeros = eigvals(pencil, slope)
    found = zeros[np.isfinite(zeros)].imag * unit
    return np.asarray(found[found > 0])


def probes(grid: Array, crossings: Array) -> Array:
    """Return the `grid`, and a point in each band between the crossings."""
    edges = np.union1d(crossings[crossings < grid[-1]], grid[[0, -1]])
    return np.union1d(grid, np.append(edges[1] / 2, np.sqrt(edges[1:-1]) * np.sqrt(edges[2:])))


def violations(response: Response, omega: Array, kind: str, typical: float) -> Array:
    """Return the active bands, given `probes`."""

    def over(points: Array) -> Array:
        return excess(response(points), kind, typical) - ROUNDING

    active = over(omega) > 0
    changes = np.flatnonzero(np.diff(active))
    edges = bisected(over, omega[changes], omega[changes + 1])
    first, last = [0.0] if active[0] else [], [math.inf] if active[-1] else []
    return np.concatenate([first, edges, last]).reshape(-1, 2)
