"""Seeded series and Hermite data from small integers, checked against exact arithmetic.

Run ``python benchmarks/run.py accuracy textbook [count]``; add ``-v`` to list the cases that went
wrong. They have what random data lacks: exact zeros, symmetries, low degrees and multiple poles.
"""

import math
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
from numpy.polynomial import Polynomial

from accuracy.measurements import recorded
from thiele_interp import ThieleInterpolator


def ratio(rng):
    """Coprime p and q with integer coefficients, and the roots of q, which avoid [-1, 1]."""
    roots = rng.choice([-4, -3, -2, 2, 3, 4], rng.choice([0, 0, 1, 2, 3])).tolist()
    roots += roots[:1] * int(rng.choice([0, 0, 1, 2]))
    while True:
        p = rng.integers(-3, 4, rng.integers(1, 6)) * (
            rng.random() < 0.7 or rng.integers(2, size=1)
        )
        p = Polynomial(p * (rng.random(p.size) < 0.7)).trim()
        if p.coef.any() and all(map(p, roots)):
            return p, Polynomial.fromroots(roots) if roots else Polynomial([1]), roots


def series(p, q, centre, count):
    """The Taylor coefficients of p / q, as fractions."""
    top, bottom = ([Fraction(c) for c in f(Polynomial([centre, 1])).coef] for f in (p, q))
    top, bottom, terms = top + [0] * count, bottom + [0] * count, []
    for k in range(count):
        terms.append((top[k] - sum(c * bottom[k - j] for j, c in enumerate(terms))) / bottom[0])
    return terms


def _floats(terms, rng):
    """Doubles, whose zeros may be rounding noise, as sin(pi) is."""
    noise = rng.choice([0, 0, 1e-16]) * float(max(map(abs, terms)))
    return [float(c) or noise * rng.uniform(-1, 1) for c in terms]


def _faults(r, p, q, roots):
    """Where a fit differs from p / q, which its data determines."""
    t = np.linspace(-0.9, 0.9, 7)
    size = abs(p(t) / q(t)).max()
    if abs(r(t) - p(t) / q(t)).max() > 1e-8 * size:
        yield "values"
    if r.poles().size != len(roots):
        yield "poles"
        return
    is_simple = len(set(roots)) == len(roots)
    residues, messages = recorded(r.residues)
    yield from ("needless: " + message for message in messages if is_simple)
    for root in set(roots):
        order = roots.count(root)
        exact = series(p, q // Polynomial([-root, 1]) ** order, root, order)[-1]
        own = residues[abs(r.poles() - root) < 0.5]
        if not messages and abs(own.sum() - exact) > 1e-4 * max(abs(exact), 1):
            yield "residues"
    top, bottom = r.to_polynomials()
    if abs(top(t) / bottom(t) - r(t)).max() > 1e-8 * size:
        yield "to_polynomials"
    (poles, residues, rest), messages = recorded(r.partial_fractions)
    yield from ("needless: " + message for message in messages if is_simple)
    terms = (residues / (t[:, None] - poles)).sum(axis=1)
    if not messages and abs(rest(t) + terms - r(t)).max() > 1e-6 * size:
        yield "partial_fractions"
    nodes, weights = np.polynomial.legendre.leggauss(30)
    if abs(r.integrate(-1, 1) - weights @ (p(nodes) / q(nodes))) > 1e-7 * size:
        yield "integrate"


def _conditions_missed(r, points, derivatives):
    size = max(abs(value) for own in derivatives for value in own)
    for x, own in zip(points, derivatives, strict=True):
        if any(abs(r(x, k) - value) > 1e-7 * size for k, value in enumerate(own)):
            yield "conditions"


def _judged(name, faults):
    try:
        found, messages = recorded(lambda: list(faults()))
    except (ArithmeticError, ValueError) as error:
        return name, [f"raised: {error!r}"]
    return name, found + ["needless: " + message for message in messages]


def taylor(seed):
    """The name of a case, and what is wrong with its fit."""
    rng = np.random.default_rng([21, seed])
    p, q, roots = ratio(rng)
    needed = 2 * max(p.degree(), q.degree()) + 2
    terms = series(p, q, 0, int(rng.integers(1, needed + 6)))
    given = terms if rng.random() < 0.5 else list(map(float, terms))
    if given is not terms and len(terms) > 3 and terms[1] and terms[2]:
        given[0] = given[0] or 6e-17 * given[1] ** 2 / given[2]  # as cos(pi / 2) is

    def faults():
        r = ThieleInterpolator.from_taylor(given)
        derivatives = [float(c) * math.factorial(k) for k, c in enumerate(terms[:7])]
        yield from _conditions_missed(r, [0], [derivatives]) if r.converged else ["not converged"]
        if len(terms) >= needed:
            yield from _faults(r, p, q, roots)

    return _judged(f"{seed}: {p.coef} over roots {roots}: {list(map(str, given))}", faults)


def hermite(seed):
    """The same for derivatives at two to four points."""
    rng = np.random.default_rng([22, seed])
    p, q, roots = ratio(rng)
    points = [[0, 1], [-1, 1], [-1, 0, 1], [-1, -0.5, 0.5, 1]][rng.integers(4)]
    counts = rng.integers(1, 5, len(points)) if rng.random() < 0.5 else [2] * len(points)
    exact = [
        [c * math.factorial(k) for k, c in enumerate(series(p, q, x, count))]
        for x, count in zip(points, counts, strict=True)
    ]
    given = [_floats(own, rng) for own in exact]
    is_determined = sum(counts) >= (
        2 * max(p.degree(), q.degree()) + 3 if roots else p.degree() + 2
    )
    is_determined &= bool(roots) or sum(counts) > 2 * p.degree() or sum(counts) <= 8

    def faults():
        r, messages = recorded(lambda: ThieleInterpolator.from_derivatives(points, given))
        if r.converged:
            yield from _conditions_missed(r, points, given)
        if is_determined:
            yield from ("needless: " + message for message in messages)
            yield from _faults(r, p, q, roots)

    return _judged(f"{seed}: {p.coef} over roots {roots} at {points}: {given}", faults)


def main():
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 1000)
    for case in (taylor, hermite):
        failed = [(name, faults) for name, faults in map(case, range(count)) if faults]
        kinds = Counter(faults[0].split(":")[0] for _, faults in failed)
        print(f"{case.__name__}: {len(failed)} of {count} fail", dict(kinds))
        for name, faults in failed if "-v" in sys.argv else ():
            print(f"  {name}: {faults}")


if __name__ == "__main__":
    main()
