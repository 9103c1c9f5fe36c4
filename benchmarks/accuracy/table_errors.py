"""How well `error` covers the true error, what it costs, and what logarithms gain.

Run ``python benchmarks/run.py accuracy table_errors [seed]``.
"""

import sys

import numpy as np
from cases.lookup_tables import tables
from cases.published_tables import real_tables
from cases.typed_tables import coverage, on_formula
from scipy.interpolate import CubicSpline
from timing import geometric_mean, side_by_side

from thiele_interp import ThieleLogSpline, ThieleSpline


def held_out(x, y, kind=ThieleSpline):
    return coverage(kind(x[::2], y[::2]), x[1:-1:2], y[1:-1:2])


def report(what, found):
    once, tenfold, ratios = np.transpose(found)
    print(f"{what:32}{once.size:7}{once.mean():9.3f}{tenfold.mean():9.3f}{np.median(ratios):9.1f}")


def over_cubic_in_logarithms(x, y):
    t, truth = x[1:-1:2], y[1:-1:2]
    ours = ThieleLogSpline(x[::2], y[::2])(t)
    theirs = np.exp(CubicSpline(np.log(x[::2]), np.log(y[::2]))(np.log(t)))
    return np.divide(*(np.median(abs(found / truth - 1)) + 1e-16 for found in (ours, theirs)))


def cost(rows):
    x = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, rows))
    y = np.sin(x / 5)
    build, both = side_by_side(lambda: ThieleSpline(x, y), lambda: ThieleSpline(x, y).error(1.0))
    return both / build - 1


def main(seed):
    real = [(x, y) for _, x, y in real_tables(seed) if np.ptp(y)]
    positive = [(x, y) for x, y in real if x.min() > 0 and y.min() > 0]
    smooth = list(tables(1000, seed))
    print(f"{'':32} Tables  Covered  Tenfold  RMS over the true one")
    report("published tables", [held_out(*table) for table in real])
    report("positive ones, in logarithms", [held_out(*t, ThieleLogSpline) for t in positive])
    for what, is_exact in (("exact formulas", True), ("rounded formulas", False)):
        report(what, [on_formula(t) for t in smooth if ("17 digits" in t.name) == is_exact])
    print("First call, in builds:", {rows: round(cost(rows), 1) for rows in (20, 1000, 10**5)})
    ratios = [over_cubic_in_logarithms(*table) for table in positive]
    print(f"Median relative error, over CubicSpline's in logarithms: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2026)
