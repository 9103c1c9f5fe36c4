"""Never silently wrong: huge values, unsupported poles, and a slice of the trust sweep."""

from collections import Counter

import numpy as np
import pytest
from accuracy import trust
from helpers import circle, midpoints, needs_aaa, real_poles, recorded
from numpy.testing import assert_allclose
from scipy import special

from thiele_interp import SpuriousPoleWarning, ThieleInterpolator

BLOW_UPS = {
    "gamma": (special.gamma, 0, 4),
    "k1": (special.k1, 0, 5),
    "k2 with its tail": (lambda x: special.kn(2, x), 0, 30),
    "power": (lambda x: (1 - x) ** -1.5, 0, 1),
    "beside": (lambda x: np.exp(x) / x**2, 1e-8, 1),
    "sixth order": (lambda x: np.cos(x) / x**6, 0, 1),
    "secant": (lambda x: np.cos(x) ** -2, -np.pi / 2, np.pi / 2),
    "cancelling": (lambda x: 1 / (np.exp(x) - 1), 0, 10),
    "logarithm": (special.k0, 0, 5),
}


def pointwise_error(r, f, t):
    return (abs(r(t) - f(t)) / np.maximum(abs(f(t)), np.median(abs(f(t))))).max()


@pytest.mark.slow
@pytest.mark.parametrize("name", BLOW_UPS)
def test_a_function_that_blows_up_is_right_elsewhere(name):
    f, a, b = BLOW_UPS[name]
    ends = np.geomspace(1e-6, 1e-2, 20)
    t = a + (b - a) * np.concatenate([ends, np.linspace(0.01, 0.99, 500), 1 - ends])
    assert pointwise_error(ThieleInterpolator.from_function(f, (a, b)), f, t) < 1e-9


# At 101 rows K2 only reaches 21: that table decays, and does not blow up.
@pytest.mark.parametrize("name", [name for name in BLOW_UPS if name != "k2 with its tail"])
def test_a_table_that_blows_up_is_right_elsewhere(name):
    f, a, b = BLOW_UPS[name]
    x = np.linspace(a, b, 101)
    with np.errstate(divide="ignore"):
        y = f(x)
    assert pointwise_error(ThieleInterpolator(x, y), f, midpoints(x)[10:-10]) < 1e-9


def test_a_graded_table_is_right_at_both_ends():
    f, a, b = BLOW_UPS["beside"]
    x = np.geomspace(a, b, 300)
    assert pointwise_error(ThieleInterpolator(x, f(x)), f, midpoints(x)) < 1e-9


def test_seven_tangents_with_two_on_poles():
    degrees = np.arange(-90, 91, 30.0)
    r = ThieleInterpolator(degrees, np.tan(np.radians(degrees)))
    assert_allclose(r(20), np.tan(np.radians(20)), rtol=1e-3, atol=0)


def test_a_fill_value_is_not_taken_for_a_pole():
    x = np.linspace(0, 1, 200)
    y = np.where(np.arange(200) == 77, 1e30, np.exp(x))
    with recorded() as caught:
        ThieleInterpolator(x, y)
    assert caught


@pytest.mark.slow
@pytest.mark.parametrize("x", [np.linspace(0, 100, 31), np.linspace(0, 40, 16, dtype="f")])
def test_poles_in_a_decaying_tail_are_reported(x):
    with pytest.warns(SpuriousPoleWarning):
        ThieleInterpolator(x, np.exp(-x))
    r = ThieleInterpolator(x, np.exp(-x), pole_free=True)
    assert not real_poles(r, 0, x[-1]).size
    assert_allclose(r(midpoints(x)), np.exp(-midpoints(x)), rtol=0, atol=0.2)


W = np.linspace(0, 10, 60)
GREEN = np.round(2 / (W + 0.2 + np.sqrt(4 + (W + 0.2) ** 2)), 4)


@pytest.mark.parametrize("x", [W, 1j * W, 3 + (1 - 2j) * W, (W - 1j) / (W + 1j)], ids=range(4))
def test_the_same_numbers_get_the_same_warning_on_any_path(x):
    with pytest.warns(SpuriousPoleWarning):
        ThieleInterpolator(x, -1j * GREEN)


def test_a_closed_curve_is_screened():
    z = circle(60)
    with pytest.warns(SpuriousPoleWarning):
        r = ThieleInterpolator(z, np.exp(z.real + z.imag / 3).round(2))
    t = circle(20_000)
    assert abs(r(t) - np.exp(t.real + t.imag / 3)).max() > 10 * 0.005
    pole = np.exp(0.4j)
    assert abs(ThieleInterpolator(z, np.exp(z) / (z - pole)).poles() - pole).min() < 1e-12


@pytest.mark.parametrize("size", [30, 40, 55])
def test_sparsely_sampled_true_poles_are_supported(size):
    x = np.linspace(0.1, 20, size)
    r = ThieleInterpolator(x, np.tan(x))
    assert_allclose(real_poles(r, 0, 20), (np.arange(6) + 0.5) * np.pi, rtol=1e-6, atol=0)


@pytest.mark.slow
@needs_aaa
@pytest.mark.parametrize("first", range(0, 120, 30))
def test_a_slice_of_the_sweep_of_tables(first):
    outcomes = Counter(trust.table(seed)[1:3] for seed in range(first, first + 30))
    assert not any(outcome == "silently wrong" for _, outcome in outcomes)
    assert not outcomes["exact tables", "needlessly warned"]


def test_a_slice_of_the_sweep_of_functions():
    assert {trust.function(seed)[2] for seed in range(6000, 6012)} == {"right"}
