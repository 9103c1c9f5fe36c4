"""The compiled and the batched least squares, against the plain Python."""

import itertools
import logging
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thiele_interp import LeastSquaresFitter, backend
from thiele_interp._kernels import kernels_for, numpy_twin
from thiele_interp._kernels.records import StepLimits
from thiele_interp._least_squares import (
    basis,
    columns,
    constants,
    pole_steps,
    prediction,
)
from thiele_interp._least_squares.arguments import Request
from thiele_interp._least_squares.regions import Region
from thiele_interp._least_squares.regression import Regression

needs_compiler = pytest.mark.skipif(backend() == "numpy", reason="on the numpy backend")
T = np.linspace(0.05, 1, 83)
GRIDS = {"real": T, "axis": 1j * T, "circle": np.exp(3j * T)}
POLES = np.array([-0.2 + 0.4j, -0.1 + 0.8j, -0.6])


def problem_of(grid, real, components, noise, own_weights=False):
    rng, x = np.random.default_rng(components), GRIDS[grid]
    terms = basis.pole_terms(x, POLES, real)
    y = rng.standard_normal((components, len(terms))) @ terms
    weights = rng.uniform(0.5, 1, (components if own_weights else 1, x.size))
    return Regression(x, y + noise * rng.standard_normal(y.shape), weights, real)


@needs_compiler
@pytest.mark.parametrize("m", [0, 2, 5, 8])
@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("grid", GRIDS)
def test_bases(grid, real, m):
    given = GRIDS[grid], 1 + T, POLES, m, real, 70
    assert_allclose(
        kernels_for(T).orthonormal(*given), numpy_twin.orthonormal(*given), rtol=1e-9, atol=1e-11
    )


@needs_compiler
@pytest.mark.parametrize(("components", "own_weights"), [(1, False), (9, False), (3, True)])
@pytest.mark.parametrize("noise", [1e-3, 1e-7])
@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("grid", GRIDS)
def test_descents_and_held_out_errors(grid, real, noise, components, own_weights):
    problem = problem_of(grid, real, components, noise, own_weights)
    start = problem.state(POLES * 1.05, 5 if real else 3)
    region = Region(problem, None)
    ours, minimal = pole_steps.descended(region, start, StepLimits(3, 100, 1e-10))
    twin = pole_steps._minimised(region, start, 100, 1e-10)[0]
    assert minimal
    assert_allclose(ours.rss, twin.rss, rtol=1e-5, atol=0)
    found = kernels_for(T).held_out_squares(constants, problem.as_arrays(), twin.poles, twin.m)
    assert_allclose(
        found, prediction._held_out_squares(problem, twin), rtol=1e-3, atol=noise**2 * 1e-6
    )


@needs_compiler
@pytest.mark.parametrize(
    ("grid", "name"),
    [("real", None), ("real", "real"), ("axis", "left"), ("real", "lower"), ("circle", "disc")],
)
def test_both_keep_poles_in_their_region(grid, name):
    x, real = GRIDS[grid], name != "lower"
    pole = x[40] * 1.004 + 0.003 + 0.002j * (grid == "real")  # beside the path, and outside
    y = 1 / (x - pole) + 1 / (x - pole.conjugate())
    problem = Regression(x, y[None], np.ones((1, x.size)), real)
    region = Region(problem, name, np.zeros(0, complex))
    start = problem.state(region.confined(np.array([pole * 0.9]), True), 2)
    ours = pole_steps.descended(region, start, StepLimits(0, 300, 1e-10))[0]
    assert_allclose(np.sort(region.confined(ours.poles)), np.sort(ours.poles), rtol=1e-9, atol=0)
    assert_allclose(
        ours.rss, pole_steps._minimised(region, start, 300, 1e-10)[0].rss, rtol=1e-3, atol=0
    )


def short_descents():
    """Regions, starts and efforts. Few steps keep rounding from growing, and show each step."""
    for grid, real, components in (("real", True, 1), ("axis", True, 9), ("circle", False, 5)):
        for noise in (1e-1, 1e-7):
            problem = problem_of(grid, real, components, noise)
            start = problem.state(POLES * 1.3, 5 if real else 3)
            for effort in ((1, 0, 1e-4), (2, 0, 1e-4), (0, 1, 1e-4), (0, 3, 1e-10)):
                # Near their limit, the normal equations magnify rounding.
                if start.rss > 1e-6 * problem.data_ss or effort[2] < constants.FINAL_TOL:
                    yield Region(problem, None), start, StepLimits(*effort)
    for grid, name, pole, start in (
        ("axis", "left", 0.003 + 0.5j, -0.05 + 0.45j),  # unstable
        ("axis", "left", 30, -5),  # reached through infinity
        ("real", None, 0.5 + 0.001j, 0.48 + 0.02j),  # on the path
        ("real", None, 0.999, 1.01),  # just within its end
        ("circle", "disc", 1.01j, 0.9j),
    ):
        x = GRIDS[grid]
        y = 1 / (x - pole) + 1 / (x - np.conj(pole))
        problem = Regression(x, y[None], np.ones((1, x.size)), True)
        region = Region(problem, name, np.zeros(0, complex))
        for steps in (1, 6):
            state = problem.state(np.array([start + 0j]), 2 if np.imag(start) else 1)
            yield region, state, StepLimits(0, steps, 1e-10)


