"""One suite for both classes: shapes, dtypes and values as scipy's interpolators give them."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from helpers import HAS_AAA, needs_aaa
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, interpolate, optimize

from thiele_interp import MinimaxFitter, ThieleInterpolator


def f(x):
    return np.exp(x) - 2


X = np.linspace(0, 1, 400)
T = np.linspace(0.03, 0.97, 12)
SPLINE = interpolate.CubicSpline(X, f(X))
PEERS = [SPLINE, interpolate.BarycentricInterpolator(X[::33], f(X[::33]))]
if HAS_AAA:
    PEERS += [interpolate.AAA(X, f(X)), interpolate.FloaterHormannInterpolator(X, f(X))]
BUILDERS = {
    "samples": lambda: ThieleInterpolator(X, f(X)),
    "function": lambda: ThieleInterpolator.from_function(f, (0, 1)),
    "minimax": lambda: MinimaxFitter(lambda x: f(x), (0, 1), (4, 3), tol=1e-3),
    "off-diagonal": lambda: MinimaxFitter(f, (0, 1), (7, 1), tol=1e-2),
}


@pytest.fixture(scope="module", params=BUILDERS)
def r(request):
    return BUILDERS[request.param]()


@pytest.mark.parametrize(
    "query",
    [
        0.5,
        1,
        np.float32(0.5),
        [0.25],
        T,
        T.reshape(3, 2, 2),
        T[::-2],
        T.astype("f"),
        T.astype(">f8"),
        [0, 1],
        np.empty((0, 3)),
    ],
    ids=repr,
)
def test_values_shapes_and_dtypes_are_scipys(r, query):
    found = r(query)
    assert type(found) is np.ndarray
    for peer in PEERS[: 1 if np.size(query) == 0 else None]:
        expected = peer(query)
        assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
        assert_allclose(found, expected, rtol=0, atol=2e-10)


def test_complex_queries(r):
    assert r(0.5j).dtype == complex
    assert_allclose(r(T + 0.05j), f(T + 0.05j), rtol=0, atol=1e-9)


def test_scalars_and_arrays_agree_exactly(r):
    assert_array_equal([r(t) for t in T.tolist()], r(T))
    assert_array_equal(r(np.tile(T, 1000))[-T.size :], r(T))


def test_calculus_is_the_splines(r):
    assert_allclose(r(T, 1), SPLINE(T, 1), rtol=0, atol=1e-8)
    assert_allclose(r.derivative(2)(T), SPLINE.derivative(2)(T), rtol=0, atol=1e-5)
    assert_allclose(r.antiderivative(2)(T), SPLINE.antiderivative(2)(T), rtol=0, atol=1e-10)
    assert_allclose(r.integrate(0.1, 0.8), SPLINE.integrate(0.1, 0.8), rtol=0, atol=1e-10)
    assert r.integrate(0, 1).shape == SPLINE.integrate(0, 1).shape
    assert_allclose(r.solve(0.5), SPLINE.solve(0.5, extrapolate=False), rtol=0, atol=1e-10)
    krogh = interpolate.KroghInterpolator(X[::33], f(X[::33]))
    assert_allclose(r.derivatives(T, 2), krogh.derivatives(T, 2), rtol=0, atol=1e-8)


def test_nan_and_extrapolation(r):
    t = np.array([np.nan, -0.1, 0, 1, 1.1, np.inf])
    for nu in (0, 1):
        assert_array_equal(np.isnan(r(t, nu, extrapolate=False)), np.isnan(SPLINE(t, nu, False)))
        assert_array_equal(np.isnan(r(t, nu)), np.isnan(t))
    assert_array_equal(np.isnan(r(np.ma.array([0.1, 0.2], mask=[0, 1]))), [False, True])


def test_attributes(r):
    assert r.converged is True
    assert r.nodes.shape == r.values.shape == r.coefficients.shape == r.errors.shape
    assert r.nodes.size == sum(r.degree) + 1
    assert_array_equal(r.support_points, r.nodes)
    assert_array_equal(r.support_values, f(r.nodes))
    assert_allclose(r(r.nodes), r.values, rtol=0, atol=1e-14)
    assert r.poles().shape == r.residues().shape == (r.degree[1],)
    assert abs(r.zeros() - np.log(2)).min() < 1e-10
    assert not hasattr(r, "weights")
    assert r.component() is r
    assert f"{type(r).__name__}:" in repr(r)
    assert str(r.degree) in repr(r)


def test_exports(r):
    p, q = r.to_polynomials()
    poles, residues, polynomial = r.partial_fractions()
    assert_allclose(p(T) / q(T), r(T), rtol=0, atol=1e-13)
    assert_allclose(
        polynomial(T) + (residues / (T[:, None] - poles)).sum(1), r(T), rtol=0, atol=1e-9
    )


def test_immutable(r):
    for array in (r.nodes, r.values, r.coefficients, r.errors, r.poles(), r.zeros(), r.residues()):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True
    for name in ("nodes", "converged", "anything"):
        with pytest.raises(AttributeError):
            setattr(r, name, 1)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickles_and_copies(r, protocol):
    for other in (pickle.loads(pickle.dumps(r, protocol)), copy.deepcopy(r)):
        assert repr(other) == repr(r)
        assert_array_equal(other(T), r(T))
        assert_array_equal(other.poles(), r.poles())
        assert not other.nodes.flags.writeable


def test_as_a_callable_in_scipy(r):
    assert_allclose(integrate.quad(r, 0, 1)[0], np.e - 3, rtol=0, atol=1e-10)
    assert_allclose(optimize.brentq(r, 0, 1), np.log(2), rtol=0, atol=1e-10)
    solution = integrate.solve_ivp(lambda t, _: r(t), (0, 1), [0.0], rtol=1e-10, atol=1e-12)
    assert_allclose(solution.y[0, -1], np.e - 3, rtol=0, atol=1e-9)


def test_in_threads(r):
    fresh, t = pickle.loads(pickle.dumps(r)), np.linspace(0, 1, 20000)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: (fresh(t), fresh.residues()), range(8)))
    for values, residues in results:
        assert_array_equal(values, r(t))
        assert_array_equal(residues, r.residues())


@pytest.mark.slow
def test_across_a_process_pool():
    fits = [build() for build in BUILDERS.values()]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for fit in [*fits, fits[0].antiderivative()]:
            assert_allclose(pool.submit(fit, T).result(), fit(T), rtol=0, atol=1e-14)


@needs_aaa
@pytest.mark.parametrize("data", ["f", "d", "F", "D"])
@pytest.mark.parametrize("query", ["f", "d", "F", "D", "l"])
def test_dtypes_are_aaas(data, query):
    x = np.linspace(0, 1, 50, dtype=data.lower())
    y, t = np.exp(x).astype(data), np.array([0, 1], query)
    found = ThieleInterpolator(x, y)(t)
    assert found.dtype == interpolate.AAA(x, y)(t).dtype
    assert_allclose(found, np.exp(t), rtol=1e-5, atol=0)


def test_single_precision_data_is_not_overfitted():
    x = np.linspace(0, 1, 1000, dtype="f")
    assert ThieleInterpolator(x, np.exp(x)).nodes.size <= 7


def test_longdouble_is_reduced_to_double():
    x = X.astype(np.longdouble)
    found = ThieleInterpolator(x, f(x))(T.astype(np.longdouble))
    assert found.dtype == float
    assert_allclose(found, f(T), rtol=0, atol=1e-14)


def test_aaas_spellings():
    r = ThieleInterpolator(X, f(X), rtol=1e-6, max_terms=4)
    assert_array_equal(r.nodes, ThieleInterpolator(X, f(X), 1e-6, 7).nodes)
