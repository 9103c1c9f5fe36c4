"""Best approximation, checked on a grid of the tests' own."""

import math
import pickle

import numpy as np
import pytest
from helpers import Recorder, real_poles, runge, wave
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from thiele_interp import ConvergenceWarning, MinimaxFitter, ThieleInterpolator

INF = np.inf


def fine_grid(a, b):
    graded = np.geomspace(1e-30, 1, 20001)
    if INF in (-a, b):
        start = a if a > -INF else b if b < INF else 0
        t = start + np.concatenate(
            [[0], np.outer([-1, 1], np.geomspace(1e-8, 1e20, 100001)).ravel()]
        )
    else:
        cosines = (a + b) / 2 + (b - a) / 2 * np.cos(np.linspace(0, np.pi, 40001))
        centres = np.array([a, b, 0, 0.5, 0.5123, (a + b) / 2])[:, None]
        t = np.concatenate([cosines, centres, centres + graded, centres - graded], axis=None)
    return np.unique(t[(a <= t) & (t <= b)])


def assert_best(r, f, interval, degree, tol=1e-4, weight=None):
    """Returns the measured error, once it is seen to equioscillate."""
    t = fine_grid(*interval)
    w = 1 if weight is None else 1 / abs(f(t)) if weight == "relative" else weight(t)
    errors = w * (f(t) - r(t))
    largest, (m, n) = abs(errors).max(), np.broadcast_to(degree, 2)
    peaks = errors[abs(errors) >= largest / (1 + 2 * tol + 2e-4)]
    defect = min(m - r.degree[0], n - r.degree[1]) if r(t).any() else n
    assert r.converged
    assert defect >= 0
    assert 1 + np.count_nonzero(np.diff(peaks > 0)) >= m + n + 2 - defect
    assert not real_poles(r, *interval).size
    assert_allclose(r.error, largest, rtol=2e-5, atol=1e-15 * abs(w * f(t)).max())
    assert r.error / (1 + tol) <= r.lower_bound <= r.error
    assert_allclose(r.deviation, r.error / r.lower_bound - 1, rtol=1e-9, atol=0)
    assert (np.diff(np.sign(f(r.extrema) - r(r.extrema))) != 0).all()
    return largest


def decay(x):
    return np.exp(-x)


