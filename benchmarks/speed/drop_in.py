"""Each class of thiele_interp.interpolate beside scipy's: error, building and evaluating.

Run ``python benchmarks/run.py speed drop_in [seed]``.
"""

import sys
from functools import partial

import numpy as np
import scipy.interpolate
from cases.grid_tables import on_mesh
from cases.grid_tables import smooth_functions as surfaces
from cases.lookup_tables import monotone_functions, rms, smooth_functions
from timing import geometric_mean, quietly, side_by_side

from thiele_interp import interpolate

POINTS = 10_000


def slopes(f, x):
    step = 1e-3 * (x[1] - x[0])
    return (8 * (f(x + step) - f(x - step)) - f(x + 2 * step) + f(x - 2 * step)) / (12 * step)


def curves(name, rng, rows=40, family=smooth_functions, **options):
    """For each function: a constructor, its values at points, one point, and the truth."""
    for f, low, high in family(rng.random(), rng.uniform(-0.3, 0.3)).values():
        x = np.linspace(low, high, rows + 2)[1:-1]
        t = rng.uniform(x[0], x[-1], POINTS)
        table = (x, f(x), slopes(f, x)) if "Hermite" in name else (x, f(x))
        yield lambda m, table=table: getattr(m, name)(*table, **options), (t,), (t.item(0),), f(t)


def grids(name, rng):
    axes = [np.linspace(0, 1, 30)] * 2
    for f in surfaces(2, rng).values():
        z, (u, v) = on_mesh(f, axes), rng.random((2, POINTS))
        one, truth = (u.item(0), v.item(0)), f([u, v])
        if name == "RectBivariateSpline":
            yield lambda m, z=z: m.RectBivariateSpline(*axes, z).ev, (u, v), one, truth
        else:
            yield lambda m, z=z: getattr(m, name)(axes, z, "cubic"), ((u, v),), (one,), truth


def compared(build, points, point, truth):
    builds = [partial(build, module) for module in (interpolate, scipy.interpolate)]
    objects = [call() for call in builds]
    errors = [max(rms(r(*points) - truth), 1e-16 * rms(truth)) for r in objects]
    calls = builds, [partial(r, *points) for r in objects], [partial(r, *point) for r in objects]
    times = [side_by_side(*pair, budget=0.05) for pair in calls]
    return errors[0] / errors[1], *(theirs / ours for ours, theirs in times)


def main(rng):
    cases = {
        "CubicSpline": curves,
        "CubicHermiteSpline": curves,
        "Akima1DInterpolator": curves,
        "PchipInterpolator": partial(curves, family=monotone_functions),
        "interp1d": partial(curves, kind="cubic"),
        "InterpolatedUnivariateSpline": curves,
        "RectBivariateSpline": grids,
        "RegularGridInterpolator": grids,
        "AAA": partial(curves, rows=200),
    }
    print(f"{'':30}Error over scipy's   Largest   Times faster: build    points  one point")
    for name, drawn in cases.items():
        with quietly():
            found = np.array([compared(*case) for case in drawn(name, rng)]).T
        error, *speeds = map(geometric_mean, found)
        print(
            f"{name:30}{error:18.2g}{found[0].max():10.2g}{'':12}", *map("{:9.2g}".format, speeds)
        )


if __name__ == "__main__":
    main(np.random.default_rng(int(sys.argv[1]) if len(sys.argv) > 1 else 2026))
