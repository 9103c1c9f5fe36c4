import cmath
import math

import numpy as np
import pytest
from helpers import Recorder, real_poles, recorded, relative_error
from numpy.testing import assert_allclose
from scipy import special

from thiele_interp import ConvergenceWarning, ThieleInterpolator

INF = np.inf
from_function = ThieleInterpolator.from_function


def unit_circle(t):
    return np.exp(2j * np.pi * t)


def grid(domain, spot):
    graded = np.geomspace(1e-30, 1, 3000)
    if callable(domain):
        return domain(np.concatenate([np.linspace(0, 1, 10001), graded, 0.5 - graded / 2]))
    a, b = domain
    even = np.linspace(max(a, -100), min(b, 100), 10001)
    t = np.concatenate([even, spot + graded, spot - graded, 1 / graded, -1 / graded])
    return t[(a <= t) & (t <= b)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "domain", "spot", "error"),
    [
        (lambda x: np.arctan(500 * x), (-1, 1), 0, 1e-12),
        (lambda x: np.arctan(1e6 * x), (-1, 1), 0, 1e-11),
        (lambda x: abs(x + 1e-6j), (-1, 1), 0, 1e-12),
        (np.abs, (-1, 1), 0, 1e-10),
        (lambda x: np.log(x + 1 + 1e-6), (-1, 1), -1, 1e-10),
        (lambda x: np.cos(100 * x), (-1, 1), 0, 1e-11),
        (np.sqrt, (0, 1), 0, 1e-11),
        (lambda x: np.exp(-x), (0, INF), 0, 1e-12),
        (lambda z: z**50, unit_circle, 0, 1e-10),
        (lambda z: np.sqrt(1 + 1e-6 - z**2), unit_circle, 0, 1e-10),
        (lambda x: np.exp(-1e4 * (x - 0.3) ** 2), (-1, 1), 0.3, 1e-12),
        (lambda x: 1 / (x**2 + 1e-8), (-1, 1), 0, 1e-12),
        (lambda x: np.sqrt((1 - x) * (1 + x)), (-1, 1), 1, 1e-11),
        (lambda x: np.exp(-(x**2)), (-INF, INF), 0, 1e-12),
        (lambda x: (1 - x) ** -0.5, (-INF, 0), 0, 1e-11),
        (lambda x: np.exp(-x / 1e6), (0, INF), 0, 1e-12),
    ],
)
def test_accuracy_and_sampling(f, domain, spot, error):
    recorder = Recorder(f)
    r = from_function(recorder, domain)
    points = recorder.points
    assert r.converged
    assert relative_error(r, f, grid(domain, spot)) <= error
    assert np.unique(points).size == points.size <= 20000
    assert len(recorder.batches) < 50
    if callable(domain):
        assert_allclose(abs(points), 1, rtol=1e-15, atol=0)
    else:
        assert np.isfinite(points).all()
        assert domain[0] <= points.min() < points.max() <= domain[1]
        assert not real_poles(r, *domain).size


def test_an_easy_function_is_cheap():
    recorder = Recorder(np.exp)
    assert relative_error(from_function(recorder, (-1, 1)), np.exp, grid((-1, 1), 0)) < 1e-14
    assert recorder.points.size <= 400


def test_the_limit_at_infinity():
    assert_allclose(from_function(np.arctan, (0, INF))(INF), np.pi / 2, rtol=1e-13, atol=0)


def test_an_infinite_end_is_not_where_the_samples_stop():
    r = from_function(lambda x: 1 / (1 + x**2), (-INF, 0))
    assert_allclose(r([-1e99, 1], extrapolate=False), [0, np.nan], rtol=0, atol=1e-15)
    with pytest.raises(ValueError, match="finite limit"):
        from_function(np.exp, (-INF, 0)).antiderivative()(0)
    assert_allclose(
        from_function(lambda x: 1 / (1 + x), (0, INF))(1, 14),
        87178291200 / 2**15,
        rtol=1e-12,
        atol=0,
    )