# The paper; Trefethen's ATAP; Cody's gamma; Chebfun's Halphen example; other programs.
# For sqrt at 8 and 12 the fourth digit is our own; the next test holds the published three.
PUBLISHED = [
    (wave, (-1, 2), (25, 24), 1.7597e-8, {}),
    (np.sqrt, (0, 1), 40, 4.392e-12, {"tol": 2e-3}),
    (np.sqrt, (0, 1), 1, 4.3689e-2, {}),
    (np.sqrt, (0, 1), 4, 7.37e-4, {}),
    (np.sqrt, (0, 1), 8, 2.085e-5, {}),
    (np.sqrt, (0, 1), 12, 1.304e-6, {}),
    (np.sqrt, (0, 1), (7, 6), 6.9799e-5, {}),
    (np.sqrt, (0, 1), (10, 5), 5.7150e-5, {}),
    (np.sqrt, (0, 1), (5, 10), 7.5414e-5, {}),
    (lambda x: x**0.25, (0, 1), 20, 2.776e-6, {}),
    (np.exp, (-1, 1), 3, 1.5507e-7, {}),
    (np.exp, (-1, 1), (2, 5), 8.9717e-9, {}),
    (np.log, (1e-3, 1), 8, 3.6199e-7, {}),
    (lambda x: special.expit(-50 * x), (-1, 2), 8, 1.1495e-4, {}),
    (special.gamma, (2, 3), 2, 2.6934e-5, {"weight": "relative"}),
    (lambda x: x**-0.5, (1e-6, 1), 12, 1.38719e-6, {"weight": "relative"}),
    (np.cosh, (-1, 1), 2, 6.5382e-5, {}),
    (lambda x: np.tanh(10 * x), (-1, 1), (9, 8), 4.875e-8, {}),
    (np.abs, (-1, 1), 20, 4.876e-6, {}),
    (np.abs, (-1, 1), 80, 4.392e-12, {"tol": 2e-3}),
    (lambda x: abs(x - 0.5), (-1, 1), (2, 0), 0.18, {}),
    (lambda x: x**3, (-1, 1), (0, 2), 1, {}),
    (decay, (0, INF), 2, 7.36e-3, {}),
    (decay, (0, INF), 6, 1.008e-6, {}),
    (decay, (0, INF), 10, 1.36e-10, {}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("f", "interval", "degree", "best", "options"), PUBLISHED)
def test_known_best_errors(f, interval, degree, best, options):
    r = MinimaxFitter(f, interval, degree, **options)
    assert_allclose(assert_best(r, f, interval, degree, **options), best, rtol=3e-3, atol=0)


@pytest.mark.parametrize(("degree", "published"), [(8, "2.09e-05"), (12, "1.30e-06")])
def test_sqrt_to_the_published_digits(degree, published):
    error = assert_best(MinimaxFitter(np.sqrt, (0, 1), degree), np.sqrt, (0, 1), degree)
    assert f"{error:.2e}" == published


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "interval", "degree", "weight"),
    [
        (np.exp, (0, 1), 0, None),
        (np.sqrt, (0, 1), (20, 0), None),
        (np.sqrt, (0, 1), (0, 6), None),
        (lambda x: np.sqrt(1 - x), (0, 1), 6, None),
        (lambda x: np.sqrt(x) * np.cbrt(1 - x), (0, 1), 6, None),
        (lambda x: abs(x - 0.5), (-1, 1), 7, None),
        (lambda x: np.sqrt(abs(x)), (-1, 2), 6, None),
        (lambda x: np.maximum(x, 0), (-1, 1), 5, None),
        (np.cos, (-3, 3), 4, None),
        (np.cos, (-3, 3), (3, 7), None),
        (np.sin, (0, np.pi), 4, None),
        (np.sin, (0, 2 * np.pi), (2, 6), None),
        (np.sin, (-3, 3), (7, 0), None),
        (special.expit, (-8, 8), 6, None),
        (special.expit, (-8, 8), (3, 6), None),
        (lambda x: np.sin(20 * x), (0, 1.7), 3, None),
        (lambda x: np.sin(10 * x), (0, 2), 6, None),
        (lambda x: special.xlogy(x, x), (0, 1), 1, None),
        (special.j0, (0, 20), 4, None),
        (np.exp, (-INF, 0), (3, 5), None),
        (decay, (0, INF), (5, 3), None),
        (np.arctan, (1, INF), 3, None),
        (lambda x: np.exp(-(x**2)), (-INF, INF), 8, None),
        (np.exp, (-30, 0), 8, "relative"),
        (lambda x: -np.cosh(x), (-3, 3), 4, "relative"),
        (np.cos, (-1, 1), 2, lambda x: 2 + x),
        (np.sin, (-1, 1), 3, lambda x: 1 + 10 * x**2),
    ],
)
def test_equioscillation(f, interval, degree, weight):
    recorder = Recorder(f)
    r = MinimaxFitter(recorder, interval, degree, weight=weight)
    reachable = (3, 3) if (degree, interval) == ((5, 3), (0, INF)) else degree
    assert_best(r, f, interval, reachable, weight=weight)
    assert_allclose(r(r.nodes), r.values, rtol=0, atol=1e-9 * abs(r.values).max() + r.error * 1.01)
    assert np.isfinite(recorder.points).all()
    assert interval[0] <= recorder.points.min()
    assert recorder.points.max() <= interval[1]


@pytest.mark.parametrize("seed", range(10))
def test_random_smooth_functions(seed):
    rng = np.random.default_rng(seed)
    a, b, c = rng.uniform(0.5, 3, 3)
    degree = tuple(rng.integers(0, 5, 2))

    def f(x):
        return np.exp(np.sin(a * x + b)) + np.log(x + c)

    assert_best(MinimaxFitter(f, (0, 2), degree), f, (0, 2), degree)


def test_the_papers_first_example_has_its_poles_and_peaks():
    r = MinimaxFitter(wave, (-1, 2), (25, 24))
    assert r.extrema.size == 51
    assert abs(r.poles() - 0.2j).min() < 1e-5


def test_a_polynomial_is_a_polynomial():
    p, q = MinimaxFitter(lambda x: abs(x - 0.5), (-1, 1), (2, 0), tol=1e-9).to_polynomials()
    assert q.degree() == 0
    assert_allclose(p.coef / q.coef, [0.36, -0.68, 0.64], rtol=1e-6, atol=0)


def test_symmetry_is_exact():
    t = np.linspace(0, 1, 50)
    even, odd = MinimaxFitter(np.abs, (-1, 1), 10), MinimaxFitter(np.arctan, (-1, 1), 3)
    assert_allclose(even(-t), even(t), rtol=1e-14, atol=0)
    assert_allclose(odd(-t), -odd(t), rtol=1e-14, atol=0)
    assert_allclose(even.poles().real, 0, rtol=0, atol=1e-15)
    assert (even.poles().size, odd.poles().size, odd.zeros().size) == (10, 2, 3)


