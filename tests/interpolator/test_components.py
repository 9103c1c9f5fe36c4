"""N-D y."""

import pickle

import numpy as np
import pytest
from helpers import recorded
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

from thiele_interp import ConvergenceWarning, SpuriousPoleWarning, ThieleInterpolator

X = np.linspace(0, 1, 300)
Y = np.exp(X[:, None, None] * np.arange(6).reshape(2, 3) / 3)


@pytest.mark.slow
@pytest.mark.parametrize("axis", [0, 1, 2, -1, -2])
@pytest.mark.parametrize("shape", [(), (4,), (5, 1), (0,)])
def test_shapes_and_values_are_cubic_splines(axis, shape):
    y = np.moveaxis(Y, 0, axis)
    r, spline = ThieleInterpolator(X, y, axis=axis), CubicSpline(X, y, axis=axis)
    t = np.random.default_rng(0).uniform(0, 1, shape)
    for found, expected in (
        (r(t), spline(t)),
        (r(t, 1), spline(t, 1)),
        (r.antiderivative()(t), spline.antiderivative()(t)),
        (r.integrate(0, 0.7), spline.integrate(0, 0.7)),
        (r.derivatives(t)[1], spline(t, 1)),
    ):
        assert found.shape == expected.shape
        assert_allclose(found, expected, rtol=0, atol=1e-6)


def test_each_entry_is_its_scalar_fit():
    z = 1j * np.linspace(0.1, 10, 80)
    y = np.zeros((80, 2, 2), complex)
    y[:, 0, 0], y[:, 1, 1] = 1 / (z - 1), np.log(z + 2)
    y[7, 0, 0] = np.nan
    for data in (y, y[:, 1:]):
        r = pickle.loads(pickle.dumps(ThieleInterpolator(z, data)))
        assert r.converged
        for i, j in np.ndindex(data.shape[1:]):
            alone = ThieleInterpolator(z, data[:, i, j])
            assert_array_equal(r.component(i, j).coefficients, alone.coefficients)
            assert_array_equal(r(z + 0.1)[:, i, j], alone(z + 0.1))
    assert_array_equal(r.component(-1, -1).nodes, alone.nodes)


def test_ragged_things_point_to_component():
    r = ThieleInterpolator(X, Y)
    assert "(2, 3)" in repr(r)
    for name in ("nodes", "values", "coefficients", "degree", "errors", "support_points"):
        with pytest.raises(ValueError, match=r"component\(0, 0\)"):
            getattr(r, name)
    for name in (
        "poles",
        "zeros",
        "roots",
        "residues",
        "solve",
        "partial_fractions",
        "to_polynomials",
    ):
        with pytest.raises(ValueError, match="component"):
            getattr(r, name)()
    for index in ((0,), (2, 0), (0, 0, 0)):
        with pytest.raises(IndexError, match="index"):
            r.component(*index)


def test_one_warning_of_each_kind_names_the_component():
    x = np.linspace(0, 10, 11)
    y = np.stack([x, np.sin(x), np.sin(x)], axis=1)
    with pytest.warns(SpuriousPoleWarning, match=r"Component \(1,\), and 1 more") as caught:
        ThieleInterpolator(x, y)
    assert len(caught) == 1
    with recorded() as caught:
        r = ThieleInterpolator(x, y, max_nodes=2)
    assert [warning.category for warning in caught] == [ConvergenceWarning]
    assert (r.converged, r.component(0).converged) == (False, True)
    assert_allclose(ThieleInterpolator(x, y, pole_free=True)(x), y, rtol=0, atol=1e-13)


def test_no_components():
    assert ThieleInterpolator(X, np.empty((X.size, 0)))([0.1, 0.2]).shape == (2, 0)
