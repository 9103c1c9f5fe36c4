"""Passive fits, and the test that finds where a fit is active."""

import pickle

import numpy as np
import pytest
from accuracy import passivity
from accuracy.passivity import FREE, KINDS
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ConvergenceWarning, LeastSquaresFitter

S = 1j * np.linspace(0, 3, 151)
BETWEEN = S[1:] - 0.01j


def noise(shape, size, seed=0):
    return np.random.default_rng(seed).normal(0, size, (*shape, 2)) @ [1, 1j]


def low_pass(s):
    """A lossless two-port: the Butterworth filter of third order."""
    return np.moveaxis(
        [[s**3, 1 + 0 * s], [1 + 0 * s, s**3]] / (s**3 + 2 * s**2 + 2 * s + 1), -1, 0
    )


def require_passive(r, s, kind):
    assert r.passivity_violations().shape == (0, 2)
    assert passivity.excess(r, s, kind) <= 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_random_networks(kind, seed):
    _, _, s, y = passivity.network(seed, kind, 1 + seed % 3)
    r = LeastSquaresFitter(s, y, passive=kind)
    require_passive(r, s, kind)
    assert r.rms < 1.2 * LeastSquaresFitter(s, y, **FREE).rms


@pytest.mark.parametrize("seed", [28, 48, 102])
def test_lossless_resonances_beyond_the_band_need_their_poles_moved(seed):
    _, excess, cost, _, messages = passivity.case(seed)
    assert excess <= 1e-10
    assert cost < 1.2
    assert not messages


@pytest.mark.parametrize("size", [0, 1e-9, 1e-3])
@pytest.mark.parametrize("degree", [None, 3])
def test_lossless_data(size, degree):
    r = LeastSquaresFitter(S, low_pass(S) + noise((151, 2, 2), size), degree, passive="scattering")
    require_passive(r, S, "scattering")
    assert_allclose(r(BETWEEN), low_pass(BETWEEN), rtol=0, atol=2 * size + 1e-10)


@pytest.mark.parametrize("loss", [1, 0.9])
def test_weights_and_an_exact_row_at_dc(loss):
    sigma = np.geomspace(1e-4, 1e-2, S.size)
    y, weight = loss * low_pass(S) + noise((151, 2, 2), 1) * sigma[:, None, None], 1 / sigma
    y[0], weight[0] = loss * low_pass(S)[0], np.inf
    r = LeastSquaresFitter(S, y, weight=weight, passive="scattering")
    require_passive(r, S, "scattering")
    assert_allclose(r(0), y[0], rtol=0, atol=1e-12)
    assert r.rms < 1.6


@pytest.mark.parametrize("size", [0, 1e-4])
@pytest.mark.parametrize(
    "z",
    [
        lambda s: 2 + 0 * s,
        lambda s: 3 * s,
        lambda s: 1 / s,
        lambda s: 0.1 + s + 1 / s,
        lambda s: s / (s * s + 2.2),
        lambda s: 1 / (1 + s),
    ],
)
def test_simple_impedances(z, size):
    s = S[5:]
    r = LeastSquaresFitter(s, z(s) + noise(s.shape, size), passive="impedance")
    require_passive(r, s, "impedance")
    # A pole stays 1e-10 inside the half plane, which costs 1e-5 at a sample 0.003 from it.
    error = 1e-6 + 3 * size
    assert_allclose(r(BETWEEN[5:]), z(BETWEEN[5:]), rtol=error, atol=error)


@pytest.mark.parametrize("degree", [(0, 3), (2, 3)])
def test_a_type_that_decays(degree):
    y = low_pass(S)[:, 0, 1]
    r = LeastSquaresFitter(S, y + noise(S.shape, 1e-3, 1), degree, passive="scattering")
    require_passive(r, S, "scattering")
    assert r.degree == degree
    assert_allclose(r(S), y, rtol=0, atol=2e-3)


