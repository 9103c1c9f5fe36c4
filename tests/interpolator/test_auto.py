"""tol="auto", and the advice that warnings give."""

import re

import numpy as np
import pytest
from accuracy import trust
from cases import sampled_functions
from helpers import circle, midpoints, real_poles, recorded, runge, wave
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleInterpolator

RNG = np.random.default_rng


@pytest.mark.slow
@pytest.mark.parametrize("size", [30, 300, 3000, 30_000])
@pytest.mark.parametrize("noise", [1e-2, 1e-6, 1e-11])
def test_noise_is_averaged_out(size, noise):
    x = np.linspace(0, 3, size)
    r = ThieleInterpolator(x, np.sin(x) + noise * RNG(size).standard_normal(size), "auto")
    assert r.converged
    assert r.nodes.size < 20
    assert_allclose(r(midpoints(x)), np.sin(midpoints(x)), rtol=0, atol=4 * noise)


@pytest.mark.parametrize(
    "x", [circle(200), 1j * np.linspace(0, 5, 200), (1 + 1j) * np.linspace(0, 1, 200)], ids=range(3)
)
def test_complex_samples(x):
    r = ThieleInterpolator(x, np.log(2 + x).round(5), "auto")
    assert_allclose(r(midpoints(x)), np.log(2 + midpoints(x)), rtol=0, atol=1e-5)


def test_each_component_has_its_own_precision():
    x = np.linspace(-1, 1, 200)
    y = np.stack([np.exp(x), np.exp(x).round(3), np.exp(x).round(9)], axis=1)
    errors = abs(ThieleInterpolator(x, y, "auto")(midpoints(x)) - np.exp(midpoints(x))[:, None])
    assert (errors.max(axis=0) < [1e-14, 1e-3, 1e-9]).all()


