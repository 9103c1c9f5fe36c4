"""Hermite interpolation and Padé approximants against the truth, beside scipy's.

Run ``python benchmarks/run.py accuracy derivatives [count]``; add ``-v`` to list the cases that
went wrong.
"""

import sys
import warnings
from fractions import Fraction

import mpmath
import numpy as np
from cases.sampled_functions import pick
from scipy import interpolate, linalg, special
from timing import geometric_mean, side_by_side

from accuracy.measurements import recorded
from thiele_interp import ThieleInterpolator

WRONG = 10  # times the error of the cubic Hermite spline


def table(seed):
    """A name, points, a function and its derivative."""
    rng = np.random.default_rng([20, seed])
    a, c, k = rng.uniform(0.5, 2), rng.uniform(0.2, 0.8), 10 ** rng.uniform(0.3, 1.2)
    choices = {
        "exp": (lambda t: np.exp(2 * a * t), lambda t: 2 * a * np.exp(2 * a * t)),
        "sine": (lambda t: np.sin(k * t + a), lambda t: k * np.cos(k * t + a)),
        "cosine": (lambda t: np.cos(k * (t - 0.5)), lambda t: -k * np.sin(k * (t - 0.5))),
        "bessel": (lambda t: special.j0(k * t), lambda t: -k * special.j1(k * t)),
        "tanh": (lambda t: np.tanh(k * (t - c)), lambda t: k / np.cosh(k * (t - c)) ** 2),
        "arctan": (lambda t: np.arctan(k * (t - c)), lambda t: k / (1 + (k * (t - c)) ** 2)),
        "log": (lambda t: np.log(t + 1 / k), lambda t: 1 / (t + 1 / k)),
        "gauss": (
            lambda t: np.exp(-k * (t - c) ** 2),
            lambda t: -2 * k * (t - c) * np.exp(-k * (t - c) ** 2),
        ),
        "tan": (lambda t: np.tan(0.75 * a * t), lambda t: 0.75 * a / np.cos(0.75 * a * t) ** 2),
        "cubic": (
            lambda t: (t - c) ** 3 + np.sin(t) / k,
            lambda t: 3 * (t - c) ** 2 + np.cos(t) / k,
        ),
        "wave": (lambda t: np.exp(1j * k * t), lambda t: 1j * k * np.exp(1j * k * t)),
    }
    name, (f, slope) = pick(rng, choices)
    size = int(10 ** rng.uniform(0.5, 1.8))
    even = np.linspace(0, 1, size)
    grids = {"even": even, "random": np.sort(rng.random(size)), "graded": (30**even - 1) / 29}
    grid, t = pick(rng, grids)
    unit = 10.0 ** (rng.integers(-9, 10) * (rng.random() < 0.3))
    return (
        f"{seed}: {name}, {size} {grid}",
        t * unit,
        lambda x: f(x / unit),
        lambda x: slope(x / unit) / unit,
    )


def hermite(seed):
    """The name; whether it warned; and its error, the spline's and Krogh's."""
    name, x, f, slope = table(seed)
    y, dydx = f(x), slope(x)
    r, messages = recorded(lambda: ThieleInterpolator(x, y, dydx=dydx))
    feet = r.poles().real[(x[0] < r.poles().real) & (r.poles().real < x[-1])]
    t = np.append(np.linspace(x[0], x[-1], 2001), feet)
    with warnings.catch_warnings(action="ignore"):
        krogh = interpolate.KroghInterpolator(np.repeat(x, 2), np.column_stack([y, dydx]).ravel())
        fits = r, interpolate.CubicHermiteSpline(x, y, dydx), krogh
        errors = [np.fmin(abs(fit(t) - f(t)).max() / abs(f(t)).max(), 1e3) + 1e-16 for fit in fits]
    return name, bool(messages), *errors


