"""LeastSquaresFitter: its minimum, its degree, its constraints and its input."""

import pickle

import numpy as np
import pytest
from cases.frequency_responses import synthetic
from helpers import circle, distances, midpoints, real_poles, runge, wave
from numpy.polynomial.polynomial import polyfit, polyval
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special

from thiele_interp import ConvergenceWarning, LeastSquaresFitter, ThieleInterpolator

SYSTEM = {"real": True, "poles_in": "left", "shared_poles": True}
X = np.linspace(-1, 1, 120)
S = 1j * np.linspace(0, 10, 200)


def noise(shape, size=1e-3, seed=0, kind=float):
    parts = size * np.random.default_rng(seed).standard_normal((2, *np.atleast_1d(shape)))
    return parts[0] if kind is float else parts[0] + 1j * parts[1]


@pytest.mark.parametrize("degree", [(2, 2), (3, 2), (1, 3), (0, 2), (5, 1), (4, 4)])
@pytest.mark.parametrize("seed", range(3))
def test_no_other_optimiser_lowers_the_residual(degree, seed):
    x, m = np.sort(np.random.default_rng(seed).uniform(-1, 1, 80)).round(2), degree[0]
    weight = 1 + x**2
    y = np.exp(np.sin(2 * x)) + noise(80, 1e-4, seed)
    r = LeastSquaresFitter(x, y, degree, weight=weight)
    p, q = (part.convert().coef for part in r.to_polynomials())

    def misses(c):
        return weight * (y - polyval(x, c[: m + 1]) / polyval(x, [1, *c[m + 1 :]]))

    best = optimize.least_squares(misses, np.append(p, q[1:]) / q[0], xtol=1e-15, ftol=1e-15)
    assert r.degree == degree
    assert_allclose([r.rss, r.rms**2 * 80], 2 * best.cost, rtol=1e-7, atol=0)


def test_polynomials_are_the_linear_fit():
    y = np.exp(X) + noise(X.size)
    assert_allclose(
        LeastSquaresFitter(X, y, (6, 0))(X), polyval(X, polyfit(X, y, 6)), rtol=1e-12, atol=0
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_true_order_of_a_noisy_system(seed):
    system = synthetic(seed, pairs=1 + seed % 4, rows=150)
    r = LeastSquaresFitter(system.s, system.y, **SYSTEM)
    assert r.degree == (system.poles.size,) * 2
    assert (distances(r.poles(), system.poles) < 5 * r.pole_errors().max()).all()
    assert_array_equal(np.sort(r.poles().conj()), r.poles())
    assert r.residues().shape == system.poles.shape + system.y.shape[1:]
    mirror = r.poles().conj().argsort()
    assert_array_equal(r.residues()[mirror], r.residues().conj())
    terms = np.tensordot(1 / (system.s[:, None] - r.poles()), r.residues(), 1)
    assert_allclose(terms + r(np.inf), r(system.s), rtol=0, atol=1e-10)
    assert_allclose(r(-system.s), r(system.s).conj(), rtol=0, atol=1e-11)


@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e9, 1e-12), (3e-7, 7e5), (1e-100, 1e100)])
def test_units_change_nothing(x_unit, y_unit):
    y = runge(X) + X + noise(X.size)
    r, other = (
        LeastSquaresFitter(X, y),
        LeastSquaresFitter(X * x_unit, y * y_unit, weight=X * 0 + 3),
    )
    assert other.degree == r.degree == (3, 2)
    assert_allclose(other.poles(), r.poles() * x_unit, rtol=1e-5, atol=0)
    assert_allclose(other.rms, r.rms * 3 * y_unit, rtol=1e-8, atol=0)