@pytest.mark.slow
@pytest.mark.parametrize("tol", [1e-3, 1e-7, 1e-11])
@pytest.mark.parametrize("f", [np.sqrt, lambda x: np.sin(30 * x), lambda x: abs(x - 0.3)])
def test_a_given_tolerance_holds_between_the_samples(f, tol):
    assert relative_error(from_function(f, (0, 1), tol), f, grid((0, 1), 0.3)) <= tol


def test_an_end_at_which_f_is_undefined_is_still_approached():
    r = from_function(lambda x: x * np.log(x), (0, 1))
    assert relative_error(r, lambda x: special.xlogy(x, x), grid((0, 1), 0)) < 1e-12


def test_scalar_only_functions_and_curves():
    t = np.linspace(0, 1, 99)
    assert relative_error(from_function(math.exp, (1, 0)), np.exp, t) < 1e-14
    assert (
        relative_error(from_function(cmath.exp, (-1j, 2 + 5j)), np.exp, -1j + t * (2 + 6j)) < 1e-13
    )
    r = from_function(cmath.exp, lambda s: cmath.exp(2j * math.pi * s))
    assert relative_error(r, np.exp, unit_circle(t)) < 1e-14
    assert from_function(lambda x: 3, (0, 1)).nodes.size == 1


def test_true_poles_are_kept():
    r = from_function(lambda x: np.tan(10 * x), (-1, 1))
    assert_allclose(real_poles(r, -1, 1), (np.arange(-3, 3) + 0.5) * np.pi / 10, rtol=1e-13, atol=0)
    t = np.linspace(-1, 1, 101)
    assert_allclose(r(t), np.tan(10 * t), rtol=1e-11, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("level", [1e-9, 1e-3])
def test_noise_ends_promptly(level):
    rng = np.random.default_rng(0)
    recorder = Recorder(lambda x: np.exp(x) + level * rng.uniform(-1, 1, x.shape))
    with pytest.warns(ConvergenceWarning, match="noisy") as caught:
        r = from_function(recorder, (-1, 1))
    assert caught[0].filename == __file__
    assert not r.converged
    assert recorder.points.size < 5000
    assert relative_error(r, np.exp, grid((-1, 1), 0)) < 10 * level


@pytest.mark.slow
def test_a_jump_ends_with_a_fit_that_is_good_elsewhere():
    recorder = Recorder(lambda x: np.sign(x - 0.3) + x)
    with pytest.warns(ConvergenceWarning, match="discontinuous"):
        r = from_function(recorder, (-1, 1))
    assert not r.converged
    assert recorder.points.size < 20000
    assert_allclose(r([-0.9, 0, 0.5]), [-1.9, -1, 1.5], rtol=0, atol=1e-2)


def test_max_nodes():
    with recorded() as caught:
        r = from_function(np.exp, (-1, 1), max_nodes=5)
    assert [warning.category for warning in caught] == [ConvergenceWarning]
    assert r.nodes.size == 5
    assert relative_error(r, np.exp, grid((-1, 1), 0)) < 1e-3


@pytest.mark.parametrize(
    ("f", "domain", "error", "message"),
    [
        (1, (0, 1), TypeError, "`f` must be callable"),
        (np.exp, (1, 1), ValueError, "`domain` is empty"),
        (np.exp, 3, ValueError, "`domain` must be a pair"),
        (np.exp, (0, np.nan), ValueError, "NaN"),
        (np.exp, (1j, INF), ValueError, "finite ends"),
        (np.exp, lambda t: 0 * t, ValueError, "`domain` is empty"),
        (np.exp, np.log, ValueError, "`domain` is not finite"),
        (np.sqrt, (-2, -1), ValueError, "not finite anywhere"),
        (np.sqrt, (0, INF), ValueError, "no finite limit"),
        (np.exp, (0, INF), ValueError, "no finite limit"),
    ],
)
def test_bad_arguments(f, domain, error, message):
    with pytest.raises(error, match=message):
        from_function(f, domain)


@pytest.mark.slow
@pytest.mark.parametrize("f", [np.tanh, np.arctan])
def test_different_limits_on_the_whole_line(f):
    with pytest.warns(ConvergenceWarning, match="limits of `f` at -inf and inf differ"):
        ThieleInterpolator.from_function(f, (-np.inf, np.inf))
