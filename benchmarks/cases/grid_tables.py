"""Tables of several variables: formulas on grids, and matplotlib's measured sample grids."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib import cbook, image
from scipy.interpolate import NdBSpline, make_interp_spline
from scipy.special import erf, j0

from cases.lookup_tables import rms
from thiele_interp import ThieleGridInterpolator


def smooth_functions(axes, rng):
    """Functions on the unit cube. Half of the draws are symmetric about its centre."""
    symmetric = rng.random() < 0.5
    centre = np.full(axes, 0.5) if symmetric else rng.uniform(0.3, 0.7, axes)
    normal = np.ones(axes) if symmetric else rng.normal(size=axes)
    normal /= np.linalg.norm(normal)
    a, b = rng.uniform(0.5, 2, (2, axes))
    sharp = 4 * 6 ** rng.random()  # 4 to 24: down to fronts that are half a gap wide

    def along(x):
        return sum(n * (t - c) for n, t, c in zip(normal, x, centre, strict=True))

    def squared(x):
        return sum((t - c) ** 2 for t, c in zip(x, centre, strict=True))

    def dot(w, x):
        return sum(k * t for k, t in zip(w, x, strict=True))

    def product(f, x):
        return np.prod(np.broadcast_arrays(*map(f, a, b, x)), axis=0)

    return {
        "tanh front": lambda x: np.tanh(sharp * along(x)),
        "erf front": lambda x: erf(0.7 * sharp * along(x)),
        "atan front": lambda x: np.arctan(sharp * along(x)),
        "curved front": lambda x: np.tanh(sharp * (squared(x) - 0.1)),
        "ridge": lambda x: 1 / np.cosh(sharp * along(x)),
        "softplus": lambda x: np.logaddexp(0, 2 * sharp * along(x)),
        "Gaussian": lambda x: np.exp(-3 * sharp * squared(x)),
        "Runge": lambda x: 1 / (1 + 4 * sharp * squared(x)),
        "cone": lambda x: np.sqrt(squared(x) + 1 / sharp**2),
        "plane wave": lambda x: np.cos(0.6 * sharp * along(x) + a[0]),
        "standing wave": lambda x: product(lambda p, q, t: np.sin(2 * np.pi * p * t), x),
        "ripples": lambda x: j0(0.6 * sharp * np.sqrt(squared(x))),
        "chirp": lambda x: np.sin(4 * product(lambda p, q, t: t + 0.2 * p, x)),
        "corner peak": lambda x: (1 + dot(a, x)) ** -(axes + 1.0),
        "logarithm": lambda x: np.log(1 / sharp + dot(a, x)),
        "power laws": lambda x: product(lambda p, q, t: (t + 0.2 * p) ** (3 * q - 3.5), x),
        "exponential": lambda x: np.exp(dot(a, x) - x[0] * x[-1]),
        "van der Waals": lambda x: (
            8 * (0.9 + dot(a[1:], x[1:]) / 4) / (0.6 + 8 * x[0]) - 3 / (0.53 + 8 * x[0] / 3) ** 2
        ),
        "Planck": lambda x: (
            (0.3 + 8 * x[0]) ** 3 / np.expm1((0.3 + 8 * x[0]) / (0.5 + dot(b[1:], x[1:])))
        ),
        "Saha": lambda x: (
            1 / (1 + np.sqrt(1 + np.exp(6 / (0.3 + x[0]) - 10 + 2 * dot(b[1:], x[1:]))))
        ),
        "two hills": lambda x: (
            np.exp(-30 * squared([t + 0.2 for t in x])) - 0.5 / (1 + 20 * squared(x)) ** 2
        ),
    }


class Table(NamedTuple):
    name: str
    points: list
    values: np.ndarray
    truth: Callable


def on_mesh(f, points):
    return f(np.meshgrid(*points, indexing="ij", sparse=True))


def tables(axes, rounds, seed):
    """Each function once a round, with 12 to 30 points an axis: even, jittered or stretched."""
    rng = np.random.default_rng(seed)
    for _ in range(rounds):
        for name, f in smooth_functions(axes, rng).items():
            sizes = rng.integers(12, 31, axes if rng.random() < 0.5 else 1)
            points = [np.linspace(0, 1, n) for n in np.broadcast_to(sizes, axes)]
            spacing = rng.choice(["even", "even", "jittered", "stretched"])
            for x in points:
                if spacing == "jittered":
                    x[1:-1] += rng.uniform(-0.3, 0.3, x.size - 2) * x[1]
                elif spacing == "stretched":
                    x[1:-1] = np.expm1(x[1:-1]) / np.expm1(1)
            yield Table(f"{name}, {spacing}", points, on_mesh(f, points), f)


def measured_grids():
    """Two maps of elevation, a magnetic resonance image and a photograph."""
    with cbook.get_sample_data("s1045.ima.gz") as file:
        scan = np.frombuffer(file.read(), ">u2").reshape(256, 256)
    with cbook.get_sample_data("grace_hopper.jpg") as file:
        photograph = image.imread(file).mean(axis=2)
    return {
        "elevation": cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(float),
        "sea floor": cbook.get_sample_data("topobathy.npz")["topo"].astype(float),
        "scan": scan.astype(float),
        "photograph": photograph,
    }


def direct_cubic(points, values):
    """The spline of ``method="cubic"`` with a direct solver, found one axis at a time.

    That is the same spline, where a sparse factorisation of the whole takes minutes on 30**3.
    """
    knots = []
    for axis, x in enumerate(points):
        spline = make_interp_spline(x, values, axis=axis)
        values = np.moveaxis(spline.c, 0, axis)
        knots.append(spline.t)
    return NdBSpline(tuple(knots), values, 3)


def _ratio(points, values, x, truth):
    ours, peers = (kind(points, values)(x) for kind in (ThieleGridInterpolator, direct_cubic))
    return rms(ours - truth) / rms(peers - truth)


def error_ratio(table, count=10_000):
    """Our root mean square error at random points, over the cubic's."""
    x = np.random.default_rng(0).random((count, len(table.points)))
    return _ratio(table.points, table.values, x, table.truth(x.T))


def hold_out_ratio(values, step):
    """The same at the nodes of a measured grid, from one row and column in every `step`."""
    points = [np.arange(0.0, size, step) for size in values.shape]
    truth = values[: int(points[0][-1]) + 1, : int(points[1][-1]) + 1]
    x = np.moveaxis(np.indices(truth.shape), 0, -1)
    return _ratio(points, values[::step, ::step], x, truth)