def rational(seed):
    """The series of a rational function, perhaps even, odd or noisy; its type; and `tol`."""
    rng = np.random.default_rng([21, seed])
    m, n, step, lead = (
        rng.integers(0, 5),
        rng.integers(0, 5),
        rng.integers(1, 3),
        rng.integers(0, 3),
    )
    top = [Fraction(int(v), 8) for v in rng.integers(1, 17, m + 1) * rng.choice([-1, 1], m + 1)]
    bottom = np.array([Fraction(1)])
    for root in rng.permutation([-13, -11, -7, 7, 9, 10, 13])[:n]:
        if np.polyval(top[::-1], Fraction(int(root), 10)):
            bottom = np.convolve(bottom, [1, Fraction(-10, int(root))])
    degree = int(m * step + lead), int((bottom.size - 1) * step)
    count, terms = 2 * max(degree) + 1 + int(rng.integers(2, 12)), []
    for k in range(count):
        known = sum(bottom[j] * terms[k - j] for j in range(1, min(k, bottom.size - 1) + 1))
        terms.append((top[k] if k <= m else 0) - known)
    series = np.zeros(count * step + lead, object)
    series[lead::step] = terms
    kind, unit = rng.choice(["exact", "rounded", "noisy"]), 10.0 ** rng.choice([0, 0, -4, 5])
    if kind == "exact":
        return list(series[:count]), degree, None
    series, noise = (
        series[:count].astype(float) * unit ** np.arange(count),
        10 ** rng.uniform(-13, -9),
    )
    if kind == "rounded":
        return series, degree, None
    return series * (1 + noise * rng.uniform(-1, 1, count)), degree, 10 * noise


def against_mpmath(seed):
    """The relative distance from `mpmath.pade` inside the disc of convergence."""
    rng = np.random.default_rng([22, seed])
    m, n = (int(k) for k in rng.integers(0, 9, 2))
    series = rng.standard_normal(m + n + 1)
    with mpmath.workdps(60):
        p, q = mpmath.pade([mpmath.mpf(c) for c in series], m, n) if m or n else (series, [1])
        t = np.array([0.1 + 0.3j, -0.4j, 0.7 + 1j])
        points = np.array([mpmath.mpc(z) for z in t])
        truth = (np.polyval(p[::-1], points) / np.polyval(q[::-1], points)).astype(complex)
    return abs(ThieleInterpolator.from_taylor(series, (m, n))(t) / truth - 1).max()


def speeds():
    hermites, pades = [], []
    for seed in range(40):
        _, x, f, slope = table(seed)
        y, dydx = f(x), slope(x)
        both = np.repeat(x, 2), np.column_stack([y, dydx]).ravel()
        ours, theirs = side_by_side(
            lambda x=x, y=y, dydx=dydx: ThieleInterpolator(x, y, dydx=dydx),
            lambda both=both: interpolate.KroghInterpolator(*both),
            budget=0.05,
        )
        hermites.append(theirs / ours)
    for n in (3, 5, 10, 20):
        k = np.arange(2 * n + 1)
        for series in (1 / special.factorial(k), (-1.0) ** k / (k + 1), special.binom(0.5, k)):
            ours, theirs = side_by_side(
                lambda c=series, n=n: ThieleInterpolator.from_taylor(c, n),
                lambda c=series, n=n: pade_by_toeplitz(c, n),
                budget=0.05,
            )
            pades.append(theirs / ours)
    for name, ratios in (("KroghInterpolator", hermites), ("a Toeplitz solve", pades)):
        print(f"Speed over {name}'s: {geometric_mean(ratios):.2f}; least {min(ratios):.2f}")


def pade_by_toeplitz(c, n):
    """The textbook's type (n, n): a linear system for q, and a product for p."""
    q = np.append(1, linalg.solve(linalg.toeplitz(c[n:-1], c[n:0:-1]), -c[n + 1 :]))
    return np.poly1d(np.convolve(c, q)[n::-1]), np.poly1d(q[::-1])


def main():
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 600)
    rows = [hermite(seed) for seed in range(count)]
    _, warned, ours, spline, krogh = map(np.array, zip(*rows, strict=True))
    wrong = ~warned & (ours > WRONG * spline) & (ours > 1e-12)
    print(
        f"Of {count} tables, {wrong.mean():.2%} are silently wrong and {warned.mean():.2%} warn. "
        f"Hermite's error is {geometric_mean(spline / ours):.3g} times below the spline's, and "
        f"{geometric_mean(krogh / ours):.3g} times below Krogh's."
    )
    missed = []
    for seed in range(count):
        series, degree, tol = rational(seed)
        if (found := ThieleInterpolator.from_taylor(series, tol=tol).degree) != degree:
            missed.append((seed, type(series).__name__, tol, degree, found))
    print(f"Of {count} rational series, {len(missed)} do not get their own type.")
    print(f"The largest distance from mpmath.pade is {max(map(against_mpmath, range(count))):.1e}.")
    for row in (
        [*(rows[i] for i in np.flatnonzero(wrong | warned)), *missed] if "-v" in sys.argv else ()
    ):
        print(" ", *row)
    with warnings.catch_warnings(action="ignore"):
        speeds()


if __name__ == "__main__":
    main()
