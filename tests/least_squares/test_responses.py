"""Frequency responses: no spike in the band, no wild gain outside it, and no signal left."""

import numpy as np
import pytest
from accuracy import measurements
from accuracy.measurements import STABLE, whole_axis
from numpy.testing import assert_allclose
from scipy import signal

from thiele_interp import ConvergenceWarning, LeastSquaresFitter


def noise(size, level):
    return np.random.default_rng(0).normal(0, level, (size, 2)) @ [1, 1j]


def resonance(s):
    return 9 / (s * s + s + 9)


PATHS = {
    "axis": (lambda t: 10j * t, resonance, "left"),
    "circle": (lambda t: np.exp(np.pi * 1j * t), lambda z: z / (z * z - z + 0.8), "disc"),
    "ellipse": (lambda t: np.cos(6 * t) + 0.6j * np.sin(6 * t), lambda z: 1 / (z - 2), None),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PATHS)
@pytest.mark.parametrize("options", [{}, {"degree": 4}, {"pole_free": True}], ids=str)
def test_a_disturbed_row_makes_no_spike(name, options):
    path, f, region = PATHS[name]
    x, t = path(np.linspace(0.01, 1, 200)), path(np.linspace(0.01, 1, 100_001))
    y = f(x).round(3) + 0.02 * (np.arange(200) == 120)
    r = LeastSquaresFitter(x, y, real=bool(region), poles_in=region, **options)
    assert_allclose(r(t), f(t), rtol=0, atol=0.04)


def test_a_lossless_resonance_stays_unless_pole_free():
    s = 1j * np.linspace(0.1, 10, 200)
    y = resonance(s) + s / (s * s + 40)
    pole = 1j * np.sqrt(40)
    assert abs(LeastSquaresFitter(s, y + noise(200, 1e-4), **STABLE).poles() - pole).min() < 1e-5
    assert LeastSquaresFitter(s, y, 4, pole_free=True, **STABLE).poles().real.max() < -0.02


def test_a_long_delay_is_fitted():
    s = 1j * np.linspace(0, 1, 100)
    r = LeastSquaresFitter(s, np.exp(-120 * s).round(4), **STABLE)
    assert_allclose(r(s[:-1] + 0.005j), np.exp(-120 * (s[:-1] + 0.005j)), rtol=0, atol=2e-4)


def test_a_delay_beyond_max_degree():
    s = 1j * np.linspace(0, 1, 1000)
    with pytest.warns(ConvergenceWarning, match="Raise `max_degree`"):
        assert not LeastSquaresFitter(
            s, np.exp(-120 * s).round(4), max_degree=20, **STABLE
        ).converged


@pytest.mark.parametrize("growth", [None, 0])
@pytest.mark.parametrize(("delay", "low"), [(3, 0), (10, 0), (6, 0.7)])
def test_a_line_is_proper_and_tame(growth, delay, low):
    s = 1j * np.linspace(low, 1, 100)
    r = LeastSquaresFitter(
        s, np.exp(-delay * s - 0.1 * np.sqrt(s)).round(4), growth=growth, **STABLE
    )
    assert r.rms < 6e-5
    assert abs(r(1j * whole_axis(r.poles(), 1))).max() < 10
    assert abs(r.to_state_space().D).max() < 10


@pytest.mark.parametrize("level", [1e-2, 1e-5])
@pytest.mark.parametrize(
    ("f", "degree"),
    [
        (lambda s: 0.01 / s, (1, 1)),
        (lambda s: 0.1 + s / 10, (1, 0)),
        (lambda s: 1 / (s + 1) + 0.03 * s, (2, 1)),
    ],
)
def test_a_gain_that_the_data_bears_out_is_kept(f, degree, level):
    s = 1j * np.geomspace(0.01, 10, 100)
    r = LeastSquaresFitter(s, f(s) + noise(100, level), **STABLE)
    assert r.degree == degree
    assert_allclose(r([0.003j, 30j]), f(np.array([0.003j, 30j])), rtol=30 * level, atol=level)


def test_rounding_errors_get_no_poles():
    w = np.linspace(0.1, 10, 400)
    y = signal.freqs(*signal.cheby1(6, 1, [1, 2], "bandpass", analog=True), w)[1]
    assert LeastSquaresFitter(1j * w, y, **STABLE).degree == (12, 12)


@pytest.mark.slow
def test_a_slice_of_the_sweep():
    verdicts = [measurements.response(seed) for seed in range(2000, 2012)]
    assert [v for v in verdicts if v.warned or v.excess > 3 or v.gain > measurements.WILD] == []
