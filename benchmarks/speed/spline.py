"""The time and memory of ThieleSpline beside CubicSpline's.

Run ``python benchmarks/run.py speed spline [seed]``. Memory is read from /proc, so it needs Linux.
"""

import sys
from functools import partial

import numpy as np
from cases.lookup_tables import smooth_functions
from scipy.interpolate import (
    CubicSpline,
)
from timing import peak_memory, report, side_by_side

from thiele_interp import ThieleSpline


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
    speed(np.random.default_rng(seed))
    growth(np.random.default_rng(seed))
