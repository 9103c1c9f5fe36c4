"""ThieleSpline beside scipy's splines: accuracy, speed, and growth with size.

Run ``python benchmarks/run.py accuracy spline [seed]``. Memory is read from /proc, so it needs
Linux.
"""

import sys
from functools import partial

import numpy as np
from cases.lookup_tables import monotone_functions, rms, smooth_functions, tables
from cases.published_tables import real_tables
from scipy.interpolate import (
    Akima1DInterpolator,
    CubicSpline,
    PchipInterpolator,
    make_interp_spline,
)
from speed.growth import peak_memory
from timing import geometric_mean, side_by_side

from accuracy.measurements import recorded
from thiele_interp import LeastSquaresFitter, ThieleInterpolator, ThieleSpline

PEERS = (
    CubicSpline,
    PchipInterpolator,
    partial(Akima1DInterpolator, method="makima"),
    partial(make_interp_spline, k=5),
)


def report(what, ratios, extreme=max):
    print(f"{what:58}{len(ratios):7}{geometric_mean(ratios):10.3g}{extreme(ratios):10.3g}")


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


def single_fractions(seed):
    print(f"\n{'Single fractions on the real tables':40}Warned  Silently over twice both peers")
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


def uneven_tables(rows, count, rng):
    for f, low, high in rng.permutation(list(smooth_functions(0.5, 0.1).values()))[:count]:
        x = np.linspace(low, high, rows)
        x[1:-1] += rng.uniform(-0.3, 0.3, rows - 2) * (x[1] - x[0])
        yield x, f(x)


def times_faster(ours, peers):
    our_time, peer_time = side_by_side(ours, peers, budget=0.5)
    return peer_time / our_time


def speed(rng):
    print(f"\n{'Times faster than CubicSpline':58} Tables      Mean     Least")
    for rows in (20, 1000, 10**6):
        ratios = [
            times_faster(partial(ThieleSpline, x, y), partial(CubicSpline, x, y))
            for x, y in uneven_tables(rows, 8, rng)
        ]
        report(f"build, {rows} rows", ratios, min)
    ratios = {"a million random points": [], "a million sorted points": [], "one scalar": []}
    for rows in (20, 1000, 10**5):
        for x, y in uneven_tables(rows, 3, rng):
            r, peer, t = ThieleSpline(x, y), CubicSpline(x, y), rng.uniform(x[0], x[-1], 10**6)
            for found, points in zip(ratios.values(), (t, np.sort(t), t.item(0)), strict=True):
                found.append(times_faster(partial(r, points), partial(peer, points)))
    for name, found in ratios.items():
        report(f"evaluate {name}", found, min)


def growth(rng):
    print(f"\n{'Building rows by components':30}Times faster  Time a value  Bytes a value  Peer's")
    first = None
    for rows, components in ((10**6, 1), (10**7, 1), (100, 10**4), (100, 10**5)):
        x = np.cumsum(rng.uniform(0.5, 1.5, rows))
        y = np.sin(x[:, None] * rng.uniform(0.1, 0.5, components)).squeeze()
        calls = partial(ThieleSpline, x, y), partial(CubicSpline, x, y)
        memory = [peak_memory(call) / y.size for call in calls]
        ours, peers = side_by_side(*calls, budget=4)
        first = first or ours / y.size
        print(
            f"{f'{rows} by {components}':30}{peers / ours:12.2f}{ours / y.size / first:14.2f}"
            f"{memory[0]:15.0f}{memory[1]:8.0f}"
        )


if __name__ == "__main__":
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 2026
    accuracy(seed)
    single_fractions(seed)
    speed(np.random.default_rng(seed))
    growth(np.random.default_rng(seed))