@pytest.mark.parametrize(
    ("f", "interval", "degree"),
    [
        (runge, (-1, 1), 4),
        (lambda x: (x + 2) / (x**2 + x + 3), (-1, 2), (1, 2)),
        (lambda x: x**3 - x, (-1, 2), (5, 0)),
        (lambda x: 1 / (1 + x), (0, INF), 2),
        (lambda x: 2.5, (0, 1), 3),
        (np.zeros_like, (0, 1), (0, 3)),
    ],
)
def test_functions_of_the_type_are_reproduced(f, interval, degree):
    r = MinimaxFitter(f, interval, degree)
    t = np.linspace(0, 1, 77)
    assert (r.converged, r.deviation, r.lower_bound) == (True, 0, 0)
    assert r.error < 1e-14
    assert_allclose(r(t), f(t), rtol=0, atol=1e-14)


def test_plain_brasil_reaches_the_same_answer_more_slowly():
    calls = []
    slow = MinimaxFitter(np.sqrt, (0, 1), 4, accelerate=False, callback=lambda *a: calls.append(a))
    fast = MinimaxFitter(np.sqrt, (0, 1), 4)
    assert_best(slow, np.sqrt, (0, 1), 4)
    assert fast.n_iter <= 15 < slow.n_iter
    assert [call[0] for call in calls] == list(range(1, slow.n_iter + 1))
    assert_allclose(calls[-1][1], slow.error, rtol=1e-4, atol=0)
    assert calls[-1][2] <= 1e-4 < calls[0][2]


def test_initial_nodes():
    first = MinimaxFitter(np.log, (1e-3, 1), 5)
    again = MinimaxFitter(np.log, (1e-3, 1), 5, initial_nodes=first.nodes)
    assert again.n_iter <= 3
    assert_best(again, np.log, (1e-3, 1), 5)
    assert_best(
        MinimaxFitter(np.cos, (-3, 3), 2, initial_nodes=np.linspace(-3, 3, 5)), np.cos, (-3, 3), 2
    )


def test_scalar_only_functions_and_interpolators():
    x = np.linspace(-1, 1, 100)
    for f in (math.exp, lambda t: math.exp(t) if t > -5 else 0, ThieleInterpolator(x, np.exp(x))):
        assert_allclose(MinimaxFitter(f, (-1, 1), 3).error, 1.5507e-7, rtol=2e-4, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "degree", "options", "message", "most"),
    [
        (np.sqrt, 8, {"max_iter": 2}, "max_iter=2", 1e-3),
        (np.exp, 4, {}, "Rounding limits the levelling.*Raise `tol`", 1e-12),
        (np.exp, 2, {"tol": 1e-15}, "Rounding limits", 1e-5),
        (np.exp, 30, {}, "more than double precision can use.*Lower `degree`", 1e-14),
        (lambda x: np.sqrt(1 - x), 30, {}, "singularity is at 0", 1e-7),
        (lambda x: np.sign(x - 0.3), 2, {}, "discontinuous", 1.5),
    ],
)
def test_failure_is_explained_and_honest(f, degree, options, message, most):
    with pytest.warns(ConvergenceWarning, match=message) as caught:
        r = MinimaxFitter(f, (0, 1), degree, **options)
    t = fine_grid(0, 1)
    assert caught[0].filename == __file__
    assert not r.converged
    assert r.n_iter < 200
    assert not real_poles(r, 0, 1).size
    assert abs(f(t) - r(t)).max() <= r.error * (1 + 1e-6) + 1e-15 <= most


