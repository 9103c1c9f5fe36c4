"""Truth to test against, computed without the package's own kernels."""

import pickle
import warnings
from contextlib import contextmanager
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy import interpolate

HAS_AAA = hasattr(interpolate, "AAA")
needs_aaa = pytest.mark.skipif(not HAS_AAA, reason="AAA and Floater-Hormann came in scipy 1.15")


def stored_pickle(name):
    return pickle.loads((Path(__file__).parent / "data" / name).read_bytes())


def wave(x):
    return np.sin(20 * x) / (1 + 25 * x**2)


def runge(x):
    return 1 / (1 + 25 * x**2)


def circle(n):
    return np.exp(2j * np.pi * np.arange(n) / n)


def midpoints(x):
    return (x[:-1] + x[1:]) / 2


def relative_error(r, f, t):
    truth = f(t)
    return abs(r(t) - truth).max() / abs(truth).max()


def real_poles(r, low, high):
    poles = r.poles()
    return poles[(poles.imag == 0) & (low <= poles.real) & (poles.real <= high)].real


def distances(found, truth):
    """From each true value to the nearest one found."""
    return abs(np.asarray(found)[:, None] - np.asarray(truth)).min(axis=0)


@contextmanager
def recorded():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught


class Recorder:
    """Wraps a function, and keeps every batch of points that it was given."""

    def __init__(self, f):
        self.f, self.batches = f, []

    def __call__(self, x):
        self.batches.append(np.ravel(x).copy())
        return self.f(x)

    @property
    def points(self):
        return np.concatenate(self.batches)


def exact_pair(r, x):
    """The numerator and denominator of r's fraction at x, at mpmath's precision."""
    z, a = ([mpmath.mpmathify(v) for v in array.tolist()] for array in (r.nodes, r.coefficients))
    p, q = a[-1], 1
    for k in reversed(range(len(z) - 1)):
        p, q = a[k] * p + (x - z[k]) * q, p
    return p, q


def exact_roots(r, guesses, side):
    """The roots of the numerator (side 0) or denominator (1) that Newton's method finds."""
    roots = []
    with mpmath.workdps(80):
        for guess in guesses:
            x = mpmath.mpc(complex(guess))
            for _ in range(5):
                h = (abs(x) or 1) * mpmath.mpf(10) ** -35
                value = exact_pair(r, x)[side]
                x -= value * h / (exact_pair(r, x + h)[side] - value)
            roots.append(complex(x))
    return np.array(roots)


def pencil_roots(r, side):
    """The same roots as the finite eigenvalues of Salazar Celis's tridiagonal pencil."""
    from scipy.linalg import eigvals

    z, a = r.nodes[side:], r.coefficients[side:]
    ones = np.ones(z.size - 1)
    found = eigvals(np.diag(a) - np.diag(z[:-1], 1) - np.diag(ones, -1), -np.diag(ones, 1))
    return found[np.argsort(abs(found))[: r.degree[side]]]
