"""Best approximation with zeros, 0/0, gaps, samples and a given error."""

import pickle

import mpmath
import numpy as np
import pytest
from cases import minimax_problems
from helpers import Recorder, circle, wave
from numpy.testing import assert_allclose
from scipy import optimize, special

from thiele_interp import ConvergenceWarning, MinimaxFitter, ThieleInterpolator


def measured(r, f, pieces, relative=False):
    t = np.concatenate(
        [(a + b) / 2 + (b - a) / 2 * np.cos(np.linspace(0, np.pi, 100_000)) for a, b in pieces]
    )
    t = t[f(t) != 0] if relative else t
    return abs((f(t) - r(t)) / (f(t) if relative else 1)).max()


def chirp(x):
    return np.sin(x) ** 2 + np.sin(x**2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("f", "pieces", "degree", "weight", "best"),
    [
        (np.log, [(1, 2)], 3, "relative", 1.8984e-8),
        (np.sin, [(-np.pi / 4, np.pi / 4)], (7, 0), "relative", 3.2382e-9),
        (np.sign, [(-1, -0.01), (0.01, 1)], (13, 12), None, 8.9520e-5),  # Zolotarev's
        (lambda x: abs(x - 0.5), [(-1, 1)], (42, 0), None, 5.775e-3),
        (chirp, [(0, 15)], (110, 0), None, 1),
        (np.abs, [(-1, 1)], (500, 0), None, 0.2801695 / 500),  # Bernstein's constant
    ],
)
def test_known_errors(f, pieces, degree, weight, best):
    r = pickle.loads(pickle.dumps(MinimaxFitter(f, pieces, degree, weight=weight)))
    assert r.converged
    assert_allclose([measured(r, f, pieces, bool(weight)), r.lower_bound], best, rtol=1e-3, atol=0)


def test_a_removable_point():
    r = MinimaxFitter(lambda x: -np.expm1(-x) / x, (0, 100), 5)
    assert_allclose(
        measured(r, lambda x: special.exprel(-x), [(0, 100)]), 5.8599e-7, rtol=1e-3, atol=0
    )


@pytest.mark.parametrize("f", [lambda x: abs(x) / x, np.sqrt])
def test_nan_without_a_limit(f):
    with pytest.raises(ValueError, match="`f` must be finite"):
        MinimaxFitter(f, (-1, 1), 2)


