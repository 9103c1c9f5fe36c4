"""The interpolator on a grid: accuracy and properties."""

import itertools

import numpy as np
import pytest
from cases.grid_tables import (
    Table,
    direct_cubic,
    error_ratio,
    hold_out_ratio,
    measured_grids,
    on_mesh,
    tables,
)
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse.linalg import spsolve
from timing import geometric_mean

from thiele_interp import ThieleGridInterpolator, ThieleSpline, backend
from thiele_interp._kernels import kernels_for, numpy_twin

SHAPES = [(19,), (17, 30), (2, 9), (16, 5, 7), (4, 7, 3, 6)]
each_shape = pytest.mark.parametrize("shape", SHAPES, ids=str)


def rough_table(shape, seed=0):
    """Uneven axes, random values, and points within them."""
    rng = np.random.default_rng(seed)
    points = [np.cumsum(rng.uniform(0.5, 1.5, n)) for n in shape]
    x = np.transpose([rng.uniform(p[0], p[-1], 200) for p in points])
    return points, rng.normal(size=shape), x


@pytest.mark.slow
@pytest.mark.parametrize(("axes", "rounds"), [(2, 3), (3, 1)])
def test_smooth_functions(axes, rounds):
    chosen = itertools.islice(tables(axes, rounds, seed=1), 0, None, 1 if axes == 2 else 5)
    ratios = [error_ratio(table, 3000) for table in chosen]
    assert geometric_mean(ratios) < 0.2
    assert max(ratios) < 2


@pytest.mark.slow
@pytest.mark.parametrize("f", [np.tanh, np.arctan, lambda u: 1 / (1 + u**2)])
def test_diagonal_fronts_and_ridges(f):
    for size, steepness, slope in itertools.product((12, 13, 25), (6, 20, 60), (1, 2)):

        def truth(x, steepness=steepness, slope=slope):
            return f(steepness * (x[0] - 0.5 + slope * (x[1] - 0.5)))

        points = [np.linspace(0, 1, size)] * 2
        assert error_ratio(Table("", points, on_mesh(truth, points), truth), 3000) < 2


@pytest.mark.slow
def test_terrain():
    assert hold_out_ratio(measured_grids()["elevation"], 2) < 1


@pytest.mark.parametrize("size", [12, 16, 40])
def test_a_jump_along_an_axis_does_not_ring(size):
    x = np.linspace(0, 1, size)
    r = ThieleGridInterpolator((x, x), (x[:, None] > 0.43) * (1 + x))
    u, v = np.random.default_rng(0).random((2, 2000))
    assert_allclose(np.clip(r((u, v)), 0, 1 + v), r((u, v)), rtol=0, atol=1e-12)


def test_the_peer_of_the_benchmark_is_the_cubic_with_a_direct_solver():
    points, values, x = rough_table((7, 6, 5))
    peer = RegularGridInterpolator(points, values, method="cubic", solver=spsolve)
    assert_allclose(direct_cubic(points, values)(x), peer(x), rtol=0, atol=1e-12)


@pytest.mark.slow
@each_shape
def test_it_passes_through_the_values(shape):
    points, values, _ = rough_table(shape)
    assert_array_equal(ThieleGridInterpolator(points, values)(mesh(points)), values)


def mesh(points):
    return np.stack(np.meshgrid(*points, indexing="ij"), axis=-1)


@pytest.mark.slow
@each_shape
def test_two_derivatives_are_continuous_across_cells(shape):
    points, values, x = rough_table(shape)
    r = ThieleGridInterpolator(points, values, bounds_error=False, fill_value=None)
    for axis, nodes in enumerate(points):
        below, above = x.copy(), x.copy()
        faces = np.resize(nodes, len(x))
        below[:, axis], above[:, axis] = faces - 1e-11, faces + 1e-11
        for nu in itertools.product(range(3), repeat=len(shape)):
            if sum(nu) <= 2:
                assert_allclose(r(below, nu=nu), r(above, nu=nu), rtol=0, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(5, 14), (4, 9, 6), (5, 4, 6, 4)], ids=str)
def test_products_of_cubics_are_exact_with_their_derivatives(shape):
    points, _, x = rough_table(shape)
    rng = np.random.default_rng(1)
    factors = [Polynomial(rng.normal(size=4), domain=p[[0, -1]]) for p in points]
    values = np.prod([f(t) for f, t in zip(factors, mesh(points).T, strict=True)], axis=0).T
    r = ThieleGridInterpolator(points, values)
    for nu in [[0] * len(shape), *rng.integers(0, 4, (10, len(shape))), [9] * len(shape)]:
        truth = np.prod([f.deriv(k)(t) for f, k, t in zip(factors, nu, x.T, strict=True)], axis=0)
        assert_allclose(r(x, nu=nu), truth, rtol=0, atol=1e-8)


def test_it_extrapolates_quadratics():
    x = np.arange(6.0)
    r = ThieleGridInterpolator(
        (x, x, x), on_mesh(quadratic, (x, x, x)), bounds_error=False, fill_value=None
    )
    t = np.random.default_rng(0).uniform(-3, 8, (100, 3))
    assert_allclose(r(t), quadratic(t.T), rtol=0, atol=1e-9)


