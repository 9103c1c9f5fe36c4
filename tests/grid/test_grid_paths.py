"""The grid's quick paths give what the plain one gives: products, single points and threads."""

import _thread
import itertools
import threading
import tracemalloc

import numpy as np
import pytest
from cases.grid_tables import on_mesh, smooth_functions
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleGridInterpolator, _kernels, backend

OUTSIDE = [{"fill_value": None}, {"fill_value": 7}, {"extrapolate": "constant"}]


def drawn(shape, count, rng):
    axes = [np.cumsum(rng.uniform(0.2, 1, size)) for size in shape[:count]]
    return axes, np.exp(rng.normal(size=shape))


@pytest.mark.parametrize("options", [*OUTSIDE, {"log_axes": [0], "log_values": True}], ids=str)
@pytest.mark.parametrize(
    ("shape", "count"), [((7, 5), 2), ((6, 1, 2), 2), ((4, 5, 3, 2), 3), ((3,) * 4, 4)]
)
def test_outer_products_in_any_order(shape, count, options):
    rng = np.random.default_rng(count)
    axes, values = drawn(shape, count, rng)
    values.flat[3] = np.nan
    r = ThieleGridInterpolator(axes, values, bounds_error=False, **options)
    t = [
        rng.permutation(np.r_[x[:2], rng.uniform(0, x[-1] + 1, 12 - 2 * count), 2, np.nan])
        for x in axes
    ]
    t[0] = np.r_[t[0], t[0]]
    for order in itertools.islice(itertools.permutations(range(count)), 0, None, 2 * count - 3):
        mesh, nu = np.ix_(*(t[k] for k in order)), rng.integers(2, size=count)
        xi = tuple(mesh[k] for k in np.argsort(order))
        expected = r(np.stack(np.broadcast_arrays(*xi), axis=-1), nu=nu)
        assert_allclose(r(xi, nu=nu), expected, rtol=1e-9, atol=1e-9, strict=True)


def test_a_product_with_a_number_and_one_outside():
    x = np.linspace(0, 1, 5)
    r, t = ThieleGridInterpolator([x] * 3, 1j * sum(np.ix_(x, 2 * x, x))), np.linspace(0, 1, 20)
    assert_allclose(r((t, 0.3, t[:, None])), 1j * (t + 0.6 + t[:, None]), rtol=1e-14, atol=0)
    with pytest.raises(ValueError, match="dimension 2"):
        r((t, 0.3, 2 * t[:, None]))


def test_a_product_is_never_listed():
    x, t = np.linspace(0, 1, 20), np.linspace(0, 1, 1500)
    r = ThieleGridInterpolator((x, x), np.outer(x, x))
    tracemalloc.start()
    found = r(np.ix_(t, t))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * found.nbytes


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_one_point_has_the_bits_of_many(count):
    rng = np.random.default_rng(count)
    axes, values = drawn((4,) * count, count, rng)
    r = ThieleGridInterpolator(axes, values, extrapolate="linear")
    x = rng.uniform(0, 3, (30, count))
    for nu in (None, (1,) * count):
        for point, expected in zip(x, r(x, nu=nu), strict=True):
            tolerance = 0 if backend() == "compiled" else 1e-12
            assert_allclose(r(tuple(point), nu=nu), expected, tolerance, 0, strict=True)
            for row in (point, point.tolist()):
                assert_allclose(r(row, nu=nu), [expected], tolerance, 0, strict=True)


@pytest.mark.parametrize("x", [np.arange(9.0), np.geomspace(1e-9, 1, 40), np.r_[0:1:30j, 50, 99]])
def test_many_points_find_their_cells(x):
    y = np.random.default_rng(0).normal(size=x.size)
    r = ThieleGridInterpolator([x], y, extrapolate="constant")
    t = np.r_[x, np.nextafter(x, -1), np.nextafter(x, 100), -np.inf, np.inf, (x[1:] + x[:-1]) / 2]
    assert_allclose(r(t, nu=4), [r([one], nu=4)[0] for one in t], rtol=1e-12, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(250, 200), (35, 40, 45)], ids=str)
def test_workers_change_no_bit(shape):
    rng, axes = np.random.default_rng(0), [np.linspace(0, 1, size) for size in shape]
    values = on_mesh(smooth_functions(len(shape), rng)["cone"], axes)
    one, three = (ThieleGridInterpolator(axes, values, workers=count) for count in (1, 3))
    for xi in (rng.random((70_001, len(shape))), np.ix_(*(rng.random(size) for size in shape))):
        assert_array_equal(three(xi), one(xi))


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_a_build_can_be_interrupted(workers):
    values = np.random.default_rng(0).normal(size=(1500, 1500))
    timer = threading.Timer(0.2, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        ThieleGridInterpolator([range(1500)] * 2, values, workers=workers)
    timer.join()


@pytest.mark.parametrize("shape", [(60, 70), (14, 13, 15)], ids=str)
def test_the_linear_rule_keeps_the_accuracy_on_both_backends(shape, monkeypatch):
    def f(x):
        return np.sin(3 * x[0] * x[-1]) / (2 + x[1])

    rng = np.random.default_rng(1)
    axes, x = [np.linspace(0, 1, size) ** 1.1 for size in shape], rng.random((len(shape), 500))
    for twin in {_kernels._active, _kernels.numpy_twin}:
        monkeypatch.setattr(_kernels, "_active", twin)
        found = ThieleGridInterpolator(axes, on_mesh(f, axes))(x.T)
        assert_allclose(found, f(x), rtol=0, atol=1e-13 if len(shape) == 2 else 1e-7)
