"""Whether Padé approximants of damped signals keep their close resonances.

Run ``python benchmarks/run.py accuracy resonances [count]``; add ``-v`` to list the losses.

The error is the largest relative one at the peaks, where the truth is a sum of simple poles. A
resonance is lost if that is over 1%, and 10 times that of a linear solve for the same type.
"""

import sys
import warnings

import mpmath
import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.linalg import toeplitz

from thiele_interp import ThieleInterpolator

NOISES = 0, 1e-12, 1e-8, 1e-4


def signal(rng):
    """The terms, summed in 40 digits; the places of the peaks; and the sum's values there."""
    size, count = 2 * int(rng.integers(20, 101)) + 1, int(rng.integers(2, 6))
    angles = rng.uniform(0.02, 2) + np.cumsum(10 ** rng.uniform(-0.7, 1, count) / size)
    ratios = np.exp(1j * angles - 10 ** rng.uniform(-4, -2, count))
    heights = 10 ** rng.uniform(-1, 0, count) * np.exp(2j * np.pi * rng.random(count))
    if is_real := rng.random() < 0.5:
        ratios, heights = (np.append(a, a.conj()) for a in (ratios, heights))
    with mpmath.workdps(40):
        pairs = [(mpmath.mpc(h), mpmath.mpc(z)) for h, z in zip(heights, ratios, strict=True)]
        terms = np.array([complex(sum(h * z**k for h, z in pairs)) for k in range(size)])
    peaks = np.exp(-1j * angles)
    return terms.real if is_real else terms, peaks, 1 / (1 - np.outer(peaks, ratios)) @ heights


def by_linear_solve(terms, x):
    n = terms.size // 2
    system = toeplitz(terms[n:-1], terms[n:0:-1]), -terms[n + 1 :]
    try:
        q = np.append(1, np.linalg.solve(*system))
    except np.linalg.LinAlgError:
        q = np.append(1, np.linalg.lstsq(*system)[0])
    return polyval(x, np.convolve(q, terms)[: n + 1]) / polyval(x, q)


def errors(seed, noise, gives_tol):
    """Ours, that of the linear solve, and whether ours warned."""
    rng = np.random.default_rng(seed)
    terms, peaks, truth = signal(rng)
    terms = terms + noise * rng.standard_normal(terms.size)
    degree = terms.size // 2 if seed % 2 else None
    with warnings.catch_warnings(record=True, action="always") as caught:
        r = ThieleInterpolator.from_taylor(terms, degree, tol=noise if gives_tol else None)
    found = [abs(values / truth - 1).max() for values in (r(peaks), by_linear_solve(terms, peaks))]
    return *found, bool(caught) or not r.converged


if __name__ == "__main__":
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 200)
    seeds = range(1000, 1000 + count)
    print("   Noise  As tol  Signals  Lost  Warned  Median error  The solve's")
    for noise, gives_tol in [(0, False), *((n, t) for n in NOISES[1:] for t in (False, True))]:
        ours, theirs, warned = np.array([errors(k, noise, gives_tol) for k in seeds]).T
        lost = (ours > 0.01) & (ours > 10 * theirs)
        print(
            f"{noise:8.0e}{gives_tol!s:>8}{count:9}{lost.sum():6}{warned.sum():8.0f}"
            f"{np.median(ours):14.1e}{np.median(theirs):13.1e}"
        )
        for seed in np.flatnonzero(lost) if "-v" in sys.argv else ():
            print(f"  seed {seeds[seed]}: {ours[seed]:.1e} against {theirs[seed]:.1e}")
