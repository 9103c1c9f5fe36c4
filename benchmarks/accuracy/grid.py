"""ThieleGridInterpolator beside RegularGridInterpolator's cubic: accuracy, and memory.

Run ``python benchmarks/run.py accuracy grid [seed]``. Memory is read from /proc, so it needs Linux.
"""

import sys
from functools import partial

import numpy as np
from cases.grid_tables import error_ratio, hold_out_ratio, measured_grids, on_mesh, tables
from cases.grid_tables import smooth_functions as functions
from speed.growth import peak_memory

from accuracy.spline import report
from thiele_interp import ThieleGridInterpolator


def accuracy(seed):
    print("Our error over the cubic's".ljust(58), "Tables      Mean   Largest")
    for axes, rounds in ((2, 50), (3, 15)):
        ratios = [error_ratio(table) for table in tables(axes, rounds, seed)]
        report(f"smooth functions of {axes} variables", ratios)
    for name, values in measured_grids().items():
        for step in (2, 3):
            report(f"{name}, from one row and column in {step}", [hold_out_ratio(values, step)])


def even_tables(size, axes, count, rng):
    points = [np.linspace(0, 1, size)] * axes
    for f in rng.permutation(list(functions(axes, rng).values()))[:count]:
        yield points, on_mesh(f, points)


def memory(rng):
    print(f"\n{'Peak memory of building':30}      GB  Over that of the values")
    for size, axes in ((2000, 2), (100, 3), (20, 4)):
        ((points, values),) = even_tables(size, axes, 1, rng)
        peak = peak_memory(partial(ThieleGridInterpolator, points, values))
        print(f"{f'{size}**{axes}':30}{peak / 1e9:8.2f}{peak / values.nbytes:25.0f}")


if __name__ == "__main__":
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 2026
    memory(np.random.default_rng(seed))
    accuracy(seed)