@pytest.mark.parametrize(
    ("f", "degree"),
    [(runge, (2, 2)), (lambda x: x**3 - x, (3, 0)), (np.zeros_like, (0, 0)), (np.exp, (6, 5)),
     (lambda x: (2 * x + 3) / (x + 2) ** 2, (2, 2))],
)  # fmt: skip
def test_exact_data_stops_at_rounding(f, degree):
    r = LeastSquaresFitter(X, f(X))
    assert r.degree[1] == degree[1]
    assert_allclose(r(midpoints(X)), f(midpoints(X)), rtol=0, atol=1e-13)


@pytest.mark.parametrize("seed", range(5))
def test_pure_noise_gives_a_constant(seed):
    y = noise(X.size, 1, seed)
    r = LeastSquaresFitter(X, y)
    assert r.degree == (0, 0)
    assert_allclose(r(0.3), y.mean(), rtol=1e-12, atol=0)


def test_an_oscillation_is_not_taken_for_noise():
    x = np.linspace(-1, 2, 400)
    for f in (wave, lambda x: np.sin(15 * x)):
        r = LeastSquaresFitter(x, f(x) + noise(400))
        assert np.std(r(midpoints(x)) - f(midpoints(x))) < 5e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("region", "x", "inside"),
    [
        ("left", S, lambda p: p.real < 0),
        ("lower", S + 0.1j, lambda p: p.imag <= 0),
        ("real", S + 0.1j, lambda p: p.imag == 0),
        ("disc", circle(100), lambda p: abs(p) < 1),
    ],
)
@pytest.mark.parametrize("degree", [None, 1, 4])
def test_poles_are_confined_though_the_data_wants_them_elsewhere(region, x, inside, degree):
    y = 1 / (x + 0.5 + 0.5j) + 0.02 / (x - 1.5 - 1j) + noise(x.size, kind=complex)
    for real in (False, True)[: 1 + (region in ("left", "real"))]:
        r = LeastSquaresFitter(x, y, degree, poles_in=region, real=real)
        assert inside(r.poles()).all()
        assert r.rms < np.std(y)


def test_a_constrained_minimum():
    s = S[1:]
    y = 1 / (s**2 - 0.1 * s + 16) + 1 / (s + 1)  # its pair is unstable
    r = LeastSquaresFitter(s, y, 3, real=True, poles_in="left")

    def misses(c):
        terms = s[:, None] ** np.arange(4) / ((s + c[0]) * (s**2 + c[1] * s + c[2]))[:, None]
        terms, wanted = np.vstack([terms.real, terms.imag]), np.append(y.real, y.imag)
        return wanted - terms @ np.linalg.lstsq(terms, wanted)[0]

    pair, single = r.poles()[r.poles().imag.argmax()], r.poles()[abs(r.poles().imag).argmin()]
    start = [-single.real, -2 * pair.real, abs(pair) ** 2]
    assert r.rss <= 2 * optimize.least_squares(misses, start, bounds=(0, np.inf)).cost * (1 + 1e-6)


@pytest.mark.slow
def test_poles_among_real_samples():
    x = np.linspace(0, 6, 200)
    y = np.tan(x) + noise(200)
    assert_allclose(
        real_poles(LeastSquaresFitter(x, y), 0, 6), [np.pi / 2, 1.5 * np.pi], rtol=1e-5, atol=0
    )
    assert not real_poles(LeastSquaresFitter(x, y, 6, pole_free=True), 0, 6).size
    for seed in range(3):
        y = np.exp(X) + noise(X.size, seed=seed) + (np.arange(X.size) == 40) * 0.02
        r, t = LeastSquaresFitter(X, y, 6), np.linspace(-1, 1, 20_000)
        assert not real_poles(r, -1, 1).size
        assert_allclose(r(t), np.exp(t), rtol=0, atol=5 * 0.02)


@pytest.mark.parametrize("rows", [[0], [0, 60, 119], [0, 30, 60, 119]])
def test_exact_rows(rows):
    y, weight = np.exp(X) + noise(X.size, 1e-2), np.ones(X.size)
    weight[rows] = np.inf
    r = LeastSquaresFitter(X, y, 2, weight=weight)
    assert_allclose(r(X[rows]), y[rows], rtol=1e-11, atol=0)
    assert_allclose(
        r.rss, LeastSquaresFitter(X, y, 2, weight=weight.clip(0, 1e4)).rss, rtol=1e-4, atol=0
    )
    assert (r.standard_error(X[rows]) < 1e-6).all()


