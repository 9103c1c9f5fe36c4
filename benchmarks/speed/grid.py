"""ThieleGridInterpolator beside the fastest peers: interpn's multicubic, and RectBivariateSpline.

Run ``python benchmarks/run.py speed grid [scale]``. A scale of 10 has ten times the nodes and
points.
"""

import sys
from functools import partial

import interpn
import numpy as np
from cases.grid_tables import on_mesh, smooth_functions
from cases.lookup_tables import rms
from scipy.interpolate import RectBivariateSpline
from timing import geometric_mean, peak_memory, side_by_side

from thiele_interp import ThieleGridInterpolator

FUNCTIONS = 5


def tables(size, count, rng, even=True):
    for f in rng.permutation(list(smooth_functions(count, rng).values()))[:FUNCTIONS]:
        axes = [np.linspace(0, 1, size) for _ in range(count)]
        for x in () if even else axes:
            x[1:-1] += rng.uniform(-0.3, 0.3, size - 2) * x[1]
        yield axes, np.ascontiguousarray(on_mesh(f, axes)), f


def multicubic(axes, values, even):
    if not even:
        return interpn.MulticubicRectilinear.new(axes, values).eval
    starts, steps = np.array([x[:2] for x in axes]).T.copy()
    return interpn.MulticubicRegular.new(list(values.shape), starts, steps, values).eval


def compared(ours, peers, truth=None):
    """How many times faster the first call is, and its error over the second's."""
    our_time, peer_time = side_by_side(ours, peers, budget=0.4)
    errors = [1, 1] if truth is None else [rms(call() - truth) + 1e-17 for call in (ours, peers)]
    return peer_time / our_time, errors[0] / errors[1]


def report(what, found):
    speeds, errors = np.transpose(found)
    print(
        f"{what:44}{geometric_mean(speeds):8.2f}{speeds.min():8.2f}{geometric_mean(errors):12.1g}"
    )


def random_points(size, count, even, points, rng):
    for axes, values, f in tables(size, count, rng, even):
        x = list(rng.random((count, points)))
        ours, peers = ThieleGridInterpolator(axes, values), multicubic(axes, values, even)
        yield compared(partial(ours, tuple(x)), partial(peers, x), f(x))


def one_point(rng):
    for axes, values, _ in tables(30, 2, rng):
        peers, point = multicubic(axes, values, True), tuple(rng.random(2).tolist())
        arrays = [np.array([x]) for x in point]
        yield compared(partial(ThieleGridInterpolator(axes, values), point), partial(peers, arrays))


def main(scale, rng):
    def nodes(size, count):
        return round(size * scale ** (1 / count))

    print(f"{'Times faster than the peer':44}    Mean   Least   Error over its")
    cases = [(30, 2, 1), (200, 2, 1), (100, 2, 0), (20, 3, 1), (20, 3, 0), (10, 4, 1)]
    for size, count, even in cases:
        found = list(random_points(size := nodes(size, count), count, even, 10**5 * scale, rng))
        report(f"random points on {size}**{count}, {'even' if even else 'uneven'}", found)
    report("one point", list(one_point(rng)))

    size, found = nodes(500, 2), {}
    t, x = np.linspace(0, 1, 3 * size), tuple(rng.random((2, 10**6)))
    for axes, values, f in tables(size, 2, rng):
        build = partial(ThieleGridInterpolator, axes, values)
        r, shared, peer = build(), build(workers=2), RectBivariateSpline(*axes, values)
        for what, calls in {
            "regrid": (partial(r, np.ix_(t, t)), partial(peer, t, t), on_mesh(f, [t, t])),
            "build": (build, partial(RectBivariateSpline, *axes, values)),
            "build, 2 workers over 1": (partial(build, workers=2), build),
            "random points, 2 workers over 1": (partial(shared, x), partial(r, x)),
            "regrid, 2 workers over 1": (partial(shared, np.ix_(t, t)), partial(r, np.ix_(t, t))),
        }.items():
            found.setdefault(what, []).append(compared(*calls))
    for what, ratios in found.items():
        report(f"{size}**2: {what}", ratios)


def memory(rng):
    print(f"\n{'Peak memory of building':30}      GB  Over that of the values")
    for size, count in ((2000, 2), (100, 3), (20, 4)):
        axes, values, _ = next(tables(size, count, rng))
        peak = peak_memory(partial(ThieleGridInterpolator, axes, values))
        print(f"{f'{size}**{count}':30}{peak / 1e9:8.2f}{peak / values.nbytes:25.0f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1, np.random.default_rng(2026))
    memory(np.random.default_rng(2026))