@pytest.mark.parametrize(
    ("f", "b", "degree"),
    [(np.sin, np.pi, (4, 4)), (np.sin, np.pi, (3, 4)), (np.sin, 2 * np.pi, (8, 0)),
     (special.j0, 10, (6, 6)), (lambda x: np.sin(x) ** 2, 2, (5, 2))],
)  # fmt: skip
def test_relative_error_holds_up_to_each_zero(f, b, degree):
    r = MinimaxFitter(f, (0, b), degree, weight="relative")
    assert (np.array(r.degree) <= degree).all()
    assert_allclose(measured(r, f, [(0, b)], True), r.error, rtol=1e-4, atol=0)
    assert_allclose(r(1e-100), f(1e-100), rtol=r.error * 1.001, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("kind", minimax_problems.KINDS)
def test_a_slice_of_the_sweep(kind):
    outcomes = [minimax_problems.outcome(kind, seed) for seed in range(4, 14)]
    assert {outcome for outcome in outcomes if outcome} == {(True, False)}


def test_f_is_not_called_in_a_gap():
    f = Recorder(lambda x: np.exp(x) / x)
    r = MinimaxFitter(f, [(0.1, 1), (-1, -0.1)], 3)
    assert abs(f.points).min() >= 0.1
    assert abs(r.poles()).min() < 1e-5
    assert "] and [" in repr(r)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::thiele_interp.ConvergenceWarning")
@pytest.mark.parametrize("f", [lambda x: np.floor(3.3 * x), lambda x: np.sin(20 * x) * (1 + x)])
def test_higher_types_are_never_worse(f):
    errors = [MinimaxFitter(f, (0, 1), d).error for d in [(2, 0), (2, 1), (2, 2), (3, 3)]]
    assert (np.diff(errors) <= 2e-4 * errors[0]).all()


def test_real_samples_against_a_linear_program():
    rng = np.random.default_rng(0)
    x, y, w = rng.uniform(-1, 1, 200), rng.standard_normal(200), rng.uniform(1, 2, 200)
    powers, ones = np.vander(x, 7) * w[:, None], np.ones((200, 1))
    rows = np.block([[powers, -ones], [-powers, -ones]])
    best = optimize.linprog([0] * 7 + [1], rows, np.append(w * y, -w * y), bounds=(None, None)).fun
    r = MinimaxFitter.from_samples(x, y, (6, 0), weight=w)
    assert r.lower_bound * (1 - 1e-9) <= best <= r.error * (1 + 1e-9)
    assert_allclose(abs(w * (y - r(x))).max(), best, rtol=1e-4, atol=0)


def test_the_unit_circle():
    z = circle(1000)  # Chebfun's example of complex minimax approximation
    r = MinimaxFitter.from_samples(z, np.exp(z), 4)
    assert type(r) is MinimaxFitter
    assert r.lower_bound <= 3.938875e-8
    assert_allclose(abs(r(z) - np.exp(z)).max(), 3.93887e-8, rtol=1e-2, atol=0)


def test_samples_of_the_type_are_reproduced():
    for x in (np.linspace(0, 1, 9), circle(9)):
        r = MinimaxFitter.from_samples(x, 1 / (x + 2), 2)
        assert r.converged
        assert_allclose(r(0.3), 1 / 2.3, rtol=1e-14, atol=0)


@pytest.mark.parametrize("growth", [0, 1, -2, None])
@pytest.mark.parametrize("error", [1e-2, 1e-9])
def test_the_lowest_type_for_an_error(growth, error):
    r = MinimaxFitter.for_error(np.log1p, (0.5, 4), error, growth=growth)
    m, n = r.degree
    assert m - n == growth or (growth is None and n == 0)
    assert measured(r, np.log1p, [(0.5, 4)]) <= error
    assert MinimaxFitter(np.log1p, (0.5, 4), (m - 1, max(n - 1, 0))).lower_bound > error


@pytest.mark.slow
def test_mpmath():
    with mpmath.workdps(30):
        r = MinimaxFitter(
            mpmath.sin, (mpmath.mpf(0), mpmath.mpf(1) / 50), (7, 0), weight="relative"
        )
        assert r.converged
        assert abs(r(0.013) / mpmath.sin(0.013) - 1) <= r.error < 1e-19


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MinimaxFitter(np.exp, [(0, 1), (0.5, 2)], 2), "overlap"),
        (lambda: MinimaxFitter(np.exp, [(0, 1), (3, 2)], 2), "reversed"),
        (lambda: MinimaxFitter(np.exp, (0, 1), 2, weight=np.zeros_like), "`weight` is zero"),
        (lambda: MinimaxFitter.from_samples(range(5), range(5), 2), "at least 6"),
        (lambda: MinimaxFitter.for_error(np.exp, (0, 1), 1e-18), "rounding.*mpmath"),
        (lambda: MinimaxFitter.for_error(np.abs, (-1, 1), 1e-6, growth=None), r"\(500, 0\)"),
        (lambda: MinimaxFitter.for_error(np.exp, (0, 1), 0), "positive"),
    ],
)
def test_clear_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("f", "degree"),
    [(np.cos, 4), (np.sin, (5, 2)), (np.exp, (2, 4)), (np.exp, (6, 0)), (np.exp, 3)],
)
def test_copies_of_three_arrays_rebuild_a_fit(f, degree):
    r, t = MinimaxFitter(f, (-1, 1), degree), np.linspace(-1, 1, 41)
    nodes, coefficients, flags = (a.tolist() for a in (r.nodes, r.coefficients, r.reciprocals))
    for again in (
        ThieleInterpolator.from_coefficients(nodes, coefficients, reciprocals=flags),
        ThieleInterpolator.from_coefficients(r.nodes, r.coefficients),
    ):
        assert_allclose(again(t), r(t), rtol=1e-13, atol=1e-14)
        assert again.degree == r.degree


def test_a_table_is_sent_to_from_samples():
    x = np.linspace(0, 1, 9)
    for args, kwargs in [((), {"degree": 3}), ((1e-10, 20), {})]:
        with pytest.raises(TypeError, match="from_samples"):
            MinimaxFitter(x, np.exp(x), *args, **kwargs)


@pytest.mark.slow
def test_the_work_on_a_hopeless_request_is_bounded():
    calls = []

    def step(x):
        calls.append(None)
        return np.sign(x)

    with pytest.warns(ConvergenceWarning, match="discontinuous"):
        assert MinimaxFitter(step, (-1, 1), 4).error < 1.01
    assert len(calls) < 20_000


@pytest.mark.slow
def test_the_budget_allows_a_nearly_degenerate_type_of_an_oscillation():
    r, t = MinimaxFitter(wave, (-1, 2), 18), np.linspace(-1, 2, 100_001)
    assert r.converged
    assert_allclose(abs(r(t) - wave(t)).max(), r.error, rtol=1e-3, atol=0)