def test_symmetric_data_gives_a_symmetric_model():
    y = low_pass(S) + noise((151, 2, 2), 1e-3)
    y[:, 0, 1] = y[:, 1, 0]
    y[7, 0, 1] = np.nan
    values = LeastSquaresFitter(S, y, passive="scattering")(10 * S)
    assert_allclose(values[:, 0, 1], values[:, 1, 0], rtol=0, atol=1e-13)


def test_active_data_gets_the_nearest_passive_fit_and_its_cost():
    with pytest.warns(ConvergenceWarning, match="data is active.*residual from"):
        r = LeastSquaresFitter(
            S, 1.05 * low_pass(S) + noise((151, 2, 2), 1e-4), passive="scattering"
        )
    require_passive(r, S, "scattering")
    assert_allclose(r(S), low_pass(S), rtol=0, atol=0.01)


@pytest.mark.parametrize("unit", [1e-3, 1, 1e12])
@pytest.mark.parametrize(
    ("f", "kind", "bands"),
    [
        (lambda s: 2 / (s + 1), None, [[0, 3**0.5]]),
        (lambda s: 2 * s / (s + 1), None, [[3**-0.5, np.inf]]),
        (lambda s: (s + 2) / (s + 1) / 2, None, np.zeros((0, 2))),
        (lambda s: (s + 2) / (s + 1), None, [[0, 1.5e10**0.5]]),
        (lambda s: (1 - s) / (1 + s), None, np.zeros((0, 2))),
        (lambda s: (1 - s) / (1 + s), "admittance", [[1, np.inf]]),
        (lambda s: s + 1 - 2 / (1 + s), "impedance", [[0, 1]]),
        # A gain of 1.000001 at the top of a resonance, between any points of a grid.
        (
            lambda s: 1.000001 * s / (s * s + s + 4),
            None,
            [2 + 2.000001e-6**0.5 * np.array([-0.5, 0.5])],
        ),
    ],
)
def test_violations_against_closed_forms(f, kind, bands, unit):
    found = LeastSquaresFitter(S * unit, f(S), real=True).passivity_violations(kind)
    assert found.shape == np.shape(bands)
    assert_allclose(found.clip(max=1e4 * unit) / unit, np.clip(bands, 0, 1e4), rtol=1e-6, atol=0)


def test_the_kind_is_stored_and_plotted():
    r = pickle.loads(pickle.dumps(LeastSquaresFitter(S, 2 + 1 / (1 + S), passive="impedance")))
    assert_array_equal(r.passivity_violations("scattering"), [[0, np.inf]])
    assert not r.passivity_violations().size
    assert "Hermitian" in r.plot("passivity", Figure().subplots()).get_ylabel()
    ax = LeastSquaresFitter(S, 2 / (1 + S), real=True).plot("passivity", Figure().subplots())
    assert ax.get_legend_handles_labels()[1] == ["fit", "data", "limit", "active"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"passive": "s"}, "must be None or one of"),
        ({"y": np.ones((151, 2, 3))}, "square"),
        ({"y": np.ones((151, 2))}, "square"),
        ({"x": S.imag}, "imaginary axis"),
        ({"real": False}, "implies `real=True`"),
        ({"shared_poles": False}, "implies `shared_poles=True`"),
        ({"poles_in": "disc"}, "implies `poles_in"),
        ({"growth": 1}, "at most 0"),
        ({"y": 2 / (1 + S), "weight": np.where(S == 0, np.inf, 1)}, "is active"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ValueError, match=message):
        LeastSquaresFitter(**{"x": S, "y": 0.5 / (1 + S), "passive": "scattering"} | change)


@pytest.mark.parametrize("method", ["passivity_violations", "to_spice"])
def test_fits_that_are_no_network(method):
    for r, message in (
        (LeastSquaresFitter(S, 1 / (S + 1)), "real fit"),
        (LeastSquaresFitter(S, 1 / (S - 1), real=True), "stable fit"),
        (LeastSquaresFitter(S.imag, 1 / (S.imag + 1)), "imaginary axis"),
    ):
        with pytest.raises(ValueError, match=message):
            getattr(r, method)()
