"""Drawn calls give the same shapes, types, NaN, exceptions and values in both modules."""

import warnings

import numpy as np
import pytest
import scipy.interpolate
from interpolate_calls import KINDS, aaa
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import interpolate

# scipy's grids come from an iterative solver, and its AAA may work in single precision.
TOLERANCES = {"RegularGridInterpolator": 2e-2, "interpn": 2e-3, "AAA": 2e-3}


def outcome(function, *args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return function(*args, **kwargs), bool(caught)
        except Exception as error:
            return error, True


def assert_same(ours, theirs, tolerance):
    assert type(ours) is type(theirs), (ours, theirs)
    if isinstance(theirs, list | tuple):
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair, tolerance)
    elif isinstance(theirs, np.ndarray | float) and np.result_type(theirs).kind in "fc":
        assert np.shape(ours) == np.shape(theirs)
        assert np.result_type(ours) == np.result_type(theirs)
        assert_allclose(ours, theirs, rtol=tolerance, atol=tolerance)
    elif not isinstance(theirs, Exception):
        assert_array_equal(ours, theirs)


def compare(kind, seed):
    (name, args, kwargs), uses = kind(np.random.default_rng(seed))
    (ours, we_warned), (theirs, they_warned) = (
        outcome(getattr(module, name), *args, **kwargs)
        for module in (interpolate, scipy.interpolate)
    )
    assert they_warned or not we_warned
    if isinstance(theirs, Exception) or isinstance(ours, Exception):
        assert type(ours) is type(theirs), (ours, theirs)
        return
    for use in uses:
        (found, we_warned), (expected, they_warned) = outcome(use, ours), outcome(use, theirs)
        assert_same(found, expected, TOLERANCES.get(name, 1e-6))
        assert they_warned or not we_warned


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 400), marks=pytest.mark.slow)], ids=str
)
def test_drawn_calls(kind, seeds):
    if kind is aaa and not hasattr(scipy.interpolate, "AAA"):
        pytest.skip("needs scipy 1.15")
    for seed in seeds:
        compare(kind, seed)