def test_an_exact_value_at_zero_frequency():
    y = 2 / (S**2 + S + 2) + noise(S.size, 1e-2, kind=complex) * (S != 0)
    r = LeastSquaresFitter(S, y, weight=np.where(S == 0, np.inf, 1), **SYSTEM)
    assert_allclose(r(0), 1, rtol=1e-13, atol=0)


def test_missing_values_and_weights_of_each_component():
    y = np.stack([1 / (X + 2), (X + 3) / (X + 2), 3 - 1 / (X + 2)]) + noise((3, X.size), 1e-5)
    y[0, ::3], y[1, :20] = np.nan, np.nan
    r = LeastSquaresFitter(X, y, axis=1, weight="relative", shared_poles=True)
    assert_allclose(r.poles(), [-2], rtol=1e-4, atol=0)
    assert_allclose(r.rss, sum(r.component(i).rss for i in range(3)), rtol=1e-13, atol=0)
    assert_allclose(r.component(2).standard_error(X), r.standard_error(X)[2], rtol=1e-12, atol=0)
    apart = LeastSquaresFitter(X, y, 1, axis=1, workers=2)
    assert_array_equal(apart.component(1)(X), LeastSquaresFitter(X, y[1], 1)(X))
    with pytest.raises(ValueError, match="component"):
        apart.poles()


def test_relative_weights_over_decades():
    s = 1j * np.geomspace(1e-3, 1e7, 300)
    truth = 1e3 / ((s + 1e-2) * (s + 1e2) * (s / 1e5 + 1))
    r = LeastSquaresFitter(
        s, truth * (1 + noise(300, kind=complex)), weight="relative", growth=-3, **SYSTEM
    )
    assert_allclose(r.poles(), [-1e5, -1e2, -1e-2], rtol=1e-3, atol=0)
    assert_allclose(r(s), truth, rtol=1e-3, atol=0)
    assert_allclose(r.rms, 1.4e-3, rtol=0.1, atol=0)


def test_it_is_a_full_interpolator():
    r = pickle.loads(pickle.dumps(LeastSquaresFitter(X, runge(X) + noise(X.size, 1e-6))))
    assert isinstance(r, ThieleInterpolator)
    assert "rms" in repr(r)
    assert_allclose(r.integrate(-1, 1), 0.4 * np.arctan(5), rtol=1e-6, atol=0)
    assert_allclose(r.solve(0.5), [-0.2, 0.2], rtol=1e-5, atol=0)
    assert_allclose(r.derivative().roots(), [0], rtol=0, atol=1e-6)
    poles, residues, rest = r.partial_fractions()
    assert_array_equal(poles, r.poles())
    assert_allclose(
        rest(X) + (residues / (X[:, None] - poles)).sum(axis=1), r(X), rtol=1e-11, atol=0
    )
    assert 1e-8 < r.standard_error(0.1) < 1e-6


