"""ThieleGridInterpolator beside RegularGridInterpolator's cubic: their errors.

Run ``python benchmarks/run.py accuracy grid [seed]``.
"""

import sys

from cases.grid_tables import error_ratio, hold_out_ratio, measured_grids, tables
from timing import report


def accuracy(seed):
    print("Our error over the cubic's".ljust(58), "Tables      Mean   Largest")
    for axes, rounds in ((2, 50), (3, 15)):
        ratios = [error_ratio(table) for table in tables(axes, rounds, seed)]
        report(f"smooth functions of {axes} variables", ratios)
    for name, values in measured_grids().items():
        for step in (2, 3):
            report(f"{name}, from one row and column in {step}", [hold_out_ratio(values, step)])


if __name__ == "__main__":
    accuracy(int(sys.argv[1]) if len(sys.argv) > 1 else 2026)