def quadratic(x):
    return x[0] ** 2 * x[1] - x[2] ** 2 + x[0] * x[1] * x[2]


@pytest.mark.parametrize("size", [2, 3, 9, 60])
def test_one_axis_is_the_spline(size):
    (x,), y, _ = rough_table((size,))
    r = ThieleGridInterpolator((x,), y, bounds_error=False, fill_value=None)
    t = np.r_[x, np.linspace(x[0] - 2, x[-1] + 2, 301)]
    for nu in range(9):
        expected = ThieleSpline(x, y)(t, nu)
        assert_allclose(r(t, nu=(nu,)), expected, rtol=1e-9, atol=1e-12 * 10**nu)


@pytest.mark.slow
@each_shape
def test_order_direction_and_units_of_the_axes_do_not_matter(shape):
    points, values, x = rough_table(shape)
    expected = ThieleGridInterpolator(points, values)(x)
    order = np.roll(np.arange(len(shape)), 1)
    r = ThieleGridInterpolator([points[k] for k in order], values.transpose(order))
    assert_allclose(r(x[:, order]), expected, rtol=0, atol=1e-11)
    scales = np.array([-1e-200, 3e250, -7, 1e90])[: len(shape)]
    for size in (1e300, 1e-300):
        r = ThieleGridInterpolator(list(map(np.multiply, points, scales)), size * values)
        assert_allclose(r(x * scales) / size, expected, rtol=0, atol=1e-10)


def test_axes_that_span_decades():
    density, temperature = np.geomspace(1e-10, 1e10, 301), np.geomspace(1e3, 1e9, 61)
    r = ThieleGridInterpolator((density, temperature), density[:, None] ** 0.7 * temperature**-1.5)
    d, t = 10 ** np.random.default_rng(0).uniform([-10, 3], [10, 9], (1000, 2)).T
    assert_allclose(r((d, t)), d**0.7 * t**-1.5, rtol=1e-5, atol=0)


@pytest.mark.slow
@each_shape
def test_a_nan_spoils_only_the_cells_that_touch_it(shape):
    points, values, x = rough_table(shape)
    values.flat[np.random.default_rng(2).choice(values.size, 1 + values.size // 50)] = np.nan
    r = ThieleGridInterpolator(points, values)
    assert_array_equal(np.isnan(r(x)), np.isnan(RegularGridInterpolator(points, values)(x)))
    assert_array_equal(r(mesh(points)), values)


def test_the_cells_beside_a_hole_stay_accurate():
    x = np.linspace(0, 2, 25)
    values = np.ma.masked_array(
        np.exp(x[:, None]) * np.cos(x), np.hypot(x[:, None] - 1, x - 1) < 0.3
    )
    u, v = np.random.default_rng(0).uniform(0, 2, (2, 3000))
    found = ThieleGridInterpolator((x, x), values)((u, v))
    kept = ~np.isnan(found)
    assert 0.85 < kept.mean() < 0.95
    assert_allclose(found[kept], (np.exp(u) * np.cos(v))[kept], rtol=0, atol=1e-6)


@pytest.mark.slow
def test_components_are_interpolated_apart():
    points, values, x = rough_table((20, 6, 2, 3))
    points, x = points[:2], x[:, :2]
    values = values * [1, 1e9, 1e-9] + 1j * values[::-1]
    values[4, 2, 1, 0] = np.nan
    found = ThieleGridInterpolator(points, values)(x)
    assert found.shape == (200, 2, 3)
    for i, j in np.ndindex(2, 3):
        one = values[:, :, i, j]
        parts = (np.where(np.isnan(one), np.nan, part) for part in (one.real, one.imag))
        real, imaginary = (ThieleGridInterpolator(points, part)(x) for part in parts)
        assert_allclose(found[:, i, j].real, real, rtol=1e-9, atol=0)
        assert_allclose(found[:, i, j].imag, imaginary, rtol=1e-9, atol=0)


@pytest.mark.skipif(backend() == "numpy", reason="compares the two backends")
@each_shape
def test_both_backends_evaluate_alike(shape):
    points, values, x = rough_table((*shape, 2))
    points, x = points[:-1], x[:, :-1]
    values.flat[7] = np.nan
    grid = ThieleGridInterpolator(points, values)._grid
    x = np.concatenate([x, 1.5 * x - 2, mesh(points).reshape(-1, len(shape))])
    for nu in np.random.default_rng(0).choice([0, 0, 0, 1, 2, 4, 8], (12, len(shape))).tolist():
        found, expected = (
            twin.evaluate_grid(grid, tuple(nu), x) for twin in (kernels_for(x), numpy_twin)
        )
        size = np.nanmax(abs(expected[0]))
        assert_allclose(found[0], expected[0], rtol=0, atol=1e-12 * size)
        assert_array_equal(found[1], expected[1])


@pytest.mark.skipif(backend() == "numpy", reason="compares the two backends")
def test_both_backends_allow_alike_for_noise():
    (x,), y, _ = rough_table((300,))
    y[100:130] = 0
    noise = 10 ** np.random.default_rng(0).uniform(-4, 8, x.size)
    found, expected = (
        twin.taylor_coefficients(x, y, x < x[-1], None, noise)
        for twin in (kernels_for(x), numpy_twin)
    )
    assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
