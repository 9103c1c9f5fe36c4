"""Long tables, many components and threads."""

import pickle
import tracemalloc

import numpy as np
import pytest
from helpers import circle, recorded, wave
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from thiele_interp import SpuriousPoleWarning, ThieleInterpolator, backend

LONG = np.linspace(-1, 2, 40_001)
BETWEEN = np.linspace(-1, 2, 7919)[1:-1] + 1e-6


@pytest.mark.parametrize(
    "f",
    [
        wave,
        np.tan,
        lambda x: np.sqrt(x + 1.0001),
        lambda x: np.exp(x) + 1e-6 / (1 + 1e8 * (x - 0.7123) ** 2),
    ],
)
@pytest.mark.parametrize("tol", [None, 1e-8])
def test_a_long_table_is_met_at_every_sample(f, tol):
    r, size = ThieleInterpolator(LONG, y := f(LONG), tol), abs(f(LONG)).max()
    assert_allclose(r.errors[-1], abs(r(LONG) - y).max(), rtol=1e-12, atol=0)
    assert_allclose(r(LONG), y, rtol=0, atol=(tol or 3e-13) * size)
    assert_allclose(r(BETWEEN), f(BETWEEN), rtol=1e-9, atol=10 * (tol or 1e-12) * size)


def test_long_tables_that_blow_up_or_are_weighted_or_complex():
    x, t = np.linspace(1e-9, 4, 30_000), np.linspace(0.01, 4, 500)
    assert_allclose(
        ThieleInterpolator(x, special.gamma(x) / x)(t), special.gamma(t) / t, rtol=1e-9, atol=0
    )
    r = ThieleInterpolator(x, np.exp(10 * x), weight="relative")
    assert_allclose(r(t), np.exp(10 * t), rtol=1e-11, atol=0)
    assert_allclose(
        ThieleInterpolator(z := circle(20_000), np.tan(z))(0.3j), np.tan(0.3j), rtol=1e-12, atol=0
    )


@pytest.mark.slow
@pytest.mark.parametrize("place", [0, 1234, 9000])
def test_one_wrong_sample_in_a_long_table_is_not_overlooked(place):
    x = LONG[:9001] * 4
    y = np.exp(x) + 1e-5 * (np.arange(x.size) == place)
    with recorded() as caught:
        r = ThieleInterpolator(x, y, max_nodes=100)
    assert caught or abs(r(x) - y).max() < 1e-11


def mixed(count):
    """Components that need one run, or several; with polynomials among them."""
    x, k = np.linspace(0, 1, 150), np.linspace(0, 1, count)[:, None]
    return x, np.concatenate([np.exp(k * x), np.sin(90 * k * x), k * x**3 - x, 1 / (x + k + 1e-7)])


@pytest.mark.slow
def test_packed_components_are_their_scalar_fits():
    x, y = mixed(12)
    r, t = ThieleInterpolator(x, y, axis=1), np.array([0.3, 0.77, 5, -1e6])
    stored = pickle.loads(pickle.dumps(r))
    for i, row in enumerate(y):
        alone = ThieleInterpolator(x, row)
        for name in ("nodes", "values", "coefficients", "errors"):
            assert_array_equal(getattr(r.component(i), name), getattr(alone, name))
        assert_array_equal([r(t)[i], stored(t)[i]], [alone(t)] * 2)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [2, 5, -1])
@pytest.mark.parametrize("options", [{}, {"tol": "auto"}], ids=str)
def test_workers_change_no_bit(workers, options):
    (x, y), t = mixed(10), np.linspace(0, 1, 40_003)
    for rows in (y, y[:3], y[17]):
        one, many = (
            ThieleInterpolator(x, rows, axis=-1, workers=k, **options) for k in (1, workers)
        )
        assert_array_equal(many(t, workers=workers), one(t))
        assert_array_equal(many(t[::40], 1, workers=workers), one(t[::40], 1))


def test_a_warning_from_a_worker_names_its_component():
    x = np.linspace(0, 10, 11)
    y = np.where(np.arange(50)[:, None] == 37, np.sin(x), x)
    with pytest.warns(SpuriousPoleWarning, match=r"Component \(37,\)"):
        ThieleInterpolator(x, y, axis=1, workers=3)
    with pytest.raises(ValueError, match="`workers`"):
        ThieleInterpolator(x, x)(0.5, workers=0)


@pytest.mark.skipif(backend() == "numpy", reason="it takes a minute there")
def test_many_components_take_little_memory():
    x = np.linspace(0, 1, 20)
    y = np.exp(np.outer(x, np.linspace(0.5, 2, 50_000)))
    tracemalloc.start()
    r = ThieleInterpolator(x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6 * y.nbytes
    assert_array_equal(ThieleInterpolator(x, y, workers=2)(0.5), r(0.5))
    assert_allclose(r(0.5), np.sqrt(y[-1]), rtol=1e-13, atol=0)