def test_too_low_a_limit_on_the_degree():
    with pytest.warns(ConvergenceWarning, match="max_degree=3"):
        assert not LeastSquaresFitter(
            X, np.sin(9 * X) + 9 * X, max_degree=3, growth=0, weight=1 / (1.01 - X)
        ).converged


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": X[:5], "y": X[:5], "degree": 3}, "7 parameters"),
        ({"x": X.round(), "degree": 2}, "3 distinct"),
        ({"y": X + 1j, "real": True}, "`real=True`.*complex"),
        ({"x": 1j * np.arange(-60, 60), "y": X + 2j, "real": True}, "conjugate"),
        ({"poles_in": "left"}, "poles' side"),
        ({"poles_in": "disc"}, "poles' side"),
        ({"x": 1j * X, "poles_in": "lower"}, "poles' side"),
        ({"poles_in": "lower", "real": True}, "conjugate pairs"),
        ({"poles_in": "right"}, "`poles_in` must be"),
        ({"x": noise(X.size, 1, kind=complex), "pole_free": True}, "real `x`"),
        ({"degree": 1, "weight": np.where(X > 0.9, np.inf, 1)}, "too few parameters"),
        ({"x": X.round(1), "weight": np.where(X > 0.97, np.inf, 1)}, "no fit can match"),
        ({"degree": (2, 1), "growth": 0}, "contradicts"),
        ({"degree": 10**6}, "2000"),
        ({"workers": 0}, "`workers`"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        LeastSquaresFitter(**{"x": X, "y": np.exp(X)} | options)


def test_the_least_data():
    assert LeastSquaresFitter([1], [3])(5) == 3
    assert_allclose(LeastSquaresFitter([1, 1], [3, 4])(5), 3.5, rtol=1e-15, atol=0)
    assert LeastSquaresFitter(X, np.empty((X.size, 0)), shared_poles=True)(X).shape == (X.size, 0)
    r = LeastSquaresFitter([0, 1, 2], [1, 1 / 2, 1 / 3], 1)
    assert_allclose(r(3), 1 / 4, rtol=1e-12, atol=0)
    with pytest.raises(ValueError, match="as many parameters"):
        r.standard_error(0)


@pytest.mark.parametrize("seed", range(3))
def test_rows_that_no_fit_predicts_do_not_hide_the_digits_of_the_rest(seed):
    rng = np.random.default_rng(seed)
    levels, strengths = rng.uniform(-1, 1, 40) ** 3, rng.random(40)
    z = 1j * np.pi * (2 * np.arange(1000) + 1) / 100  # the first few points are far too coarse
    between = z[20:] + 0.03j
    y, truth = ((strengths / (t[:, None] - levels)).sum(axis=1) for t in (z, between))
    r = LeastSquaresFitter(z, y + noise(1000, 1e-11, seed=seed))
    assert_allclose(r(between), truth, rtol=0, atol=1e-10)


@pytest.mark.parametrize("rows", [7, 22, 28])
def test_auto_keeps_a_cubic_that_its_neighbours_predict_as_well(rows):
    x, t, cubic = np.linspace(0, 1, rows), np.linspace(0, 1, 200), [0.9, -1.3, np.pi / 7, -0.1]
    r = ThieleInterpolator(x, np.polyval(cubic, x).round(11), "auto")
    assert_allclose(r(t), np.polyval(cubic, t), rtol=0, atol=2e-11)


def test_auto_follows_the_large_values_of_a_short_steep_decay():
    x = np.linspace(0, 5, 8)
    y = special.erfc(x).astype(np.float32).astype(float)
    assert_allclose(ThieleInterpolator(x, y, "auto")(x), y, rtol=0, atol=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("size", [0, 1e-4])
@pytest.mark.parametrize("seed", range(8))
def test_several_poles_on_the_path_are_borne_out_together(seed, size):
    rng, s = np.random.default_rng(seed), 1j * np.linspace(0.1, 3, 150)
    strengths, places = rng.uniform(0.3, 2, 3), rng.uniform(0.3, 2.8, 3)
    y = (strengths * s[:, None] / (s[:, None] ** 2 + places**2)).sum(axis=1)
    r = LeastSquaresFitter(s, y + noise(150, size), real=True)
    assert abs(r.poles() - 1j * places[:, None]).min(axis=1).max() < 1e-4


def test_one_weight_for_all_rows():
    x = np.linspace(0, 3, 50)
    y = 1 / (x + 1) + np.random.default_rng(0).normal(0, 0.05, 50)
    one, many = (LeastSquaresFitter(x, y, weight=w) for w in (20.0, np.full(50, 20.0)))
    assert_allclose(one(x), many(x), rtol=0, atol=0)