def assert_the_same_steps():
    for region, start, effort in short_descents():
        ours = pole_steps.descended(region, start, effort)[0]
        twin = pole_steps.descended_in_numpy(region, start, effort)[0]
        assert_allclose(np.sort(ours.poles), np.sort(twin.poles), rtol=1e-7, atol=0)


@needs_compiler
def test_both_take_the_same_steps():
    assert_the_same_steps()


@needs_compiler
@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("NORMAL_EQUATIONS_FINAL", 1e-3),
        ("GRAM_TRUNCATION", 1000),
        ("GRAM_TRUNCATION_OF_DATA", 10),
        ("MAX_UNTRUNCATED", 10),
        ("MAX_MODULUS", 2),
        ("NEAR_INFINITY", 100),
        ("CLEARANCE", 1.01),
        ("END_CLEARANCE", 1.1),
        ("VECTOR_DAMPING", 2),
        ("FIRST_DAMPING", 1.1),
        ("CONSTRAINT_WEIGHT", 1e-7),
        ("ACTIVE_RANGE", 1e-3),
        ("MAX_CORRECTIONS", 0.25),
    ],
)
def test_a_constant_that_drifts_is_noticed(name, factor, monkeypatch):
    # Only the compiled twin reads the module at each call.
    monkeypatch.setattr(constants, name, getattr(constants, name) * factor)
    with pytest.raises(AssertionError):
        assert_the_same_steps()


@needs_compiler
@pytest.mark.parametrize("name", [name for name in vars(constants) if name.isupper()])
def test_the_compiled_twin_has_no_constants_of_its_own(name, monkeypatch):
    region, start, effort = next(short_descents())
    monkeypatch.delattr(constants, name)
    with pytest.raises(AttributeError, match=name):
        pole_steps.descended(region, start, effort)


@pytest.mark.slow
@pytest.mark.parametrize("degree", [1, (2, 1), 2, (3, 2)])
@pytest.mark.parametrize(("grid", "real"), [("real", True), ("axis", True), ("axis", False)])
def test_columns_are_fitted_as_they_are_alone(grid, real, degree):
    rng, x, (m, n) = np.random.default_rng(0), 1e6 * GRIDS[grid], np.broadcast_to(degree, 2)
    t = GRIDS[grid][:, None]
    y = (
        np.polyval(rng.uniform(1, 2, m + 1) * (-1) ** np.arange(m + 1), t)
        / (t + rng.uniform(0.1, 0.5, 6))
        / (t + 2) ** (n - 1)
    )
    y = (y + 1e-5 * rng.standard_normal(y.shape)) * 10.0 ** np.arange(-9, 9, 3)
    given = {"real": real, "weight": 1 + T}
    r = LeastSquaresFitter(x, y, degree, **given)
    if backend() == "compiled":  # most of them are fitted together, and not by the search
        wanted = Request((m, n), None, 200, real, None, pole_free=False, shared=False)
        assert len(columns.fit_batch(x, y.T, 1 + T[None], wanted)) >= 4
    for k in range(6):
        one, alone = r.component(k), LeastSquaresFitter(x, y[:, k], degree, **given)
        assert one.degree == alone.degree
        assert_allclose(one.rss, alone.rss, rtol=1e-7, atol=0)
        assert_allclose(one.residues(), alone.residues(), rtol=1e-5, atol=0)
        assert_allclose(one(x[1:] - x[0] / 9), alone(x[1:] - x[0] / 9), rtol=1e-7, atol=0)
        assert_allclose(one.pole_errors(), alone.pole_errors(), rtol=1e-4, atol=0)


def test_only_a_long_fit_logs_its_progress(caplog, monkeypatch):
    caplog.set_level(logging.INFO, "thiele_interp")
    monkeypatch.setattr(time, "monotonic", lambda: 0)
    LeastSquaresFitter(T, np.exp(T))
    assert not caplog.messages
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)
    LeastSquaresFitter(T, np.exp(T))
    assert "degree" in caplog.messages[0]
    assert "residual" in caplog.messages[0]
