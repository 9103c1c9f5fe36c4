"""The worst cases of ThieleSpline and ThieleGridInterpolator, on whole tables as people type them.

Run ``python benchmarks/run.py accuracy safety [seed]``.
"""

import sys

import numpy as np
from cases.grid_tables import measured_grids
from cases.published_tables import real_tables
from cases.typed_tables import (
    KINDS,
    coarsely_rounded,
    drawn,
    error_over_hermite,
    error_over_peers,
    grid_overshoot,
    grid_sensitivity,
    kinks,
    move_outside,
    overshoot,
    power_curves,
    ramps,
    random_rows,
    sensitivity,
    steps,
)

TABLES = 1000


def report(what, figures, limit):
    figures = np.array(figures)
    share = 100 * np.mean(figures > limit)
    print(
        f"{what:42}{figures.size:7}{np.median(figures):10.2g}{limit:8g}{share:8.1f}%{figures.max():10.2g}"
    )


def main(seed):
    rng, typed = np.random.default_rng(seed), {kind: drawn(kind, TABLES, seed) for kind in KINDS}
    real = [(x, y) for _, x, y in real_tables(seed) if np.ptp(y)]
    print(f"{'':42} Tables    Median   Limit Above it   Largest")
    print("Overshoot, over the range of the data")
    report("  published tables", [overshoot(*table) for table in real], 0.1)
    report("  measured grids", [grid_overshoot(z) for z in measured_grids().values()], 0.1)
    report("  steps", [overshoot(table.x, table.y) for table in typed[steps]], 0.1)
    for kind in (ramps, power_curves):
        report(f"  {kind.__name__}", [overshoot(*t) for t in drawn(kind, TABLES, seed)], 0.1)

    print("Largest error, over the better of CubicSpline's and Pchip's")
    for kind, tables in typed.items():
        report(f"  {kind.__name__}", [error_over_peers(table) for table in tables], 5)
    report(
        "  kinks, over CubicSpline's",
        [error_over_peers(t, 1) for t in drawn(kinks, TABLES, seed)],
        1.5,
    )
    report(
        "  dydx, over CubicHermiteSpline's",
        [error_over_hermite(t, rng) for t in typed[random_rows]],
        3,
    )

    print("Move at 2% outside, over the largest of CubicSpline's, the secant's and the range")
    report("  published tables", [move_outside(*table) for table in real], 3)
    report(
        "  typed tables", [move_outside(t.x, t.y) for tables in typed.values() for t in tables], 3
    )

    print("Move under noise of 1e-9, float32 or Julian dates, over the range")
    for kind in (ramps, coarsely_rounded):
        tables = drawn(kind, TABLES, seed)
        report(f"  {kind.__name__}", [sensitivity(*table, rng) for table in tables], 1e-4)
        pairs = zip(tables[:300], tables[300:], strict=False)
        report(
            f"  grids of {kind.__name__}", [grid_sensitivity(*pair, rng) for pair in pairs], 1e-4
        )
    report(
        "  typed tables",
        [sensitivity(t.x, t.y, rng, dates=False) for tables in typed.values() for t in tables],
        1e-4,
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2026)
