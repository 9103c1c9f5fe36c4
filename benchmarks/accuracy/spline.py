"""The errors of ThieleSpline beside those of scipy's splines, and of rational fits on real tables.

Run ``python benchmarks/run.py accuracy spline [seed]``.
"""

import sys
from functools import partial

import numpy as np
from cases.lookup_tables import monotone_functions, rms, tables
from cases.published_tables import real_tables
from scipy.interpolate import (
    Akima1DInterpolator,
    CubicSpline,
    PchipInterpolator,
    make_interp_spline,
)
from timing import report

from accuracy.measurements import recorded
from thiele_interp import LeastSquaresFitter, ThieleInterpolator, ThieleSpline

PEERS = (
    CubicSpline,
    PchipInterpolator,
    partial(Akima1DInterpolator, method="makima"),
    partial(make_interp_spline, k=5),
)


def hold_out_error(kind, x, y):
    """The error at the odd rows, of a curve through the even ones."""
    return rms(kind(x[::2], y[::2])(x[1:-1:2]) - y[1:-1:2])


def error_outside(kind, table):
    """The error at the first and last rows, of a curve through the others."""
    ends = table.x[[0, -1]]
    return rms(kind(table.x[1:-1], table.y[1:-1])(ends) - table.truth(ends))


def accuracy(seed):
    print("Our error over the peer's".ljust(58), "Tables      Mean   Largest")
    kinds = ThieleSpline, *PEERS
    real = np.array([[hold_out_error(k, x, y) for k in kinds] for _, x, y in real_tables(seed)])
    smooth_tables = list(tables(2000, seed))
    smooth = np.array([[t.error(k(t.x, t.y)) for k in kinds] for t in smooth_tables])
    for name, errors in (("real tables", real), ("smooth functions", smooth)):
        report(f"{name}, CubicSpline", errors[:, 0] / errors[:, 1])
        report(f"{name}, the best of four for each", errors[:, 0] / errors[:, 1:].min(axis=1))
    report(
        "monotone=True on monotone functions, Pchip",
        [
            t.error(ThieleSpline(t.x, t.y, monotone=True)) / t.error(PchipInterpolator(t.x, t.y))
            for t in tables(1000, seed, monotone_functions)
        ],
    )
    report(
        "one gap outside smooth functions, CubicSpline",
        [error_outside(ThieleSpline, t) / error_outside(CubicSpline, t) for t in smooth_tables],
    )


def rational_fits(seed):
    print(f"\n{'Rational fits on the real tables':40}Warned  Silently over twice both peers")
    for name, kind in (
        ("LeastSquaresFitter", LeastSquaresFitter),
        ('tol="auto"', partial(ThieleInterpolator, tol="auto")),
        ("pole_free=True", partial(ThieleInterpolator, pole_free=True)),
    ):
        warned = silent = 0
        for _, x, y in real_tables(seed):
            error, messages = recorded(partial(hold_out_error, kind, x, y))
            warned += bool(messages)
            silent += not messages and error > 2 * max(hold_out_error(k, x, y) for k in PEERS[:2])
        print(f"{name:40}{warned:6}{silent:32}")


if __name__ == "__main__":
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 2026
    accuracy(seed)
    rational_fits(seed)
