"""Whether the claims of best approximations hold, checked through public calls alone.

Run ``python benchmarks/run.py accuracy minimax_claims [count]``; add ``-v`` to list the cases that
fall short.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import special

from thiele_interp import MinimaxFitter


def _with_zeros(rng):
    """A function for relative error, its interval, and its zeros there with multiplicity."""
    turns, half = np.arange(-20, 21) * np.pi, rng.uniform(0.5, 10)
    start, c = rng.uniform(-4, 1), rng.uniform(0.1, 0.9)
    choices = [
        (np.sin, (-half, half), turns),
        (np.cos, (-half, half), turns + np.pi / 2),
        (np.sin, (start, start + 1.5 * half), turns),
        (np.cos, (start, start + 1.5 * half), turns + np.pi / 2),
        (np.sin, (0, np.pi * rng.integers(1, 4)), turns),
        (special.j0, (0, 2 * half), special.jn_zeros(0, 9)),
        (lambda x: np.exp(-x / 3) * np.sin(x), (start, start + half), turns),
        (lambda x: np.sin(x) ** 2, (-1, 1 + half / 6), np.zeros(2)),
        (lambda x: np.log(x / c), (c / 9, half + 1), np.array([c])),
        (np.tanh, (-half, half), np.zeros(1)),
        (np.exp, (start, start + half), np.zeros(0)),
    ]
    f, (a, b), zeros = choices[rng.integers(len(choices))]
    return f, [(a, b)], zeros[(a <= zeros) & (zeros <= b)]


def _absolute(rng):
    a, c, gap = rng.uniform(0.5, 3), rng.uniform(-0.5, 0.5), 10 ** rng.uniform(-2.5, -0.7)
    choices = [
        (lambda x: np.cos(3 * a * x), [(-1, 1)]),
        (lambda x: np.arctan(4 * a * x), [(-1, 1)]),
        (lambda x: special.erf(a * (x - c)), [(-2, 2)]),
        (lambda x: abs(x) ** (a / 3), [(-1, 1 + max(c, 0))]),
        (lambda x: np.exp(-a * x), [(0, np.inf)]),
        (lambda x: 1 / np.sqrt(1 + a * x), [(0, np.inf)]),
        (lambda x: np.arctan(a * x), [(-np.inf, c)]),
        (lambda x: np.exp(-a * x * x), [(-np.inf, np.inf)]),
        (np.sign, [(-1, -gap), (gap, a)]),
        (lambda x: np.exp(a * x), [(-1, c - gap), (c + gap, 1)]),
    ]
    return choices[rng.integers(len(choices))]


def draw(seed):
    """f, the pieces, the type, the weight and the zeros that r has to share."""
    rng = np.random.default_rng([18, seed])
    if rng.random() < 0.6:
        (f, pieces, zeros), weight = _with_zeros(rng), "relative"
    else:
        (f, pieces), zeros, weight = _absolute(rng), np.zeros(0), None
    m, n = (int(k) for k in rng.integers(0, 7, 2))
    if not np.isfinite(pieces).all():
        m = min(m, n)  # a higher numerator is unbounded
    return f, pieces, (m + zeros.size, n), weight, zeros


def _grid(a, b, marks):
    t = np.cos(np.linspace(0, np.pi, 40_001))
    graded = np.outer([-1, 1], np.geomspace(1e-13, 1, 300)).ravel()
    if np.isfinite([a, b]).all():
        t = (a + b) / 2 + (b - a) / 2 * t
    else:
        t = np.append(np.tan(t * 1.57) * 3, np.outer([-1, 1], np.geomspace(10, 1e30, 3000)))
    places = np.array([0, *marks, *(end for end in (a, b) if np.isfinite(end))])
    t = np.concatenate(
        [
            t,
            places,
            np.nextafter(places, 9),
            np.nextafter(places, -9),
            (places[:, None] + graded).ravel(),
        ]
    )
    return np.unique(t[(a <= t) & (t <= b)])


def outcome(seed):
    """A name; whether the fit is certified, or None if rounding decides; and any false claim."""
    f, pieces, (m, n), weight, zeros = draw(seed)
    with warnings.catch_warnings(action="ignore"):
        r = MinimaxFitter(f, pieces, (m, n), weight=weight)
    name = f"{seed}: type {m, n}, {zeros.size} zeros, {r!r}"
    exact = zeros if f in (np.sin, np.cos) else []  # others lose their own digits at a zero
    t = np.concatenate([_grid(a, b, exact) for a, b in pieces])
    if weight and not len(exact):
        t = t[abs(t[:, None] - zeros).min(axis=1, initial=1) > 1e-4]
    values = f(t)
    if weight:
        t, values = t[abs(values) > 1e-300], values[abs(values) > 1e-300]
    errors = (values - r(t)) / (values if weight else 1)
    rounding = 1e-11 if weight and not len(exact) else 3e-14
    if not abs(errors).max() <= r.error * (1 + 1e-3) + rounding:
        return name, r.converged, f"the error is {abs(errors).max():.4g}"
    defect = min(m - r.degree[0], n - r.degree[1]) if r(t).any() else n
    peaks = errors[abs(errors) >= r.lower_bound * (1 - 3e-3) - rounding]
    if defect < 0:
        return name, r.converged, "the type is too high"
    is_limit = m < n and not np.isfinite(pieces).all() and abs(values[0]) >= r.lower_bound * 0.999
    if (
        r.lower_bound
        and not is_limit
        and 1 + np.diff(peaks > 0).sum() < m + n + 2 - defect - zeros.size
    ):
        return name, r.converged, "too few peaks reach the bound"
    return name, None if r.error < 1e-10 else r.converged, ""


def main():
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 1200)
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(outcome, range(count), chunksize=10))
    judged = [certified for _, certified, _ in rows if certified is not None]
    false = sum(bool(fault) for _, _, fault in rows)
    print(f"Of {count}, {false} make a false claim. Of the {len(judged)} above rounding, ", end="")
    print(f"{np.mean(judged):.1%} are certified.")
    for name, certified, fault in rows if "-v" in sys.argv else ():
        if fault or certified is False:
            print(name, fault)


if __name__ == "__main__":
    main()