def test_a_narrow_feature_is_in_the_error():
    def f(x):
        return np.exp(x) + 1e-3 * np.exp(-(((x - 0.5123) / 0.0005) ** 2))

    assert_best(MinimaxFitter(f, (0, 1), (3, 0)), f, (0, 1), (3, 0))


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"interval": (1, 1)}, ValueError, "`interval` is empty"),
        ({"interval": (1, 0)}, ValueError, "`interval` is reversed"),
        ({"interval": (1, 1 + 1e-15)}, ValueError, "too short"),
        ({"interval": (0, np.nan)}, ValueError, "`interval`"),
        ({"interval": (0, 1, 2)}, ValueError, "`interval`"),
        ({"interval": (0, 1j)}, TypeError, "`interval`"),
        ({"f": np.sqrt, "interval": (0, INF)}, ValueError, "no finite limit"),
        ({"f": np.sin, "interval": (0, INF)}, ValueError, "no finite limit"),
        ({"degree": -1}, ValueError, "`degree`"),
        ({"degree": (2, -1)}, ValueError, "`degree`"),
        ({"degree": (1, 2, 3)}, ValueError, "`degree`"),
        ({"degree": 2.0}, TypeError, "`degree`"),
        ({"f": 3}, TypeError, "`f` must be callable"),
        ({"f": lambda x: x + 1j}, ValueError, "`f` must be real.*x = 0"),
        ({"f": np.log}, ValueError, "`f` must be finite.*x = 0.0"),
        ({"f": lambda x: 1 / (x - 0.5)}, ValueError, "x = 0.5"),
        ({"f": lambda x: [x, x]}, ValueError, "one number for each point"),
        ({"weight": lambda x: x - 1e-3}, ValueError, "`weight` must be positive.*x = 0.0"),
        ({"weight": "absolute"}, ValueError, "`weight`"),
        ({"weight": 2.0}, TypeError, "`weight`"),
        ({"f": np.sqrt, "weight": "relative"}, ValueError, "zero at x = 0 is not of a whole"),
        (
            {"f": lambda x: (x * x - 0.1) ** 2, "weight": "relative", "degree": 1},
            ValueError,
            "zero at x = 0.316",
        ),
        ({"tol": 0}, ValueError, "`tol`"),
        ({"max_iter": 0}, ValueError, "`max_iter`"),
        ({"callback": 1}, TypeError, "`callback`"),
        ({"initial_nodes": [0.1, 0.2]}, ValueError, "5 points"),
        ({"initial_nodes": [0.1, 0.2, 0.3, 0.4, 2]}, ValueError, "lie in"),
        ({"initial_nodes": [0.1, 0.2, 0.3, 0.4, 0.4]}, ValueError, "distinct"),
    ],
)
def test_bad_arguments(changes, error, message):
    with pytest.raises(error, match=message):
        MinimaxFitter(**({"f": np.exp, "interval": (0, 1), "degree": 2} | changes))


@pytest.mark.parametrize("after", [0, 1, 6])
@pytest.mark.parametrize("kind", [ValueError, ZeroDivisionError, np.linalg.LinAlgError])
def test_an_exception_inside_f_reaches_the_caller(after, kind):
    problem, calls = kind("mine"), []

    def f(x):
        calls.append(x)
        if len(calls) > after:
            raise problem
        return np.exp(x)

    with pytest.raises(kind) as caught:
        MinimaxFitter(f, (0, 1), 2)
    assert caught.value is problem
    assert problem.__context__ is None


def test_pickling_needs_no_f():
    r = MinimaxFitter(lambda x: np.cos(x), (-1, 1), 2, weight=lambda x: 1 + x**2)
    other = pickle.loads(pickle.dumps(r))
    for name in ("error", "deviation", "lower_bound", "n_iter", "extrema", "converged", "degree"):
        assert_array_equal(getattr(other, name), getattr(r, name))


def test_inherited_constructors_give_plain_interpolators():
    assert type(MinimaxFitter.from_function(np.exp, (0, 1))) is ThieleInterpolator
    assert type(MinimaxFitter.from_coefficients([0], [1])) is ThieleInterpolator


@pytest.mark.parametrize("degree", [(7, 0), (4, 4), (12, 0)])
@pytest.mark.parametrize("rounded", [lambda y: y.astype("f"), lambda y: y.round(7)])
def test_a_rounded_function_gets_no_false_certificate(rounded, degree):
    with pytest.warns(ConvergenceWarning, match="(?i)rounding"):
        r = MinimaxFitter(lambda x: rounded(np.log1p(x)), (0, 1), degree)
    t = np.linspace(0, 1, 1001)
    assert_allclose(r(t), np.log1p(t), rtol=0, atol=2e-6)


@pytest.mark.slow
def test_a_hopeless_range_gets_our_own_message():
    with pytest.warns(ConvergenceWarning, match="equioscillate"):
        MinimaxFitter(special.erfc, (0, 26), 3, weight="relative")


@pytest.mark.slow
def test_the_warning_names_the_type_that_rounding_allowed():
    with pytest.warns(ConvergenceWarning, match=r"type \(1[45], 1[45]\).*known to about \de-16"):
        MinimaxFitter(lambda x: np.exp(-x), (0, np.inf), 16)


@pytest.mark.slow
@pytest.mark.parametrize("n", [30, 36])
def test_high_types_of_a_small_power_are_certified(n):
    r = MinimaxFitter(lambda x: x**0.25, (0, 1), n)
    assert r.converged
    # Stahl's asymptotic error, which the true one approaches from below.
    limit = 4**1.25 * np.sin(np.pi / 4) * np.exp(-np.pi * np.sqrt(n))
    assert_allclose(r.error, 0.9 * limit, rtol=0.05, atol=0)
