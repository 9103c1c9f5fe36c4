"""Error bars and state-space forms of least-squares fits."""

import tracemalloc

import numpy as np
import pytest
from cases.frequency_responses import synthetic
from helpers import circle, distances
from numpy.testing import assert_allclose
from scipy import optimize, signal

from thiele_interp import LeastSquaresFitter

X = np.linspace(0, 4, 50)
S = 1j * np.linspace(0.1, 6, 60)


def curve(x, a=1.0, b=2.0, c=0.5):
    return (a + b * x) / (1 + c * x)


def test_standard_errors_are_those_of_curve_fit():
    sigma = 0.01 * (1 + X)
    y = curve(X) + sigma * np.random.default_rng(0).standard_normal(X.size)
    (a, b, c), covariance = optimize.curve_fit(curve, X, y, [1, 2, 0.5], sigma, xtol=1e-14)
    r, t = LeastSquaresFitter(X, y, 1, weight=1 / sigma), np.linspace(-1, 9, 6).reshape(2, 3)
    slopes = np.stack([t**0, t, -t * curve(t, a, b, c)]) / (1 + c * t)
    truth = np.sqrt(np.einsum("i...,ij,j...", slopes, covariance, slopes))
    assert_allclose(r.standard_error(t), truth, rtol=1e-4, atol=0)
    assert_allclose(r.pole_errors(), np.sqrt(covariance[2, 2]) / c**2, rtol=1e-4, atol=0)


def test_the_band_covers_the_truth():
    rng, t = np.random.default_rng(1), np.linspace(0, 4, 9)
    r = LeastSquaresFitter(X, curve(X) + 0.02 * rng.standard_normal((150, X.size)), 1, axis=1)
    assert 0.92 < np.mean(abs(r(t) - curve(t)) < 1.96 * r.standard_error(t)) < 0.98


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"real": True}, {}, {"poles_in": "real"}, {"poles_in": "real", "real": True}],
    ids=str,
)
def test_complex_errors_are_root_mean_square_distances(options):
    rng, poles = np.random.default_rng(2), np.array([-3.0, -0.5])
    truth = (1 / (S[:, None] - poles)) @ [[1, 2], [1, -1]]
    curves, places = [], []
    for _ in range(40):
        y = truth + rng.normal(0, 1e-3, (*truth.shape, 2)) @ [1, 1j]
        r = LeastSquaresFitter(S, y, 2, shared_poles=True, **options)
        curves.append(abs(r(S) - truth) / r.standard_error(S))
        places.append(abs(r.poles() - poles) / r.pole_errors())
    assert_allclose(np.sqrt(np.mean(np.square(curves))), 1, rtol=0.12, atol=0)
    assert_allclose(np.sqrt(np.mean(np.square(places))), 1, rtol=0.25, atol=0)


@pytest.mark.filterwarnings("ignore::scipy.signal.BadCoefficients")
@pytest.mark.parametrize(
    ("top", "bottom"), [([9], [1, 1, 9]), ([1, 0, 2, 1], [1, 3, 11, 9]), ([2, 3], [1, 3, 3, 1])]
)
def test_frequency_and_step_responses(top, bottom):
    y = np.polyval(top, S) / np.polyval(bottom, S)
    system = LeastSquaresFitter(S, y, real=True, poles_in="left").to_state_space()
    w, t = np.linspace(0, 20, 50), np.linspace(0, 10, 50)
    assert_allclose(
        signal.freqresp(system, w)[1], signal.freqresp((top, bottom), w)[1], rtol=0, atol=1e-9
    )
    assert_allclose(
        signal.step(system, T=t)[1], signal.step((top, bottom), T=t)[1], rtol=0, atol=1e-9
    )


@pytest.mark.parametrize("shared", [True, False])
def test_outputs_by_inputs(shared):
    data = synthetic(3, ports=3, pairs=2, rows=100)
    r = LeastSquaresFitter(
        data.s, data.y[:, :2], data.poles.size, real=True, poles_in="left", shared_poles=shared
    )
    system, s = r.to_state_space(), data.s[37] * 1.001
    response = system.C @ np.linalg.solve(s * np.eye(len(system.A)) - system.A, system.B) + system.D
    assert system.A.dtype == system.C.dtype == float
    assert_allclose(response, r(s), rtol=1e-9, atol=0)


def test_discrete_time():
    z = circle(64)[:33]
    system = LeastSquaresFitter(z, z / (z - 0.5), real=True, poles_in="disc").to_state_space()
    assert distances(np.linalg.eigvals(system.A), [0.5]) < 1e-12
    assert_allclose(
        signal.dimpulse(system, n=5)[1][0][:, 0], 0.5 ** np.arange(5), rtol=1e-11, atol=0
    )


def test_what_has_no_state_space():
    with pytest.raises(ValueError, match="real=True"):
        LeastSquaresFitter(S, 1 / (S + 1)).to_state_space()
    with pytest.raises(ValueError, match="growth=0"):
        LeastSquaresFitter(S, S + 1 / (S + 1), real=True).to_state_space()


@pytest.mark.parametrize("shape", [(20_000, 1), (200, 100)])
def test_memory_is_linear(shape):
    x = np.linspace(0, 4, shape[0])
    y = curve(x)[:, None] + np.random.default_rng(0).normal(0, 0.01, shape)
    tracemalloc.start()
    LeastSquaresFitter(x, y, 1, shared_poles=True).standard_error(x[:99])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150 * y.nbytes