def test_true_poles_survive():
    x = np.linspace(0, 10, 300)
    r = ThieleInterpolator(x, np.tan(x).round(5), "auto")
    assert_allclose(real_poles(r, -0.1, 10.1), np.pi * np.array([0.5, 1.5, 2.5]), rtol=1e-6, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("size", range(13, 30, 2))
def test_a_pole_in_a_short_table_is_not_taken_for_noise(size):
    x = np.linspace(0, 3, size)
    r = ThieleInterpolator(x, np.tan(x).round(5), "auto")
    assert_allclose(real_poles(r, 0, 3), [np.pi / 2], rtol=1e-5, atol=0)


def test_seven_rows_of_runge():
    x, t = np.linspace(-1, 1, 7), np.linspace(-1, 1, 500)
    assert_allclose(
        ThieleInterpolator(x, runge(x).round(6), "auto")(t), runge(t), rtol=0, atol=1e-5
    )


@pytest.mark.parametrize("f", [np.exp, wave, runge, lambda x: x**3, np.zeros_like])
@pytest.mark.parametrize("size", [1, 2, 101, 1001])
def test_exact_data_gives_the_default(f, size):
    x = np.linspace(-1, 1, size)
    ours, default = ThieleInterpolator(x, f(x), "auto"), ThieleInterpolator(x, f(x))
    assert_array_equal(ours.coefficients, default.coefficients)


@pytest.mark.slow
@pytest.mark.parametrize("size", range(3, 12))
def test_a_short_table_is_interpolated(size):
    x = np.arange(size)
    y = RNG(size).standard_normal(size).round(2)
    r = ThieleInterpolator(x, y, "auto")
    assert_allclose(r(x), y, rtol=0, atol=1e-11)
    assert not real_poles(r, 0, size - 1).size


def test_a_peak_takes_no_more_nodes_than_it_needs():
    x = np.linspace(-1, 1, 2000)
    y = 1 / (1 + 1e5 * x**2) + 1e-4 * RNG(0).standard_normal(x.size)
    assert ThieleInterpolator(x, y, "auto").nodes.size <= 6


@pytest.mark.slow
@pytest.mark.parametrize("turn", [1, 1j])
def test_noise_in_a_small_part_of_a_long_table(turn):
    t = np.linspace(0.03, 60, 900)
    y = 1 / np.sqrt(1 + t**2) + 1e-9 * np.exp(-3 * t) * RNG(0).standard_normal(t.size)
    r = ThieleInterpolator(turn * t, y, "auto")
    assert_allclose(r(turn * midpoints(t)), 1 / np.sqrt(1 + midpoints(t) ** 2), rtol=0, atol=1e-8)


def test_a_noisy_function():
    rng, t = RNG(1), np.linspace(0, 1, 100)
    r = ThieleInterpolator.from_function(
        lambda x: np.exp(x) + 1e-6 * rng.standard_normal(x.shape), (0, 1), "auto"
    )
    assert_allclose(r(t), np.exp(t), rtol=0, atol=1e-6)


@pytest.mark.slow
def test_a_slice_of_the_sweep():
    rows = [trust.automatic(seed) for seed in range(100) if not sampled_functions.draw(seed).exact]
    assert [name for name, warned, ratio in rows if warned or ratio > trust.CLOSE] == []


@pytest.mark.slow
@pytest.mark.parametrize("size", [11, 40, 200, 700])
@pytest.mark.parametrize("options", [{}, {"pole_free": True}, {"tol": 1e-9}], ids=str)
@pytest.mark.parametrize("decimals", [4, 20])
def test_following_the_advice_cures(size, options, decimals):
    x = np.linspace(0, 10, size)
    y = np.sin(x).round(decimals)
    with recorded() as caught:
        ThieleInterpolator(x, y, **options)
    assert caught or decimals == 20 or options
    if not caught:  # then there is nothing to cure
        r = ThieleInterpolator(x, y, **options)
        atol = 0.03 if size < 20 else 3e-4
        assert_allclose(r(midpoints(x)), np.sin(midpoints(x)), rtol=0, atol=atol)
    for message in (str(warning.message) for warning in caught):
        name, value = re.match(r'Use (tol|pole_free)="?(auto|True)', message).groups()
        r = ThieleInterpolator(x, y, **options | {name: value == "True" or value})
        assert_allclose(
            r(midpoints(x)), np.sin(midpoints(x)), rtol=0, atol=0.03 if size < 20 else 3e-4
        )


@pytest.mark.slow
@pytest.mark.parametrize("noise", [1e-3, 1e-8])
def test_a_warning_gives_the_noise(noise):
    x = np.linspace(0, 1, 400)
    with recorded() as caught:
        ThieleInterpolator(x, 7 * np.exp(x) + noise * RNG(0).standard_normal(x.size))
    found = float(re.search(r"noise of about (\S+)", str(caught[0].message))[1])
    assert_allclose(found, noise, rtol=0.4, atol=0)


def test_too_few_nodes_are_named_as_the_cause():
    x = np.linspace(-1, 2, 400)
    with recorded() as caught:
        ThieleInterpolator(x, wave(x), max_nodes=20)
    most = int(re.match(r"Raise `max_nodes`.*?=(\d+)", str(caught[0].message))[1])
    assert ThieleInterpolator(x, wave(x), max_nodes=most).converged


def test_another_string_is_refused():
    with pytest.raises(ValueError, match=r'`tol` must be.*"auto", not \'Auto\''):
        ThieleInterpolator([0, 1], [0, 1], "Auto")


@pytest.mark.parametrize("seed", [0, 5, 10, 26, 37])
def test_a_tie_with_local_curves_does_not_pass_through_the_noise(seed):
    x = np.linspace(0, 10, 40)
    r = ThieleInterpolator(x, np.sin(x) + np.random.default_rng(seed).normal(0, 0.05, 40), "auto")
    assert max(r.degree) <= 6
    assert_allclose(r(x[1:] - 0.1), np.sin(x[1:] - 0.1), rtol=0, atol=0.12)
